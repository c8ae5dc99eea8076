import re
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import pytest

import sgt_exact as sgt
from sgt_exact.cli.output import progress

STUDY = "study --n 50 --d 3 --gamma 3 --workers 1"


def test_a_study_prints_a_record_for_each_point_and_decoder(run):
    records = run(STUDY, "--tests 20:40:10 --decoders dd,sss --trials 50 --json").records
    assert [(record["tests"], record["decoder"]) for record in records] == [
        (tests, decoder) for tests in (20, 30, 40) for decoder in ("dd", "sss")
    ]
    assert records[0].items() >= {"n": 50, "d": 3, "gamma": 3, "trials": 50, "undecided": 0}.items()


def test_the_model_is_listed_like_any_parameter(run):
    model = "--prevalence 0.05 --sensitivity 0.9,1 --specificity 0.95 --allowed-errors 0:1"
    command = f"study --n 30 --gamma 3 --tests 20 --workers 1 --trials 20 {model} --out a.csv"
    keys = ("d", "prevalence", "sensitivity", "allowed_errors", "decoder")
    assert [tuple(map(record.get, keys)) for record in run(command, "--json").records] == [
        (None, 0.05, rate, errors, decoder)
        for rate in (0.9, 1)
        for errors in (0, 1)
        for decoder in ("bp", "most_likely")
    ]
    ran = run(command, "--decoders bp,dd")
    assert "bp is a heuristic" in ran.err
    assert "outcomes that perfect tests cannot give" in ran.err
    assert "inconsistent" in ran.out


def test_a_written_trial_keeps_its_model(run):
    run(STUDY, "--tests 20 --family regular --sensitivity 0.9 --write-trial 3 --out trial.json")
    point = sgt.Point(family="regular", n=50, d=3, gamma=3, tests=20, sensitivity=0.9)
    assert sgt.load("trial.json") == sgt.study_trial(point, 3)


def test_a_design_without_trials_is_studied_exhaustively(run):
    sgt.save(sgt.Design.from_pools([[0, 1], [1, 2]], n=3), "chain.json")
    ran = run("study chain.json --d 1 --decoders comp")
    assert "Trying all 3 defective sets" in ran.err
    assert "1 comp 2 3 0.666667 {1} 1 counting bound 3 3" in ran.words
    assert run("study chain.json --d 1 --decoders sss --json").record["successes"] == 3


def test_an_algorithm_without_trials_is_studied_on_every_set(run):
    Path("lazy.py").write_text(
        "def first(test, n, seed):\n    return [next(i for i in range(n) if test([i]))]\n"
    )
    command = "study --n 4 --d 1,2 --algorithms lazy:first --workers 1 --out a.csv"
    keys = ("exact", "trials", "successes", "mean_tests", "worst_tests", "interval", "failing")
    assert [tuple(map(record.get, keys)) for record in run(command, "--json").records] == [
        (True, 4, 4, (1 + 2 + 3 + 4) / 4, 4, None, None),
        (True, 6, 0, (3 * 1 + 2 * 2 + 3) / 6, 3, None, [0, 1]),
    ]
    ran = run(command)
    assert "interval" not in ran.out
    assert "exact for that seed" in ran.err
    assert "misses {1, 2}" in ran.err


def test_an_exhaustive_study_is_stored_and_plotted(run):
    sgt.save(sgt.Design.from_pools([[0, 1], [1, 2]], n=3), "chain.json")
    command = "study chain.json --d 1,2 --out a.csv"
    assert run(command).out == run(command).out == run("study chain.json --d 1,2").out
    assert "interval" not in run("study --merge a.csv").out
    assert run("plot a.csv --out a.svg").code == 0
    texts = {element.text for element in ElementTree.parse("a.svg").iter()}
    assert {"defectives, d", "counting bound", "COMP", "optimal"} <= texts


def test_an_exhaustive_study_says_how_long_is_left(run, monkeypatch):
    sgt.save(sgt.constant_design(n=12, tests=8, gamma=2, seed=0), "design.json")
    monkeypatch.setattr("sgt_exact.studies.spans._STEPS_PER_SPAN", 200)
    monkeypatch.setattr("sgt_exact.cli.commands.study.progress", partial(progress, every=0))
    ran = run("study design.json --d 2 --workers 2")
    assert re.search(r"\[\d+/66\] sets, about \d+ seconds? left", ran.err)


