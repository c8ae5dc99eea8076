from collections import Counter
from fractions import Fraction
from functools import reduce
from itertools import combinations
from math import comb
from operator import or_

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sgt_exact as sgt
from sgt_exact.testing import brute_force_smallest, designs
from tests.support import python


def wins_one_by_one(design, d):
    """Each decoder's expected wins, and the sets that it is sure to get right."""
    cases = {
        truth: sgt.Instance(design, design.outcomes_of(truth))
        for truth in combinations(range(design.n), d)
    }
    sharing = Counter(case.outcomes for case in cases.values())
    right = {
        name: {truth for truth, case in cases.items() if sgt.solve(case, name).defectives == truth}
        for name in ("comp", "dd", "scomp", "sss")
    }
    wins = {name: len(sets) for name, sets in right.items()} | {"optimal": len(sharing)}
    right["optimal"] = {truth for truth, case in cases.items() if sharing[case.outcomes] == 1}
    smallest = {case.outcomes: brute_force_smallest(case) for case in cases.values()}
    assert wins["sss"] == sum(len(sets[0]) == d for sets in smallest.values())
    return wins, right, len(cases)


@given(designs(max_n=8, gamma=3), st.data())
def test_exact_rates_agree_with_decoding_every_set_and_obey_the_counting_bound(design, data):
    d = data.draw(st.integers(0, design.n))
    wins, right, sets = wins_one_by_one(design, d)
    rates = sgt.exhaustive_study(design, d=d)
    bound = sgt.bounds.counting_bound(n=design.n, d=d, gamma=3, tests=design.tests)
    for name, rate in rates.items():
        assert (
            rate.probability == Fraction(wins[name], sets) <= rates["optimal"].probability <= bound
        )
        assert (rate.failing is None) == (wins[name] == sets)
        assert rate.failing is None or (len(rate.failing) == d and rate.failing not in right[name])


@pytest.mark.parametrize("tests", [63, 64, 65, 128, 129])
def test_outcomes_of_several_words(tests, monkeypatch):
    monkeypatch.setattr("sgt_exact.studies.spans._STEPS_PER_CALL", 50)
    small = sgt.constant_design(n=11, tests=7, gamma=2, seed=tests)
    places = [0, 1, 31, 32, tests - 3, tests - 2, tests - 1]
    spread = [[places[test] for test in small.tests_of(item)] for item in range(11)]
    wins, _, sets = wins_one_by_one(small, 3)
    found = sgt.exact_success(sgt.Design.from_items(spread, tests=tests), d=3)
    assert found == {name: Fraction(count, sets) for name, count in wins.items()}


def wins_by_outcome(design, d):
    """The wins of COMP, SSS and the optimal decoder, from a table of all outcomes."""
    masks = [sum(1 << test for test in design.tests_of(item)) for item in range(design.n)]
    full, smaller = (
        {reduce(or_, some, 0) for some in combinations(masks, size)} for size in (d, d - 1)
    )
    comp = sum(sum(mask | outcome == outcome for mask in masks) == d for outcome in full)
    return {"comp": comp, "sss": len(full - smaller), "optimal": len(full)}


@pytest.mark.parametrize(
    ("n", "tests", "gamma", "d"),
    [
        (70, 9, 2, 3),
        (18, 16, 2, 7),
        (20, 24, 4, 6),
        (18, 70, 16, 6),
        (66, 200, 90, 2),
        (40, 30, 2, 37),
    ],
)
def test_ties_count_once_however_the_sets_are_cut_and_shared(n, tests, gamma, d, monkeypatch):
    design = sgt.near_constant_design(n=n, tests=tests, gamma=gamma, seed=n)
    whole = sgt.exhaustive_study(design, d=d)
    wins = wins_by_outcome(design, d)
    assert {name: whole[name].successes for name in wins} == wins
    for name, value in [("_STEPS_PER_SPAN", 9000), ("_STEPS_PER_CALL", 700), ("_CACHE_WORDS", 50)]:
        monkeypatch.setattr(f"sgt_exact.studies.spans.{name}", value)
    reports = []
    cut = sgt.exhaustive_study(design, d=d, workers=3, progress=lambda *two: reports.append(two))
    assert cut == whole
    assert len(reports) > 1
    assert reports == sorted(reports)
    assert reports[-1] == (comb(n, d),) * 2
    for name, rate in whole.items():
        assert sgt.exhaustive_study(design, d=d, decoders=[name]) == {name: rate}


