"""The set cover problem that is left after COMP: explain each positive test with some item."""

from typing import NamedTuple

from sgt_exact.problem.outcomes import POSITIVE, Codes
from sgt_exact.problem.sparse import Rows
from sgt_exact.runtime.kernels.arrays import Flags, Index, flagged, flags, indices, integers, picked
from sgt_exact.runtime.kernels.jit import inner, kernel
from sgt_exact.runtime.kernels.primitives import row
from sgt_exact.search.comp import Draws, possible_items

ABSENT = 0xFFFFFFFF


class Cover(NamedTuple):
    """A set cover problem, with its items and tests numbered from 0.

    `items` and `tests` hold their names: the positions that they have in the whole design.
    """

    items: Index
    tests: Index
    tests_of: Rows
    items_of: Rows


@inner
def transpose(rows: Rows, count: int) -> Rows:
    """Return, for each of `count` members, the sorted rows that hold it."""
    start = indices(count + 2)
    for place in range(count + 2):
        start[place] = 0
    for member in rows.members:
        start[member + 2] += 1
    for place in range(count):
        start[place + 2] += start[place + 1]
    members = indices(len(rows.members))
    for index in range(len(rows.start) - 1):
        for member in row(rows, index):
            members[start[member + 1]] = index
            start[member + 1] += 1
    return Rows(start[: count + 1], members)


@inner
def sub_rows(rows: Rows, bound: int, kept_rows: Index, kept_members: Index) -> Rows:
    """Keep some rows and some of the members below `bound`, renumbered and without repeats."""
    number = integers(bound, ABSENT)
    for place in range(len(kept_members)):
        number[kept_members[place]] = place
    size = 1
    for index in kept_rows:
        size += len(row(rows, index))
    start, members = indices(len(kept_rows) + 1), indices(size)
    last_row = integers(bound, -1)
    start[0] = size = 0
    for place in range(len(kept_rows)):
        for member in row(rows, kept_rows[place]):
            members[size] = number[member]
            size += (number[member] != ABSENT) & (last_row[member] != place)
            last_row[member] = place
        start[place + 1] = size
    return Rows(start, members[:size])


@kernel
def build_cover(draws: Draws, outcomes: Codes) -> Cover:
    """Return COMP's items and the positive tests. Tests with no result play no part."""
    return cover_on(draws.by_item, outcomes, possible_items(draws, outcomes))


@kernel
def cover_size(draws: Draws, outcomes: Codes) -> tuple[int, int]:
    """Return how many items COMP leaves, and how many draws they have, without building on them."""
    items, memberships = possible_items(draws, outcomes), 0
    for item in items:
        memberships += len(row(draws.by_item, item))
    return len(items), memberships


@inner
def cover_on(draws: Rows, outcomes: Codes, items: Index) -> Cover:
    """Return the cover of the positive tests by some items."""
    tests, count = indices(len(outcomes) + 1), 0
    for test in range(len(outcomes)):
        tests[count] = test
        count += outcomes[test] == POSITIVE
    tests_of = sub_rows(draws, len(outcomes), items, tests[:count])
    return Cover(items, tests[:count], tests_of, transpose(tests_of, count))


@kernel
def select(cover: Cover, items: Index, tests: Index) -> Cover:
    """Return the problem on some of the items and tests, in the given order."""
    tests_of = sub_rows(cover.tests_of, len(cover.tests), items, tests)
    items_of = transpose(tests_of, len(tests))
    return Cover(picked(cover.items, items), picked(cover.tests, tests), tests_of, items_of)


@kernel
def decide(cover: Cover, taken: Flags, dropped: Flags) -> Cover:
    """Return what is left to cover once some items are taken and others are ruled out."""
    undecided, uncovered = flags(len(cover.items), False), flags(len(cover.tests), True)
    for item in range(len(cover.items)):
        undecided[item] = not (taken[item] or dropped[item])
        if taken[item]:
            for test in row(cover.tests_of, item):
                uncovered[test] = False
    return select(cover, flagged(undecided), flagged(uncovered))


@kernel
def is_coverable(cover: Cover) -> bool:
    """Whether every test has an item."""
    for test in range(len(cover.tests)):
        if len(row(cover.items_of, test)) == 0:
            return False
    return True
