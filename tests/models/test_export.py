import math

import pytest
import swiglpk as glpk
from ortools.linear_solver.python import model_builder

import sgt_exact as sgt
from tests.support import instance_of

CHAIN = instance_of([[0, 1], [1, 2], [2, 3]], [1, 1, 1])


def test_cpsats_own_clauses_keep_their_meaning():
    model = sgt.sss_model(CHAIN)
    x = model.variables
    model.native.add_implication(x[1], x[0])
    model.native.add_bool_or([~x[2], x[3]])
    read, solver = model_builder.Model(), model_builder.Solver("scip")
    read.import_from_mps_string(model.to_mps())
    solver.solve(read)
    assert solver.objective_value == len(model.solve().defectives) == 3


def glpk_optimum(path):
    read = glpk.glp_create_prob()
    if path.suffix == ".lp":
        assert glpk.glp_read_lp(read, None, str(path)) == 0
    else:
        assert glpk.glp_read_mps(read, glpk.GLP_MPS_FILE, None, str(path)) == 0
    assert (glpk.glp_simplex(read, None), glpk.glp_intopt(read, None)) == (0, 0)
    return glpk.glp_mip_obj_val(read)


@pytest.mark.parametrize(("form", "sign"), [("lp", 1), ("lp", -1), ("mps", 1)])
def test_glpk_reads_open_bounds_and_a_constant(tmp_path, form, sign):
    model = sgt.sss_model(CHAIN, backend="ilp")
    spare = model.native.IntVar(3, math.inf, "spare")
    optimise = model.native.Minimize if sign == 1 else model.native.Maximize
    optimise(sign * (sum(model.variables) + spare + 10))
    (path := tmp_path / f"model.{form}").write_text(getattr(model, f"to_{form}")())
    assert glpk_optimum(path) == sign * (2 + 3 + 10)


@pytest.mark.parametrize("backend", ["cpsat", "ilp"])
def test_without_objsense_glpk_finds_the_negated_maximum(tmp_path, backend):
    model = sgt.sss_model(CHAIN, backend=backend)
    assert model.to_mps(objsense=False) == model.to_mps()
    x = model.variables
    model.native.Maximize(10 + 5 * x[0] - 2 * x[1] - 3 * x[2] - x[3])  # Items 0 and 2 give 12.
    (path := tmp_path / "model.mps").write_text(model.to_mps(objsense=False))
    assert glpk_optimum(path) == -12
    assert "\n* The objective is negated" in path.read_text()
    read, solver = model_builder.Model(), model_builder.Solver("scip")
    read.import_from_mps_string(model.to_mps())
    solver.solve(read)
    assert solver.objective_value == 12


def test_what_is_not_linear_is_refused():
    model = sgt.sss_model(CHAIN)
    model.native.add_bool_xor(model.variables)
    with pytest.raises(sgt.InputError, match="cannot hold"):
        model.to_lp()
