"""What calls answer at their limits. scripts/check_limits.py measures the seconds and megabytes."""

import runpy
from fractions import Fraction
from math import comb

import numpy as np
import pytest

import sgt_exact as sgt
from sgt_exact.counting.budget import Budget
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.search import covers, minimum
from tests.support import ROOT, all_positive, hard_instance, instance_of

NOISE = {"prevalence": 0.02, "sensitivity": 0.9, "specificity": 0.98}


def pools_of_five(count):
    design = sgt.Design.from_pools(np.arange(5 * count).reshape(-1, 5), n=5 * count)
    return sgt.Instance(design, np.arange(count) % 10 == 0)


def test_the_script_has_a_case_for_every_function_that_takes_a_limit():
    script = runpy.run_path(ROOT / "scripts" / "check_limits.py")
    cases = [*script["cases_on"](pools_of_five(4).design, 2), *script["synthesis_cases"]()]
    assert {case.function for case in cases} == script["functions_with_limits"]()


def test_a_million_untested_items_are_counted_in_little_memory():
    n, d = 10**6, 50_000
    found = sgt.posterior(instance_of([[0, 1]], [1], n=n), d=d, memory_limit=50)
    # The share of all sets that hold neither of two items.
    neither = Fraction((n - d) * (n - d - 1), n * (n - 1))
    assert Fraction(found.item_counts[0], found.count) == Fraction(d, n) / (1 - neither)
    assert 2 * found.item_counts[0] + (n - 2) * found.item_counts[-1] == d * found.count


def test_untested_items_do_not_widen_the_tables_of_imperfect_tests():
    n, d = 10**5, 5000
    instance = instance_of([[0]], [1], n=n, d=d, sensitivity=0.9, specificity=0.98)
    chances = sgt.posterior(instance, memory_limit=10).probabilities
    tested = 0.9 * d / (0.9 * d + 0.02 * (n - d))
    assert (chances[0], chances[-1]) == pytest.approx((tested, (d - tested) / (n - 1)), 1e-9)


def test_a_few_giant_pools_are_counted():
    n, shared = 30_000, 10_000
    instance = instance_of([range(n - shared), range(shared, n)], [1, 1], d=3)
    assert sgt.posterior(instance).count == comb(n, 3) - 2 * comb(shared, 3)


def test_a_count_of_thousands_of_digits_is_exact_and_can_be_printed():
    instance = instance_of([[0, 1]], [1], n=20_000, d=9000)
    found = sgt.posterior(instance)
    assert found.count == comb(20_000, 9000) - comb(19_998, 9000)
    for result in (found, sgt.explain(instance), sgt.solve(instance, "optimal")):
        assert "e+5974>" in repr(result)


def test_a_large_screen_in_separate_pools_is_simply_solved():
    instance, clean = pools_of_five(20_000), 0.98**5
    expected = [
        0.02 * hit / (hit * (1 - clean) + missed * clean)
        for hit, missed in ((0.9, 0.02), (0.1, 0.98))
    ]
    explained, estimate = sgt.explain(instance, **NOISE), sgt.estimate_posterior(instance, **NOISE)
    assert (explained.unfinished, estimate.agreed) == (None, True)
    for found in (explained.posterior, estimate):
        assert found.probabilities[4:6] == pytest.approx(expected, 1e-12)


def test_the_chains_get_what_is_left_of_a_large_screen():
    core = all_positive(30, 14, 3, seed=0).design.to_pools()
    instance = instance_of([*core, [30, 31]], [1] * 15, n=3000, **NOISE)
    found, exact = sgt.estimate_posterior(instance), sgt.posterior(instance).probabilities
    errors = np.array(found.standard_errors)
    assert (abs(np.subtract(found.probabilities, exact)) <= 6 * errors).all()
    assert errors[30:].max() < 1e-9 < errors[:30].min()


@pytest.mark.parametrize("function", [sgt.posterior, sgt.explain])
def test_an_instance_that_outgrows_the_limit_by_itself_is_refused(function):
    instance = instance_of([[0, 1]], [1], n=10**6, prevalence=0.1)
    with pytest.raises(sgt.NotFinishedError, match="memory limit of 1 MB"):
        function(instance, memory_limit=1)


@pytest.mark.filterwarnings("ignore:the sampler's chains disagree")
def test_a_plate_keeps_its_best_set_and_an_estimate_at_any_limit():
    plate = sgt.simulate(sgt.constant_design(n=96, tests=30, gamma=4, seed=0), **NOISE, seed=0)
    found = sgt.explain(plate, memory_limit=0)
    assert (found.posterior, found.most_likely.status) == (None, "optimal")
    assert len(found.estimate.probabilities) == 96


def test_without_a_limit_only_tables_count():
    for megabytes, is_counted in ((None, False), (700, True)):
        budget = Budget(Deadline(), megabytes)
        budget.hold(600e6)
        assert budget.fits(200e6) != is_counted


def test_a_search_ends_at_the_memory_limit_and_starts_no_solver(monkeypatch):
    monkeypatch.delattr(minimum, "_cpsat_turn")
    with pytest.raises(sgt.NotFinishedError, match=r"search .* memory limit of 5 MB"):
        sgt.posterior(hard_instance(), d=80, memory_limit=5)
    deadline = Deadline(max_steps=3e8)
    Budget(deadline, 50)
    items, bound = minimum.minimum_cover(covers.cover_of(hard_instance()), deadline)
    assert bound < len(items)


def test_a_step_of_explain_that_does_not_fit_leaves_the_others():
    found = sgt.explain(pools_of_five(4000), **NOISE, memory_limit=8)
    assert (found.most_likely, found.posterior is None) == (None, False)
    assert "memory limit of 8 MB" in found.unfinished


def test_parts_that_there_is_no_time_for_are_retested_as_one(monkeypatch):
    monkeypatch.setattr("sgt_exact.synthesis.retesting.best._LEAST_LISTING_SECONDS", 0)
    instance = pools_of_five(30)
    plan = sgt.synthesis.follow_up(instance, 3, time_limit=0)
    fitting = list(sgt.satisfying_sets(instance, d=3))
    assert len({tuple(plan.design.outcomes_of(own)) for own in fitting}) == len(fitting) == 5**3
    assert plan.status == "time_limit"


def test_a_late_search_for_a_success_settles_for_any_design_that_has_it(monkeypatch):
    monkeypatch.setattr("sgt_exact.synthesis.best._LATE_SECONDS", 0)
    found = sgt.synthesis.best_design(n=200, success=0.99, d=5, time_limit=0)
    assert (found.design.tests <= 200, found.success >= 0.99) == (True, True)
    with pytest.raises(sgt.NotFinishedError, match="time limit of 0 s"):
        sgt.synthesis.best_design(n=200, success=0.99, **NOISE, time_limit=0)
