"""Where the chains start. They must start apart, or their agreeing would show nothing."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.kernels.arrays import Flags, Integers, flags, integers
from sgt_exact.runtime.kernels.jit import kernel
from sgt_exact.runtime.kernels.primitives import row
from sgt_exact.runtime.kernels.streams import shuffled, uniform_below
from sgt_exact.search import covers, tuning
from sgt_exact.search.cover import Cover, select
from sgt_exact.search.evidence import Evidence
from sgt_exact.search.likeliest.driver import likeliest, likeliest_bytes
from sgt_exact.search.minimum import cover_within

_KINDS = "likely", "small", "scattered", "scattered"


def starting_sets(
    evidence: Evidence, d: int | None, rng: np.random.Generator, budget: Budget
) -> Iterator[Flags]:
    """Yield possible sets of the open items without end: a likely, a small and two scattered ones.

    Likely and small sets can all lie far from a crowd of sets that outweighs them together. And
    scattered ones can all overlook a set that is far likelier than its neighbours.
    """
    cover, binding, deadline = evidence.cover, evidence.binding, budget.deadline
    size = None if d is None else d - len(evidence.taken)
    if size is not None:
        cost = math.log((len(cover.items) + 1) / (size + 1))
        evidence = replace(evidence, item_costs=np.broadcast_to(cost, len(evidence.item_costs)))
    deadline.check("the estimate was")
    with budget.holding(likeliest_bytes(cover)):
        likely = likeliest(evidence, None, "auto", deadline.turn(tuning.STARTING_STEPS)).marks
    most = len(cover.items) if size is None else size
    is_positive = evidence.miss_costs[cover.tests] > 0
    for kind in deadline.watching(cycle(_KINDS), "the estimate was"):
        marks = likely.copy()
        if kind == "scattered":
            marks = scattered_set(cover, is_positive, rng.integers(1 << 63, size=1))
        # Only a set that need cover nothing can be cut down to size at random.
        if kind == "small" or (marks.sum() > most and len(binding.tests)):
            marks = np.isin(cover.items, _small_cover(binding, most, rng, deadline))
        yield _of_size(marks, size, rng)


@kernel
def scattered_set(cover: Cover, is_positive: Flags, stream: Integers) -> Flags:
    """Give each positive test a random item unless it has one, then drop the needless items."""
    marks, loads = flags(len(cover.items), False), integers(len(cover.tests), 0)
    for test in shuffled(stream, len(cover.tests)):
        if is_positive[test] and loads[test] == 0:
            pool = row(cover.items_of, test)
            item = pool[uniform_below(stream, len(pool))]
            marks[item] = True
            for met in row(cover.tests_of, item):
                loads[met] += 1
    for item in shuffled(stream, len(cover.items)):
        if marks[item]:
            is_needed = False
            for test in row(cover.tests_of, item):
                is_needed |= is_positive[test] & (loads[test] == 1)
            marks[item] = is_needed
            for test in row(cover.tests_of, item):
                loads[test] -= not is_needed
    return marks


def _small_cover(
    cover: Cover, most: int, rng: np.random.Generator, deadline: Deadline
) -> list[int]:
    """Return a cover of the items in a random order, which decides the search's ties."""
    if not len(cover.tests):
        return []
    items, tests = (rng.permutation(len(side)).astype(np.uint32) for side in cover[:2])
    reordered = select(cover, items, tests)
    chosen = covers.greedy(reordered)
    if len(chosen) <= most:
        return chosen
    return cover_within(reordered, most, deadline) or []


def _of_size(marks: Flags, size: int | None, rng: np.random.Generator) -> Flags:
    if size is not None:
        surplus = int(marks.sum()) - size
        changed = rng.choice(np.flatnonzero(marks == (surplus > 0)), abs(surplus), replace=False)
        marks[changed] ^= True
    return marks
