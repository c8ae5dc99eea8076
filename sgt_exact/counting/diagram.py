"""The decision diagram of one component: the order of its items, and what bounds it."""

import heapq
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from sgt_exact.certificates.steps import UNIT
from sgt_exact.counting.budget import Budget
from sgt_exact.counting.forecast import Decision, probed_states, states_to_come
from sgt_exact.counting.levels import Children, Frontier, Small, Step, extend
from sgt_exact.problem import sparse
from sgt_exact.runtime.kernels.arrays import Floats, Integers
from sgt_exact.runtime.kernels.bits import Words
from sgt_exact.search.cover import Cover
from sgt_exact.search.tree.driver import relaxed_prices

_PRICING_ROUNDS, _ROUGHLY_PROBED_LEVELS = 15, 5
# What a state keeps, and what it needs while the next level is built, in all and for each word.
_STATE_BYTES, _SKIP_COST_BYTES, _WORKING_BYTES, _WORKING_WORD_BYTES = 12, 8, 100, 32
# The Python objects of a level with its sums, and of the plan for an item, a test and a membership.
_LEVEL_BYTES, _PLAN_BYTES = 900, (500, 300, 200)
_STATES_WORTH_A_FORECAST = 1 << 18  # In one level. The diagram has by then cost as much as that.


class Level(NamedTuple):
    """The decision on one item, which has a name in the design and a place in the cover."""

    item: int
    place: int
    children: Children
    used: Small  # For each state of the next level, the fewest items that lead to it.
    skip_costs: Floats | float  # Of the tests that each state misses for good without the item.


def build_diagram(
    cover: Cover,
    most: int | None,
    summing_bytes: int,
    budget: Budget,
    miss_costs: Floats | None = None,
) -> list[Level]:
    """Return a diagram that holds every cover of up to `most` items. There must be one.

    A test with a finite miss cost need not be covered. The caller will need `summing_bytes` more
    for each state, which counts in refusing a diagram that cannot fit.
    """
    budget.hold(_LEVEL_BYTES * len(cover.items))
    with budget.holding(_plan_bytes(cover)):
        tests = len(cover.tests)
        prices = np.zeros(tests, np.int64)
        if miss_costs is None:
            miss_costs = np.full(tests, np.inf)
            if most is not None:
                prices = relaxed_prices(cover, _PRICING_ROUNDS, budget.deadline)
        most = len(cover.items) if most is None else most
        decisions = _decisions(cover, most, prices, miss_costs, budget)
        return list(_levels(cover, decisions, most, prices, miss_costs, summing_bytes, budget))


def _levels(
    cover: Cover,
    decisions: list[Decision],
    most: int,
    prices: Integers,
    miss_costs: Floats,
    summing_bytes: int,
    budget: Budget,
) -> Iterator[Level]:
    tests = len(cover.tests)
    frontier = Frontier(
        words_of(range(tests), tests), np.zeros(1, np.int32), prices.sum(keepdims=True)
    )
    words, is_forecast_due = len(frontier.open_tests), True
    for done, (item, own, closed, waived, allowance) in enumerate(decisions):
        states = len(frontier.used)
        budget.reserve(
            kept=states * (_STATE_BYTES + _SKIP_COST_BYTES * bool(waived)),
            passing=states * (_WORKING_BYTES + _WORKING_WORD_BYTES * words),
        )
        if is_forecast_due and states >= _STATES_WORTH_A_FORECAST:
            is_forecast_due = False
            for total in states_to_come(decisions, done, prices, most, budget):
                budget.reserve(kept=0, passing=int(total) * (_STATE_BYTES + summing_bytes))
        budget.progress(done, len(decisions), "building the table of sets")
        skip_costs = sum(
            (frontier.open_tests[test >> 6 :: words] >> (test & 63) & 1) * miss_costs[test]
            for test in waived
        )
        sets = [words_of(members, tests) for members in (own, closed, waived)]
        step = Step(np.array(own, np.uint32), sets[0], sets[1], sets[2], allowance)
        children, frontier = extend(frontier, step, prices)
        yield Level(int(cover.items[item]), item, children, frontier.used.copy(), skip_costs)


def estimated_states(cover: Cover, miss_costs: Floats, budget: Budget) -> float:
    """Return roughly how many states the diagram of sets of any size has."""
    most, prices = len(cover.items), np.zeros(len(cover.tests), np.int64)
    with budget.holding(_plan_bytes(cover)):
        decisions = _decisions(cover, most, prices, miss_costs, budget)
        return probed_states(decisions, 0, most, _ROUGHLY_PROBED_LEVELS, budget)


def words_of(members: Iterable[int], size: int) -> Words:
    """Return a set of numbers below `size` as words."""
    packed = bytearray(8 * ((size + 63) // 64))
    for member in members:
        packed[member >> 3] |= 1 << (member & 7)
    return np.frombuffer(packed, "<i8").astype(np.int64)


def _plan_bytes(cover: Cover) -> int:
    counts = len(cover.items), len(cover.tests), len(cover.tests_of.members)
    return sum(count * size for count, size in zip(counts, _PLAN_BYTES, strict=True))


def _decisions(
    cover: Cover, most: int, prices: Integers, miss_costs: Floats, budget: Budget
) -> list[Decision]:
    tests_of = list(budget.each(sparse.as_lists(cover.tests_of)))
    items_of = list(budget.each(sparse.as_lists(cover.items_of)))
    # Any prices give a bound, once what an item's tests cost beyond 1 is given back.
    refunds = [max(0, int(prices[own].sum()) - UNIT) for own in budget.each(tests_of)]
    allowance, decisions = most * UNIT + sum(refunds), []
    for item, closed in budget.each(_schedule(tests_of, items_of)):
        allowance -= refunds[item]
        waived = [test for test in closed if miss_costs[test] < np.inf]
        decisions.append(Decision(item, tests_of[item], closed, waived, allowance))
    return decisions


def _schedule(
    tests_of: list[list[int]], items_of: list[list[int]]
) -> Iterator[tuple[int, list[int]]]:
    """Order the items, each with the tests that it is the last of.

    Only tests that are begun and not closed tell states apart, so always close the nearest one.
    """
    left = [len(pool) for pool in items_of]
    queue = sorted((True, size, test) for test, size in enumerate(left))
    ordered, due = set[int](), sum(map(bool, tests_of))
    while len(ordered) < due:
        *_, nearest = heapq.heappop(queue)
        if not left[nearest]:
            continue
        for item in items_of[nearest]:
            if item in ordered:
                continue
            for test in tests_of[item]:
                left[test] -= 1
                heapq.heappush(queue, (False, left[test], test))
            ordered.add(item)
            yield item, [test for test in tests_of[item] if left[test] == 0]
