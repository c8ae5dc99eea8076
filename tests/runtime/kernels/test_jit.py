"""Kernels give the same answers interpreted and compiled, and switch when that pays."""

import importlib
import os
import pkgutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sgt_exact as sgt
from sgt_exact.runtime.kernels import primitives
from sgt_exact.runtime.kernels.arrays import Integers
from sgt_exact.runtime.kernels.interpreter import TooSlowError, interpret
from sgt_exact.runtime.kernels.jit import Kernel, kernel
from sgt_exact.runtime.kernels.primitives import (
    bit,
    lowest_bit,
    popcount,
    without_lowest,
    wrapping_add,
    wrapping_mul,
)
from sgt_exact.runtime.kernels.source import source_of
from tests.support import python

EVERY_KERNEL = """
import warnings; warnings.simplefilter("error", RuntimeWarning)
import numpy as np, sgt_exact as sgt
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.kernels.jit import Kernel
from sgt_exact.counting.budget import Budget
from sgt_exact.counting.decomposition import decompose
from sgt_exact.counting.sampling import chains
from sgt_exact.counting.walked import WalkedComponent
from sgt_exact.search import covers
from sgt_exact.synthesis.improving import annealed
from sgt_exact.synthesis.goal import Goal
from tests.support import all_positive, instance_of, simulated

for case in (all_positive(130, 24, 4, 1), all_positive(80, 60, 4, 2), simulated(300, 8, 3, 50, 3)):
    print(sgt.solve(case, unique=True), sgt.solve(case, "scomp"), sgt.solve(case, backend="cpsat"))
    print(sgt.solve(case), sgt.certify(case).to_dict())
case = simulated(60, 4, 2, 14, 0)
print(sgt.explain(case), sgt.posterior(case, d=7).item_counts, sgt.solve(case, "optimal"))
print(sgt.posterior(instance_of([range(80)], [1]), d=40).count)
print(sgt.posterior(all_positive(9, 5, 2, 0), prevalence=0.2, memory_limit=9).probabilities)
print(sgt.solve_batch(case.design, [case.outcomes, [1] * 14]).defectives.tolist())
print(sgt.exhaustive_study(sgt.constant_design(n=14, tests=70, gamma=2, seed=0), d=2))
for size in ({"gamma": 3}, {"p": 0.1}, {"rho": 8}, {"rho": 7, "family": "regular"}):
    print(sgt.study(n=40, d=4, tests=20, trials=40, decoders=["dd", "scomp", "sss"], **size))
for size in ({"gamma": 3}, {"p": 0.0008}, {"gamma": 3, "family": "constant"}):
    print(sgt.study(n=10**9, d=4, tests=25_000, trials=20, sampler="core", **size))
print(sgt.study_trial(sgt.Point(family="bernoulli", n=30, d=2, p=0.3, tests=9, sampler="core"), 0))
print(annealed(Goal(n=40, d=2, kind="separable", gamma=2), 70, Deadline(), 0.001))
print(annealed(Goal(n=12, d=2, kind="disjunct"), 11, Deadline(), 0.002))
print(annealed(Goal(n=8, d=2, kind="separable"), 6, Deadline(), 0.02))
print(sgt.most_likely(case, prevalence=0.05, sensitivity=0.9, specificity=0.98).runner_up)
print(sgt.most_likely(all_positive(14, 12, 3, 0), d=3, sensitivity=0.9, specificity=0.98).runner_up)
print(sgt.solve(case, "bp", d=4, sensitivity=0.9, specificity=0.98))
walked = WalkedComponent(covers.cover_of(all_positive(12, 8, 3, 0)), 3, 5, Budget(Deadline(), 9), 1)
print(walked.counts)
print(decompose(covers.cover_of(all_positive(12, 8, 3, 0)), 1e9, Budget(Deadline(), 9)).joins())
chains._MOST_STEPS = 1
for given in ({"d": 2}, {"prevalence": 0.2}):
    with warnings.catch_warnings(action="ignore"):
        print(sgt.estimate_posterior(all_positive(5, 4, 3, 0), **given).probabilities)
print(sgt.synthesis.smallest_design(n=7, d=2).design.to_pools())
print(sgt.synthesis.follow_up(instance_of([[0, 1, 2], [2, 3, 4]], [1, 1]), 2).design.to_pools())
used = {one for k in Kernel.everything if k.run != k._first_run for one in k.source.reach}
print("unused:", [k.source.function.__name__ for k in Kernel.everything if k.source not in used])
"""