def test_a_users_module_joins_from_the_working_folder(run):
    Path("my_decoders.py").write_text("def nothing(instance):\n    return []\n")
    record = run(STUDY, "--tests 20 --decoders my_decoders:nothing --trials 9 --json").record
    assert (record["successes"], record["mean_false_negatives"]) == (0, 3)


def test_a_trial_can_be_written_out(run):
    record = run(STUDY, "--tests 20 --decoders comp --trials 1 --seed 4 --json").record
    assert run(STUDY, "--tests 20 --seed 4 --write-trial 0 --out trial.json").code == 0
    found = run("solve trial.json --decoder comp --json").record["defectives"]
    assert len(found) == 3 + record["false_positives"]


def test_results_merge_and_plot_with_the_exact_curves(run):
    run(STUDY, "--tests 20,40 --trials 30 --out a.csv")
    run(STUDY, "--algorithms split --trials 30 --out b.csv")
    assert len(run("study --merge a.csv --merge b.csv --out c.csv --json").records) == 7
    assert run("plot c.csv --out c.svg").code == 0
    texts = {element.text for element in ElementTree.parse("c.svg").iter()}
    assert {"counting bound", "COMP, exact", "DD, exact", "SSS", "split"} <= texts


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--tests 20", "give --trials"),
        ("--tests 2o --trials 5", "'2o'"),
        ("--trials 5", "needs tests"),
    ],
)
def test_bad_options_exit_2(run, options, message):
    ran = run(STUDY, options)
    assert (ran.code, message in ran.err) == (2, True)


def test_a_table_of_points_joins_the_other_options(run):
    Path("points.csv").write_text("tests,gamma\n20,2\n3e1,4\n")
    records = run("study --points points.csv --n 1e2 --theta 0.25 --trials 1e1 --json").records
    assert [(r["n"], r["d"], r["tests"], r["gamma"], r["trials"]) for r in records[::3]] == [
        (100, 3, 20, 2, 10),
        (100, 3, 30, 4, 10),
    ]


def test_a_users_family_is_studied_and_its_trial_written(run):
    Path("my_families.py").write_text(
        "import sgt_exact as sgt\ndef singly(point, rng):\n"
        "    return sgt.individual_design(n=point.n)\n"
    )
    options = "study --n 9 --d 2 --tests 9 --family my_families:singly"
    assert run(options, "--decoders dd --trials 7 --json").record["successes"] == 7
    assert run(options, "--write-trial 3 --out t.json").code == 0
    assert sgt.load("t.json").design.pool_sizes.tolist() == [1] * 9


@pytest.mark.parametrize(
    "options",
    [
        "--n 1e14,1e15 --d 3,4 --gamma 4,5 --tests 2e5,3e5 --family near-constant,constant "
        "--sampler core --decoders dd,optimal",
        "--n 1e5 --d 316 --gamma 4 --tests 2700,9000",
        "--n 50,60 --d 2,3 --gamma 3 --rho 5 --d-max 5 --beta 0.3 --tests 60 --decoders dd "
        "--family constant --algorithms split,binary-split,estimate-and-split",
    ],
)
def test_the_table_fits_80_columns_and_has_a_row_for_each_record(run, options):
    lines = run("study --trials 3 --workers 1", options).out.splitlines()
    records = run("study --trials 3 --workers 1 --json", options).records
    assert max(map(len, lines)) <= 80
    assert sum(bool(re.search(r" [01]\.\d{3} ", line)) for line in lines) == len(records)


@pytest.mark.parametrize(
    ("out", "advice"), [("--out a.csv", "run the same command again"), ("", "With --out")]
)
def test_ctrl_c_says_how_to_resume(run, out, advice):
    Path("impatient.py").write_text("def stop(instance):\n    raise KeyboardInterrupt\n")
    ran = run(STUDY, "--tests 20 --trials 5 --decoders impatient:stop", out)
    assert (ran.code, advice in ran.err) == (130, True)


def test_an_empty_list_of_decoders_means_the_usual_ones(run):
    sgt.save(sgt.Design.from_pools([[0, 1], [1, 2]], n=3), "chain.json")
    records = run("study chain.json --d 1 --json", "--decoders=").records
    assert [record["decoder"] for record in records] == ["comp", "dd", "scomp", "sss", "optimal"]


def test_exact_figures_for_several_sizes_share_one_table(run):
    title, _, *rows = run("study --n 10,12,16 --d 2 --gamma 2 --algorithms scan").out.splitlines()
    assert title == "family=adaptive, d=2, gamma=2, sets=all"
    assert [row.split()[0] for row in rows] == ["10", "12", "16"]
