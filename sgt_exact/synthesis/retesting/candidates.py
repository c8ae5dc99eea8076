"""The sets that new pools must tell apart. Items go by their positions in the whole design."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, islice
from typing import TypeAlias

import numpy as np

from sgt_exact.decoding.enumeration import covers_of_size
from sgt_exact.decoding.roles import smallest_set_members
from sgt_exact.problem.labels import counted
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import InvalidValueError, NotFinishedError
from sgt_exact.search import covers
from sgt_exact.search.cover import Cover, decide, select
from sgt_exact.search.heuristics import undecided
from sgt_exact.search.minimum import minimum_cover

Items: TypeAlias = tuple[int, ...]

MAX_SETS = 200_000
MAX_MEMBERS = 3_000_000
_MAX_COPIED = 20_000_000
_MOST_NARROWED = 500  # Items. Each takes a search.


@dataclass(frozen=True)
class Candidates:
    """Sets of at most `most` of some `items`, smallest first.

    Unless `is_complete`, `sets` are only some of them, since there was no room or no time for all.
    """

    items: Items
    most: int
    sets: Sequence[Items]
    is_complete: bool = True

    @cached_property
    def sizes(self) -> Counter[int]:
        """How many of the listed sets have each size."""
        return Counter(map(len, self.sets))


def independent_parts(
    cover: Cover, d_max: int, deadline: Deadline
) -> tuple[Iterator[Candidates], int]:
    """Return the candidates of each component, and how far d_max is above the smallest size.

    Each part may use all those spare items, so pools that settle each part settle the whole.
    """
    core = undecided(cover)
    smallest, lower_bound = minimum_cover(core, deadline)
    least = len(covers.definite(cover)) + lower_bound
    if least > d_max:
        raise InvalidValueError(
            f"no satisfying set has at most {counted(d_max, 'item')}; each has {least} or more, "
            "so raise d_max (--d-max)"
        )

    def each(spare: int) -> Iterator[Candidates]:
        room, chosen = MAX_MEMBERS if len(smallest) == lower_bound else 0, set(smallest)
        free = [_free_part(core)] if spare else []
        for part in chain(covers.components_in_time(core, deadline), free):
            if len(part.items):
                size = len(chosen.intersection(part.items.tolist()))
                most = min(size + spare, len(part.items))
                found = _listed(part, range(size, most + 1), min(MAX_SETS, room // most), deadline)
                room -= most * len(found.sets)
                yield found

    return (part for part in each(d_max - least) if part.items), d_max - least


def _free_part(core: Cover) -> Cover:
    """Return the items that are in no open test."""
    places = np.flatnonzero(np.diff(core.tests_of.start) == 0).astype(np.uint32)
    return select(core, places, core.tests[:0])


def joint_sizes(parts: Sequence[Candidates], spare: int, deadline: Deadline) -> Counter[int]:
    """Count, by size, the sets that take a listed set from each part and keep within d_max.

    If time runs out, the count is that of the parts so far.
    """
    sizes, most = Counter({0: 1}), spare
    for part in parts:
        if deadline.expired:
            break
        before, sizes, most = sizes, Counter(), most + min(part.sizes, default=0)
        for size, count in before.items():
            for own, ways in part.sizes.items():
                if size + own <= most:
                    sizes[size + own] += count * ways
    return sizes


def joined(parts: Sequence[Candidates], sizes: Counter[int], spare: int) -> Candidates | None:
    """Return the candidates of all the parts together, or None if they are too many to list."""
    if not all(part.is_complete for part in parts) or sizes.total() > MAX_SETS:
        return None
    if sizes.total() * max(sizes) > MAX_MEMBERS:
        return None
    sets: list[Items] = [()]
    most = spare
    for part in parts:
        most += min(part.sizes)
        sets = [start + own for start in sets for own in _up_to(part, most - len(start))]
    return _complete(sorted(sets, key=len))


def _up_to(part: Candidates, size: int) -> Iterator[Items]:
    return islice(part.sets, sum(count for own, count in part.sizes.items() if own <= size))


def _listed(part: Cover, sizes: range, limit: int, deadline: Deadline) -> Candidates:
    sets: list[Items] = []
    with suppress(NotFinishedError):
        if len(part.tests) <= 1:
            items = sorted(part.items.tolist())
            every = chain.from_iterable(combinations(items, size) for size in sizes)
        else:
            if limit and len(sizes) == 1 and len(part.items) <= _MOST_NARROWED:
                part = _narrowed(part, deadline)
            # The listing can keep a copy of the problem for each set so far, up to one an item.
            copies = _MAX_COPIED // (len(part.items) + len(part.tests_of.members))
            limit = limit if copies >= len(part.items) else min(limit, copies)
            every = chain.from_iterable(covers_of_size(part, size, deadline) for size in sizes)
        for found in islice(every, limit):
            sets.append(found)
        if len(sets) < limit:
            return _complete(sets)
    return Candidates(tuple(sorted(part.items.tolist())), sizes[-1], sets, is_complete=False)


def _narrowed(part: Cover, deadline: Deadline) -> Cover:
    """Drop the items in no smallest cover, so that they go untested even if listing fails."""
    _, in_any = smallest_set_members(part, deadline)
    return decide(part, np.zeros(len(part.items), np.bool_), ~np.isin(part.items, list(in_any)))


def _complete(sets: list[Items]) -> Candidates:
    """An item in no set needs no test, and one in every set would only spoil its pools."""
    counts = Counter(chain.from_iterable(sets))
    if certain := {item for item, count in counts.items() if count == len(sets)}:
        sets = [tuple(item for item in own if item not in certain) for own in sets]
    return Candidates(tuple(sorted(counts.keys() - certain)), len(sets[-1]), sets)
