"""The adaptive plan with the fewest tests, or that recovers the most sets with the tests given."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations, count
from typing import TypeAlias

import numpy as np

from sgt_exact.adaptive.groups import divided, one_group
from sgt_exact.adaptive.referee import Referee, Result, Rounds, Test
from sgt_exact.adaptive.splitting import split_plan
from sgt_exact.problem import sparse
from sgt_exact.problem.limits import check_limit
from sgt_exact.problem.status import Status
from sgt_exact.runtime.arguments import optional_cap, whole
from sgt_exact.runtime.arithmetic import ceil_div
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import NotFinishedError, SolverError
from sgt_exact.synthesis.plans.game import Game, OutOfEffortError
from sgt_exact.synthesis.plans.position import Position, opening

MAX_PLAN_ITEMS = 200
MAX_PLAN_SETS = 20_000

_FIRST_EFFORT, _EFFORT_GROWTH = 500, 2

Tree: TypeAlias = "Decision | Guess | tuple[int, ...]"


@dataclass(frozen=True)
class Decision:
    """A pool to test, and for each outcome, the next decision or the defectives."""

    pool: tuple[int, ...]
    negative: Tree
    positive: Tree


@dataclass(frozen=True)
class Guess:
    """Where a plan stops short: it answers `guess`, which is one `among` so many sets that fit."""

    guess: tuple[int, ...]
    among: int


@dataclass(frozen=True, kw_only=True)
class AdaptivePlan:
    """A decision tree that is checked on every set of d defectives. It prints as a tree.

    It infers what it can from d, so with any other number of defectives its answer is wrong.

    Attributes
    ----------
    tests
        The most tests that the plan can use.
    lower_bound
        No plan that recovers as many sets has a smaller worst case.
    max_tests
        The tests that the plan was allowed, or None if it had to recover every set.
    success
        The share of the defective sets for which the plan's answer is right.
    upper_bound
        No plan within `max_tests` has a greater success.
    """

    n: int
    d: int
    gamma: int | None
    rho: int | None
    tests: int
    lower_bound: int
    tree: Tree = field(repr=False)
    max_tests: int | None = None
    success: Fraction = Fraction(1)
    upper_bound: Fraction = Fraction(1)

    @property
    def status(self) -> Status:
        """Whether the plan is proved best: in success given `max_tests`, and otherwise in tests."""
        if self.max_tests is None:
            return Status.OPTIMAL if self.lower_bound == self.tests else Status.TIME_LIMIT
        return Status.OPTIMAL if self.success == self.upper_bound else Status.TIME_LIMIT

    @property
    def guesses(self) -> dict[tuple[int, ...], int]:
        """The answers that are only guesses, each with the number of sets that fit as well."""
        return {leaf.guess: leaf.among for leaf in _guesses(self.tree)}

    def rounds(self) -> Rounds:
        """Return the plan as rounds of one test each."""
        tree = self.tree
        while isinstance(tree, Decision):
            (positive,) = yield [tree.pool]
            tree = tree.positive if positive else tree.negative
        return tree.guess if isinstance(tree, Guess) else tree

    def run(self, test: Test) -> Result:
        """Run the plan against ``test(pool) -> bool``. The answer may be one of `guesses`."""
        return Referee(test, n=self.n, gamma=self.gamma, rho=self.rho).play(self.rounds())

    def __str__(self) -> str:
        return "\n".join(_lines(self.tree, "", ""))


def best_adaptive(
    *,
    n: int,
    d: int,
    gamma: int | None = None,
    rho: int | None = None,
    tests: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[AdaptivePlan], object] = lambda plan: None,
) -> AdaptivePlan:
    """Find the plan with the least worst case for exactly d defectives, by game search.

    Given `tests`, find instead the plan of at most so many tests that recovers the most defective
    sets. `progress` is called with each better answer.

    Notes
    -----
    It takes up to 200 items and 20,000 possible defective sets.

    The search treats testing as a game in which an opponent picks the worst outcome of each test.
    It merges items that are interchangeable, and abandons a branch when the counting bound shows
    that too few tests remain.

    Given `tests`, the tester may give up a number of sets, and after each test finds by bisection
    how to share that number between the two outcomes. The search then starts from greedy plans,
    whose pools split the sets in proportion to the sequences of outcomes that remain possible. With
    thousands of sets, one of those is often the answer at the time limit. The plan that it returns
    need not be the shortest with its success.

    Examples
    --------
    >>> print(best_adaptive(n=3, d=1))
    test 0
    ├─ negative: test 1
    │  ├─ negative: defective 2
    │  └─ positive: defective 1
    └─ positive: defective 0
    >>> best_adaptive(n=8, d=2, gamma=2, tests=5).success
    Fraction(27, 28)
    """
    deadline, n = Deadline(time_limit), whole("n", n, least=1)
    d, gamma, rho = whole("d", d, most=n), optional_cap("gamma", gamma), optional_cap("rho", rho)
    tests = None if tests is None else whole("tests", tests)
    check_limit("items", n, MAX_PLAN_ITEMS, "use Algorithm 1 or 3")
    check_limit("defective sets", math.comb(n, d), MAX_PLAN_SETS, "use Algorithm 1 or 3")
    game, start = Game(rho, deadline), opening(n, d, gamma)
    tree = _first_tree(n, d, gamma, rho, tests)
    plan = AdaptivePlan(
        n=n, d=d, gamma=gamma, rho=rho, tests=0, lower_bound=0, tree=tree, max_tests=tests
    )
    plan = _bounded(_checked(plan), game, start)
    progress(plan)
    with suppress(NotFinishedError):
        for better in _improvements(plan, game, start):
            progress(plan := better)
    return plan


def _improvements(plan: AdaptivePlan, game: Game, start: Position) -> Iterator[AdaptivePlan]:
    """Try the greedy plans, then work on each aim in turns, each longer than the last."""
    for freshest_first in (True, False):
        if plan.max_tests is not None and plan.status is not Status.OPTIMAL:
            tree = _greedy_tree(game, start, plan.max_tests, freshest_first)
            if (greedy := _checked(replace(plan, tree=tree))).success > plan.success:
                yield (plan := _bounded(greedy, game, start))
    for turn in count():
        for aim in range(len(_aims(plan, start.sets))):
            game.effort = _FIRST_EFFORT * _EFFORT_GROWTH**turn
            with suppress(OutOfEffortError):
                while plan.status is not Status.OPTIMAL:
                    tests, lost = _aims(plan, start.sets)[aim]
                    if game.wins(start, tests, lost):
                        tree = _winning_tree(game, start, lost)
                        plan = _checked(replace(plan, tree=tree), lost)
                    elif plan.max_tests is not None:
                        plan = replace(plan, upper_bound=1 - Fraction(lost + 1, start.sets))
                    yield (plan := _bounded(plan, game, start))
                return


def _aims(plan: AdaptivePlan, sets: int) -> list[tuple[int, int]]:
    """Return games whose result betters the plan or its bound, as tests and sets to be lost."""
    if plan.max_tests is None:
        return [(plan.tests - 1, 0), (plan.lower_bound, 0)]
    least, most = int(sets * (1 - plan.upper_bound)), int(sets * (1 - plan.success)) - 1
    return [(plan.max_tests, lost) for lost in (least, (least + most) // 2, most)]


def _bounded(plan: AdaptivePlan, game: Game, start: Position) -> AdaptivePlan:
    """Return the plan with the bounds that the game has proved so far."""
    lost = int(start.sets * (1 - plan.success))
    if lost and plan.max_tests is not None:
        bound = 1 - Fraction(game.least_lost(start, plan.max_tests), start.sets)
        plan = replace(plan, upper_bound=min(plan.upper_bound, bound))
    return replace(plan, lower_bound=int(game.floor(start, lost)))


def _winning_tree(game: Game, position: Position, lost: int) -> Tree:
    if position.sets - lost <= 1:
        return _leaf(position.first_set(), position.sets)
    move, lost_if_positive = game.move(position, lost)
    return Decision(
        position.pool(move),
        _winning_tree(game, position.after(move, False), lost - lost_if_positive),
        _winning_tree(game, position.after(move, True), lost_if_positive),
    )


def _greedy_tree(game: Game, position: Position, tests: int, freshest_first: bool) -> Tree:
    move = game.greedy_move(position, tests, freshest_first=freshest_first) if tests else ()
    if not any(move):
        return _leaf(position.first_set(), position.sets)
    branches = (
        _greedy_tree(game, position.after(move, outcome), tests - 1, freshest_first)
        for outcome in (False, True)
    )
    return Decision(position.pool(move), *branches)


def _leaf(items: tuple[int, ...], among: int) -> Tree:
    return items if among == 1 else Guess(items, among)


def _first_tree(n: int, d: int, gamma: int | None, rho: int | None, tests: int | None) -> Tree:
    """Return Algorithm 1 without the tests that d makes needless, or else one item at a time."""
    first, *later = split_plan(n=n, d=d, gamma=gamma or n).branching
    if ceil_div(n, first) > (rho or n):
        first, later = n, []
    groups = one_group(np.arange(n, dtype=np.uint32))
    pools: list[list[int]] = []
    for parts in (first, *later, n):
        groups = divided(groups, parts)
        pools += sparse.as_lists(groups)

    def grown(sets: list[tuple[int, ...]], place: int, left: int) -> Tree:
        while len(sets) > 1 and left:
            pool, place = set(pools[place]), place + 1
            hits = [not pool.isdisjoint(items) for items in sets]
            if any(hits) and not all(hits):
                sides = (
                    [s for s, hit in zip(sets, hits, strict=True) if hit == on]
                    for on in (False, True)
                )
                branches = (grown(side, place, left - 1) for side in sides)
                return Decision(tuple(sorted(pool)), *branches)
        return _leaf(sets[0], len(sets))

    return grown(list(combinations(range(n), d)), 0, len(pools) if tests is None else tests)


def _checked(plan: AdaptivePlan, most_lost: float = math.inf) -> AdaptivePlan:
    """Play the plan on every defective set, and return it with its true worst case and success."""
    worst, lost, joined = 0, 0, [0] * plan.n

    def play(tree: Tree, sets: list[frozenset[int]], depth: int) -> bool:
        nonlocal worst, lost
        worst = max(worst, depth)
        if isinstance(tree, Guess):
            lost += len(sets) - 1
            return frozenset(tree.guess) in sets and tree.among == len(sets)
        if not isinstance(tree, Decision):
            return sets == [frozenset(tree)]
        for item in tree.pool:
            joined[item] += 1
        sound = len(tree.pool) <= (plan.rho or plan.n) and max(joined) <= (plan.gamma or math.inf)
        for branch, missed in ((tree.negative, True), (tree.positive, False)):
            reaching = [items for items in sets if items.isdisjoint(tree.pool) == missed]
            sound = sound and play(branch, reaching, depth + 1)
        for item in tree.pool:
            joined[item] -= 1
        return sound

    sets = list(map(frozenset, combinations(range(plan.n), plan.d)))
    sound = play(plan.tree, sets, 0) and lost <= most_lost
    if not sound or (lost > 0 if plan.max_tests is None else worst > plan.max_tests):
        raise SolverError("a plan does not do what it should; please report this")
    return replace(plan, tests=worst, success=1 - Fraction(lost, len(sets)))


def _guesses(tree: Tree) -> Iterator[Guess]:
    if isinstance(tree, Guess):
        yield tree
    elif isinstance(tree, Decision):
        yield from _guesses(tree.negative)
        yield from _guesses(tree.positive)


def _lines(tree: Tree, lead: str, indent: str) -> Iterator[str]:
    if isinstance(tree, Guess):
        yield f"{lead}guess {', '.join(map(str, tree.guess))} (one of {tree.among:,} sets that fit)"
        return
    if not isinstance(tree, Decision):
        yield f"{lead}defective {', '.join(map(str, tree)) or 'none'}"
        return
    yield f"{lead}test {', '.join(map(str, tree.pool))}"
    yield from _lines(tree.negative, f"{indent}├─ negative: ", f"{indent}│  ")
    yield from _lines(tree.positive, f"{indent}└─ positive: ", f"{indent}   ")
