"""What a design can and cannot identify, before any test is run."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sgt_exact.models.masking import find_confusable_sets, find_masking_set
from sgt_exact.problem import sparse
from sgt_exact.problem.design import Design, require_design
from sgt_exact.problem.html_tables import ShownAsTable
from sgt_exact.problem.status import Status
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import NotFinishedError, SolverError
from sgt_exact.search.confusion.hashing import compare_outcomes
from sgt_exact.search.confusion.masks import MOST_MASKERS, few_maskers


@dataclass(frozen=True)
class Capacity(ShownAsTable):
    """The largest d for which a design is proved disjunct, or separable.

    Attributes
    ----------
    d
        The property is proved up to here. 0 means not even for 1.
    status
        `optimal` if d + 1 fails or d is n − 1; `time_limit` if a larger d may hold too.
    counterexample
        Two sets that show where it fails: one item and those that mask it, or two sets with the
        same outcomes. At a time limit, they may be for a size past d + 1.
    """

    d: int
    status: Status
    counterexample: tuple[tuple[int, ...], tuple[int, ...]] | None = None


@dataclass(frozen=True, kw_only=True)
class Inspection(ShownAsTable):
    """The result of `inspect`: the shape of a design, and how many defectives it can identify.

    Attributes
    ----------
    gamma, rho
        The most tests that an item is in, and the most items that a test holds.
    identical_items
        Groups of items that are in just the same tests.
    disjunct
        Up to what d no d items mask another item, so that COMP is always right.
    separable
        Up to what d all sets of exactly d items have different outcomes.
    """

    gamma: int
    rho: int
    untested_items: tuple[int, ...]
    identical_items: tuple[tuple[int, ...], ...]
    empty_pools: tuple[int, ...]
    disjunct: Capacity
    separable: Capacity


def inspect(design: Design, *, time_limit: float | None = None) -> Inspection:
    """Describe a design, and prove up to what d it is disjunct and separable.

    Examples
    --------
    >>> found = inspect(Design.from_pools([[0, 1], [1, 2]], n=3))
    >>> found.separable.d, found.disjunct.d, found.disjunct.counterexample
    (1, 0, ((0,), (1,)))
    """
    deadline = Deadline(time_limit)
    require_design(design)
    identical, disjunct = _identical_items(design), _disjunct(design, deadline)
    if identical:
        separable = Capacity(0, Status.OPTIMAL, (identical[0][:1], identical[0][1:2]))
    else:
        separable = _separable(design, disjunct.d, deadline)
    return Inspection(
        gamma=int(design.tests_per_item.max(initial=0)),
        rho=int(design.pool_sizes.max(initial=0)),
        untested_items=design.untested_items,
        identical_items=identical,
        empty_pools=tuple(np.flatnonzero(design.pool_sizes == 0).tolist()),
        disjunct=disjunct,
        separable=separable,
    )


def _identical_items(design: Design) -> tuple[tuple[int, ...], ...]:
    """Sort the items of each weight by their tests, so that identical ones are neighbours."""
    # A hash rules out most items far sooner than sorting them would.
    (start, members), weights, groups = design.item_rows, design.tests_per_item, []
    keys = np.random.default_rng(0).integers(1 << 63, size=design.tests)
    hashes = np.diff(np.append(0, keys[members].cumsum())[start])
    ordered_hashes = np.sort(hashes)
    repeated = np.unique(ordered_hashes[1:][ordered_hashes[1:] == ordered_hashes[:-1]])
    alike = np.flatnonzero(np.isin(hashes, repeated))
    by_weight = alike[np.argsort(weights[alike], kind="stable")]
    for items in np.split(by_weight, np.flatnonzero(np.diff(weights[by_weight])) + 1):
        if len(items) < 2:
            continue
        tests = sparse.gather(design.item_rows, items).reshape(len(items), -1)
        order = np.lexsort(tests.T) if tests.size else np.arange(len(items))
        is_repeat = (tests[order[1:]] == tests[order[:-1]]).all(axis=1)
        runs = np.flatnonzero(np.diff(is_repeat, prepend=False, append=False)).reshape(-1, 2)
        ordered = items[order].tolist()
        groups += [tuple(ordered[first : last + 1]) for first, last in runs.tolist()]
    return tuple(sorted(groups))


def _disjunct(design: Design, deadline: Deadline) -> Capacity:
    # It is d-disjunct for each d below the fewest items that mask any one.
    floors = _masking_floors(design, deadline)
    by_floor = np.argsort(floors, kind="stable")
    for size in range(1, min(MOST_MASKERS + 1, design.n)):
        for item in map(int, by_floor[: np.count_nonzero(floors <= size)]):
            try:
                maskers = few_maskers(design, item, size, deadline)
            except NotFinishedError:
                return Capacity(size - 1, Status.TIME_LIMIT)
            if maskers is not None:
                _confirm_alike(design, maskers, (item, *maskers))
                return Capacity(size - 1, Status.OPTIMAL, ((item,), maskers))
    return _disjunct_by_solver(design, np.maximum(floors, MOST_MASKERS + 1), deadline)


def _disjunct_by_solver(design: Design, floors: NDArray[np.int64], deadline: Deadline) -> Capacity:
    fewest, example = max(design.n, 1), None
    for item in np.argsort(floors, kind="stable").tolist():
        if floors[item] >= fewest:
            break
        run = find_masking_set(design, item, deadline, fewest - 1)
        if run.ones is not None:
            _confirm_alike(design, run.ones, (item, *run.ones))
            fewest, example = len(run.ones), ((item,), run.ones)
        if not run.finished:
            return Capacity(int(floors[item]) - 1, Status.TIME_LIMIT, example)
    return Capacity(fewest - 1, Status.OPTIMAL, example)


def _masking_floors(design: Design, deadline: Deadline) -> NDArray[np.int64]:
    """Bound each item's masking sets from below: its tests, over the most that another shares."""
    floors = np.zeros(design.n, np.int64)
    for item, tests in enumerate(sparse.as_lists(design.item_rows)):
        if deadline.expired:
            break
        neighbours = sparse.gather(design.pool_rows, np.array(tests, np.int64))
        shared = np.unique(neighbours[neighbours != item], return_counts=True)[1]
        floors[item] = -(-len(tests) // shared.max()) if len(shared) else design.n * len(tests)
        if floors[item] <= 1:  # Not even 1-disjunct, whatever the other items are like.
            floors[item + 1 :] = 1
            break
    return floors


def _separable(design: Design, disjunct: int, deadline: Deadline) -> Capacity:
    # A d-disjunct design is d-separable, and so is one with different columns for d = 1.
    for d in range(max(disjunct, 1) + 1, design.n):
        try:
            settled, example = compare_outcomes(design, d, deadline)
            if not settled:
                example = find_confusable_sets(design, d, deadline)
        except NotFinishedError:
            return Capacity(d - 1, Status.TIME_LIMIT)
        if example is not None:
            _confirm_alike(design, *example)
            return Capacity(d - 1, Status.OPTIMAL, example)
    return Capacity(max(design.n - 1, 0), Status.OPTIMAL)


def _confirm_alike(design: Design, first: tuple[int, ...], second: tuple[int, ...]) -> None:
    if first == second or (design.outcomes_of(first) != design.outcomes_of(second)).any():
        raise SolverError("the solver's counterexample is not one; please report this")
