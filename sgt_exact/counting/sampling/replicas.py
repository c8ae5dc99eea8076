"""Replica exchange: the costs at a chain's levels, from the true ones to ones that trap nothing."""

import math

import numpy as np

from sgt_exact.counting.sampling.moves import Landscape
from sgt_exact.problem import sparse
from sgt_exact.runtime.kernels.arrays import Floats
from sgt_exact.search import covers
from sgt_exact.search.evidence import Evidence

_MOST_LEVELS, _LEAST_STRICTNESS = 10, 0.1
_FORBIDDEN = 1e5  # No saving can pay for it, and unlike infinity it can be multiplied by 0.


class Replicas:
    """Each level has a *strictness* of at most 1, by which it multiplies the tests' costs."""

    def __init__(self, evidence: Evidence, *, is_size_fixed: bool, most_levels: int) -> None:
        cover = self._cover = evidence.cover
        self._is_size_fixed = is_size_fixed
        parts = covers.parts_of(cover)
        self.groups = len(parts.item_start)
        # Group 0 is for the items in no test.
        item_groups = np.zeros(len(evidence.item_costs), np.uint32)
        test_groups = np.zeros(len(evidence.miss_costs), np.uint32)
        numbers, tests = np.arange(1, self.groups), np.diff(parts.test_start)
        item_groups[parts.cover.items] = np.repeat(numbers, np.diff(parts.item_start))
        test_groups[parts.cover.tests] = np.repeat(numbers, tests)
        self._groups = item_groups[cover.items], test_groups[cover.tests]
        most_tests = int(tests.max(initial=0))
        self.levels = max(1, min(2 + math.isqrt(most_tests // 2), _MOST_LEVELS, most_levels))
        self._strictness = np.linspace(1, _LEAST_STRICTNESS, self.levels)

        self._item_costs = evidence.item_costs[cover.items]
        self._miss_costs = evidence.miss_costs[cover.tests]
        # At the top, a pool should still hold a defective now and then, however rare they are.
        pool = int(sparse.lengths_of(cover.items_of).max(initial=1))
        self._mildest_costs = np.minimum(self._item_costs, math.log(2 * pool))
        self._penalty = max(0, self._item_costs.max()) + math.log(len(cover.items)) + 2

    def landscape(self) -> Landscape:
        """Return the costs for the present strictness of each level."""
        strictness, is_binding = self._strictness[:, None], self._miss_costs == np.inf
        item_costs = self._item_costs + (1 - strictness) * (self._mildest_costs - self._item_costs)
        miss_costs = strictness * np.where(is_binding, self._penalty, self._miss_costs)
        miss_costs[0, is_binding] = _FORBIDDEN
        return Landscape(
            self._cover.tests_of,
            self._cover.items_of,
            item_costs.ravel(),
            miss_costs.ravel(),
            *self._groups,
            self._is_size_fixed,
        )

    def even_out(self, refusals: Floats) -> None:
        """Move the levels so that every pair of neighbours refuses about as many exchanges."""
        if refusals.any():
            barrier = np.cumsum([0, *(refusals + refusals.mean() / 10)])
            even = np.linspace(0, barrier[-1], self.levels)
            self._strictness = np.interp(even, barrier, self._strictness)
