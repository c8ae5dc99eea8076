import pytest

import sgt_exact as sgt
from tests.formats.saving import VARIATIONS

DESIGN = ",Sample a,Sample b\nPool 1,1,0\nPool 2,0,1\nPool 3,1,1\nPool 4,1,1\n"
EXPECTED = (True, False, None, True)
CT = {"above": 0, "below": 40}
TABLES = {
    "digits": ([[1], [0], ["NA"], [1.0]], {}),
    "words": ([["Result"], ["Detected"], ["NOT DETECTED"], ["inconclusive"], ["pos"]], {}),
    "row": ([["+", "-", "", "TRUE"]], {}),
    "two rows": ([["pool", 4, 3, 2, 1], ["result", "pos", "n/a", "neg", "pos"]], {}),
    "two headed rows": ([["Pool", "P1", "P2", "P3", "P4"], ["Ct", 20, 41, "NA", 30]], CT),
    "pairs": ([[4, "positive"], [2, "negative"], [3, ""], [1, "positive"]], {}),
    "headed": ([["Pool", "Result"], ["P3", "NA"], ["pool 4", 1], ["Pool 1", 1], ["POOL 2", 0]], {}),
    "ct": ([[23.5], ["Undetermined"], ["NaN"], [39.99]], CT),
    "ct with zero": ([["Ct"], [23.5], [0], ["NA"], [31.25]], CT),
    "ct pairs": ([[1, 23], [2, 40], [3, "NA"], [4, 31]], CT),
    "export": (
        [
            ["Well", "Sample Name", "Target", "CT", "Ct Mean"],
            *(
                ["A1", f"Pool {pool}", "N1", ct, 1]
                for pool, ct in enumerate([23.5, ">40", "NA", 31], 1)
            ),
        ],
        CT,
    ),
}


@pytest.fixture
def outcomes(read):
    return lambda content=None, design=DESIGN, **options: (
        read(design, content, **options).subject.outcomes
    )


@pytest.mark.parametrize("variation", VARIATIONS)
@pytest.mark.parametrize("table", TABLES)
def test_every_kind_of_result_in_every_variation(outcomes, table, variation):
    rows, options = TABLES[table]
    assert outcomes(VARIATIONS[variation](rows), **options) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "1\n0\n\n1\n",
        '1\n0\n""\n1\n',
        "Positive\n1\n0\nNA\n1",
        "Pool,Detected\n1,yes\n2,no\n3,\n4,yes",
        "pos not detected NA pos",
        "pos\nND\nNA\npos",
        '{"Pool 4": 1.0, "Pool 3": null, "Pool 2": false, "Pool 1": "pos"}',
        "well pool result\nA1 4 1\nA2 3 NA\nA3 2 0\nA4 1 1",
        "pool,result\n1,1\n2,0\n3,NA\n4,1\n\nTotal,2\nChecked by,the night shift",
        "[1, 0, null, true]",
        "Pool 1 detected\nPool 2 not detected\nPool 3 NA\nPool 4 detected",
        "pool result\n1 1\n2 0\n3 NA\n4 1",
        "4: pos\n3: NA\n2: neg\n1: pos",
    ],
)
def test_other_ways_to_write_results(outcomes, text):
    assert outcomes(text) == EXPECTED


@pytest.mark.parametrize(
    "header",
    [
        "Well,Sample Name,C\u0442,Ct Threshold",
        "Pos,Name,Cp,Cq Conf",
        "Test No,Content,C(t),Ct SD",
        ",Tube,CRT,x",
    ],
)
def test_an_instruments_export_is_read_by_the_right_columns(outcomes, header):
    rows = "1,Pool 4,31,0.2\n2,Pool 3,NA,0.2\n3,Pool 2,Undetermined,0.2\n4,Pool 1,25,0.2"
    assert outcomes(f"Name,Run 12\nDate,today\n{header}\n{rows}", **CT) == EXPECTED


def test_commas_are_decimal_unless_what_precedes_them_names_the_pools(outcomes):
    design = "1: a\n2: a\n11: b\n12: b"
    for text in ("1,25\n2,0\n11,0\n12,30", "25,5\n41,5\n44,25\n30,5"):
        assert outcomes(text, design, rows="tests", **CT) == (True, False, False, True)


def test_a_call_of_invalid_voids_its_measurement(outcomes):
    assert outcomes("Pool,Ct,Result\n1,20,ok\n2,0,\n3,36,Invalid\n4,31,", **CT) == EXPECTED


