"""Decoding problems as constraint models that a user can extend."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sgt_exact.models.confirmation import LARGEST_WEIGHT, objective_value, run_confirmed
from sgt_exact.models.export import lp_text, mps_text
from sgt_exact.models.programs import new_program
from sgt_exact.models.runner import Run
from sgt_exact.problem import sparse
from sgt_exact.problem.choices import Solver
from sgt_exact.problem.instance import Instance, require_instance
from sgt_exact.problem.outcomes import NEGATIVE, POSITIVE
from sgt_exact.problem.satisfying import confirm, unexplained_tests
from sgt_exact.problem.solution import Solution
from sgt_exact.problem.status import Status
from sgt_exact.runtime.arguments import item_set, positions, whole
from sgt_exact.runtime.deadline import Deadline


class Model:
    """The satisfying sets of an instance, with a 0/1 variable for every item and no reductions.

    Get one from `sss_model` or `satisfying_model`.

    Attributes
    ----------
    variables
        The OR-Tools variable of each item. Exports call them x0, x1 and so on.
    """

    def __init__(
        self, instance: Instance, backend: Solver, deadline: Deadline, size: int | None = None
    ) -> None:
        require_instance(instance)
        self._instance, self._size = instance, size
        self._program = new_program(backend)
        self.variables: Sequence[Any] = tuple(
            self._program.new_variables("x", range(instance.design.n), deadline)
        )
        pools = sparse.as_lists(instance.design.pool_rows)
        for pool, outcome in zip(pools, instance.codes.tolist(), strict=True):
            deadline.check("building the model was")
            members = [self.variables[item] for item in pool]
            if outcome == POSITIVE:
                self._program.add_any(members)
            elif outcome == NEGATIVE and members:
                self._program.add_count(members, None, 0)
        self._first_added = self._program.constraint_count()
        if size is None:
            self._program.minimize_count(self.variables)
        else:
            self._program.add_count(self.variables, size, size)
        self._objective: list[object] = []  # Slow to copy, so that waits until `native` is used.

    @property
    def native(self) -> Any:
        """The underlying ``cp_model.CpModel`` or ``pywraplp.Solver``, for any other constraint."""
        self._objective = self._objective or [self._program.objective()]
        return self._program.native

    def add_constraint(
        self,
        items: Iterable[int] | Mapping[int, int],
        *,
        at_least: int | None = None,
        at_most: int | None = None,
    ) -> None:
        """Bound how many of some items are defective, or with a mapping, their total weight."""
        n = self._instance.design.n
        if not isinstance(items, Mapping):
            items = dict.fromkeys(item_set("items", items, n), 1)
        variables = [self.variables[item] for item in positions("items", list(items), n)]
        weights = [
            whole("a weight", weight, least=-LARGEST_WEIGHT, most=LARGEST_WEIGHT)
            for weight in items.values()
        ]
        low, high = (
            None if end is None else whole(name, end, least=-(10**15), most=10**15)
            for name, end in (("at_least", at_least), ("at_most", at_most))
        )
        self._program.add_linear(variables, weights, low, high)

    def include(self, items: Iterable[int]) -> None:
        """Require all these items to be defective."""
        chosen = item_set("include", items, self._instance.design.n)
        self.add_constraint(chosen, at_least=len(chosen))

    def exclude(self, items: Iterable[int]) -> None:
        """Require none of these items to be defective."""
        self.add_constraint(item_set("exclude", items, self._instance.design.n), at_most=0)

    def solve(self, *, time_limit: float | None = None) -> Solution:
        """Solve with every constraint added so far.

        The status is `inconsistent` when it is proved that no set meets them all, and the lower
        bound is for the sets that do. The answer is confirmed against every linear constraint.

        If the objective was replaced through `native`, `optimal` means best for that objective,
        whose value is the solution's `objective`. The set need not be a smallest one, and
        `lower_bound` only counts positive tests that share no uncleared item.

        Notes
        -----
        SCIP works to a tolerance, so its answer can break a constraint once rounded. The model is
        then solved again by CP-SAT, which gets a model with a weight above a million from the
        start. If there are fractional weights or continuous variables, SCIP tries again with a
        tighter tolerance instead. An answer that still breaks a constraint raises `SolverError`.

        The confirmation is exact, apart from two allowances. A constraint with fractions may be off
        by the rounding of a float, so that 0.1 + 0.2 counts as 0.3. One with a continuous variable
        may be off by one part in a million.
        """
        deadline = Deadline(time_limit)
        run, is_replaced = Run(finished=False), False
        if self._program.is_released_by(deadline):
            is_replaced = any(first != self._program.objective() for first in self._objective)
            run = run_confirmed(self._program, self.variables, self._first_added, deadline)
        decoder = "sss" if self._size is None else "satisfying"
        if run.finished and run.ones is None:
            return Solution(
                decoder=decoder,
                status=Status.INCONSISTENT,
                unexplained_tests=unexplained_tests(self._instance),
                seconds=deadline.elapsed,
            )
        objective = objective_bound = None
        if run.ones is not None:
            confirm(self._instance, run.ones)
            if is_replaced:
                objective = objective_value(self._program, run)
                objective_bound = objective if run.finished else run.objective_bound
        lower_bound = self._size
        if lower_bound is None:
            lower_bound = _disjoint_positive_tests(self._instance) if is_replaced else run.bound
        return Solution(
            decoder=decoder,
            status=Status.OPTIMAL if run.finished else Status.TIME_LIMIT,
            defectives=run.ones or (),
            satisfying=run.ones is not None,
            lower_bound=lower_bound,
            objective=objective,
            objective_bound=objective_bound,
            seconds=deadline.elapsed,
        )

    def to_lp(self) -> str:
        """Return the model as the text of an LP file."""
        return lp_text(self._program)

    def to_mps(self, *, objsense: bool = True) -> str:
        """Return the model as the text of a free-format MPS file.

        Parameters
        ----------
        objsense
            Whether the file may have the section OBJSENSE, which GLPK rejects. If not, a model
            that maximises is written as the minimisation of the negated objective. The best sets
            are the same, and the objective's value has the other sign.
        """
        return mps_text(self._program, objsense=objsense)


def _disjoint_positive_tests(instance: Instance) -> int:
    """Count positive tests that share no possible defective. Each needs an item of its own."""
    pools = sparse.as_lists(instance.design.pool_rows)
    tests = list(zip(pools, instance.codes.tolist(), strict=True))
    cleared = {item for pool, outcome in tests if outcome == NEGATIVE for item in pool}
    positive = (set(pool) - cleared for pool, outcome in tests if outcome == POSITIVE)
    count, used = 0, set[int]()
    for pool in sorted(positive, key=len):
        if used.isdisjoint(pool):
            count += 1
            used |= pool
    return count


def sss_model(instance: Instance, *, backend: Solver = "cpsat") -> Model:
    """Model the smallest satisfying set, for "cpsat" or "ilp".

    Examples
    --------
    >>> import sgt_exact as sgt
    >>> model = sss_model(sgt.Instance(sgt.Design.from_pools([[0, 1], [1, 2]], n=3), [1, 1]))
    >>> model.solve().defectives
    (1,)
    >>> model.exclude([1])
    >>> model.solve().defectives
    (0, 2)
    """
    return Model(instance, backend, Deadline())


def satisfying_model(
    instance: Instance,
    *,
    size: int,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    backend: Solver = "cpsat",
) -> Model:
    """Model the question: does a set of this size, with some items in and others out, satisfy?

    Its solution is `optimal` with such a set, or `inconsistent` if there is none.
    """
    require_instance(instance)
    model = Model(instance, backend, Deadline(), whole("size", size, most=instance.design.n))
    model.include(include)
    model.exclude(exclude)
    return model
