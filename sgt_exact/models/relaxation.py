"""The linear relaxation of the most likely set's model, in which an item can be taken in part."""

from functools import partial
from typing import Any

import numpy as np

from sgt_exact.models.runner import interruptible
from sgt_exact.problem import sparse
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import SolverError
from sgt_exact.runtime.kernels.arrays import Floats
from sgt_exact.runtime.kernels.interrupts import load

_SOLVED, _STOPPED, _INFEASIBLE = range(3)
_MOST_ITERATIONS = 2**31 - 1
# No more columns and rows can be handed to HiGHS, and no other thread runs meanwhile.
_LINES_A_SECOND = 1e6


def relaxed_fractions(
    items_of: sparse.Rows,
    item_costs: Floats,
    miss_costs: Floats,
    size: int | None,
    deadline: Deadline,
) -> Floats | None:
    """Return each item's fraction at an optimal vertex, or None if none add up to `size`.

    The costs are those of `LikelihoodModel`. Raises `NotFinishedError` if time runs out.
    """
    load("scipy.optimize")  # Here, since the solver's thread must not be left in an import.
    if (n := len(item_costs)) == 0:
        return None if size else item_costs
    negative_rows = sparse.lengths_of(items_of)[miss_costs < 0].sum()
    if deadline.expired or n + negative_rows > deadline.remaining * _LINES_A_SECOND:
        raise deadline.unfinished("the relaxation was")
    solve = partial(_solved, items_of, item_costs, miss_costs, size, deadline)
    result = interruptible(solve, solve, deadline)
    if result is None or result.status == _STOPPED:
        raise deadline.unfinished("the relaxation was")
    if result.status not in (_SOLVED, _INFEASIBLE):
        raise SolverError(f"HiGHS failed: {result.message}")
    return result.x[:n] if result.status == _SOLVED else None


def _solved(
    items_of: sparse.Rows,
    item_costs: Floats,
    miss_costs: Floats,
    size: int | None,
    deadline: Deadline,
) -> Any:
    from scipy import optimize
    from scipy.sparse import coo_array

    n, tests = len(item_costs), len(miss_costs)
    owners, items = sparse.owners(items_of).astype(np.int64), items_of.members.astype(np.int64)
    positives, is_negative = np.flatnonzero(miss_costs > 0), miss_costs[owners] < 0
    # The variables are the items, and then how wrong each test is. A positive test has one row,
    # and a negative test has one for each of its items.
    row_of, pairs = np.cumsum(miss_costs > 0) - 1, len(positives) + np.arange(is_negative.sum())
    blocks = (
        (row_of[owners[~is_negative]], items[~is_negative], -1.0),
        (row_of[positives], n + positives, -1.0),
        (pairs, items[is_negative], 1.0),
        (pairs, n + owners[is_negative], -1.0),
    )
    rows, columns, signs = map(
        np.concatenate, zip(*(np.broadcast_arrays(*block) for block in blocks), strict=True)
    )
    limits = np.repeat([-1.0, 0.0], [len(positives), len(pairs)])
    can_be_wrong, steps = np.isfinite(miss_costs), len(signs) + 1
    result = optimize.linprog(
        np.concatenate((item_costs, np.where(can_be_wrong, np.abs(miss_costs), 0))),
        A_ub=coo_array((signs, (rows, columns)), (len(limits), n + tests)),
        b_ub=limits,
        A_eq=None if size is None else [np.arange(n + tests) < n],
        b_eq=None if size is None else [size],
        bounds=np.column_stack((np.zeros(n + tests), np.concatenate((np.ones(n), can_be_wrong)))),
        method="highs-ds",
        options={
            "time_limit": deadline.remaining,
            "maxiter": int(min(deadline.steps_left, _MOST_ITERATIONS * steps) // steps),
        },
    )
    deadline.spend(result.nit * steps)
    return result
