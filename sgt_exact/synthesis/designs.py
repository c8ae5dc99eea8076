"""The fewest tests of a separable or disjunct design."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from sgt_exact.problem.choices import DesignKind
from sgt_exact.problem.design import Design
from sgt_exact.problem.limits import check_limit
from sgt_exact.problem.status import Status
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import NotFinishedError, SolverError
from sgt_exact.synthesis import floors
from sgt_exact.synthesis.constructions import constructed
from sgt_exact.synthesis.existence import Existence
from sgt_exact.synthesis.goal import Goal
from sgt_exact.synthesis.improving import annealed
from sgt_exact.synthesis.verification import keeps_caps, meets

MAX_DESIGN_ITEMS = 2048
MAX_PROOF_ITEMS = 64

_FIRST_EFFORT, _EFFORT_GROWTH = 0.125, 4
_EFFORT_WITHOUT_PROOF = 1.0


@dataclass(frozen=True)
class FoundDesign:
    """The result of `smallest_design`: the best design found, and a bound on any other.

    Attributes
    ----------
    lower_bound
        No design has fewer tests.
    source
        "search", or the name of a construction.
    """

    design: Design
    lower_bound: int
    source: str

    @property
    def tests(self) -> int:
        """The number of tests in the design."""
        return self.design.tests

    @property
    def status(self) -> Status:
        """`optimal` if one test fewer is impossible; `time_limit` if a limit left that open."""
        return Status.OPTIMAL if self.lower_bound == self.tests else Status.TIME_LIMIT


def smallest_design(
    *,
    n: int,
    d: int,
    kind: DesignKind = "separable",
    gamma: int | None = None,
    rho: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[FoundDesign], object] = lambda found: None,
) -> FoundDesign:
    """Find the design with the fewest tests, and prove that none has fewer.

    A design is "separable" if all sets of exactly d items have different outcomes, and
    "disjunct" if no d items mask another. `progress` is called with each better answer.

    It takes up to 2,048 items. Past 64, the search is a fixed amount of annealing, and only a
    formula gives the lower bound.

    Notes
    -----
    The search starts with a lower bound from counting and packing arguments, and with the best
    construction. It then asks whether each number of tests in between is enough. A *column* is the
    set of tests that an item joins. Three methods take turns, each turn longer than the last.

    - **Orderly generation** gives most of the proofs. It adds columns in a fixed order, heaviest
      first, and skips a list of columns if permuting the tests gives an earlier list. It also
      colours the columns that could still be added, so that any two of one colour clash, and
      abandons a branch that has fewer colours than missing items. It takes up to 62 items, 20,000
      columns and 50,000 sets of any one size up to d, and up to 20 tests for a separable design or
      56 for a disjunct one. Without a time limit, it is given up after a minute or so on one number
      of tests and one weight of column.
    - **CP-SAT** has a variable for each possible column, and at most 300,000 constraints. It runs
      where orderly generation is too large to start, and where its linear relaxation can prove a
      packing bound, which is under a cap rho or for disjunct columns of d + 1 tests. Without a time
      limit, it goes on until it has an answer.
    - **Simulated annealing** looks for smaller designs whenever a proof stalls.

    Examples
    --------
    >>> found = smallest_design(n=8, d=2, gamma=2)
    >>> found.tests, str(found.status)
    (7, 'optimal')
    """
    deadline, goal = Deadline(time_limit), Goal(n=n, d=d, kind=kind, gamma=gamma, rho=rho)
    check_limit("items", goal.n, MAX_DESIGN_ITEMS, "draw a random design, planned with `plan`")
    valid = [(name, design) for name, design in constructed(goal) if keeps_caps(design, goal)]
    source, design = min(valid, key=lambda pair: pair[1].tests)
    found = FoundDesign(_checked(design, goal), floors.fewest_tests(goal), source)
    progress(found)
    search = _Search(goal, found, deadline)
    is_small = goal.n <= MAX_PROOF_ITEMS
    with suppress(NotFinishedError):
        for better in search.improvements() if is_small else search.annealed(_EFFORT_WITHOUT_PROOF):
            progress(found := better)
    return found


class _Search:
    """Works on the lower bound and on the design in turns, each longer than the last."""

    def __init__(self, goal: Goal, found: FoundDesign, deadline: Deadline) -> None:
        self._goal, self._found, self._deadline = goal, found, deadline
        self._questions: dict[int, Existence] = {}
        self._effort, self._cut_short = _FIRST_EFFORT, True

    def improvements(self) -> Iterator[FoundDesign]:
        """Yield each better answer, until more effort could tell no more."""
        while self._cut_short and self._found.status is not Status.OPTIMAL:
            self._cut_short, tests = False, self._found.lower_bound
            while tests < self._found.tests:
                if better := self._attempt(tests):
                    self._found = better
                    yield better
                if tests == self._found.lower_bound < self._found.tests:  # The proof is stuck.
                    yield from self.annealed(self._effort)
                tests += 1
            self._effort *= _EFFORT_GROWTH

    def annealed(self, effort: float) -> Iterator[FoundDesign]:
        """Take tests away for as long as annealing makes up for them, ever more at a time."""
        fewest, stride = self._found.lower_bound, 1
        while fewest < self._found.tests:
            tests = max(self._found.tests - stride, fewest)
            if (design := annealed(self._goal, tests, self._deadline, effort)) is None:
                fewest, stride = tests + 1, 1
                continue
            self._found = replace(self._found, design=_checked(design, self._goal), source="search")
            self._cut_short, stride = True, 2 * stride
            yield self._found

    def _attempt(self, tests: int) -> FoundDesign | None:
        """Look for a design on so many tests, or a proof that there is none."""
        if tests not in self._questions:
            self._questions[tests] = Existence(self._goal, tests, self._deadline)
        question, is_next_proof = self._questions[tests], tests == self._found.lower_bound
        if design := question.pursue(self._effort if is_next_proof else self._effort / 4):
            return replace(self._found, design=_checked(design, self._goal), source="search")
        if question.is_refuted:
            return replace(self._found, lower_bound=tests + 1)
        self._cut_short |= question.is_worth_more_effort
        return None


def _checked(design: Design, goal: Goal) -> Design:
    design = Design.from_pools(filter(None, design.to_pools()), n=design.n)
    if not meets(design, goal):
        raise SolverError(
            f"a design is not {goal.d}-{goal.kind} as it should be; please report this"
        )
    description = f"A {goal.d}-{goal.kind} design."
    return replace(design, gamma=goal.gamma, rho=goal.rho, description=description)