def test_billions_of_sets_with_few_outcomes():
    # An outcome is any one to four of the 12 tests, and only four tests need four items.
    design = sgt.Design.from_items([[item % 12] for item in range(600)], tests=12)
    rates = sgt.exhaustive_study(design, d=4, decoders=["sss", "optimal"])
    assert rates["sss"].sets == comb(600, 4) > 5 * 10**9
    assert rates["sss"].successes == comb(12, 4)
    assert rates["optimal"].successes == sum(comb(12, size) for size in range(1, 5))


INTERRUPTS = """
import _thread, threading, time
import sgt_exact as sgt

design, caught = sgt.constant_design(n=600, tests=48, gamma=6, seed=0), 0
sgt.exact_success(design, d=2)
for turn in range(12):
    try:
        threading.Timer(0.01 + turn / 200, _thread.interrupt_main).start()
        sgt.exact_success(design, d=4, workers=1 + turn % 2)
    except KeyboardInterrupt:
        caught += 1
for thread in set(threading.enumerate()) - {threading.current_thread()}:
    thread.join(10)
print(caught, threading.active_count())
"""


def test_ctrl_c_ends_a_study_and_its_threads():
    assert python(INTERRUPTS) == "12 1\n"


def test_a_number_of_workers_is_checked():
    with pytest.raises(sgt.InvalidValueError, match="workers"):
        sgt.exact_success(sgt.Design.from_pools([[0]], n=1), d=1, workers=0)


@settings(max_examples=20)
@given(designs(min_n=2, max_n=6))
def test_a_users_decoder_joins_and_never_sees_the_truth(design):
    def mine(instance):
        assert instance.truth is None
        return sgt.solve(instance, "dd")

    rates = sgt.exact_success(design, d=2, decoders=[mine, "dd"])
    assert rates["mine"] == rates["dd"]


@pytest.mark.parametrize(("n", "d"), [(1000, 4), (10**5, 5 * 10**4), (10**6, 1)])
def test_a_large_job_is_pointed_to_monte_carlo(n, d):
    with pytest.raises(sgt.LimitError, match="Monte Carlo"):
        sgt.exact_success(sgt.near_constant_design(n=n, tests=100, gamma=2), d=d)


def test_the_optimal_decoder_is_not_held_to_the_limit_of_decoders_in_python():
    design = sgt.Design.from_items([[item % 2] for item in range(240)], tests=2)
    assert sgt.exhaustive_study(design, d=3, decoders=["optimal"])["optimal"].successes == 3
    with pytest.raises(sgt.LimitError, match="decoder in Python"):
        sgt.exhaustive_study(design, d=3, decoders=["bp"])


def test_a_decoder_is_asked_once_for_each_outcome_so_luck_cannot_beat_the_best():
    design, guesses = sgt.Design.from_pools([[0, 1, 2]], n=4), iter([1, 3])
    (rate,) = sgt.exhaustive_study(design, d=1, decoders=[lambda _: [next(guesses)]]).values()
    assert (rate.successes, rate.failing) == (2, (0,))


@pytest.mark.parametrize(("n", "tests", "gamma"), [(65, 60, 3), (300, 200, 4)])
def test_a_failing_set_is_named_where_its_rivals_are_hard_to_count(n, tests, gamma):
    design = sgt.constant_design(n=n, tests=tests, gamma=gamma, seed=0)
    sharing = Counter(design.outcomes_of(some).tobytes() for some in combinations(range(n), n - 1))
    rate = sgt.exhaustive_study(design, d=n - 1, decoders=["optimal"])["optimal"]
    assert rate.successes == len(sharing)
    assert sharing[design.outcomes_of(rate.failing).tobytes()] > 1
