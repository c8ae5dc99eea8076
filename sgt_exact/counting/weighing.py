"""Each item's exact probability, under priors and tests that can be wrong."""

from functools import partial

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.choice import Method, Unplanned, by_best_method
from sgt_exact.counting.diagram import Level, build_diagram, estimated_states
from sgt_exact.counting.elimination import elimination_method
from sgt_exact.counting.sieve import by_sieve, sieve_method
from sgt_exact.counting.small_parts import weigh_small_parts
from sgt_exact.counting.table import table_method
from sgt_exact.runtime.kernels.arrays import Floats
from sgt_exact.search import covers
from sgt_exact.search.cover import Cover
from sgt_exact.search.evidence import Evidence

_CELL_BYTES, _WORKING_CELL_BYTES = 8, 48  # A cell is a state and a number of items left to take.
# What a diagram of sets of any size takes, to be built and summed.
_STEPS_TO_ESTIMATE, _STEPS_PER_LEVEL, _STEPS_PER_STATE, _STATE_BYTES = 3e6, 40_000, 70, 30


def given_priors(evidence: Evidence, budget: Budget) -> Floats:
    """Return the probabilities when items are defective independently."""
    chances, large = weigh_small_parts(evidence, budget)
    for part in covers.components(large):
        costs = evidence.item_costs[part.items], evidence.miss_costs[part.tests]
        with budget.attempt(is_kept=False):
            chances[part.items] = _of_component(part, *costs, budget)
    return chances


def given_size(evidence: Evidence, d: int, budget: Budget) -> Floats:
    """Return the probabilities when all sets of d items are equally likely before the tests."""
    chances, cover, left = evidence.settled_chances(), evidence.cover, d - len(evidence.taken)
    if left:
        problem = cover, left, evidence.miss_costs[cover.tests], budget
        sieve = sieve_method(cover, partial(_sized_by_sieve, *problem))
        chances[cover.items] = by_best_method(partial(_sized_by_diagram, *problem), [sieve], budget)
    return chances


def _sized_by_sieve(cover: Cover, size: int, miss_costs: Floats, budget: Budget) -> Floats:
    total, weights = by_sieve(cover, size, miss_costs, budget)
    return np.array([weight / total for weight in weights])


def _sized_by_diagram(cover: Cover, size: int, miss_costs: Floats, budget: Budget) -> Floats:
    chances, is_free = np.zeros(len(cover.items)), np.diff(cover.tests_of.start) == 0
    tested, free = covers.without_free_items(cover), int(is_free.sum())
    # The items in no test make up the rest of the size, and so at least this much of it.
    most = min(size, len(tested.items))
    rests = np.arange(size - most, size + 1)
    levels = build_diagram(tested, most, _CELL_BYTES * len(rests), budget, miss_costs)
    # The logarithms of C(free, rest), over that of the first.
    with np.errstate(divide="ignore"):
        ways = np.cumsum(np.log([1, *np.maximum(free - rests[:-1], 0) / rests[1:]]))
    chances[~is_free], of_rests = _by_diagram(levels, np.zeros(len(levels)), ways, budget)
    chances[is_free] = of_rests @ rests / max(free, 1)
    return chances


def _of_component(part: Cover, item_costs: Floats, miss_costs: Floats, budget: Budget) -> Floats:
    problem = part, item_costs, miss_costs, budget
    by_diagram = partial(_weighed_by_diagram, *problem)
    least_steps = _STEPS_TO_ESTIMATE + _STEPS_PER_LEVEL * len(part.items)

    def planned_diagram(rival_steps: float) -> Method[Floats]:
        states = estimated_states(part, miss_costs, budget)
        return Method(least_steps + _STEPS_PER_STATE * states, _STATE_BYTES * states, by_diagram)

    diagram = Unplanned(least_steps, planned_diagram)
    methods = table_method(*problem), elimination_method(*problem), diagram
    return by_best_method(by_diagram, methods, budget, is_size_fixed=False)


def _weighed_by_diagram(
    part: Cover, item_costs: Floats, miss_costs: Floats, budget: Budget
) -> Floats:
    levels = build_diagram(part, None, _CELL_BYTES, budget, miss_costs)
    return _by_diagram(levels, item_costs, None, budget)[0]


def _by_diagram(
    levels: list[Level], item_costs: Floats, log_ways: Floats | None, budget: Budget
) -> tuple[Floats, Floats]:
    """Return the probability of each item, and of each number of items left to take at the end.

    `log_ways` weighs those numbers, and its last one is that at the start. With None, the tables
    have one column, as sets of any size will do.
    """
    last, step = (np.zeros(1), 0) if log_ways is None else (log_ways, 1)
    width = len(last)
    dead_end = np.full((1, width), -np.inf)  # It goes last, so that the child -1 finds it.
    # The log weight of all the ways to finish, by state and by the items left to take.
    endings, odds = np.vstack((last, dead_end)), []
    for level in reversed(levels):
        cells = len(level.children) * width
        budget.reserve(kept=_CELL_BYTES * cells, passing=_WORKING_CELL_BYTES * cells)
        skipping = endings[level.children[:, 0]] - np.reshape(level.skip_costs, (-1, 1))
        taking = np.full_like(skipping, -np.inf)
        taking[:, step:] = endings[level.children[:, 1], : width - step] - item_costs[level.place]
        total = np.logaddexp(skipping, taking)
        with np.errstate(over="ignore"):
            odds.append(np.exp(np.subtract(taking, skipping, out=taking, where=total > -np.inf)))
        del skipping
        endings = np.vstack((total, dead_end))
    chances, reached = np.zeros(len(levels)), np.eye(1, width, width - 1)
    for level in levels:
        budget.reserve(kept=0)
        # Taking one share away from the whole would lose the digits of a small other share.
        with np.errstate(divide="ignore", over="ignore"):
            taken = reached / (1 + 1 / odds[-1])
        reached /= 1 + odds.pop()
        chances[level.place] = min(1, taken.sum())
        flows = np.stack((reached, np.roll(taken, -step, axis=1)), axis=1)
        cells_reached = (level.children[:, :, None] + np.intp(1)) * width + np.arange(width)
        sums = np.bincount(cells_reached.ravel(), flows.ravel(), (len(level.used) + 1) * width)
        reached = np.reshape(sums[width:], (-1, width)).astype(np.float64, copy=False)
    return chances, reached.sum(axis=0)
