"""Exact probabilities by variable elimination, along the tree of a `Decomposition`.

A node's table holds the weight of the choices below it, with an axis for each variable of its
boundary. An item's axis says whether it is defective, and a test's whether it holds a defective
*below the node*. Every weight is then a sum of positive terms, so nothing cancels.

The backward pass finds each table's *outside* weights: the derivative of the whole weight by each
entry, divided by the whole weight. An entry times its outside weight is a probability.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.choice import Method, Unplanned, UnsuitableError
from sgt_exact.counting.decomposition import STEPS_PER_JOIN, Decomposition, decompose
from sgt_exact.runtime.kernels.arrays import Floats
from sgt_exact.search.cover import Cover

# Floats lose digits below e^-708. A bound on a table's least entry is made exact once it is low.
_LEAST_SAFE_LOG, _LOW_LOG = -690.0, -150.0


class _Table(NamedTuple):
    weights: Floats  # None is above 1,
    least_log: float  # and none but 0 has a logarithm below this.
    variables: list[int]


class _Operand(NamedTuple):
    """A table as a stack of matrices, whose rows are the variables that the join eliminates.

    The stack has an axis for each shared test that stays open, and one for all such items.
    """

    node: int
    matrices: Floats
    axes: list[int]  # Where each of its variables stood in the table.


class _Join(NamedTuple):
    small: _Operand  # It has taken in the weights of the eliminated tests,
    large: _Operand
    closed_tests: list[tuple[int, Floats]]  # which are listed by place among its variables.
    scale: float  # The product was divided by this.


def elimination_method(
    cover: Cover, item_costs: Floats, miss_costs: Floats, budget: Budget
) -> Unplanned[Floats]:
    """Offer elimination for a connected cover. The costs are those of its own items and tests."""

    def planned(rival_steps: float) -> Method[Floats] | None:
        if (plan := decompose(cover, rival_steps, budget)) is None:
            return None
        run = partial(by_elimination, plan, item_costs, miss_costs, budget)
        return Method(plan.steps, plan.size, run)

    return Unplanned(STEPS_PER_JOIN * len(cover.tests_of.members), planned)


def by_elimination(
    plan: Decomposition, item_costs: Floats, miss_costs: Floats, budget: Budget
) -> Floats:
    """Return each item's probability, or raise `UnsuitableError` if floats would underflow."""
    budget.reserve(kept=0, passing=int(plan.size))
    items, costs = len(item_costs), np.concatenate((item_costs, -miss_costs))
    # For each variable, the weights of 0 and 1, of which the greater is 1.
    weights = np.exp(np.minimum(0, np.stack((costs, -costs), axis=1)))
    least_logs = np.where(np.isfinite(costs), -abs(costs), 0).tolist()
    boundaries, order = plan.boundaries(), plan.joins()
    # An item's weight goes into just one of its leaves.
    homes = {item: leaf for leaf, (item, _) in enumerate(plan.memberships)}
    tables, leaves = dict[int, _Table](), list[Floats]()
    for leaf, (item, test) in budget.each(enumerate(plan.memberships)):
        weighed = [item] * (homes[item] == leaf) + [test] * (test not in boundaries[leaf])
        leaves.append(weights[weighed].prod(axis=0))
        variables, least_log = sorted(boundaries[leaf]), sum(least_logs[one] for one in weighed)
        _require_safe(least_log)
        table = np.diag(leaves[-1]) if len(variables) == 2 else leaves[-1]
        tables[leaf] = _Table(table, least_log, variables)

    joins: list[_Join] = []
    for node, *pair in order:
        budget.progress(len(joins), 2 * len(order), "weighing the sets")
        operands = {child: tables.pop(child) for child in pair}
        join, tables[node] = _joined(operands, boundaries[node], items, weights, least_logs, budget)
        joins.append(join)

    outsides = {node: np.ones(()) for node in tables}
    with np.errstate(over="ignore", invalid="ignore"):
        for done, (node, *_) in enumerate(reversed(order), len(order)):
            budget.progress(done, 2 * len(order), "weighing the sets")
            outsides.update(_passed_back(joins.pop(), outsides.pop(node), budget))
        # A leaf's first and last entries are those without its item and with it.
        odds = np.array([leaves[leaf] * outsides[leaf].flat[[0, -1]] for leaf in homes.values()])
    if not np.isfinite(odds).all():
        raise UnsuitableError
    chances: Floats = odds[:, 1] / odds.sum(axis=1)
    return chances


