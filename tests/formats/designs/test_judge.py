"""Files that could be misread are read rightly, or refused with advice that reads them rightly."""

import io
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import sgt_exact as sgt
from tests.formats.saving import as_workbook, joined, pools_of

SETS = [[2, 5], [1, 3, 4], [4, 6], [1, 2, 6, 7], [3, 7], [5, 6, 7]]
POOLS = {str(test): list(map(str, items)) for test, items in enumerate(SETS, 1)}
MATRIX = np.array([[int(item in items) for item in range(1, 8)] for items in SETS])
PAIRS = [(test, item) for test, items in enumerate(SETS, 1) for item in items]
COUNTED = [[len(items), *items] for items in SETS]


def spaced(*rows):
    return joined(rows, " ")


def offers_in(error):
    """The options of each offer, as keywords."""
    for typed in re.findall(r"(?:give|or) (--[^(]*) \(", str(error)):
        words = shlex.split(typed)
        pairs = zip(words[::2], words[1::2], strict=True)
        yield {flag[2:].replace("-", "_"): int(v) if v.isdigit() else v for flag, v in pairs}


def printed_by_r(columns):
    rows = ([f"[{test},]", *row[columns]] for test, row in enumerate(MATRIX, 1))
    return spaced(["    ", *(f"[,{column + 1}]" for column in columns)], *rows)


DESCRIBED = {
    "sizes": spaced([7, 6], *SETS),
    "sizes the other way": joined([[6, 7], *SETS]),
    "sizes on two lines": spaced([7], [6], *SETS),
    "sizes and a total": spaced([6, 7, len(PAIRS)], *SETS),
    "sizes and a budget": spaced([7, 6, 2], *SETS),
    "one size": spaced([6], *SETS),
    "counts": spaced(*COUNTED),
    "sizes and counts": spaced([7, 6], *COUNTED),
    "costs and counts": spaced([7, 6], *([1 + len(row) % 2, *row] for row in COUNTED)),
    "unit costs": spaced(*([9, *items] for items in SETS)),
    "pandas' headings": pd.DataFrame(map(pd.Series, SETS)).to_csv(index=False),
    "in a workbook": as_workbook([[7, 6], *COUNTED]),
}


@pytest.mark.parametrize("kind", DESCRIBED)
def test_numbers_that_describe_lists_are_refused_and_every_offer_is_right(read, kind):
    with pytest.raises(sgt.FileError, match="where test 1 holds 2, 5") as refusal:
        read(DESCRIBED[kind], rows="tests")
    for offer in offers_in(refusal.value):
        reading = read(DESCRIBED[kind], rows="tests", **offer)
        assert (pools_of(reading.design), reading.warnings) == (POOLS, ())
        assert re.search(r"\d+ cells? set aside: the \w+ skipped", reading.summary)


@pytest.mark.parametrize(
    "text",
    [
        str(MATRIX),
        str(MATRIX.astype(float)),
        repr(MATRIX.astype(bool)),
        repr(MATRIX.astype(np.uint8)),
        np.array2string(MATRIX, max_line_width=10),
        printed_by_r(range(7)),
        spaced(
            ["    ", "[,1]", "[,2]", "[,3]", "[,4]"],
            *([f"[{t},]", *[*s, "NA", "NA"][:4]] for t, s in POOLS.items()),
        ),
        json.dumps(dict(zip(("pool", "sample"), zip(*PAIRS, strict=True), strict=True))),
        joined([["V1", "V2", "V3", "V4"], *SETS]),
        "> x\n" + printed_by_r(range(4)) + printed_by_r(range(4, 7)),
        ";; made today, by hand\n;; two faults\n;; seven parts\n"
        + spaced(*([*row, "-"] for row in MATRIX)),
        spaced(*([*row, "*"] for row in MATRIX)),
        json.dumps({"lab": "east", "mixes": [{"pool": t, "items": s} for t, s in POOLS.items()]}),
    ],
)
def test_what_programs_print(read, text):
    assert pools_of(read(text, rows="tests").design) == POOLS


@pytest.mark.parametrize("name", ["S{}", "{}"])
def test_row_names_without_a_heading(read, name):
    rows = ([f'"{2 * at}"', t, name.format(item)] for at, (t, item) in enumerate(PAIRS, 1))
    text, pools = spaced(['"pool"', '"sample"'], *rows), POOLS
    pools = {test: list(map(name.format, items)) for test, items in pools.items()}
    assert pools_of(read(text, pool_column="pool", item_column="sample").design) == pools
    if name == "{}":  # Each row may then be a pool of two items.
        with pytest.raises(sgt.FileError, match="--layout pairs"):
            read(text)
    else:
        assert pools_of(read(text).design) == pools


