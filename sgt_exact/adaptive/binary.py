"""Algorithms 3 and 4: binary splitting within groups of at most rho items."""

from collections.abc import Generator

import numpy as np

from sgt_exact.adaptive.groups import random_partition, sifted
from sgt_exact.adaptive.referee import Referee, Result, Rounds, Test
from sgt_exact.problem import sparse
from sgt_exact.problem.sparse import Rows
from sgt_exact.runtime.arguments import Seed, generator, whole
from sgt_exact.runtime.arithmetic import ceil_div
from sgt_exact.runtime.kernels.arrays import Index


def binary_split(test: Test, *, n: int, rho: int, seed: Seed = 0) -> Result:
    """Find the defectives with at most rho items in a test. Their number d is not needed.

    It uses at most ⌈n/rho⌉ + d(⌈log₂ rho⌉ + 1) tests. Items that it has cleared are left out of
    later pools, and an item that was positive in a test of its own is not tested again.

    Examples
    --------
    >>> binary_split(lambda pool: 7 in pool, n=64, rho=8).defectives
    (7,)
    """
    referee = Referee(test, n=n, rho=rho)
    groups = random_partition(n, group_count(n, rho), generator(seed))
    return referee.play(binary_rounds(groups))


def group_count(n: int, rho: int) -> int:
    """Return how many first groups there are."""
    return ceil_div(whole("n", n, least=1), whole("rho", rho, least=1))


def binary_rounds(groups: Rows) -> Rounds:
    """Return Algorithm 3 as rounds. The groups are independent, so each round serves them all."""
    defectives, positive = sifted(groups, (yield groups))
    members = np.split(positive.members, positive.start[1:])[:-1]
    searches = [_search_group(group, defectives) for group in members]
    waiting = [(search, next(search)) for search in searches]
    while waiting:
        searches, pools = (list(column) for column in zip(*waiting, strict=True))
        outcomes = yield sparse.from_lengths(np.array(list(map(len, pools))), np.concatenate(pools))
        replies = zip(searches, outcomes, strict=True)
        waiting = [(search, search.send(outcome)) for search, outcome in replies]
        waiting = [(search, pool) for search, pool in waiting if len(pool)]
    return defectives


def _search_group(group: Index, defectives: list[int]) -> Generator[Index, bool, None]:
    """Find every defective of a positive group, then yield an empty pool."""
    while True:
        first = yield from _first_defective(group)
        defectives.append(int(group[first]))
        group = group[first + 1 :]  # Those before it were in negative tests.
        if not (yield group):
            yield group[:0]


def _first_defective(group: Index) -> Generator[Index, bool, int]:
    """Algorithm 4: return the place of a positive group's first defective."""
    begin, end = 0, len(group)
    while end - begin > 1:
        middle = (begin + end) // 2
        if (yield group[begin:middle]):
            end = middle
        else:
            begin = middle
    return begin
