"""Low estimates of a diagram's size, so that a hopeless one is given up at the start.

- If random paths hardly ever meet in a level, that level is wide. Chao's estimator, which counts
  species from a sample, makes this a number. It holds for any diagram, but is often ten times low.
- A level's states are the leaves of a tree that decides one open test at a time, and Knuth's
  estimator counts those closely. It cannot follow the bound that prunes a diagram of covers.
"""

from collections.abc import Iterator
from itertools import accumulate, islice
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sgt_exact.certificates.steps import UNIT
from sgt_exact.counting.budget import Budget
from sgt_exact.runtime.kernels.arrays import Flags, Integers

_Marks: TypeAlias = NDArray[np.float32]  # Of 0 and 1, as only floats have a quick matrix product.

_PATHS = 1 << 14
_UNSEEN_MEETINGS = 5  # Added to those that were seen, in case luck kept the paths apart.
# Paths differ most if each test gets about one of their items, and if they use up their items.
_ITEMS_PER_TEST, _SHARE_OF_ALLOWED_ITEMS = 2.0, 1.5
_PROBES, _PROBED_LEVELS, _PROBED_TESTS = 256, 12, 64
_MARGIN = 0.7  # Knuth's estimate errs both ways.
# For each item and for each item and test that the probes look at. The latter is above the truth,
# which also keeps one step of theirs short.
_PROBED_ITEM_BYTES, _PROBED_CELL_BYTES = 32 * _PROBES, 40


class Decision(NamedTuple):
    """One level of a diagram."""

    item: int
    tests: list[int]
    closed: list[int]  # The tests that hold no later item,
    waived: list[int]  # and those of them that need not be covered.
    allowance: int  # As in `levels.Step`.


def states_to_come(
    decisions: list[Decision], done: int, prices: Integers, most: int, budget: Budget
) -> Iterator[float]:
    """Yield numbers of states that the levels after the first `done` very likely exceed in all."""
    yield from accumulate(islice(budget.each(_by_meetings(decisions, prices, most)), done, None))
    if most >= len(decisions) or all(one.closed == one.waived for one in decisions):
        yield _MARGIN * probed_states(decisions, done, most, _PROBED_LEVELS, budget)


def probed_states(
    decisions: list[Decision], done: int, most: int, levels: int, budget: Budget
) -> float:
    """Return Knuth's estimate of the states after the first `done` levels, from some of them."""
    stride, rng = 1 + len(decisions) // levels, np.random.default_rng(0)
    middles = range(done + 1 + stride // 2, len(decisions) - stride // 2, stride)
    return stride * sum(_by_probes(decisions[:middle], most, rng, budget) for middle in middles)


def _by_meetings(decisions: list[Decision], prices: Integers, most: int) -> Iterator[float]:
    """Yield Chao's estimate of each level."""
    rng = np.random.default_rng(0)
    pool = sum(len(decision.tests) for decision in decisions) / len(prices)
    chance = min(0.5, _ITEMS_PER_TEST / pool, _SHARE_OF_ALLOWED_ITEMS * most / len(decisions))
    keys = rng.integers(1 << 63, size=len(prices))
    # A path's state is the exclusive or of the keys of the open tests that it has covered.
    states, spent = np.zeros(_PATHS, np.int64), np.full(_PATHS, prices.sum())
    is_alive, uncovered = np.ones(_PATHS, np.bool_), dict[int, Flags]()
    for _, tests, closed, waived, allowance in decisions:
        may_skip, if_taken = spent <= allowance, spent + UNIT
        for test in tests:
            if_taken -= prices[test] * uncovered.setdefault(test, np.ones(_PATHS, np.bool_))
            if test in closed and test not in waived:
                may_skip &= ~uncovered[test]
        takes = (if_taken <= allowance) & (~may_skip | (rng.random(_PATHS) < chance))
        is_alive &= takes | may_skip
        if not is_alive.any():
            return
        spent = np.where(takes, if_taken, spent)
        for test in tests:
            states ^= keys[test] * (takes & uncovered[test])
            uncovered[test] &= ~takes
        for test in closed:
            states ^= keys[test] * ~uncovered.pop(test)
        visits = np.unique(states[is_alive], return_counts=True)[1]
        once, twice = np.count_nonzero(visits == 1), np.count_nonzero(visits == 2)
        yield len(visits) + once * once / (2 * (twice + _UNSEEN_MEETINGS))


def _by_probes(
    decided: list[Decision], most: int, rng: np.random.Generator, budget: Budget
) -> float:
    """Return Knuth's estimate of the states that some decisions lead to."""
    holds, open_tests = _near_open_tests(decided, budget)
    # Each probe has the items that it may still take, and the tests that it must cover.
    allowed = np.ones((1, len(holds)), np.float32)
    needed, states = (np.arange(holds.shape[1]) >= open_tests)[None], 1.0
    for test in budget.each(range(open_tests)):
        probes = len(allowed)
        allowed = np.vstack((allowed * (1 - holds[:, test]), allowed))
        needed = np.vstack((needed, needed))
        needed[probes:, test] = True
        possible = np.flatnonzero((allowed @ holds >= needed).all(axis=1))
        states *= len(possible) / probes
        kept = rng.permutation(possible)[:_PROBES]
        allowed, needed = allowed[kept], needed[kept]
    if most >= len(holds):
        return states
    # A state is surely in the diagram if a greedy cover reaches it.
    for _ in budget.each(range(most)):
        needed &= holds[(allowed * (needed @ holds.T)).argmax(axis=1)] == 0
    return states * float(np.mean(~needed.any(axis=1)))


def _near_open_tests(decided: list[Decision], budget: Budget) -> tuple[_Marks, int]:
    """Return the items of some open tests by their tests, and the number of those open tests.

    They are the first columns. The others are the closed tests that only these items can cover.
    """
    closed = {test for one in budget.each(decided) for test in one.closed}
    begun = {test for one in budget.each(decided) for test in one.tests}
    open_tests = set(sorted(begun - closed)[:_PROBED_TESTS])
    binding, near = closed.difference(*(one.waived for one in decided)), []
    for one in budget.each(decided):
        if open_tests.isdisjoint(one.tests):
            binding.difference_update(one.tests)
        else:
            near.append(one.tests)
    columns = {test: place for place, test in enumerate(sorted(open_tests) + sorted(binding))}
    item_bytes = _PROBED_ITEM_BYTES + _PROBED_CELL_BYTES * len(columns)
    budget.reserve(kept=0, passing=len(near) * item_bytes)
    holds = np.zeros((len(near), len(columns)), np.float32)
    for marks, own in zip(holds, budget.each(near), strict=True):
        marks[[columns[test] for test in own if test in columns]] = 1
    return holds, len(open_tests)
