"""Studies with no trials: adaptive algorithms, and exact tallies in files and frames."""

from itertools import combinations, count
from math import comb

import pandas as pd
import pytest

import sgt_exact as sgt
from sgt_exact.adaptive import Strategy
from sgt_exact.studies.ranks import rank_of, set_at

DESIGN = sgt.constant_design(n=9, tests=6, gamma=2, seed=0)
SCAN = {"n": 12, "d": 2, "gamma": 2, "algorithms": ["scan"], "workers": 1}


def all_but_one(test, n, seed):
    return [item for item in seed.permutation(n).tolist()[1:] if test([item])]


@pytest.mark.parametrize("d", range(7))
def test_sets_are_numbered_in_lexicographic_order(d):
    for rank, items in enumerate(combinations(range(6), d)):
        assert (set_at(rank, 6, d), rank_of(items, 6)) == (list(items), rank)


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("scan", {"d": 2, "gamma": 2}),
        ("scan", {"d": 2, "gamma": 3, "rho": 4}),
        ("split", {"d": 2, "gamma": 2}),
        ("binary-split", {"rho": 5}),
        ("estimate-and-split", {"gamma": 3, "d_max": 2, "beta": 0.6}),
    ],
)
def test_a_built_in_algorithm_has_the_figures_of_running_every_set_with_any_seed(name, sizes):
    (tally,) = sgt.study(n=13, **{"d": 2} | sizes, algorithms=[name], workers=1)
    assert (tally.exact, tally.seed, tally.trials, tally.successes) == (True, None, 78, 78)
    strategy = Strategy(algorithm=name, n=13, **sizes)
    for seed in (1, 2):
        runs = [
            strategy.run(lambda pool, truth=truth: any(item in pool for item in truth), seed=seed)
            for truth in combinations(range(13), 2)
        ]
        tests, rounds = [run.tests for run in runs], [run.rounds for run in runs]
        assert (tally.tests_used, tally.worst_tests) == (sum(tests), max(tests))
        assert (tally.rounds_used, tally.worst_rounds) == (sum(rounds), max(rounds))


def test_a_users_algorithm_is_scored_on_any_number_of_workers():
    def blind_to_the_last_pair(test, n):
        found = [item for item in range(n - 2) if test([item])]
        return found if len(found) != 1 else [*found, n - 2 if test([n - 2]) else n - 1]

    sizes = {"n": 20, "d": [0, 2, 3], "algorithms": [blind_to_the_last_pair]}
    tallies = sgt.study(**sizes, workers=1)
    for tally in tallies:
        sets = list(combinations(range(20), tally.point.d))
        wrong = [
            truth
            for truth in sets
            if tuple(blind_to_the_last_pair(lambda pool, t=truth: pool[0] in t, 20)) != truth
        ]
        assert tally.successes == len(sets) - len(wrong)
        assert tally.failing == min(wrong, default=None)
    assert sgt.study(**sizes, workers=2) == tallies


def test_a_users_random_algorithm_is_exact_for_one_seed_and_seeds_are_never_pooled(tmp_path):
    sizes = {"n": 9, "d": 2, "algorithms": [all_but_one], "out": tmp_path / "a.csv", "workers": 1}
    tallies = [sgt.study(**sizes, seed=seed)[0] for seed in (0, 1)]
    # Only if every set meets the same permutation is the same item left out of each run.
    assert [(tally.seed, tally.successes) for tally in tallies] == [(0, 28), (1, 28)]
    assert sgt.load_study(sizes["out"]) == tallies


@pytest.mark.parametrize("wavers", ["pools", "answer"])
def test_chance_that_the_seed_does_not_control_is_refused(wavers):
    calls = count()

    def wavering(test, n):
        item = next(calls) % n
        test([item if wavers == "pools" else 0])
        return [item]

    with pytest.raises(sgt.InvalidValueError, match="would not be exact"):
        sgt.study(n=5, d=1, algorithms=[wavering], workers=1)


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ({"n": [12, 1000], "d": 3}, "166,167,000 sets"),
        ({"n": 10**6, "d": 5 * 10**5}, "over 10.18 sets"),
        ({"n": 10**6, "d": 1}, "items in all the runs"),
        ({"n": 9, "prevalence": 0.1}, "needs d and perfect tests"),
        ({"n": 9, "d": 1, "sensitivity": 0.9}, "needs d and perfect tests"),
        ({"n": 9, "d": 1, "gamma": 2, "tests": 5, "decoders": ["dd"]}, "give --trials"),
        ({"design": DESIGN, "n": 9, "d": 1, "allowed_errors": 1, "decoders": ["dd"]}, "no errors"),
    ],
)
def test_what_cannot_be_exact_is_refused_before_any_work(sizes, message, tmp_path):
    with pytest.raises(sgt.InputError, match=message):
        sgt.study(**sizes, algorithms=[all_but_one], out=tmp_path / "a.csv")
    assert not (tmp_path / "a.csv").exists()


