"""Follow-up pools leave one set, and are as few as brute force finds."""

import math
from collections import Counter
from itertools import combinations, count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sgt_exact as sgt
from sgt_exact.synthesis import follow_up
from sgt_exact.synthesis.retesting import best, candidates
from sgt_exact.synthesis.retesting.floors import by_counting
from tests.support import all_positive, hard_instance, instance_of


def small_sets(instance, d_max):
    matrix, known = instance.design.to_matrix(), [o is not None for o in instance.outcomes]
    wanted = [outcome for outcome in instance.outcomes if outcome is not None]
    sets = (own for k in range(d_max + 1) for own in combinations(range(instance.design.n), k))
    return [own for own in sets if matrix[known][:, own].any(axis=1).tolist() == wanted]


def separates(pools, sets):
    return len({tuple(set(pool).isdisjoint(own) for pool in pools) for own in sets}) == len(sets)


def fewest(sets, n, gamma, rho):
    """Try every pool that splits the first two sets that are still confused."""
    pools = [set(own) for k in range(1, (rho or n) + 1) for own in combinations(range(n), k)]

    def can(groups, left, used):
        groups = [group for group in groups if len(group) > 1]
        if not groups or max(map(len, groups)) > 2**left:
            return not groups
        return any(
            can(
                [[s for s in g if pool.isdisjoint(s) == side] for g in groups for side in (0, 1)],
                left - 1,
                [*used, *pool],
            )
            for pool in pools
            if pool.isdisjoint(groups[0][0]) != pool.isdisjoint(groups[0][1])
            and all(used.count(item) < (gamma or left + len(used)) for item in pool)
        )

    return next(tests for tests in count() if can([sets], tests, []))


def random_case(seed):
    rng = np.random.default_rng(seed)
    n, d = int(rng.integers(4, 7)), int(rng.integers(1, 4))
    design = sgt.Design.from_matrix(rng.random((rng.integers(1, 5), n)) < 0.45)
    outcomes = design.outcomes_of(rng.choice(n, d, replace=False)).tolist()
    outcomes[0] = None if seed % 7 == 0 else outcomes[0]
    return sgt.Instance(design, outcomes), d


def check(plan, sets, gamma=None, rho=None):
    pools = plan.design.to_pools()
    in_doubt = set().union(*sets) - set(sets[0]).intersection(*sets)
    assert separates(pools, sets)
    assert plan.lower_bound <= len(pools) <= len(in_doubt)
    assert in_doubt.issuperset(item for pool in pools for item in pool)
    assert all(0 < len(pool) <= (rho or len(pool)) for pool in pools)
    assert gamma is None or plan.design.tests_per_item.max() <= gamma


@pytest.mark.parametrize(("gamma", "rho"), [(None, None), (1, None), (None, 1), (2, 2), (None, 3)])
def test_the_pools_are_as_few_as_brute_force_finds(gamma, rho):
    for instance, d_max in map(random_case, range(30)):
        sets = small_sets(instance, d_max)
        least = fewest(sets, instance.design.n, gamma, rho)
        plan = follow_up(instance, d_max, gamma=gamma, rho=rho)
        check(plan, sets, gamma, rho)
        assert (plan.status, plan.tests) == ("optimal", least)
        hasty = follow_up(instance, d_max, gamma=gamma, rho=rho, time_limit=0)
        assert separates(hasty.design.to_pools(), sets)
        assert hasty.lower_bound <= least <= hasty.tests <= len(sgt.item_roles(instance).possible)


def test_a_list_that_is_cut_short_still_gives_valid_pools_and_bounds(monkeypatch):
    monkeypatch.setattr(candidates, "MAX_SETS", 4)
    for instance, d_max in map(random_case, range(20)):
        sets, plan = small_sets(instance, d_max), follow_up(instance, d_max)
        assert separates(plan.design.to_pools(), sets)
        assert plan.lower_bound <= fewest(sets, instance.design.n, None, None)
        assert plan.tests <= len(set().union(*sets))


