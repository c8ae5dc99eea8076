from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sgt_exact as sgt
from sgt_exact.counting import small_parts, weighing
from tests.likelihood import cases, marginals
from tests.support import all_positive, instance_of

NOISE = {"prevalence": 0.05, "sensitivity": 0.9, "specificity": 0.98}
CHOICES = {
    "small parts": weighing.by_best_method,
    "diagram": lambda diagram, others, budget, **_: diagram(),
    "table": lambda diagram, others, budget, **_: others[0].run(),
    "elimination": lambda diagram, others, budget, **_: others[1].plan(np.inf).run(),
}


def force(method, patch):
    patch.setattr(weighing, "by_best_method", CHOICES[method])
    if method != "small parts":
        patch.setattr(small_parts, "_MOST_CELLS", 0)


@pytest.mark.parametrize("method", CHOICES)
@given(cases, st.none() | st.integers(0, 4))
def test_probabilities_agree_with_brute_force(method, case, d):
    instance, model = case
    if d is not None:
        model |= {"prevalence": None, "d": d}
    expected = marginals(instance, **model)
    with pytest.MonkeyPatch.context() as patch:
        if d is None:
            force(method, patch)
        if expected is None:
            with pytest.raises(sgt.InputError):
                sgt.posterior(instance, **model)
        else:
            assert sgt.posterior(instance, **model).probabilities == pytest.approx(expected, 1e-9)


def test_twenty_tests_and_many_items_need_only_the_table():
    design = sgt.constant_design(n=100, tests=20, gamma=4, seed=0)
    instance = sgt.simulate(design, seed=0, **NOISE)
    found = sgt.posterior(instance, **NOISE, memory_limit=30).probabilities
    # Bayes's rule ties the posterior to the one in which an item is fixed either way.
    fixed = [[prior] + [0.05] * 99 for prior in (0, 1)]
    without, holding = (
        np.array(sgt.posterior(instance, **NOISE | {"prevalence": priors}).probabilities)
        for priors in fixed
    )
    assert found == pytest.approx(found[0] * holding + (1 - found[0]) * without, 1e-9)


def test_structure_allows_over_a_thousand_tests():
    n = 1100
    outcomes = np.random.default_rng(0).random(n - 1) < 0.2
    instance = instance_of([[item, item + 1] for item in range(n - 1)], outcomes)
    # Along a path the posterior is a hidden Markov chain.
    prior, steps = np.array([0.95, 0.05]), []
    for positive in outcomes:
        missed, met = (0.02, 0.9) if positive else (0.98, 0.1)
        steps.append(np.array([[missed, met], [met, met]]))
    forward, backward = [prior], [np.ones(2)]
    for ahead, behind in zip(steps, steps[::-1], strict=True):
        forward.append(forward[-1] @ ahead * prior / forward[-1].sum())
        backward.append(behind @ (prior * backward[-1]) / backward[-1].sum())
    joint = np.array(forward) * backward[::-1]
    expected = joint[:, 1] / joint.sum(axis=1)
    assert sgt.posterior(instance, **NOISE).probabilities == pytest.approx(expected, 1e-9)


def test_many_likely_items_do_not_overflow_the_table():
    instance = instance_of([range(3000), range(2999, 6000)], [0, 1])
    odds = Fraction(1, 2) ** 2999
    found = sgt.posterior(instance, prevalence=0.5, sensitivity=0.9).probabilities
    assert found[0] == pytest.approx(float(1 / (2 + 9 * odds)))


@pytest.mark.parametrize("method", CHOICES)
def test_tiny_probabilities_keep_their_digits(method, monkeypatch):
    force(method, monkeypatch)
    instance = all_positive(10, 8, 3, seed=1)
    found = sgt.posterior(instance, prevalence=1e-14).probabilities
    assert found == pytest.approx(marginals(instance, prevalence=1e-14), 1e-9, 0)
