"""Exact probabilities from one table, with an entry for each set of tests that hold a defective.

Adding an item's tests twice is the same as adding them once. So the chance of the outcomes given
that an item is defective is their chance once its tests are added to *every* entry, and one pass
over the finished table gives that for all items.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.choice import Method
from sgt_exact.problem import sparse
from sgt_exact.runtime.kernels.arrays import Floats, Integers
from sgt_exact.search.cover import Cover

# Floats reach from e^-708 to e^709. What is lost at the low end cannot matter to a sum above this.
LEAST_SAFE_LOG, _MOST_LOG = -570.0, 650.0
_ENTRY_BYTES, _ITEM_BYTES = 14, 120  # With the partial sums, and with the lists of columns.
_HOPELESS_WIDTH = 64  # The size of a far wider table would overflow a float.
_PASSES_PER_TEST, _STEPS_PER_PASS, _STEPS_PER_ENTRY = 3, 10_000, 0.4


class _Arithmetic(NamedTuple):
    plus: np.ufunc
    times: np.ufunc
    from_log: Callable[[float], float]
    to_log: Callable[[Floats], Floats]
    most_log: float


_PLAIN = _Arithmetic(np.add, np.multiply, np.exp, np.log, _MOST_LOG)
_LOGARITHMIC = _Arithmetic(np.logaddexp, np.add, float, np.asarray, np.inf)


def table_method(
    cover: Cover, item_costs: Floats, miss_costs: Floats, budget: Budget
) -> Method[Floats]:
    """Offer the table, whose width is the number of tests."""
    entries = 1 << min(len(cover.tests), _HOPELESS_WIDTH)
    passes = min(len(cover.items), entries) + _PASSES_PER_TEST * len(cover.tests)
    run = partial(by_table, cover, item_costs, miss_costs, budget)
    return Method(passes * (_STEPS_PER_PASS + _STEPS_PER_ENTRY * entries), _table_bytes(cover), run)


def _table_bytes(cover: Cover) -> int:
    entries = 1 << min(len(cover.tests), _HOPELESS_WIDTH)
    return _ENTRY_BYTES * entries + _ITEM_BYTES * len(cover.items) + 8 * len(cover.tests_of.members)


def by_table(cover: Cover, item_costs: Floats, miss_costs: Floats, budget: Budget) -> Floats:
    """Return each item's probability. The costs are those of the cover's own items and tests."""
    budget.reserve(kept=0, passing=_table_bytes(cover))
    # An item costs as much as the table has grown by its last test, so the small pools go last.
    order = np.argsort(-sparse.lengths_of(cover.items_of).astype(np.int64), kind="stable")
    bits = 1 << np.argsort(order)
    masks = np.add.reduceat(bits[cover.tests_of.members], cover.tests_of.start[:-1].astype(np.intp))
    columns, column_of = np.unique(masks, return_inverse=True)
    growths = np.bincount(column_of, np.logaddexp(0, -item_costs)).astype(np.float64)
    for arithmetic in (_PLAIN, _LOGARITHMIC):
        table = _covered(columns, growths, len(order), arithmetic, budget)
        _weigh(table, miss_costs[order], arithmetic, budget)
        with np.errstate(divide="ignore"):
            evidence, given = arithmetic.to_log(table[:1]), arithmetic.to_log(table[masks])
        del table
        if evidence[0] > LEAST_SAFE_LOG:
            break
    chances: Floats = np.minimum(1, np.exp(given - evidence - np.logaddexp(0, item_costs)))
    return chances


def _covered(
    columns: Integers, growths: Floats, tests: int, arithmetic: _Arithmetic, budget: Budget
) -> Floats:
    """Return the prior chance of each set of tests.

    Items with the same tests are one column, which multiplies the table's sum by e^growth.
    """
    plus, times, from_log, _, most_log = arithmetic
    table = np.full(1 << tests, from_log(-np.inf))
    table[0], log_sum = from_log(0), 0.0
    for done, (mask, growth) in enumerate(zip(columns.tolist(), growths.tolist(), strict=True)):
        budget.reserve(kept=0)
        budget.progress(done, len(columns), "weighing the sets")
        target = source = table[: 1 << mask.bit_length()]
        if log_sum + (growth := min(growth, most_log)) > most_log:
            times(target, from_log(-log_sum), out=target)
            log_sum = 0
        for test in reversed(range(mask.bit_length())):
            if mask >> test & 1:
                halves = source.reshape(-1, 2, 1 << test)
                source = plus(halves[:, 0], halves[:, 1])
                target = target.reshape(*target.shape[:-1], -1, 2, 1 << test)[..., 1, :]
        times(source, from_log(growth + np.log(-np.expm1(-growth))), out=source)
        plus(target, source.reshape(target.shape), out=target)
        log_sum += growth
    times(table, from_log(-log_sum), out=table)
    return table


def _weigh(table: Floats, miss_costs: Floats, arithmetic: _Arithmetic, budget: Budget) -> None:
    """Make each entry the chance of the outcomes if its tests hold a defective as well."""
    plus, times, from_log, *_ = arithmetic
    for test, cost in enumerate(miss_costs.tolist()):
        budget.reserve(kept=0)
        halves = table.reshape(-1, 2, 1 << test)
        missed, hit = halves[:, 0], halves[:, 1]
        times(hit, from_log(min(0, cost)), out=hit)
        added = times(missed, from_log(min(0, cost)))
        times(missed, from_log(min(0, -cost)), out=missed)
        plus(missed, hit, out=missed)
        plus(hit, added, out=hit)
