"""The one place that runs a solver."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any, TypeVar

from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import SolverError
from sgt_exact.runtime.threads import is_abandoned

_Result = TypeVar("_Result")

_POLL_SECONDS = 0.05
# How long a solver may run past the deadline, and how long it then has to stop when told to.
_LATE_SECONDS, _STOP_SECONDS = 0.1, 0.3
_BOUND_TOLERANCE = 1e-6

_stopping: dict[int, threading.Thread] = {}  # By the `id` of the model that each one holds.


@dataclass(frozen=True)
class Run:
    """What a solver found out.

    Attributes
    ----------
    finished
        Whether it proved its answer best, or proved that there is none.
    ones
        The places of the watched variables that are 1, or None if it has no answer.
    bound
        A proved lower bound on the objective, if that counts something.
    values
        Every variable's value in the answer: an `int`, unless the variable is continuous.
    objective_bound
        The solver's own bound on any objective, if it has an answer.
    effort
        The work that CP-SAT did, in its own deterministic seconds.
    """

    finished: bool
    ones: tuple[int, ...] | None = None
    bound: int = 0
    values: tuple[float, ...] = ()
    objective_bound: float | None = None
    effort: float = 0.0


def run_cpsat(model: Any, watched: Sequence[Any], deadline: Deadline, **parameters: Any) -> Run:
    """Solve a CP-SAT model repeatably. Keywords override the solver's parameters."""
    from ortools.sat.python import cp_model

    if deadline.expired:
        return Run(finished=False)
    solver = cp_model.CpSolver()
    settings = {
        "num_workers": 1,  # More would make the answer depend on timing.
        "linearization_level": 2,  # Without it, CP-SAT has no useful bound on a set cover.
        "catch_sigint_signal": False,  # Its own handler swallows Ctrl-C.
        "max_time_in_seconds": deadline.remaining,
    }
    for name, value in (settings | parameters).items():
        setattr(solver.parameters, name, value)
    status = interruptible(model, lambda: solver.solve(model), deadline, solver.stop_search)
    if status is None:
        return Run(finished=False)
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the model: {model.validate()}")
    effort = solver.response_proto.deterministic_time
    if status == cp_model.INFEASIBLE:
        return Run(finished=True, effort=effort)
    bound = _rounded_up(solver.best_objective_bound)
    if status == cp_model.UNKNOWN:  # The values are garbage now.
        return Run(finished=False, bound=bound, effort=effort)
    values = tuple(solver.response_proto.solution)
    ones = tuple(place for place, variable in enumerate(watched) if values[variable.index])
    return Run(status == cp_model.OPTIMAL, ones, bound, values, solver.best_objective_bound, effort)


def run_scip(
    solver: Any,
    watched: Sequence[Any],
    deadline: Deadline,
    *,
    tolerance: float | None = None,
    most_nodes: float = math.inf,
) -> Run:
    """Solve an integer program to a gap of zero. With a `tolerance`, start again from nothing."""
    from ortools.linear_solver import pywraplp

    if deadline.expired:
        return Run(finished=False)
    # To this interface, a limit of 0 means none.
    seconds = deadline.remaining
    solver.SetTimeLimit(math.ceil(seconds * 1000) + 1 if seconds < 1e9 else 0)
    nodes = math.ceil(most_nodes) if most_nodes < 1e18 else -1
    solver.SetSolverSpecificParametersAsString(
        f"misc/catchctrlc = FALSE\nlimits/totalnodes = {nodes}"
    )
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    if tolerance is not None:
        parameters.SetDoubleParam(parameters.PRIMAL_TOLERANCE, tolerance)
        parameters.SetIntegerParam(parameters.INCREMENTALITY, parameters.INCREMENTALITY_OFF)
    status = interruptible(
        solver, lambda: solver.Solve(parameters), deadline, solver.InterruptSolve
    )
    # This interface takes an interruption before the first answer for a failure.
    is_interrupted = status == solver.ABNORMAL and deadline.expired
    if is_interrupted or status in (None, solver.INFEASIBLE, solver.NOT_SOLVED):
        return Run(finished=status == solver.INFEASIBLE)
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        raise SolverError(f"SCIP failed with status {status}")
    ones = tuple(place for place, x in enumerate(watched) if x.solution_value() > 0.5)
    values = tuple(
        round(x.solution_value()) if x.integer() else x.solution_value() for x in solver.variables()
    )
    bound = solver.Objective().BestBound()
    return Run(status == solver.OPTIMAL, ones, _rounded_up(bound), values, bound)


def _rounded_up(bound: float) -> int:
    return max(0, math.ceil(bound - _BOUND_TOLERANCE)) if math.isfinite(bound) else 0


def interruptible(
    model: object,
    solve: Callable[[], _Result],
    deadline: Deadline,
    stop: Callable[[], object] = lambda: None,
) -> _Result | None:
    """Solve in a thread, so that this one stays free to see Ctrl-C and the deadline.

    A solver can overlook its own time limit for seconds while it loads or presolves a large model.
    It is then left to end by itself, and the result is None.
    """
    result: Future[_Result] = Future()

    def work() -> None:
        try:
            result.set_result(solve())
        except BaseException as error:
            result.set_exception(error)

    def keep_stopping() -> None:
        # A solver that has not yet begun misses the first request to stop.
        while solving.is_alive():
            stop()
            solving.join(_POLL_SECONDS)

    solving = threading.Thread(target=work)
    last_moment = time.perf_counter() + deadline.remaining + _LATE_SECONDS
    try:
        solving.start()
        while not result.done() and time.perf_counter() < last_moment:
            wait([result], _POLL_SECONDS)
            if is_abandoned():
                stop()
    finally:
        if not result.done():
            _stopping[id(model)] = stopping = threading.Thread(target=keep_stopping)
            stopping.start()
            stopping.join(_STOP_SECONDS)
    return result.result() if result.done() else None


def wait_for_release(model: object, deadline: Deadline | None = None) -> bool:
    """Wait for an interrupted solver to let go of a model, and return whether it has in time."""
    while (stopping := _stopping.get(id(model))) is not None and stopping.is_alive():
        if deadline is not None and deadline.expired:
            return False
        stopping.join(_POLL_SECONDS)
    _stopping.pop(id(model), None)
    return True


def is_any_stopping() -> bool:
    """Whether some solver that was left to end by itself is still running."""
    return any(stopping.is_alive() for stopping in _stopping.values())