def test_exact_rows_are_stored_once_and_apart_from_samples(tmp_path):
    def everything(out, seed):
        on_design = {"design": DESIGN, "d": [2, 3], "out": out, "workers": 1}
        exact = sgt.study(**SCAN, seed=seed, out=out) + sgt.study(**on_design, seed=seed)
        return exact + sgt.study(**SCAN, trials=66, out=out) + sgt.study(**on_design, trials=36)

    first, second, merged = (tmp_path / f"{name}.csv" for name in "abc")
    tallies = everything(first, 0)
    before = first.read_bytes()
    assert everything(first, 1) == everything(second, 2) == tallies
    assert first.read_bytes() == before
    sgt.merge_studies([first, second, first], merged)
    pd.read_csv(merged).to_csv(second, sep=";", decimal=",")
    assert sgt.load_study(merged) == sgt.load_study(first, second) == tallies
    exact = pd.read_csv(merged).query("exact == 1")
    assert exact.trials.tolist() == [comb(12, 2)] + [comb(9, 2)] * 5 + [comb(9, 3)] * 5


def test_a_point_that_is_cut_short_is_not_stored_and_the_finished_ones_are(tmp_path):
    def interrupt(done, total):
        if done > comb(12, 2):
            raise KeyboardInterrupt

    sizes = SCAN | {"n": [12, 13], "out": tmp_path / "a.csv"}
    with pytest.raises(KeyboardInterrupt):
        sgt.study(**sizes, progress=interrupt)
    assert [tally.trials for tally in sgt.load_study(sizes["out"])] == [66]
    assert [tally.trials for tally in sgt.study(**sizes)] == [66, 78]


def test_an_exact_row_that_does_not_count_the_sets_is_refused(tmp_path):
    sgt.study(**SCAN, out=(out := tmp_path / "a.csv"))
    out.write_text(out.read_text().replace(",66,66,", ",132,132,"))
    with pytest.raises(sgt.FileError, match="its trials are not the sets"):
        sgt.load_study(out)


def test_a_frame_takes_exhaustive_studies_and_gives_no_interval_or_uncounted_figure():
    results = [sgt.exhaustive_study(DESIGN, d=d, decoders=["optimal"]) for d in (2, 3)]
    frame = sgt.study_frame(results)
    assert frame.successes.tolist() == [
        len({DESIGN.outcomes_of(truth).tobytes() for truth in combinations(range(9), d)})
        for d in (2, 3)
    ]
    assert frame.low.tolist() == frame.high.tolist() == frame.rate.tolist()
    assert frame.exact.all()
    assert frame.mean_false_positives.isna().all()
    assert sgt.study_frame(results[0]).equals(frame[:1])
    assert sgt.study_frame(sgt.study(DESIGN, d=[2, 3], decoders=["optimal"])).equals(frame)


@pytest.mark.parametrize(("trials", "place"), [(None, r"the defectives \[3\]"), (50, r"trial \d+")])
def test_an_algorithm_that_crashes_is_named_with_its_trial(trials, place):
    def fragile(test, n):
        return [1 // 0] if test([3]) else []

    with pytest.raises(sgt.InvalidValueError, match=f"fragile failed on {place} .*ZeroDivision"):
        sgt.study(n=5, d=1, algorithms=[fragile], trials=trials, workers=1)


def test_a_decoder_that_crashes_is_named_with_its_set():
    def fragile(instance):
        return [1 // 0] if instance.outcomes[1] else []

    with pytest.raises(sgt.InvalidValueError, match=r"fragile failed on the defectives \[2\]"):
        sgt.study(sgt.Design.from_pools([[0, 1], [2]], n=3), d=1, decoders=[fragile])


def test_a_design_that_only_algorithms_are_given_is_said_to_be_unused(caplog):
    sgt.study(DESIGN, **SCAN, decoders=["dd"])
    assert not caplog.text
    sgt.study(DESIGN, **SCAN)
    assert "the design is not used" in caplog.text
