from itertools import combinations

import pytest
from hypothesis import assume, given

import sgt_exact as sgt
from sgt_exact.testing import instances
from tests.formats.saving import pools_of

SETS = [[0, 1, 2], [1, 3, 4], [0, 2, 4], [2, 3, 4]]
HGR = "c made up\np hs 6 4\n1 2 3\nc between\n2 4 5\n\n1 3 5\n3 4 5\n"
STEINER = "6 4\n 1 2 3\n 2 4 5\n 1 3 5\n 3 4 5\n"
ORLIB = " 4 6\n 1 1 1 1\n 1 1\n 3\n 1 2 3\n 3\n 2 4\n 5\n 3 1 3 5 3\n 3 4 5\n"


@pytest.mark.parametrize("end", ["\n", " \r\n", "\r"])
@pytest.mark.parametrize(("text", "layout"), [(HGR, "hgr"), (STEINER, "steiner"), (ORLIB, "orlib")])
def test_every_set_must_be_hit_unless_outcomes_are_given(read, text, layout, end):
    text = text.replace("\n", end)
    for options in ({}, {"layout": layout}, {"positive": "all"}):
        instance = read(text, **options).subject
        assert (instance.design.to_pools(), instance.design.n) == (SETS, 6)
        assert instance.outcomes == (True,) * 4
    assert read(text, positive=[2]).subject.outcomes == (False, True, False, False)


def test_costs_are_never_ignored_silently(read):
    costly = ORLIB.replace(" 1 1\n 3", " 1 9\n 3")
    with pytest.raises(sgt.FileError, match=r"the costs run from 1 to 9.*--prevalence"):
        read(costly)
    reading = read(costly, layout="orlib")
    assert "set aside: the costs" in reading.summary
    assert "need not be the cheapest" in reading.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HGR + "1 2\n", "promises 4 sets, but 5 follow"),
        (HGR.replace("2 4 5", "2 4 7"), "row 5 has 7; give a number from 1 to 6"),
        (HGR.replace("2 4 5", "0 4 5"), "row 5 has 0"),
        (HGR.replace("2 4 5", "2 4.5"), "row 5 is '2 4.5'"),
        (HGR.replace("hs", "ds"), "starts with p hs"),
        (f"p hs {10**12} 0\n", "past the limit"),
        (ORLIB[:-4], "is cut short"),
        (ORLIB + "2 1 2\n", "goes on after them"),
        (STEINER.replace("6 4", "6 5"), "check that the file is whole"),
    ],
)
def test_a_damaged_cover_is_refused(read, text, message):
    with pytest.raises(sgt.InputError, match=message):
        read(text)


@given(instances(missing=True))
def test_the_hitting_sets_of_a_written_instance_are_its_satisfying_sets(tmp_path, instance):
    assume(instance.design.n)
    sgt.save(instance, tmp_path / "case.hgr", overwrite=True)
    cover = sgt.load(tmp_path / "case.hgr")
    possible = sgt.solve(instance, "comp").defectives
    for size in range(len(possible) + 1):
        for items in combinations(possible, size):
            assert sgt.is_satisfying(cover, items) == sgt.is_satisfying(instance, items)
    assert {item for pool in cover.design.to_pools() for item in pool} <= set(possible)


def test_a_design_is_written_whole(tmp_path):
    lost = sgt.save(sgt.Design.from_pools(SETS, n=6), tmp_path / "a.hgr")
    assert (tmp_path / "a.hgr").read_text() == "p hs 6 4\n1 2 3\n2 4 5\n1 3 5\n3 4 5\n"
    assert lost == ("the labels (it numbers from 1)",)
    with pytest.raises(sgt.FileError, match="cannot hold an empty set"):
        sgt.save(sgt.Design.from_pools([[0], []], n=1), tmp_path / "b.hgr")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 4\n1 1 1 1\n3 1 2\n3 2 3 4\n1 4\n", "set 1 differs from its size"),
        ("2 4\n1 1 1 1\n3\n1 2\n3\n2 3 4\n", "set 1 differs from its size"),
        ("3 4\n1 2 3 4\n2\n1 2\n2\n2 3\n2\n3 5\n", "set 3 has 5"),
    ],
)
def test_a_slip_in_a_tiny_or_library_file_is_refused(read, text, message):
    with pytest.raises(sgt.FileError, match=message):
        read(text, rows="tests")


def test_a_repeated_member_of_a_set_gets_a_warning(read):
    assert "set 2 repeats a member" in read("2 3\n1 1 1\n2 1 2\n2 3 3\n").warnings[0]


@pytest.mark.parametrize(
    "text", ["a,b,c,d,e\na,b,c\nb,d\nc,d\nd,e\n", "U: 1 2 3 4 5\nA: 1 2 3\nB: 2 4\nC: 4 5\n"]
)
def test_the_universe_is_not_taken_for_a_set(read, text):
    with pytest.raises(sgt.FileError, match=r"may be the universe.*--skip-rows 1 .*--skip-rows 0"):
        read(text, rows="items", positive="all")
    for skipped, size in ((1, 2), (0, 1)):
        cover = read(text, rows="items", positive="all", skip_rows=skipped).subject
        assert len(sgt.solve(cover).defectives) == size
    assert "may be the universe" in read(text, rows="items").warnings[0]
    assert "universe" not in str(read(text, rows="tests", positive="all").warnings)


def test_an_or_library_file_may_wrap_onto_as_many_lines_as_it_has_sets(read):
    reading = read("3 4\n1 1\n1 1\n2 1 2 2 3 4\n2 1 3\n")
    assert pools_of(reading.design) == {"1": ["1", "2"], "2": ["3", "4"], "3": ["1", "3"]}
    assert reading.warnings == ()
