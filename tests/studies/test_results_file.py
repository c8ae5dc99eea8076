import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sgt_exact as sgt
from sgt_exact.studies.tally import without_overlaps
from tests.support import SAMPLES

SIZE = {"n": 40, "d": 3, "gamma": 2, "tests": 20, "decoders": ["dd", "sss"], "workers": 1}


@pytest.fixture
def results(tmp_path):
    sgt.study(**SIZE, trials=200, out=tmp_path / "a.csv")
    return tmp_path / "a.csv"


def test_version_1_opens_whole_and_its_trials_are_still_the_same(tmp_path):
    stored = sgt.load_study(SAMPLES / "study-v1.csv")
    assert [(tally.decoder, tally.trials) for tally in stored] == [("dd", 200), ("sss", 200)]
    assert stored[0].point == sgt.Point(n=40, d=3, gamma=2, tests=20)
    shutil.copy(SAMPLES / "study-v1.csv", tmp_path / "old.csv")
    extended = sgt.study(**SIZE, trials=300, out=tmp_path / "old.csv")
    assert [tally.trials for tally in extended] == [300, 300]
    old, new = pd.read_csv(SAMPLES / "study-v1.csv"), pd.read_csv(tmp_path / "old.csv")
    columns = old.columns.drop("version")
    assert new[columns].merge(old[columns]).shape == old[columns].shape
    assert extended == sgt.load_study(tmp_path / "old.csv")
    assert extended[0] == sgt.study(**SIZE, trials=300)[0]
    assert stored[0] == sgt.study(**SIZE, trials=200)[0]


def test_version_1_is_left_alone_until_there_is_something_to_add(tmp_path):
    old = shutil.copy(SAMPLES / "study-v1.csv", tmp_path / "old.csv")
    sgt.study(**SIZE, trials=200, out=old)
    assert old.read_bytes() == (SAMPLES / "study-v1.csv").read_bytes()


def test_a_file_stays_locked_once_it_is_migrated(tmp_path):
    def second_writer(done, total):
        with pytest.raises(sgt.FileError, match="another study is writing"):
            sgt.study(**SIZE, trials=1, out=old)
        refusals.append(done)

    old, refusals = shutil.copy(SAMPLES / "study-v1.csv", tmp_path / "old.csv"), []
    sgt.study(**SIZE, trials=300, out=old, progress=second_writer)
    assert refusals


def test_files_of_both_versions_joined_end_to_end_resume(results):
    results.write_text(results.read_text() + (SAMPLES / "study-v1.csv").read_text())
    assert sgt.study(**SIZE, trials=300, out=results) == sgt.load_study(results)
    assert pd.read_csv(results)["trials"].sum() == 600


def test_version_2_opens_whole_and_the_core_sampler_gives_the_same_trials():
    full, core, scan = sgt.load_study(SAMPLES / "study-v2.csv")
    assert (full.stopped, full.generator, full.point.sampler) == (3, "numpy 2.4.6", "full")
    assert (scan.tests_used, scan.rounds_used, scan.worst_rounds) == (1499, 275, 27)
    assert [core] == sgt.study(points=[core.point], decoders=["dd"], trials=300)


def test_version_3_opens_whole_and_gives_the_same_trials():
    *stored, comp, scan = sgt.load_study(SAMPLES / "study-v3.csv")
    # On the pools {0, 1} and {1, 2}, COMP fails only for item 1.
    assert (comp.exact, comp.successes, comp.failing, comp.false_positives) == (True, 2, (1,), None)
    assert [scan] == sgt.study(points=[scan.point], algorithms=["scan"])
    point = stored[0].point
    assert (point.family, point.d, point.prevalence) == ("regular", None, 0.05)
    assert (point.sensitivity, point.specificity, point.allowed_errors) == (0.95, 0.99, 1)
    assert [tally.decoder for tally in stored] == ["dd", "most_likely", "dd", "comp"]
    for tally in (stored[0], *stored[2:]):  # How the most likely set breaks ties may change.
        assert [tally] == sgt.study(points=[tally.point], decoders=[tally.decoder], trials=100)


def test_a_file_gains_version_3_only_when_a_row_needs_it(results):
    assert set(pd.read_csv(results)["version"]) == {2}
    sizes = SIZE | {"sensitivity": [1, 0.9], "trials": 250}
    assert sgt.study(**sizes, out=results) == sgt.load_study(results) == sgt.study(**sizes)
    assert pd.read_csv(results).groupby("version")["trials"].sum().to_dict() == {3: 1000}
    sgt.merge_studies([SAMPLES / "study-v1.csv", results], merged := results.with_stem("b"))
    assert sgt.load_study(merged) == sgt.study(**sizes | {"trials": 250}, out=merged)
    pd.read_csv(merged).to_csv(results, sep=";", decimal=",")
    assert sgt.load_study(results) == sgt.load_study(merged)


