"""A component that is counted depth first, and an estimate of how long that takes."""

import math
import random
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.choice import LEAST_STEPS_GIVEN_SIZE, Method, Unplanned
from sgt_exact.counting.diagram import words_of
from sgt_exact.counting.factors import Factor
from sgt_exact.counting.walk import DEPTH, STEPS, Problem, Walk, advance
from sgt_exact.problem import sparse
from sgt_exact.runtime.arithmetic import binomial, ceil_div
from sgt_exact.runtime.kernels.bits import WORD_BITS
from sgt_exact.search import covers, tuning
from sgt_exact.search.cover import Cover, decide

# No walk is begun that is longer than this, or that a fast machine could not end in time.
_LONGEST_WALK, _STEPS_PER_SECOND = 5e10, 1e9
_ITEM_BYTES, _ITEM_DEPTH_BYTES = 80, 17
_STRIDE, _CALLS_TO_ESTIMATE = 5, 10


def walk_method(cover: Cover, smallest: int, slack: int, budget: Budget) -> Unplanned[Factor]:
    """Offer a walk over the covers of up to `slack` items more than the smallest."""

    def planned(rival_steps: float) -> Method[Factor] | None:
        most = min(smallest + slack, len(cover.items))
        largest_count = binomial(len(cover.items), min(most, len(cover.items) // 2))
        if len(cover.tests) > WORD_BITS or largest_count.bit_length() >= WORD_BITS:
            return None
        steps = _estimated_steps(cover, most, budget)
        if steps > min(_LONGEST_WALK, rival_steps, budget.deadline.remaining * _STEPS_PER_SECOND):
            return None
        return Method(steps, 0, lambda: WalkedComponent(cover, smallest, most, budget, steps))

    return Unplanned(LEAST_STEPS_GIVEN_SIZE, planned)


class WalkedComponent:
    """The covers of `smallest` to `most` items, found by a walk of about so many `steps`."""

    def __init__(
        self, cover: Cover, smallest: int, most: int, budget: Budget, steps: float
    ) -> None:
        self._cover, self._smallest, self._budget = cover, smallest, budget
        problem, walk = _start(cover, most, 1, budget)
        while walk.counters[DEPTH] >= 0:
            done = int(walk.counters[STEPS])
            budget.reserve(kept=0)
            budget.progress(int(min(99, 100 * done / steps)), 100, "counting the sets")
            advance(problem, walk, done + tuning.STEPS_PER_CALL)
            budget.deadline.spend(int(walk.counters[STEPS]) - done)
        self.counts: list[int] = walk.counts[smallest:].tolist()
        self._holding, self._steps = walk.item_counts[:, smallest:], steps

    def item_counts(self) -> Iterator[tuple[Sequence[int], list[int]]]:
        for item, holding in zip(self._cover.items, self._holding, strict=True):
            yield [int(item)], holding.tolist()

    def draw(self, extra: int, rng: random.Random) -> list[int]:
        """Draw one member of a uniform cover, and then the rest of it in the same way."""
        ends = list(accumulate(self._holding[:, extra].tolist()))
        taken = np.arange(len(ends)) == bisect_right(ends, rng.randrange(ends[-1]))
        chosen, left = covers.names(self._cover, taken), self._smallest + extra - 1
        rest = decide(self._cover, taken, np.zeros_like(taken))
        if not len(rest.tests):
            return chosen + rng.sample(rest.items.tolist(), left)
        return chosen + WalkedComponent(rest, left, left, self._budget, self._steps).draw(0, rng)


def _estimated_steps(cover: Cover, most: int, budget: Budget) -> float:
    """Walk a sample of the nodes, and return about how many steps all of them would take."""
    problem, walk = _start(cover, most, _STRIDE, budget)
    for call in range(1, _CALLS_TO_ESTIMATE + 1):
        budget.reserve(kept=0)
        advance(problem, walk, call * tuning.STEPS_PER_CALL)
        # Each visited node stands for its share of those that were met at its depth.
        thinned = [met for met in walk.met[: most - 1].tolist() if met]
        scale = math.prod(met / ceil_div(met, _STRIDE) for met in thinned)
        steps = float(walk.counters[STEPS]) * scale
        if walk.counters[DEPTH] < 0 or steps > _LONGEST_WALK:
            return steps
    return math.inf


def _start(cover: Cover, most: int, stride: int, budget: Budget) -> tuple[Problem, Walk]:
    items, tests, depths = len(cover.items), len(cover.tests), most + 1
    budget.hold(items * (_ITEM_BYTES + _ITEM_DEPTH_BYTES * depths))
    tests_of, pools = np.zeros(items, np.uint64), []
    for test, pool in enumerate(budget.each(sparse.as_lists(cover.items_of))):
        tests_of[pool] |= np.uint64(1 << test)
        pools.append(words_of(pool, items))
    binomials = np.zeros((items + 1, depths), np.int64)
    binomials[:, 0] = 1
    for size in range(1, depths):
        binomials[1:, size] = binomials[:-1, size - 1].cumsum()
    problem = Problem(tests_of.view(np.int64), np.concatenate(pools), binomials, most)
    everything = words_of(range(items), items)
    return problem, Walk(
        counters=np.zeros(2, np.int64),
        stride=stride,
        open_tests=np.tile(words_of(range(tests), WORD_BITS), depths),
        in_play=np.tile(everything, depths),
        untried=np.zeros(depths * len(everything), np.int64),
        path=np.zeros(depths, np.int64),
        widest=np.full(depths, tests, np.int64),
        met=np.zeros(depths, np.int64),
        counts=np.zeros(depths, np.int64),
        item_counts=np.zeros((items, depths), np.int64),
    )
