import math
import sys
import threading

import pytest

import sgt_exact as sgt
from sgt_exact.models import runner
from sgt_exact.runtime.deadline import Deadline
from tests.support import all_positive, python

INTERRUPT = """
import os, signal, threading
import sgt_exact as sgt
from tests.support import all_positive, hard_instance

sgt.solve(all_positive(90, 70, 4, 0), backend="{backend}")
instance = hard_instance()
threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    sgt.solve(instance, backend="{backend}")
except KeyboardInterrupt:
    print("interrupted", sgt.solve(all_positive(9, 7, 2, 0), backend="{backend}").status)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("backend", ["auto", "cpsat", "ilp"])
def test_ctrl_c_stops_a_solve_and_leaves_the_process_usable(backend):
    assert python(INTERRUPT.format(backend=backend), timeout=200) == "interrupted optimal\n"


def test_a_solver_that_overlooks_its_limit_is_left_behind_and_holds_only_its_own_model():
    model, let_go = object(), threading.Event()
    try:
        assert runner.interruptible(model, let_go.wait, Deadline(0)) is None
        assert runner.is_any_stopping()
        assert not runner.wait_for_release(model, Deadline(0))
        assert runner.wait_for_release(object(), Deadline(0))
    finally:
        let_go.set()
    assert runner.wait_for_release(model)


@pytest.mark.parametrize(
    ("module", "call"),
    [
        ("ortools.sat.python.cp_model", "sgt.sss_model(case)"),
        ("ortools.linear_solver.pywraplp", "sgt.sss_model(case, backend='ilp')"),
        ("scipy.optimize", "sgt.solve(case, 'lp')"),
    ],
)
def test_ctrl_c_while_a_solver_loads_stays_ctrl_c(module, call):
    code = f"""
import signal, sys, sgt_exact as sgt
class LikeACompiledModule:
    def find_spec(name, *_):
        try:
            name == {module!r} and signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt as error:
            raise ImportError("initialization failed") from error
sys.meta_path.insert(0, LikeACompiledModule)
case = sgt.Instance(sgt.Design.from_pools([[0, 1]], n=2), [1])
try:
    {call}
except KeyboardInterrupt:
    print("interrupted")
"""
    assert python(code).strip() == "interrupted"


def test_scip_that_is_stopped_before_any_answer_has_run_out_of_time(monkeypatch):
    model = sgt.sss_model(all_positive(9, 7, 2, 0), backend="ilp")

    def stopped(solver, solve, deadline, stop):
        deadline.spend(math.inf)
        return solver.ABNORMAL

    monkeypatch.setattr(runner, "interruptible", stopped)
    assert not runner.run_scip(model.native, model.variables, Deadline(max_steps=1)).finished
    monkeypatch.setattr(runner, "interruptible", lambda solver, *_: solver.ABNORMAL)
    with pytest.raises(sgt.SolverError, match="SCIP failed"):
        model.solve()
