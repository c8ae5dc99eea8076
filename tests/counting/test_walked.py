import math
import random
from collections import Counter

import pytest
from hypothesis import given
from scipy import stats

import sgt_exact as sgt
from sgt_exact.counting.budget import Budget
from sgt_exact.counting.factors import Component
from sgt_exact.counting.walked import WalkedComponent, walk_method
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.search import covers
from sgt_exact.testing import brute_force_sets, instances
from tests.support import all_positive


def walked(instance, smallest, most):
    return WalkedComponent(covers.cover_of(instance), smallest, most, Budget(Deadline(), 0), 1)


@given(instances(missing=True).filter(lambda instance: any(instance.outcomes)))
def test_a_walk_agrees_with_brute_force(instance):
    sets = brute_force_sets(instance)
    smallest, largest = min(map(len, sets)), max(map(len, sets))
    for most in range(smallest, largest + 1):
        found, sizes = walked(instance, smallest, most), range(smallest, most + 1)
        assert found.counts == [sum(len(own) == size for own in sets) for size in sizes]
        for (item,), holding in found.item_counts():
            assert holding == [
                sum(len(own) == size for own in sets if item in own) for size in sizes
            ]


@pytest.mark.parametrize(("n", "tests", "gamma"), [(140, 14, 4), (40, 64, 22)])
def test_a_walk_agrees_with_the_diagram_on_whole_and_several_words(n, tests, gamma):
    instance = all_positive(n, tests, gamma, seed=0)
    smallest = len(sgt.solve(instance).defectives)
    diagram = Component(covers.cover_of(instance), smallest, 1, Budget(Deadline(), 700))
    found = walked(instance, smallest, smallest + 1)
    assert found.counts == diagram.counts
    assert sorted(found.item_counts()) == sorted(diagram.item_counts())


def test_a_walk_draws_uniformly():
    instance, rng = all_positive(7, 5, 2, seed=0), random.Random(0)
    sets, found = brute_force_sets(instance, size=4), walked(instance, 4, 4)
    counts = Counter(tuple(sorted(found.draw(0, rng))) for _ in range(25 * len(sets)))
    assert set(counts) == set(sets)
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


def test_a_count_that_outgrows_the_memory_is_finished_by_a_walk():
    instance = all_positive(52, 34, 6, seed=0)
    cover, smallest = covers.cover_of(instance), len(sgt.solve(instance).defectives)
    with pytest.raises(sgt.NotFinishedError, match="memory"):
        Component(cover, smallest, 2, Budget(Deadline(), 30))
    expected = Component(cover, smallest, 2, Budget(Deadline(), 700)).counts[-1]
    assert sgt.posterior(instance, d=smallest + 2, memory_limit=30).count == expected


@pytest.mark.parametrize(("n", "tests", "gamma"), [(30, 30, 3), (28, 20, 2)])
def test_the_length_of_a_walk_with_a_narrow_top_is_foreseen(n, tests, gamma):
    cover = covers.cover_of(all_positive(n, tests, gamma, seed=0))
    budget = Budget(Deadline(max_steps=10**12), 0)
    method = walk_method(cover, 0, n, budget).plan(math.inf)
    method.run()
    assert 1 / 4 < method.steps / (10**12 - budget.deadline.steps_left) < 4
