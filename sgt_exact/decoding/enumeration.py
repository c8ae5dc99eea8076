"""All the satisfying sets of a size, one at a time."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from sgt_exact.counting.census import check_size
from sgt_exact.problem.instance import Instance, known_d, require_instance
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.search import covers
from sgt_exact.search.cover import Cover, decide, is_coverable
from sgt_exact.search.heuristics import undecided
from sgt_exact.search.minimum import cover_within, smallest_cover


def smallest_sets(
    instance: Instance, *, time_limit: float | None = None
) -> Iterator[tuple[int, ...]]:
    """Yield every smallest satisfying set once, lazily.

    The time limit runs from this call. Reaching it raises `NotFinishedError`.

    Examples
    --------
    >>> import sgt_exact as sgt
    >>> sorted(smallest_sets(sgt.Instance(sgt.Design.from_pools([[0, 1], [2]], n=3), [1, 1])))
    [(0, 2), (1, 2)]
    """
    deadline, cover = Deadline(time_limit), covers.consistent_cover(instance)
    return covers_of_size(cover, len(smallest_cover(cover, deadline)), deadline)


def satisfying_sets(
    instance: Instance, *, d: int | None = None, time_limit: float | None = None
) -> Iterator[tuple[int, ...]]:
    """Yield every satisfying set of d items once, lazily. By default, d is the instance's own.

    The time limit runs from this call. Reaching it raises `NotFinishedError`.
    """
    deadline = Deadline(time_limit)
    require_instance(instance)
    d = known_d(instance, d, "listing the satisfying sets")
    cover = covers.consistent_cover(instance)
    if d > len(cover.items) or cover_within(cover, d, deadline) is None:
        check_size(d, len(smallest_cover(cover, deadline)), len(cover.items))
    return covers_of_size(cover, d, deadline)


def covers_of_size(cover: Cover, size: int, deadline: Deadline) -> Iterator[tuple[int, ...]]:
    """Yield the covers of exactly `size` items.

    Find one cover. The sets that hold all of it need no search, and each other set is in one
    subproblem: that of the first item of the cover that it lacks.
    """
    stack: list[Iterator[tuple[Cover, list[int]]]] = [iter([(cover, [])])]
    while stack:
        problem = next(stack[-1], None)
        if problem is None:
            stack.pop()
            continue
        part, chosen = problem
        if len(chosen) + len(part.items) < size or not is_coverable(part):
            continue
        part, chosen = undecided(part), chosen + covers.definite(part)
        found = cover_within(part, size - len(chosen), deadline)
        if found is None:
            continue
        spare = size - len(chosen) - len(found)
        others = np.setdiff1d(part.items, found, assume_unique=True).tolist() if spare else []
        for extra in combinations(sorted(others), spare):
            deadline.check("the listing was")
            yield tuple(sorted((*chosen, *found, *extra)))
        stack.append(_lacking_one(part, chosen, found))


def _lacking_one(
    cover: Cover, chosen: list[int], found: list[int]
) -> Iterator[tuple[Cover, list[int]]]:
    taken = np.zeros(len(cover.items), np.bool_)
    for place, item in enumerate(found):
        dropped = cover.items == item
        yield decide(cover, taken, dropped), chosen + found[:place]
        taken |= dropped
