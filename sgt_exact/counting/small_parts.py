"""The probabilities in all the small components at once, by the method of `table.py`.

A screen in separate pools has thousands of them, and Python would spend far longer on choosing a
method for each than the sums take.
"""

from typing import NamedTuple

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.table import LEAST_SAFE_LOG
from sgt_exact.runtime.kernels.arrays import Flags, Floats
from sgt_exact.runtime.kernels.jit import in_place, kernel
from sgt_exact.runtime.kernels.primitives import row
from sgt_exact.search import covers
from sgt_exact.search.components import Components
from sgt_exact.search.cover import Cover
from sgt_exact.search.evidence import Evidence
from sgt_exact.search.tuning import STEPS_PER_CALL

# A component is small if it has so few tests, and so few items times sets of tests.
_MOST_TESTS, _MOST_CELLS = 10, 20_000
_LEAST_SAFE = float(np.exp(LEAST_SAFE_LOG))


class Weights(NamedTuple):
    """The prior of each item and its complement, and how well each test's outcome fits."""

    present: Floats
    absent: Floats
    if_hit: Floats
    if_missed: Floats


def weigh_small_parts(evidence: Evidence, budget: Budget) -> tuple[Floats, Cover]:
    """Return the probabilities of the items outside large components, and those components."""
    chances, free = evidence.settled_chances(), covers.free_items(evidence.cover)
    chances[free] = _chances(evidence.item_costs[free])
    if len(evidence.cover.tests):
        budget.reserve(kept=0)
    parts = covers.parts_of(evidence.cover)
    items, count = parts.cover.items, len(parts.item_start) - 1
    item_costs, miss_costs = evidence.item_costs[items], evidence.miss_costs[parts.cover.tests]
    fits = (np.exp(np.minimum(0, costs)) for costs in (miss_costs, -miss_costs))
    weights = Weights(_chances(item_costs), _chances(-item_costs), *fits)
    found, is_weighed, done = np.zeros(len(items)), np.zeros(count, np.bool_), 0
    while done < count:
        budget.reserve(kept=0)
        done = sweep(parts, weights, found, is_weighed, done)
    chances[items] = found
    return chances, covers.among(parts, ~is_weighed)


def _chances(costs: Floats) -> Floats:
    chances = np.logaddexp(0, costs)
    return np.exp(np.negative(chances, out=chances), out=chances)


@kernel
def sweep(parts: Components, weights: Weights, found: Floats, is_weighed: Flags, first: int) -> int:
    """Weigh and flag the small components from `first` on, and return where to go on."""
    covered, fit = np.empty(1 << _MOST_TESTS, np.float64), np.empty(1 << _MOST_TESTS, np.float64)
    steps = 0
    for part in range(first, len(is_weighed)):
        if steps > STEPS_PER_CALL:
            return part
        tests = int(parts.test_start[part + 1]) - int(parts.test_start[part])
        items = int(parts.item_start[part + 1]) - int(parts.item_start[part])
        if tests <= _MOST_TESTS and items << tests <= _MOST_CELLS:
            sets = 1 << tests
            is_weighed[part] = _weigh(parts, part, weights, covered[:sets], fit[:sets], found)
            steps += 2 * items * sets
    return len(is_weighed)


@in_place
def _weigh(
    parts: Components, part: int, weights: Weights, covered: Floats, fit: Floats, found: Floats
) -> bool:
    """Find one component's probabilities, unless its outcomes are too unlikely for floats."""
    first_test = int(parts.test_start[part])
    # For each set of tests: the prior chance that just those hold a defective, and the chance of
    # the outcomes if so.
    covered[0], fit[0], size = 1.0, 1.0, 1
    for test in range(first_test, int(parts.test_start[part + 1])):
        for hit in range(size):
            covered[size + hit], fit[size + hit] = 0.0, fit[hit] * weights.if_hit[test]
            fit[hit] *= weights.if_missed[test]
        size *= 2
    for item in range(parts.item_start[part], parts.item_start[part + 1]):
        own = _bits_of(parts.cover, item, first_test)
        for hit in range(size):
            if hit | own != hit:
                covered[hit | own] += covered[hit] * weights.present[item]
                covered[hit] *= weights.absent[item]
    whole = _chance_of_outcomes(covered, fit, 0)
    if whole < _LEAST_SAFE:
        return False
    for item in range(parts.item_start[part], parts.item_start[part + 1]):
        given = _chance_of_outcomes(covered, fit, _bits_of(parts.cover, item, first_test))
        found[item] = min(1.0, given / whole * weights.present[item])
    return True


@in_place
def _bits_of(cover: Cover, item: int, first_test: int) -> int:
    bits = 0
    for test in row(cover.tests_of, item):
        bits |= 1 << (int(test) - first_test)
    return bits


@in_place
def _chance_of_outcomes(covered: Floats, fit: Floats, also_hit: int) -> float:
    total = 0.0
    for hit in range(len(covered)):
        total += covered[hit] * fit[hit | also_hit]
    return total