def _joined(
    operands: dict[int, _Table],
    boundary: set[int],
    items: int,
    weights: Floats,
    least_logs: list[float],
    budget: Budget,
) -> tuple[_Join, _Table]:
    """Multiply two tables, and sum over the variables that are not in the boundary."""
    nodes = sorted(operands, key=lambda node: len(operands[node].variables))
    first, second = (operands[node].variables for node in nodes)
    shared = [variable for variable in second if variable in first]
    closed = [variable for variable in shared if variable not in boundary]
    open_tests = [variable for variable in shared if variable in boundary and variable >= items]
    open_items = [variable for variable in shared if variable in boundary and variable < items]
    least_log = sum(table.least_log for table in operands.values())
    least_log += sum(least_logs[variable] for variable in closed if variable >= items)
    _require_safe(least_log)

    leading, variables, arranged = open_tests + open_items + closed, open_tests + open_items, []
    shape = (2,) * len(open_tests) + (1 << len(open_items), 1 << len(closed), -1)
    for node in nodes:
        table = operands.pop(node)
        own = [variable for variable in table.variables if variable not in shared]
        axes = [table.variables.index(variable) for variable in leading + own]
        matrices = np.ascontiguousarray(table.weights.transpose(axes)).reshape(shape)
        arranged.append(_Operand(node, matrices, axes))
        variables += own
    del table
    small, large = arranged
    closed_tests = [(leading.index(test), weights[test]) for test in closed if test >= items]
    small = small._replace(matrices=_with_tests(small.matrices, closed_tests))

    product = np.zeros((*shape[:-2], small.matrices.shape[-1], large.matrices.shape[-1]))
    _add_product(product, small.matrices.swapaxes(-1, -2), large.matrices, budget)
    scale = float(product.max())
    product *= 1 / scale
    if (least_log := least_log - np.log(scale)) < _LOW_LOG:
        least_log = np.log(product.min(where=product > 0, initial=1))
    joined = _Table(product.reshape((2,) * len(variables)), least_log, variables)
    return _Join(small, large, closed_tests, scale), joined


def _passed_back(join: _Join, outside: Floats, budget: Budget) -> Iterator[tuple[int, Floats]]:
    """Yield the two children of a join, each with its outside weights."""
    small, large = join.small.matrices, join.large.matrices
    outside = np.multiply(outside, 1 / join.scale, order="C")
    outside = outside.reshape(*small.shape[:-2], small.shape[-1], large.shape[-1])
    of_small, of_large = np.zeros(small.shape), np.zeros(large.shape)
    _add_outside(of_small, large, outside.swapaxes(-1, -2), budget)
    _add_outside(of_large, small, outside, budget)
    of_small = _with_tests(of_small, join.closed_tests)
    for (node, _, axes), found in ((join.small, of_small), (join.large, of_large)):
        back = sorted(range(len(axes)), key=axes.__getitem__)
        yield node, found.reshape((2,) * len(axes)).transpose(back)


def _with_tests(table: Floats, tests: list[tuple[int, Floats]]) -> Floats:
    """Weigh some tests, so that each one's axis says whether the *other* table hits it.

    The map is symmetric, so the backward pass uses it too.
    """
    for place, (if_missed, if_hit) in tests:
        halves = table.reshape(1 << place, 2, -1)
        weighed = halves * if_hit
        missed, hit = weighed[:, 0], weighed[:, 1]
        either = missed + hit
        np.multiply(halves[:, 0], if_missed, out=missed)
        missed += hit
        hit[...] = either
        table = weighed.reshape(table.shape)
    return table


def _add_product(total: Floats, first: Floats, second: Floats, budget: Budget) -> None:
    """Add the product of two stacks, in which an open test is hit if either stack hits it."""
    if total.ndim == 3:
        _add_matrix_product(total, first, second, budget)
        return
    _add_product(total[0], first[0], second[0], budget)
    _add_product(total[1], first[0] + first[1], second[1], budget)
    _add_product(total[1], first[1], second[0], budget)


def _add_outside(total: Floats, sibling: Floats, outside: Floats, budget: Budget) -> None:
    """Add one operand's outside weights, given the other operand and those of their product."""
    if total.ndim == 3:
        _add_matrix_product(total, sibling, outside, budget)
        return
    _add_outside(total[0], sibling[0], outside[0], budget)
    _add_outside(total[0], sibling[1], outside[1], budget)
    _add_outside(total[1], sibling[0] + sibling[1], outside[1], budget)


def _add_matrix_product(total: Floats, first: Floats, second: Floats, budget: Budget) -> None:
    budget.reserve(kept=0)
    # A matrix product is slow to sum a single term.
    total += first * second if first.shape[-1] == 1 else first @ second


def _require_safe(least_log: float) -> None:
    if least_log < _LEAST_SAFE_LOG:
        raise UnsuitableError
