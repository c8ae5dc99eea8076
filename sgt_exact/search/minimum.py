"""The smallest cover: reduce, split, and give each component to a back end."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from sgt_exact.certificates.steps import NO_TRACE
from sgt_exact.models.programs import CpSatProgram, new_program
from sgt_exact.models.set_cover import solve_cover
from sgt_exact.problem.choices import Backend, Solver
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.search import covers, tuning
from sgt_exact.search.components import REDUCED, SMALL_PARTS_SOLVED, Components, component, split
from sgt_exact.search.cover import Cover, is_coverable
from sgt_exact.search.heuristics import greedy_items
from sgt_exact.search.tree.driver import TreeSearch, search_bytes

# "own" is the search of "auto" without CP-SAT's turns, so that every step can be certified.
Method: TypeAlias = Backend | Literal["own"]


class Answer(NamedTuple):
    """A cover, by the names of its items, and a size below which there is none."""

    items: list[int]
    lower_bound: int


def minimum_cover(
    cover: Cover,
    deadline: Deadline,
    backend: Method = "auto",
    target: int | None = None,
    enough: int = 0,
) -> Answer:
    """Return the best cover found in time. The problem must be coverable.

    With a `target`, stop once it is known whether some cover has at most that many items.
    Without one, a cover of at most `enough` items also ends the search, smallest or not.
    """
    how = SMALL_PARTS_SOLVED if backend in ("auto", "own") else REDUCED
    taken, parts, _ = split(cover, how, NO_TRACE)
    items = taken.tolist()
    if len(parts.item_start) == 1:
        return Answer(items, len(items))
    bound = len(items)
    waiting = covers.smallest_first(parts)[::-1]
    deadline.claim(search_bytes(parts.cover))
    while waiting and not deadline.expired and (target is None or bound <= target):
        part = component(parts, waiting.pop())
        share = None if waiting or target is None else target - len(items)
        if backend == "auto" or backend == "own":
            search = TreeSearch(part, share, enough=0 if waiting else enough - len(items))
            answer = _by_search(part, search, deadline, alone=backend == "own")
        else:
            answer = _by_solver(part, deadline, backend)
        items += answer.items
        bound += answer.lower_bound
    rest_answer = _by_greed(parts, waiting)
    return Answer(items + rest_answer.items, bound + rest_answer.lower_bound)


def smallest_cover(cover: Cover, deadline: Deadline) -> list[int]:
    """Return a cover that is proved smallest, or raise `NotFinishedError`."""
    items, lower_bound = minimum_cover(cover, deadline)
    if lower_bound < len(items):
        raise deadline.unfinished("the search was")
    return items


def cover_within(
    cover: Cover, size: int, deadline: Deadline, backend: Method = "auto"
) -> list[int] | None:
    """Return a cover of at most `size` items, or None if there is none.

    Raises `NotFinishedError` if time runs out before either is known.
    """
    deadline.check("the search was")
    if size < 0 or not is_coverable(cover):
        return None
    items, lower_bound = minimum_cover(cover, deadline, backend, size)
    if lower_bound > size:
        return None
    if len(items) > size:
        raise deadline.unfinished("the search was")
    return items


def has_room_for_solver(cover: Cover, deadline: Deadline) -> bool:
    """Whether CP-SAT is likely to fit. It cannot be held to a limit once it has begun."""
    size = tuning.CPSAT_BYTES + tuning.CPSAT_MEMBERSHIP_BYTES * len(cover.tests_of.members)
    return size <= deadline.room


@dataclass
class _Turns:
    """What one of CP-SAT's methods has gained, which decides how long its next turn is."""

    by_cores: bool
    least_steps: float  # Each turn starts afresh, so one no longer than the last would be wasted.
    leading_share: float
    bound: int | None = None  # The lower bound that its last turn reached.
    is_gaining: bool = True

    def steps_after(self, turn: float, search: TreeSearch) -> float:
        """Return the steps that it gets after a turn of the tree, which may be none."""
        if self.bound is None:
            is_wide = search.cutoff - search.lower_bound >= tuning.WIDE_GAP
            is_due = turn >= tuning.LONG_TURN_STEPS or (self.by_cores and is_wide)
            return self.least_steps if is_due else 0
        is_tree_stuck = search.steps > search.progress * tuning.STUCK_TREE_STEPS
        share = self.leading_share if self.is_gaining and is_tree_stuck else tuning.TRAILING_SHARE
        return turn * share if turn * share >= self.least_steps else 0

    def note(self, steps: float, bound: int, search: TreeSearch) -> None:
        """Record a turn. It gains if it has the best bound, or has halved its own gap."""
        has_halved = 2 * (search.cutoff - bound) <= search.cutoff - (self.bound or 0)
        self.is_gaining = has_halved or bound >= search.lower_bound
        self.least_steps, self.bound = steps * tuning.TURN_GROWTH, bound


def _by_search(cover: Cover, search: TreeSearch, deadline: Deadline, *, alone: bool) -> Answer:
    turn = math.inf if alone else tuning.FIRST_TURN_STEPS
    methods = _Turns(True, *tuning.TURNS_BY_CORES), _Turns(False, *tuning.TURNS_BY_CUTS)
    while not (search.finished or deadline.expired):
        search.run(search.steps + turn, deadline)
        for method in methods:
            if search.finished or deadline.expired:
                break
            if (steps := method.steps_after(turn, search)) and has_room_for_solver(cover, deadline):
                bound = _cpsat_turn(cover, search, steps, deadline, by_cores=method.by_cores)
                method.note(steps, bound, search)
        turn *= tuning.TURN_GROWTH
    return Answer(covers.names(cover, search.best), search.lower_bound)


def _cpsat_turn(
    cover: Cover, search: TreeSearch, steps: float, deadline: Deadline, *, by_cores: bool
) -> int:
    """Tell the search what CP-SAT finds, by cores or by cuts, and return its lower bound."""
    style = {"optimize_with_core": True, "linearization_level": 0} if by_cores else {}
    program = CpSatProgram(max_deterministic_time=steps * tuning.CPSAT_TIME_PER_STEP, **style)
    cutoff = search.cutoff
    at_most = None if by_cores else cutoff - 1  # A count over all the items would spoil the cores.
    run = solve_cover(program, cover.items_of, len(cover.items), deadline, at_most)
    if run.ones is not None:
        search.offer(np.isin(np.arange(len(cover.items)), run.ones))
    bound = cutoff if run.finished and run.ones is None else min(run.bound, cutoff)
    search.raise_floor(bound)
    deadline.spend(steps)
    return bound


def _by_solver(cover: Cover, deadline: Deadline, backend: Solver) -> Answer:
    run = solve_cover(new_program(backend), cover.items_of, len(cover.items), deadline)
    found = None if run.ones is None else cover.items[list(run.ones)].tolist()
    if run.finished and found is not None:
        return Answer(found, run.bound)
    fallback = covers.greedy(cover)
    return Answer(min(found or fallback, fallback, key=len), max(run.bound, 1))


def _by_greed(parts: Components, indices: list[int]) -> Answer:
    """Cover the components that there is no time for, all at once."""
    if not indices:
        return Answer([], 0)
    wanted = np.zeros(len(parts.item_start) - 1, np.bool_)
    wanted[indices] = True
    marks = greedy_items(parts.cover) & np.repeat(wanted, np.diff(parts.item_start))
    tests = np.diff(parts.test_start)[wanted].astype(np.int64)
    widest = int(np.diff(parts.cover.tests_of.start).max())
    return Answer(covers.names(parts.cover, marks), int((-(-tests // widest)).sum()))
