import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from scipy import stats

import sgt_exact as sgt

SIZE = {"n": 60, "d": 4, "gamma": 3, "tests": [20, 30], "seed": 3, "workers": 1}
ALL = ["comp", "dd", "scomp", "sss", "optimal"]


def test_monte_carlo_agrees_with_the_exact_formulas():
    size = {"n": 100, "d": 4, "gamma": 3}
    for tally in sgt.study(
        **size, tests=[40, 70], decoders=["comp", "dd"], trials=30_000, workers=1
    ):
        exact = getattr(sgt.bounds, f"{tally.decoder}_success")(**size, tests=tally.point.tests)
        assert stats.binomtest(tally.successes, tally.trials, exact).pvalue > 0.001


def test_monte_carlo_on_a_fixed_design_agrees_with_the_exhaustive_study():
    design = sgt.constant_design(n=20, tests=9, gamma=2, seed=0)
    exact = sgt.exact_success(design, d=2)
    for tally in sgt.study(design, d=2, decoders=ALL, trials=1500, workers=1):
        assert stats.binomtest(tally.successes, 1500, float(exact[tally.decoder])).pvalue > 0.001


@pytest.mark.parametrize(
    "family",
    [{"gamma": 3}, {"gamma": 3, "family": "constant"}, {"p": 0.15}, {"rho": 10}],
)
def test_the_counts_are_those_of_solving_each_written_trial(family):
    for tally in sgt.study(n=60, d=4, tests=18, decoders=ALL[:4], trials=80, seed=7, **family):
        trials = [sgt.study_trial(tally.point, index, seed=7) for index in range(80)]
        pairs = [(set(sgt.solve(t, tally.decoder).defectives), set(t.truth)) for t in trials]
        assert len({trial.design for trial in trials}) == 80
        assert tally.successes == sum(found == truth for found, truth in pairs)
        assert tally.false_positives == sum(len(found - truth) for found, truth in pairs)
        assert tally.false_negatives == sum(len(truth - found) for found, truth in pairs)


def test_counts_depend_on_neither_workers_nor_interruptions_nor_company(tmp_path):
    options = SIZE | {"decoders": ["dd", "sss"], "trials": 700}
    alone = sgt.study(**options)
    assert sgt.study(**options | {"workers": 2}) == alone
    with ThreadPoolExecutor(3) as executor:
        assert sgt.study(**options, executor=executor) == alone
    sgt.study(**options | {"trials": 101, "decoders": ["sss"], "tests": 30}, out=tmp_path / "a.csv")
    assert sgt.study(**options, out=tmp_path / "a.csv") == alone
    assert set(sgt.load_study(tmp_path / "a.csv")) == set(alone)
    assert sgt.study(**options | {"seed": 4})[1].false_positives != alone[1].false_positives


def test_a_users_decoder_sees_the_same_trials_but_no_truth():
    def mine(instance):
        assert instance.truth is None
        return sgt.solve(instance, "scomp").defectives

    theirs, ours = sgt.study(**SIZE | {"tests": 25}, decoders=[mine, "scomp"], trials=100)
    assert replace(theirs, decoder="scomp") == ours


@pytest.mark.parametrize(
    ("decoder", "message"),
    [(lambda instance: [99], "is 99"), (lambda instance: 1 / 0, "ZeroDivisionError")],
)
def test_a_decoder_that_fails_is_named_with_its_trial(decoder, message):
    with pytest.raises(sgt.InputError, match=f"mine failed on trial 0 .*{message}"):
        sgt.study(**SIZE, decoders={"mine": decoder}, trials=5)


def test_a_trial_over_its_budget_is_undecided_and_widens_the_interval():
    size = {"n": 20_000, "d": 12, "gamma": 8, "tests": 140, "decoders": ["sss"], "trials": 12}
    (tally,) = sgt.study(**size, budget=0)
    (patient,) = sgt.study(**size, budget=1)
    assert patient.undecided == 0 < tally.undecided == 12 - tally.answered
    assert tally.interval()[1] > tally.undecided / 12 > patient.interval()[1]


def test_plain_failure_needs_no_budget_and_stays_out_of_the_means():
    size = {"n": 100_000, "d": 316, "gamma": 4, "tests": 2700, "trials": 5}
    comp, sss = sgt.study(**size, decoders=["comp", "sss"], budget=0)
    assert (sss.successes, sss.undecided, sss.stopped, sss.answered) == (0, 0, 5, 0)
    assert (sss.mean_false_negatives, comp.answered) == (None, 5)
    assert sss.interval()[1] < 0.5


def test_stopping_early_changes_no_trials_verdict():
    size = {"n": 5000, "d": 15, "gamma": 8, "tests": 144, "trials": 16}
    (tally,) = sgt.study(**size, decoders=["sss"], workers=1)
    trials = [sgt.study_trial(tally.point, index) for index in range(16)]
    answers = [sgt.solve(trial).defectives for trial in trials]
    assert tally.successes == sum(a == t.truth for a, t in zip(answers, trials, strict=True))
    assert 0 < tally.stopped <= sum(len(answer) < 15 for answer in answers)
    assert tally.undecided == 0


def test_the_interval_is_wilsons():
    (tally,) = sgt.study(**SIZE | {"tests": 30}, decoders=["sss"], trials=50)
    wilson = stats.binomtest(tally.successes, 50).proportion_ci(0.9, method="wilson")
    assert tally.interval(0.9) == pytest.approx(tuple(wilson))


def one_by_one(test, *, n):
    return [item for item in range(n) if test([item])]


def test_adaptive_algorithms_report_mean_and_worst_tests():
    split, binary, mine = sgt.study(
        n=27, d=1, gamma=3, rho=8, algorithms=["split", "binary-split", one_by_one], trials=50
    )
    assert split.successes == binary.successes == mine.successes == 50
    assert (split.mean_tests, split.worst_tests, mine.mean_tests) == (9, 9, 27)
    assert 4 < binary.mean_tests < binary.worst_tests <= 4 + 4


def test_a_dead_worker_gives_a_clear_error_and_a_file_that_resumes(tmp_path):
    def fragile(instance):
        if (tmp_path / "poison").exists() and (tmp_path / "a.csv").read_text().count("\n") > 1:
            os._exit(1)
        return []

    (tmp_path / "poison").touch()
    options = SIZE | {"decoders": [fragile], "trials": 2000}
    with pytest.raises(sgt.WorkerError, match="a worker died"):
        sgt.study(**options | {"workers": 2}, out=tmp_path / "a.csv")
    (tmp_path / "poison").unlink()
    assert [tally.trials for tally in sgt.study(**options, out=tmp_path / "a.csv")] == [2000] * 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tests": None}, "needs tests"),
        ({"d": [4, 61]}, "d is 61"),
        ({"beta": 0.5}, "nothing in this study uses beta"),
        ({"decoders": ["SSS"]}, "choose from"),
        ({"decoders": ["sss", "sss"]}, "is taken"),
        ({"decoders": ["no_such_module:f"]}, "cannot load"),
        ({"decoders": {"=cmd": len}}, "plain text"),
        ({"trials": 0}, "trials is 0"),
    ],
)
def test_a_bad_study_is_refused_before_its_file_is_made(tmp_path, change, message):
    with pytest.raises(sgt.InputError, match=message):
        sgt.study(**SIZE | {"trials": 5} | change, out=tmp_path / "a.csv")
    assert not (tmp_path / "a.csv").exists()