def test_cut_offs_are_strict_and_work_alone(outcomes):
    assert outcomes("0.5\n0.6\n0\n7", above=0.5) == (False, True, False, True)
    assert outcomes("40\n39\n41\nUndetermined", below=40) == (False, True, False, False)
    assert outcomes("1001") == (True, False, False, True)
    assert outcomes("pool,N1,N2\n1,20,0\n2,0,20\n3,0,0\n4,0,0", column="N2", **CT)[:2] == (
        False,
        True,
    )


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1\n0\n2\n1", {}, "row 3, column 1 is '2'; a measurement needs a cut-off"),
        ("1\nUndetermined\n0\n1", {}, "row 2, column 1.*cut-off"),
        ("23\n0\n35\n31", {"below": 40}, "row 2, column 1 is '0'.*give --above 0"),
        ("23\n>35\n35\n31", CT, "either side"),
        ("1\n0\nmaybe\n1", {}, "row 3, column 1 is 'maybe'"),
        ("1\n0\n1\n\n", {}, "there are 3 outcomes, the last in row 3, but 4 tests"),
        ("1,1\n2,0\n3,1\n5,0", {}, "row 4: there is no test '5'"),
        ("1,23\n2,0\n3,31\n5,0", CT, "there is no test '5'"),
        ("101,23\n102,0\n103,31\n104,0", CT, "there is no test '101'"),
        ("1,1\n2,0\n3,1\n3,0\n4,0", {}, "replicates of test Pool 3 disagree, as in rows 3, 4"),
        ("Pool,Negative\n1,1\n2,0\n3,0\n4,1", {}, "would mean negative"),
        ("Positive\n0\n0\n1", {}, "there are 3 outcomes"),
        ("1\t1,250\n2\t0\n3\t0\n4\t0", {"above": 500}, "thousands or decimals"),
        ("Well,Tube,Ct\n1,4,0\n2,3,0\n3,2,0\n4,1,9", CT, "may name the tests"),
        ("Pool,N1,IC Ct\n1,0,20\n2,0,20\n3,0,20\n4,0,20", CT, "give --column"),
        ("1;12.500\n2;950\n3;900\n4;0", {"above": 5000}, "thousands or decimals"),
        ("1,1\n2,0\n3,1", {}, "test Pool 4 has no row"),
        ("pool,ct\n1,23,5\n2,0\n3,0\n4,0", CT, "row 2, column 3"),
        ("pool,N1,N2\n1,20,0\n2,0,20\n3,0,0\n4,0,0", CT, "give --column"),
    ],
)
def test_bad_results_are_refused(outcomes, text, options, message):
    with pytest.raises(sgt.FileError, match=f"results: .*{message}"):
        outcomes(text, **options)


@pytest.mark.parametrize(
    ("design", "positive", "expected"),
    [
        ("1,0\n0,1\n1,1", 1, (True, False, False)),
        (",a,b\nPool 0,1,0\nPool 1,0,1\nPool 2,1,1", 1, (False, True, False)),
        ("10: a\n9: a b\n3: b", 9, (False, True, False)),
        (",a,b\nA1,1,0\nB1,0,1\nB2,1,1", "b1", (False, True, False)),
    ],
)
def test_positive_pools_go_by_label(outcomes, design, positive, expected):
    assert outcomes(design=design, rows="tests", positive=[positive]) == expected


@pytest.mark.parametrize(
    ("design", "positive", "message"),
    [
        ("1,0\n0,1\n1,1", 0, "no test '0'; they are 1, 2, 3"),
        (",a,b\nA1,1,0\nB1,0,1", 1, "'1' matches A1, B1"),
        (",a,b\n3,1,0\nPool 3,0,1", 3, "'3' matches 3, Pool 3"),
    ],
)
def test_a_label_that_matches_nothing_or_twice_is_an_error(outcomes, design, positive, message):
    with pytest.raises(sgt.InputError, match=message):
        outcomes(design=design, rows="tests", positive=[positive])


def test_pools_in_no_clear_order_need_labelled_results(outcomes):
    design = "pool,sample\nred,a\nblue,b\n"
    with pytest.raises(sgt.FileError, match="label each result"):
        outcomes("1\n0", design)
    with pytest.raises(sgt.FileError, match="label each result"):
        outcomes("1\n0", "3: a\n1: b", rows="tests")
    assert outcomes("red,1\nblue,0", design) == (False, True)


@pytest.mark.parametrize(
    ("cell", "options", "expected"),
    [
        ("ND", {"below": 38}, False),
        ("n.d.", {"above": 60}, False),
        ("<15", {"below": 38}, True),
        ("< 15", {"above": 0, "below": 38}, True),
        ("<15", {"above": 15}, False),
        ("≤15", {"above": 60}, False),
        (">40", {"below": 40}, False),
        (">=40", {"below": 38}, False),
        (">4000", {"above": 60}, True),
        ("OVRFLW", {"above": 0.5}, True),
        ("<15", {"above": 0}, "either side"),
        ("<40", {"below": 38}, "either side"),
        ("<=38", {"below": 38}, "either side"),
        (">=60", {"above": 60}, "either side"),
        ("<15", {}, "needs a cut-off"),
        ("#DIV/0!", {"below": 38}, "spreadsheet's error"),
    ],
)
def test_a_bound_is_read_only_if_all_that_it_allows_agrees(outcomes, cell, options, expected):
    text = f"pool,value\n1,{cell}\n2,neg\n3,neg\n4,neg"
    if isinstance(expected, bool):
        assert outcomes(text, **options)[0] is expected
    else:
        with pytest.raises(sgt.FileError, match=f"row 2, column 2.*{expected}"):
            outcomes(text, **options)


@pytest.mark.parametrize("units", [",cycles", "-,(IU/mL)", "[id],[a.u.]"])
def test_a_row_of_units_is_no_result(outcomes, units):
    assert outcomes(f"Pool,Ct\n{units}\n1,20\n2,0\n3,NA\n4,31", **CT) == EXPECTED


def test_a_cell_that_is_not_understood_is_no_title(outcomes):
    for text in ("P1,maybe\nP1,pos\nP2,neg\nP3,neg\nP4,neg", "#REF!\n1\n0\n0\n1"):
        with pytest.raises(sgt.FileError, match="row 1, column"):
            outcomes(text)


def test_every_pool_can_be_called_positive(outcomes):
    assert outcomes(positive="all") == (True,) * 4
    assert outcomes(design="pool,sample\nall,a\nsome,b", positive="all") == (True, False)


@pytest.mark.parametrize("heading", ["x", "result"])
def test_rs_row_numbers_get_a_warning_where_the_order_matters(read, heading):
    design, results = "pool,a,b\n{},1,0\n{},0,1\n{},1,1\n", f'"","{heading}"\n"1",1\n"2",0\n"3",1\n'
    assert read(design.format(1, 2, 3), results).warnings == ()
    assert "may only count the rows" in read(design.format(3, 1, 2), results).warnings[0]
