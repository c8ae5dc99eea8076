"""The sets of one size, weighed by inclusion and exclusion over the sets of tests.

If m items have all their tests inside some set of tests, then so do C(m, size) sets of items, and
C(m - 1, size - 1) of those hold any one of the m. So the table needs no column for each size. The
terms have both signs and nearly cancel, which is why they are summed as integers.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.choice import LEAST_STEPS_GIVEN_SIZE, Method
from sgt_exact.counting.residues import WORD, Residues
from sgt_exact.problem import sparse
from sgt_exact.runtime.arithmetic import binomial
from sgt_exact.runtime.kernels.arrays import Floats
from sgt_exact.search.cover import Cover

_Answer = TypeVar("_Answer")

_ENTRY_BYTES, _ENTRY_STEPS = 16, 60  # For each set of tests, in the two tables together.
_ITEM_BYTES = 100  # For the lists of items and of their weights.


def sieve_method(cover: Cover, run: Callable[[], _Answer]) -> Method[_Answer]:
    """Offer a call of the sieve, whose width is the number of tests."""
    entries = 1 << len(cover.tests)
    return Method(max(LEAST_STEPS_GIVEN_SIZE, _ENTRY_STEPS * entries), _ENTRY_BYTES * entries, run)


def by_sieve(cover: Cover, size: int, miss_costs: Floats, budget: Budget) -> tuple[int, list[int]]:
    """Return the weight of all sets of a size above 0, and of those that hold each item.

    The costs are those of the cover's own tests. If they are all infinite, the weights are the
    numbers of covers. Otherwise only their ratios have a meaning.
    """
    budget.hold(_ITEM_BYTES * len(cover.items))
    budget.reserve(kept=0, passing=_ENTRY_BYTES << len(cover.tests))
    masks = np.zeros(len(cover.items), np.intp)
    for test, pool in enumerate(sparse.as_lists(cover.items_of)):
        masks[pool] |= 1 << test
    columns, column_of = np.unique(masks, return_inverse=True)
    inside = np.bincount(masks, minlength=1 << len(cover.tests))
    for without, holding in _halves(inside):
        holding += without
    # A weight is one factor for each half of the tests, which keeps the integers short.
    (low, low_scale), (high, high_scale) = map(_signed_weights, np.array_split(miss_costs, 2))
    residues = Residues(binomial(len(masks), size) * low_scale * high_scale, budget)
    budget.reserve(kept=12 * len(residues.moduli) * len(columns))  # In words, and then rebuilt.
    ways = _ways_to_hold_one(inside, size, budget)
    table, by_items = np.empty(len(inside), np.uint64), np.zeros(len(masks) + 1, np.uint64)
    remainders = np.empty((len(columns), len(residues.moduli)), np.uint64)
    for done, modulus in enumerate(residues.moduli):
        budget.progress(done, len(residues.moduli), "counting the sets")
        by_items[list(ways)] = _reduced(ways.values(), modulus)
        by_items.take(inside, out=table, mode="clip")  # The default mode makes a copy.
        _multiply(table, _reduced(high, modulus), _reduced(low, modulus), modulus)
        for without, holding in _halves(table):
            budget.reserve(kept=0)
            without += holding
        remainders[:, done] = table[columns]
    by_column = [residues.exact(row.tolist()) for row in budget.each(remainders)]
    weights = [by_column[column] for column in column_of.tolist()]
    return sum(weights) // size, weights


def _ways_to_hold_one(inside: NDArray[np.intp], size: int, budget: Budget) -> dict[int, int]:
    """Return C(m - 1, size - 1) for each m that occurs and does not make it 0."""
    ways = {}
    for items in (size + np.flatnonzero(np.bincount(inside)[size:])).tolist():
        ways[items] = binomial(items - 1, size - 1)
        budget.reserve(kept=ways[items].bit_length() // 8)
    return ways


def _signed_weights(miss_costs: Floats) -> tuple[list[int], int]:
    """Return each set of tests' factor in the sum, and the integer that stands for 1."""
    chances = np.ones(1)
    for cost in miss_costs.tolist():
        chances = np.outer(np.exp([min(0, -cost), min(0, cost)]), chances).ravel()
    ratios = [chance.as_integer_ratio() for chance in chances.tolist()]
    scale = max(below for _, below in ratios)
    weights = np.array([above * (scale // below) for above, below in ratios], object)
    for without, holding in _halves(weights):
        without -= holding
    return list(weights), scale


def _halves(table: NDArray[Any]) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
    """For each test, yield the entries of the sets without it, and of the same sets with it."""
    for test in range(len(table).bit_length() - 1):
        halves = table.reshape(-1, 2, 1 << test)
        yield halves[:, 0], halves[:, 1]


def _reduced(numbers: Iterable[int], modulus: int) -> NDArray[np.uint64]:
    return np.array([number % modulus for number in numbers], np.uint64)


def _multiply(
    table: NDArray[np.uint64], high: NDArray[np.uint64], low: NDArray[np.uint64], modulus: int
) -> None:
    grid = table.reshape(len(high), len(low))
    for factors in (high[:, None], low):
        grid *= factors
        if modulus < WORD:
            grid %= np.uint64(modulus)