def test_interpreting_gives_just_what_compiling_does():
    interpreted = python(EVERY_KERNEL, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert interpreted.splitlines()[:-1] == python(EVERY_KERNEL).splitlines()[:-1]
    assert interpreted.endswith("unused: []\n")


@kernel
def on_words(first: int, second: int) -> tuple[int, int, int, int, int, int]:
    return (
        wrapping_add(first, second),
        wrapping_mul(first, second),
        popcount(first),
        lowest_bit(first),
        without_lowest(first),
        bit(second & 63),
    )


def runner_of(function):
    return next(one for one in Kernel.everything if one.source is source_of(function))


words = st.integers(-(2**63), 2**63 - 1) | st.sampled_from([-(2**63), 2**63 - 1, -1])


@given(words.filter(bool), words)
def test_words_wrap_around_both_ways(first, second):
    ones = [place for place in range(64) if first >> place & 1]
    exact = (first + second, first * second, len(ones), ones[0], first - 2 ** ones[0])
    expected = [value % 2**64 for value in (*exact, 2 ** (second % 64))]
    runner_of(on_words).compile()
    for found in (on_words(first, second), interpret(source_of(on_words), (first, second), 9)):
        assert list(found) == np.array(expected, np.uint64).view(np.int64).tolist()


@kernel
def count_up(totals: Integers, times: int) -> int:
    for time in range(times):
        totals[0] += popcount(time | 1) > 0
    return totals[0]


def test_a_call_that_takes_too_long_is_undone_and_compiled():
    totals = np.array([5])
    with pytest.raises(TooSlowError):
        interpret(source_of(count_up), (totals, 10**9), 0.01)
    assert totals[0] == 5
    assert count_up(totals, 10**8) == 10**8 + 5


def test_the_interpreter_refuses_what_machine_code_would_misread():
    for wrong in (np.zeros(2, np.int32), np.zeros(4, np.int64)[::2], np.zeros((1, 1), np.int64)):
        with pytest.raises(TypeError, match="contiguous"):
            interpret(source_of(count_up), (wrong, 1), 9)


FIRST_RUNS = """
import sys
from sgt_exact.cli.app import app
from sgt_exact.cli.output import result_stream
for command in ("solve", "explain", "inspect", "study --d 2", "study --d 2 --trials 200"):
    app([*command.split(), "instances/worked-example.json"], standalone_mode=False)
import sgt_exact as sgt
sgt.testing.check_smallest(sgt.solve, examples=50)
print("numba" in sys.modules, file=result_stream())
"""


def test_first_runs_on_a_small_instance_do_not_even_load_the_compiler(tmp_path):
    assert python(FIRST_RUNS, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}).endswith(
        "False\n"
    )


def test_the_compile_command_reaches_every_kernel():
    for module in pkgutil.walk_packages(sgt.__path__, "sgt_exact."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)
    own = [one for one in Kernel.everything if one.source.function.__module__.startswith("sgt_")]
    printed = python("from sgt_exact.cli.app import app; app(['compile', '--json'])")
    assert f'"kernels": {len(own)}' in printed


def test_each_primitive_has_a_version_for_the_machine():
    from sgt_exact.runtime.kernels.intrinsics import INTRINSICS

    own = vars(primitives).values()
    assert {
        one
        for one in own
        if getattr(one, "__module__", "") == primitives.__name__ and hasattr(one, "__code__")
    } <= {*INTRINSICS}