def test_users_namesakes_resume_and_stay_apart_from_what_is_built_in(tmp_path):
    def bp(instance):
        return []

    def regular(point, rng):
        return sgt.constant_design(n=point.n, tests=point.tests, gamma=point.gamma, seed=rng)

    old = shutil.copy(SAMPLES / "study-v2-namesakes.csv", tmp_path / "old.csv")
    sizes = SIZE | {"family": [regular, "constant"], "decoders": [bp, "dd"]}
    assert sgt.study(**sizes, trials=20) == sgt.load_study(old)
    own = sgt.study(**sizes, trials=30, out=old)
    assert [(tally.decoder, tally.trials) for tally in own] == [("bp", 30), ("dd", 30)] * 2
    assert pd.read_csv(old).groupby("version")["trials"].sum().to_dict() == {2: 120}
    sizes = SIZE | {"family": ["regular", "constant"], "decoders": ["bp"], "trials": 10}
    built_in = sgt.study(**sizes)
    assert sgt.study(**sizes, out=old) == built_in
    assert sgt.load_study(old) == own + built_in
    point = sgt.Point(family="regular", n=40, d=3, gamma=2, tests=20)
    assert np.ptp(sgt.study_trial(point, 0, family=regular).design.pool_sizes) > 1
    assert np.ptp(sgt.study_trial(point, 0).design.pool_sizes) == 0


def test_resuming_under_another_numpy_says_so(results, caplog):
    results.write_text(results.read_text().replace(f"numpy {np.__version__}", "numpy 1.0.0"))
    sgt.study(**SIZE, trials=201, out=results)
    assert "drawn by numpy 1.0.0" in caplog.text


def test_pandas_reads_the_file_as_it_is(results):
    sums = pd.read_csv(results).groupby("decoder")[["trials", "successes"]].sum()
    assert sums.to_numpy().tolist() == [[200, tally.successes] for tally in sgt.load_study(results)]


@pytest.mark.parametrize("options", [{}, {"sep": ";", "decimal": ","}, {"encoding": "utf-16"}])
def test_a_file_saved_again_by_another_program_reads_the_same(results, options):
    pd.read_csv(results).astype({"gamma": float}).to_csv(copy := results.with_stem("b"), **options)
    assert sgt.load_study(copy) == sgt.load_study(results)


def test_a_file_cut_at_any_byte_resumes_to_the_same_counts(results):
    whole, expected = results.read_bytes(), sgt.load_study(results)
    for size in [*range(0, len(whole), 13), len(whole) - 2, len(whole) - 1]:
        results.write_bytes(whole[:size])
        assert sgt.study(**SIZE, trials=200, out=results) == expected
        assert pd.read_csv(results)["trials"].sum() == 400


def test_a_finished_study_adds_nothing_and_says_so(results, caplog):
    before = results.read_bytes()
    assert sgt.study(**SIZE, trials=50, out=results)[0].trials == 200
    assert results.read_bytes() == before
    assert "Nothing left to do" in caplog.text


def test_merging_counts_no_trial_twice_and_pools_seeds(results):
    longer, other, merged = (results.with_stem(name) for name in ("b", "c", "merged"))
    expected = sgt.study(**SIZE, trials=333, out=longer)
    sgt.study(**SIZE, trials=10, seed=1, out=other)
    sgt.merge_studies([longer], merged)
    sgt.merge_studies([results, results], merged)
    assert sgt.load_study(merged) == expected
    assert pd.read_csv(merged)["trials"].sum() == 666
    merged.write_text(results.read_text() + longer.read_text() + other.read_text())
    assert [(tally.trials, tally.seed) for tally in sgt.load_study(merged)] == [(343, None)] * 2


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(1, 6)), max_size=7))
def test_the_rows_kept_are_the_most_that_do_not_overlap(spans):
    point = sgt.Point(n=1, d=1)
    rows = [
        sgt.Tally(point=point, decoder="dd", seed=0, first=first, trials=count, successes=0)
        for first, count in spans
    ]

    def numbers(chosen):
        return [number for row in chosen for number in range(row.first, row.end)]

    choices = [
        numbers(row for place, row in enumerate(rows) if mask >> place & 1)
        for mask in range(2 ** len(rows))
    ]
    kept = numbers(without_overlaps(rows))
    assert len(kept) == len(set(kept)) == max(len(c) for c in choices if len(c) == len(set(c)))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: "name,value\nmine,1", "not a study's results file"),
        (lambda text: text.replace(",2,sgt", ",4,sgt"), "version 4; upgrade"),
        (lambda text: text.replace(",40,", ",forty,", 1), "line 2: \"n\" is 'forty'"),
        (lambda text: text.replace(",", ";"), "merge it into a new file"),
    ],
)
def test_any_other_file_is_refused_and_left_alone(results, edit, message):
    results.write_text(text := edit(results.read_text()))
    with pytest.raises(sgt.FileError, match=message):
        sgt.study(**SIZE, trials=300, out=results)
    assert results.read_text() == text