def test_an_index_beside_columns_is_set_aside(read):
    pools = {"Pool 1": ["ab", "cd"], "Pool 2": ["ab", "ef"], "Pool 3": ["ef", "gh"]}
    text = pd.DataFrame(pools).to_csv()
    reading = read(text, layout="columns")
    assert (pools_of(reading.design), "set aside: column 1" in reading.summary) == (pools, True)
    with pytest.raises(sgt.FileError, match="--layout columns"):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("0l10\n1100\n0110", {}, "row 1, column 2 is 'l'"),
        ("0l10\n1100\n0110", {"layout": "matrix"}, "row 1, column 2 is 'l'"),
        ("P2,S1\npool,sample\nP1,S1\nP1,S2", {}, "row 1.*looks like those of the design"),
        ("pool,sample\nP1,S1\nP1,S2\n\nPool,Sample\nP2,S1", {}, "row 6.*looks like those"),
        (spaced([7, 6], *SETS), {"layout": "steiner"}, "three different members"),
        ("4 2\n1 2 3\n2 4 4", {"layout": "steiner"}, "row 3.*three different members"),
        (spaced(*COUNTED), {"layout": "lists"}, "counts the rest of its row"),
        ("A,1,2,-1\nB,2,3,4", {"layout": "named-lists"}, "row 1, column 4.*negative number"),
        (",res,M1,M2\nA,1,3,4\nB,0,2,3", {"layout": "named-lists", "column": "res"}, "'res'"),
        (spaced(*([*items, 0] for items in SETS)), {}, "0 stands only at the end"),
        (spaced([7, 6], *(part for row in COUNTED for part in (row[:1], row[1:]))), {}, "sizes"),
        ("1 0 1 | 1\n0 1 1 | 0\n1 1 0 | 1", {}, "looks like part of a matrix"),
        ("No.,Pool 1,Pool 2\n1,S1,S2\n2,S3,S4\n3,S2,S3", {}, "--layout columns"),
        (spaced([6, 7], *MATRIX), {}, r"give --skip-rows 1 \(6 tests by 7 items"),
        (spaced([7, 6], *([9 - len(s), *s] for s in SETS)), {}, "--skip-columns 1 --layout lists"),
        ("a-b\nb-c\nc-a", {}, "just one member"),
        (np.array2string(MATRIX, threshold=5, edgeitems=2), {}, "NumPy left out part"),
        (printed_by_r(range(7)) + ' [ reached getOption("max.print") ]', {}, "R left out part"),
        ("1,0\n0,1", {"skip_rows": 2}, "no cells"),
        ("1,0\n0,1", {"skip_columns": -1}, "skip_columns is -1"),
    ],
)
def test_naming_the_layout_or_not_the_true_cause_is_given(read, text, options, message):
    with pytest.raises(sgt.InputError, match=message):
        read(text, rows="tests", **options)


def test_an_option_that_gives_no_reading_is_not_offered(read):
    with pytest.raises(sgt.FileError) as refusal:
        read("1,1,0\n0,1,2\n1,0,1", rows="tests")
    assert "--" not in str(refusal.value)


def test_a_list_that_skipping_empties_keeps_its_place(read):
    design = read("2 1 2\n0\n1 2", rows="items", skip_columns=1, layout="lists").design
    assert pools_of(design) == {"1": ["1"], "2": ["1", "3"]}


def test_skipped_lines_may_hold_anything_and_arrays_can_be_trimmed(read):
    text = 'a;b;"c\n' * 9 + spaced(*MATRIX)
    assert pools_of(read(text, rows="tests", skip_rows=9).design) == POOLS
    np.save(stream := io.BytesIO(), np.pad(MATRIX, ((1, 0), (2, 0)), constant_values=7))
    trimmed = read(stream.getvalue(), rows="tests", skip_rows=1, skip_columns=2)
    assert pools_of(trimmed.design) == POOLS


