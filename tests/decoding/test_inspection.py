from itertools import combinations
from math import comb

import numpy as np
import pytest
from hypothesis import given

import sgt_exact as sgt
from sgt_exact.testing import designs
from tests.support import is_disjunct, is_separable


@given(designs(max_n=7) | designs(min_n=4, max_n=7, min_tests=7, max_tests=10, gamma=3))
def test_disjunctness_and_separability_agree_with_brute_force(design):
    found = sgt.inspect(design)
    for capacity, holds in ((found.disjunct, is_disjunct), (found.separable, is_separable)):
        assert capacity.status == "optimal"
        assert [holds(design, d) for d in range(1, design.n)] == [
            d <= capacity.d for d in range(1, design.n)
        ]
        assert capacity.counterexample or capacity.d == design.n - 1
    if found.disjunct.counterexample:
        (item,), maskers = found.disjunct.counterexample
        assert item not in maskers
        assert len(maskers) <= found.disjunct.d + 1
        assert design.outcomes_of(maskers)[list(design.tests_of(item))].all()
    if found.separable.counterexample:
        first, second = found.separable.counterexample
        assert first != second
        assert len(set(first)) == len(set(second)) == found.separable.d + 1
        assert np.array_equal(design.outcomes_of(first), design.outcomes_of(second))


def test_the_affine_plane_of_order_3_is_2_disjunct_and_no_more():
    lines = [
        [3 * x + (slope * x + shift) % 3 for x in range(3)] for slope, shift in np.ndindex(3, 3)
    ]
    found = sgt.inspect(sgt.Design.from_items(lines, tests=9))
    assert (found.disjunct.d, found.separable.d) == (2, 2)


def test_the_affine_plane_of_order_4_is_3_disjunct_and_no_more():
    # Two lines share at most one of a line's four points, and other lines pass through each.
    times = [[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]]
    lines = [[4 * x + (row[x] ^ shift) for x in range(4)] for row in times for shift in range(4)]
    found = sgt.inspect(sgt.Design.from_items(lines, tests=16))
    assert (found.disjunct.d, len(found.disjunct.counterexample[1])) == (3, 4)


def test_a_plate_is_settled_without_a_solver(monkeypatch):
    monkeypatch.delattr("sgt_exact.decoding.inspection.find_confusable_sets")
    monkeypatch.delattr("sgt_exact.decoding.inspection.find_masking_set")
    design = sgt.constant_design(n=384, tests=48, gamma=10, seed=0)
    found = sgt.inspect(design).separable
    columns = [sum(1 << test for test in design.tests_of(item)) for item in range(design.n)]
    assert len({one | other for one, other in combinations(columns, 2)}) == comb(design.n, 2)
    first, second = found.counterexample
    assert (found.d, found.status, len({*first}), len({*second})) == (2, "optimal", 3, 3)
    assert {*first} != {*second}
    assert np.array_equal(design.outcomes_of(first), design.outcomes_of(second))


def test_the_flaws_of_a_design_are_named():
    found = sgt.inspect(sgt.Design.from_pools([[0, 1, 1, 3], [], [3]], n=4))
    assert (found.gamma, found.rho) == (2, 3)
    assert (found.untested_items, found.identical_items, found.empty_pools) == (
        (2,),
        ((0, 1),),
        (1,),
    )


def test_a_time_limit_claims_only_what_is_proved():
    found = sgt.inspect(sgt.constant_design(n=60, tests=60, gamma=12, seed=0), time_limit=0)
    assert found.disjunct == sgt.Capacity(0, "time_limit")
    assert found.separable == sgt.Capacity(1, "time_limit")


@pytest.mark.parametrize("seed", range(5))
def test_identical_items_are_those_with_equal_columns(seed):
    matrix = np.random.default_rng(seed).random((5, 40)) < 0.3
    groups = {
        tuple(np.flatnonzero(column == matrix.T.dot(2 ** np.arange(5)))) for column in range(32)
    }
    found = sgt.inspect(sgt.Design.from_matrix(matrix)).identical_items
    assert found == tuple(sorted(group for group in groups if len(group) > 1))