def test_a_construction_serves_where_the_sets_are_too_many(monkeypatch):
    monkeypatch.setattr(candidates, "MAX_SETS", 100)
    instance = instance_of([range(40)], [1])
    plan = follow_up(instance, 2, gamma=3)
    check(plan, small_sets(instance, 2), gamma=3)
    assert (plan.status, plan.tests < 20) == ("time_limit", True)


def test_without_a_time_limit_the_search_ends_and_repeats_itself(monkeypatch):
    monkeypatch.setattr(best, "_STEPS_WITHOUT_LIMIT", 1e8)
    instance = all_positive(24, 8, 3, seed=0)
    plan = follow_up(instance, 4)
    check(plan, small_sets(instance, 4))
    assert (plan.status, plan) == ("time_limit", follow_up(instance, 4))


def test_components_are_settled_one_by_one_when_their_product_is_huge():
    groups = [range(first, first + 16) for first in range(0, 160, 16)]
    plan = follow_up(instance_of(groups, [1] * 10), 10)
    assert (plan.status, 2**plan.tests) == ("optimal", 16**10)
    for group in groups:
        assert separates(plan.design.to_pools(), [(item,) for item in group])


def test_components_are_searched_together():
    instance = instance_of([[0, 1, 2], [3, 4, 5]], [1, 1], n=7)
    plan, sets = follow_up(instance, 2), small_sets(instance, 2)
    check(plan, sets)
    assert (plan.status, plan.tests) == ("optimal", fewest(sets, 6, None, None))


def test_a_hard_instance_gets_single_tests_at_once():
    plan = follow_up(hard_instance(), 400, time_limit=0)
    assert (plan.status, plan.lower_bound) == ("time_limit", 0)
    assert plan.design.to_pools() == [[item] for item in range(3000)]


def test_one_set_needs_no_pool():
    plan = follow_up(instance_of([[0, 1], [1, 2]], [1, 1]), 1)
    assert (plan.status, plan.tests, plan.design.n, plan.pipetted.n) == ("optimal", 0, 3, 0)


def test_labels_are_the_instances_and_new_pools_get_unused_ones():
    design = sgt.Design.from_pools(
        [[0, 1, 2], [3]], n=4, item_labels=list("abcd"), test_labels=["follow up 2", "1"]
    )
    plan = follow_up(sgt.Instance(design, [1, 0]), 1)
    assert plan.design.item_labels == design.item_labels
    assert plan.design.test_labels == ("Follow-up 3", "Follow-up 4")


def test_bad_questions_get_clear_errors():
    apart = instance_of([[0, 1], [2, 3]], [1, 1])
    with pytest.raises(sgt.InconsistentError, match="nothing explains test 0"):
        follow_up(instance_of([[0], [0]], [1, 0]), 1)
    with pytest.raises(sgt.InputError, match="at most 1 item; each has 2 or more"):
        follow_up(apart, 1)
    for wrong in ({"d_max": -1}, {"d_max": None}, {"gamma": 0}, {"rho": 0}, {"time_limit": -1}):
        with pytest.raises(sgt.InputError, match=next(iter(wrong))):
            follow_up(apart, **{"d_max": 2} | wrong)


@pytest.mark.parametrize(("n", "d_max"), [(2049, 2), (2050, 3)])
def test_a_last_block_may_hold_fewer_items_than_d_max(n, d_max):
    one_pool = sgt.Instance(sgt.Design.from_pools([range(n)], n=n), [1])
    design = sgt.synthesis.follow_up(one_pool, d_max, time_limit=0).design
    truth = (0, *range(n - d_max + 1, n))
    assert sgt.solve(sgt.Instance(design, design.outcomes_of(truth)), "comp").defectives == truth


@given(st.dictionaries(st.integers(1, 6), st.integers(1, 10**5), min_size=1), st.integers(1, 3))
def test_the_bound_by_counting_is_the_least_number_of_pools_with_enough_outcomes(sizes, gamma):
    def is_enough(pools):
        return all(
            sum(math.comb(pools, positive) for positive in range(gamma * size + 1))
            >= sum(count for own, count in sizes.items() if own <= size)
            for size in sizes
        )

    floor = by_counting(Counter(sizes), gamma)
    assert is_enough(floor)
    assert floor == 0 or not is_enough(floor - 1)
