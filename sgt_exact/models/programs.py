"""One way to write a 0/1 linear program, for CP-SAT and for SCIP."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

from sgt_exact.models.runner import Run, run_cpsat, run_scip, wait_for_release
from sgt_exact.problem.choices import Solver
from sgt_exact.runtime.arguments import one_of
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import SolverError
from sgt_exact.runtime.kernels.interrupts import load


class Program(ABC):
    """A 0/1 linear program."""

    _native: Any

    @property
    def native(self) -> Any:
        """The OR-Tools object that holds the program."""
        wait_for_release(self._native)
        return self._native

    def is_released_by(self, deadline: Deadline) -> bool:
        """Wait for an interrupted run to end, and return whether it has in time."""
        return wait_for_release(self._native, deadline)

    @abstractmethod
    def new_variable(self, name: str) -> Any:
        """Add a variable that is 0 or 1."""

    @abstractmethod
    def add_linear(
        self, variables: Sequence[Any], weights: Sequence[int], low: int | None, high: int | None
    ) -> None:
        """Keep a weighted sum in a range. None leaves that end open."""

    @abstractmethod
    def minimize(self, variables: Sequence[Any], weights: Sequence[int]) -> None:
        """Ask for the least weighted sum."""

    @abstractmethod
    def objective(self) -> object:
        """Return a snapshot of the objective, which differs if anyone changes it."""

    @abstractmethod
    def constraint_count(self) -> int:
        """Return how many constraints there are."""

    @abstractmethod
    def run(self, watched: Sequence[Any], deadline: Deadline) -> Run:
        """Solve, and report which of the watched variables are 1."""

    def minimize_count(self, variables: Sequence[Any]) -> None:
        """Ask for as few of these variables at 1 as possible."""
        self.minimize(variables, [1] * len(variables))

    def add_count(self, variables: Sequence[Any], low: int | None, high: int | None) -> None:
        """Keep the number of these variables at 1 in a range."""
        self.add_linear(variables, [1] * len(variables), low, high)

    def add_any(self, variables: Sequence[Any]) -> None:
        """Require one of these variables to be 1."""
        self.add_count(variables, 1, None)

    def new_variables(self, prefix: str, numbers: Iterable[int], deadline: Deadline) -> list[Any]:
        """Add a variable for each number. Millions of them take long, so watch the deadline."""
        variables = []
        for number in numbers:
            deadline.check("building the model was")
            variables.append(self.new_variable(f"{prefix}{number}"))
        return variables


class CpSatProgram(Program):
    """A program for CP-SAT. `parameters` override the runner's."""

    def __init__(self, **parameters: Any) -> None:
        cp_model = load("ortools.sat.python.cp_model")
        self._native = cp_model.CpModel()
        self.parameters = parameters
        self._sum: Any = cp_model.LinearExpr.weighted_sum

    def new_variable(self, name: str) -> Any:
        return self.native.new_bool_var(name)

    def add_linear(
        self, variables: Sequence[Any], weights: Sequence[int], low: int | None, high: int | None
    ) -> None:
        total = self._sum(variables, weights)
        if low is not None:
            self.native.add(total >= low)
        if high is not None:
            self.native.add(total <= high)

    def add_any(self, variables: Sequence[Any]) -> None:
        self.native.add_bool_or(variables)

    def minimize(self, variables: Sequence[Any], weights: Sequence[int]) -> None:
        self.native.minimize(self._sum(variables, weights))

    def objective(self) -> object:
        proto = self.native.proto
        if proto.has_floating_point_objective():
            return str(proto.floating_point_objective)
        return str(proto.objective) if proto.has_objective() else None

    def constraint_count(self) -> int:
        return len(self.native.proto.constraints)

    def run(self, watched: Sequence[Any], deadline: Deadline) -> Run:
        return run_cpsat(self.native, watched, deadline, **self.parameters)


class IlpProgram(Program):
    """A program for SCIP, which stops after `most_nodes` of its tree."""

    def __init__(self, most_nodes: float = math.inf) -> None:
        pywraplp = load("ortools.linear_solver.pywraplp")
        self._most_nodes = most_nodes
        self._native = pywraplp.Solver.CreateSolver("SCIP")
        if self.native is None:
            raise SolverError("this build of OR-Tools has no SCIP; use the cpsat back end")

    def new_variable(self, name: str) -> Any:
        return self.native.BoolVar(name)

    def add_linear(
        self, variables: Sequence[Any], weights: Sequence[int], low: int | None, high: int | None
    ) -> None:
        if low is not None and high is not None and low > high:
            # SCIP logs a warning about an empty range, but not about its two halves.
            self.add_linear(variables, weights, low, None)
            low = None
        constraint = self.native.Constraint(
            -math.inf if low is None else low, math.inf if high is None else high
        )
        for variable, weight in zip(variables, weights, strict=True):
            constraint.SetCoefficient(variable, constraint.GetCoefficient(variable) + weight)

    def minimize(self, variables: Sequence[Any], weights: Sequence[int]) -> None:
        for variable, weight in zip(variables, weights, strict=True):
            self.native.Objective().SetCoefficient(variable, weight)
        self.native.Objective().SetMinimization()

    def objective(self) -> object:
        objective = self.native.Objective()
        weights = [objective.GetCoefficient(variable) for variable in self.native.variables()]
        terms = {place: weight for place, weight in enumerate(weights) if weight}
        return terms, objective.offset(), objective.minimization()

    def constraint_count(self) -> int:
        return int(self.native.NumConstraints())

    def run(self, watched: Sequence[Any], deadline: Deadline) -> Run:
        return run_scip(self.native, watched, deadline, most_nodes=self._most_nodes)


_PROGRAMS: dict[str, type[Program]] = {"cpsat": CpSatProgram, "ilp": IlpProgram}


def new_program(backend: Solver) -> Program:
    """Return an empty program for "cpsat" or "ilp"."""
    return _PROGRAMS[one_of("backend", backend, _PROGRAMS)]()