def test_warnings_of_one_kind_are_one_line_and_name_their_file(run, tmp_path):
    (tmp_path / "d.txt").write_text("Screening\nTuesday\n1 0 1\n# 1 1 1\n0 1 1\n1 1 0\n")
    (tmp_path / "r.txt").write_text("1\nNA\n0\n")
    lines = run("solve d.txt --rows tests --outcomes r.txt").err.splitlines()
    assert "warning: d.txt: row 1, 2 is taken for a title, and skipped" in lines
    assert "warning: d.txt: row 4 looks like those of the design, but is left out" in lines
    assert "warning: r.txt: test 2 has no result, and is left out" in lines


@pytest.mark.parametrize("wrap", [dict, pd.Series, lambda values: pd.DataFrame([values])])
def test_typed_outcomes_are_matched_by_label(read, wrap):
    reading = read(",a,b,c\nA,1,1,0\nB,0,1,1", outcomes=wrap({"B": 0, "A": 1}))
    assert (reading.design.test_labels, reading.subject.outcomes) == (("A", "B"), (True, False))


@pytest.mark.parametrize("rows", ["tests", "items"])
def test_a_design_with_no_memberships_reads_back_from_pairs(tmp_path, rows):
    sgt.save(sgt.Design.from_pools([[], []], n=3), tmp_path / "a.csv", layout="pairs", rows=rows)
    design = sgt.load_design(tmp_path / "a.csv")
    assert (design.n, design.to_pools()) == (3, [[], []])


def test_what_may_merge_pools_or_targets_or_hide_thousands_is_never_silent(read):
    assert "merged" in read("round,pool,sample\n1,A,x\n1,B,y\n2,A,y\n2,B,z").warnings[0]
    design = "pool,sample\nA,x\nB,y\nC,z"
    mixed = read(design, "Sample,Target,Ct\nA,N1,22\nB,N1,41\nC,host,25", below=38)
    assert "different targets: N1, host" in mixed.warnings[0]
    with pytest.raises(sgt.FileError, match="may mark thousands"):
        read(design, 'pool,value\nA,"1,200"\nB,3\nC,5', above=10)


@pytest.mark.parametrize("span", ["{}:{}", "{}..{}", "{} to {}", "{}-{}", "S{}:S{}"])
def test_a_range_is_not_taken_for_one_member(read, span):
    with pytest.raises(sgt.FileError, match="that may be several members"):
        read(joined([["pool", "samples"], ["A", span.format(0, 3)], ["B", span.format(0, 7)]]))


def test_labels_with_a_colon_are_ranges_only_if_all_could_be(read):
    reading = read("pool,sample\nA,1:1\nA,1:2\nB,1:2\nB,2:1\n")
    assert pools_of(reading.design) == {"A": ["1:1", "1:2"], "B": ["1:2", "2:1"]}
    assert "like the range 1:4" in read("1:4\n2:5\n3:6\n", rows="tests").warnings[0]
    assert read("1: 4\n2: 5\n3: 6\n", rows="tests").warnings == ()


COLUMNS = "Pool A,Pool B,Pool C\nS1,S2,S1\nS2,S3,S4\nS5,,\n"


@pytest.mark.parametrize("results", ["pos,neg,neg", "+,-,-", "Y,N,N", "31.2,Undetermined,28.0"])
def test_results_at_the_end_of_lists_are_no_members(read, results):
    with pytest.raises(sgt.FileError, match=r"row 5, column 1 .* looks like a result"):
        read(COLUMNS + results, layout="columns")


def test_members_may_look_like_results(read):
    assert "may be a result" in read(COLUMNS + "1,1,0", layout="columns").warnings[0]
    for one, two in (("A", "N"), ("1.1", "1.2")):
        reading = read(f"Pool A,Pool B\n{one},{one}\n{two},{two}\n", layout="columns")
        assert pools_of(reading.design) == {"Pool A": [one, two], "Pool B": [one, two]}


@pytest.mark.parametrize("ends", [("2.1", "3.1"), ("POS", "POS")])
def test_aliquots_or_a_control_at_the_end_of_lists_are_read_once_the_layout_is_named(read, ends):
    reading = read("Pool A,1,2,{}\nPool B,2,3,{}\n".format(*ends), layout="named-lists")
    assert pools_of(reading.design)["Pool B"] == sorted(["2", "3", ends[1]])
    assert "looks like a result" in " ".join(reading.warnings)


def test_a_well_in_row_e_is_not_taken_for_a_measurement(read):
    reading = read("Pool 1,1A1,1B1,1E1\nPool 2,1A2,1B1,1E2\nPool 3,1A1,1B2,1E3\n")
    assert pools_of(reading.design)["Pool 2"] == ["1A2", "1B1", "1E2"]
