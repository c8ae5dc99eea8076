import io
from math import comb
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import sgt_exact as sgt
from tests.tallies import adaptive, tally


def curves(ax):
    lines = {line.get_label(): line for line in ax.lines if line.get_label()[0] != "_"}
    lines |= {bars.get_label(): bars.lines[0] for bars in ax.containers}
    return {label: line.get_xydata().T.tolist() for label, line in lines.items()}


def test_a_new_figure_belongs_to_pyplot_and_given_axes_open_none():
    rows, ax = [tally(tests=60, gamma=3)], Figure().add_subplot()
    assert (sgt.plots.draw_study(rows, ax=ax), pyplot.get_fignums()) == (ax, [])
    instance = sgt.Instance(sgt.Design.from_pools([[0, 1]], n=2), [1])
    assert sgt.plots.draw_study(rows).figure is pyplot.gcf()
    assert sgt.plots.draw_instance(instance).figure is pyplot.gcf()


def test_the_theory_uses_the_gamma_of_each_point():
    rows = [tally("comp", n=30, d=1, tests=t, gamma=gamma) for t, gamma in [(6, 2), (4, 1)]]
    drawn = curves(sgt.plots.draw_study(rows))
    assert drawn["COMP"] == [[4, 6], [0.5, 0.5]]
    assert drawn["counting bound"][1] == pytest.approx([(1 + 4) / 30, (1 + 6 + 15) / 30])
    # With two draws on six tests, the defective is in one test with chance 1/6, and else in two.
    second = (35 / 36) ** 29 / 6 + (32 / 36) ** 29 * 5 / 6
    assert drawn["COMP, exact"][1] == pytest.approx([(3 / 4) ** 29, second])


@pytest.mark.parametrize(("gamma", "line"), [(1, ":"), (2, "None")])
def test_the_bound_is_a_line_only_where_it_is_computed_between_the_points(gamma, line):
    rows = [tally(n=30, d=1, tests=4, gamma=1), tally(n=30, d=1, tests=9, gamma=gamma)]
    (bound,) = (
        one for one in sgt.plots.draw_study(rows).lines if one.get_label() == "counting bound"
    )
    assert bound.get_linestyle() == line


def test_a_users_family_gets_the_counting_bound_alone():
    rows = [tally("dd", family="blocks", n=40, d=2, tests=tests) for tests in (5, 8)]
    drawn = curves(sgt.plots.draw_study(rows))
    assert set(drawn) == {"DD", "counting bound"}
    assert drawn["counting bound"][1] == pytest.approx([2**t / comb(40, 2) for t in (5, 6, 7, 8)])


def test_exact_rates_are_left_out_where_they_would_take_long():
    rows = [
        tally(name, n=10**power, d=d, gamma=4, tests=4000 * d, sampler="core")
        for power, d in [(5, 10), (10, 10**4), (15, 10**6)]
        for name in ("comp", "dd")
    ]
    ax = sgt.plots.draw_study(rows, x="n")
    for label in ("COMP, exact", "DD, exact"):
        assert np.isnan(curves(ax)[label][1]).tolist() == [False, True, True]
    assert {"COMP", "DD"} <= set(curves(sgt.plots.draw_study(rows[-2:])))
    assert "d = 10 to 10⁶" in ax.get_title()


@pytest.mark.parametrize(
    ("sizes", "scale"),
    [((100, 1000, 10**4), "log"), (range(100, 10**4, 900), "linear"), ((100, 400), "linear")],
)
def test_an_axis_is_logarithmic_for_powers(sizes, scale):
    ax = sgt.plots.draw_study([tally(n=n, tests=60, gamma=3) for n in sizes], x="n")
    assert (ax.get_xscale(), ax.get_yscale()) == (scale, "linear")


def test_adaptive_tests_stand_beside_the_converse():
    rows = [adaptive(n - 2, n, n=n, d=1, gamma=1) for n in (10, 20)]
    # With one test for each item, one defective among n takes n − 1 tests.
    assert curves(sgt.plots.draw_study(rows)) == {
        "converse": [[10, 20], [9, 19]],
        "split": [[10, 20], [8, 18]],
        "split, worst": [[10, 20], [10, 20]],
    }
    assert curves(sgt.plots.draw_study(rows[:1], x="tests")) == {"split": [[8], [1]]}


def test_undecided_trials_show_whatever_is_drawn():
    counts = {"undecided": 20, "false_positives": 40}
    rows = [tally(counts=counts, tests=60, gamma=3), tally(tests=90, gamma=3)]
    ax = sgt.plots.draw_study(rows, y="mean_false_positives")
    assert curves(ax) == {"SSS (some undecided)": [[60, 90], [0.5, 0]]}
    assert ax.collections[-1].get_offsets().tolist() == [[60, 0.5]]


def test_each_budget_has_a_curve_unless_it_is_x():
    rows = [tally(counts={"budget": budget}, tests=60, gamma=3) for budget in (1.0, 2.0)]
    assert {"SSS, budget 1", "SSS, budget 2"} <= set(curves(sgt.plots.draw_study(rows)))
    assert curves(sgt.plots.draw_study(rows, x="budget")) == {"SSS": [[1, 2], [0.5, 0.5]]}


def test_every_pair_of_a_column_and_the_tests_can_be_drawn():
    point = {"gamma": 2, "rho": 9, "p": 0.5, "d_max": 12, "beta": 0.1, "design": "sha-1"}
    point |= {"prevalence": 0.1, "allowed_errors": 1}
    rows = [tally(counts={"budget": 1.0}, family="mine", tests=t, **point) for t in (4, 5)]
    ax = Figure().add_subplot()
    for column, values in sgt.study_frame(rows).items():
        if values.dtype.kind in "if":
            sgt.plots.draw_study(rows, y=column, ax=ax)
            np.testing.assert_array_equal(ax.containers[-1].lines[0].get_ydata().tolist(), values)


@pytest.mark.parametrize(
    ("model", "theory", "words"),
    [
        ({"allowed_errors": 0}, {"counting bound", "DD, exact"}, "allowed errors = 0"),
        ({"sensitivity": 0.9}, {"counting bound"}, "d = 10, γ = 3, sensitivity = 0.9"),
        ({"allowed_errors": 1}, set(), "allowed errors = 1"),
        ({"d": None, "prevalence": 0.02}, set(), "n = 500, prevalence = 0.02, γ = 3"),
    ],
)
def test_theory_is_drawn_only_where_it_holds(model, theory, words):
    ax = sgt.plots.draw_study([tally("dd", gamma=3, tests=t, **model) for t in (60, 90)])
    assert set(curves(ax)) == {"DD", *theory}
    assert words in ax.get_title()
    assert ("exact" in ax.get_ylabel()) == (model != {"allowed_errors": 1})


def test_the_model_can_be_x_or_make_panels():
    rows = [
        tally("bp", tests=60, d=None, prevalence=share, sensitivity=rate, specificity=rate)
        for share in (0.01, 0.02, 0.03)
        for rate in (0.9, 1.0)
    ]
    panels = {None: 6, "prevalence": 2, "sensitivity": 3, "specificity": 3, "n": 6}
    assert {x: len(sgt.plots.by_setting(rows, x=x)) for x in panels} == panels
    ax = sgt.plots.draw_study(rows[:2], x="sensitivity")
    assert curves(ax) == {"BP (heuristic)": [[0.9, 1], [0.5, 0.5]]}


def test_a_users_decoder_is_not_taken_for_its_namesake():
    rows = [tally("lp", {"namesake_decoder": own}, tests=60) for own in (False, True)]
    assert {"LP (heuristic)", "lp (yours)"} <= set(curves(sgt.plots.draw_study(rows)))


def test_names_stay_text():
    ax = sgt.plots.draw_study([tally(r"_$\a$", family=r"$\b$", tests=60)], x="decoder")
    with mpl.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture := io.BytesIO(), format="svg")
    texts = [(node.text or "").strip() for node in ElementTree.XML(picture.getvalue()).iter()]
    assert texts.count(r"_$\a$") == 2  # On the axis and in the legend.
    assert r"$\b$: n = 500, d = 10, T = 60" in texts


def test_several_settings_need_panels():
    rows = [tally(name, d=d, tests=60) for d, name in [(2, "mine"), (3, "other"), (3, "mine")]]
    with pytest.raises(sgt.InvalidValueError, match="2 settings; use `draw_panels`"):
        sgt.plots.draw_study(rows)
    first, second = sgt.plots.draw_panels(rows)
    assert first.figure is second.figure
    assert first.containers[0].lines[0].get_color() == second.containers[1].lines[0].get_color()
    with pytest.raises(sgt.LimitError, match="17 panels"):
        sgt.plots.draw_panels([tally(d=d, tests=60) for d in range(17)])


def looks(ax):
    lines = [bars.lines[0] for bars in ax.containers]
    return [(line.get_color(), line.get_marker()) for line in lines]


def test_two_families_share_a_panel_and_each_has_its_own_theory():
    families = [{"gamma": 1}, {"family": "bernoulli", "p": 0.5}]
    rows = [
        tally(name, {"successes": 10 * t + place}, n=30, d=1, tests=t, **family)
        for place, family in enumerate(families)
        for name in ("comp", "sss")
        for t in (3, 4)
    ]
    (ax,) = sgt.plots.draw_panels(rows)
    drawn = curves(ax)
    assert ax.get_title() == "n = 30, d = 1"
    assert drawn.pop("counting bound, γ = 1")[1] == pytest.approx([4 / 30, 5 / 30])
    assert drawn.pop("counting bound, any γ")[1] == pytest.approx([8 / 30, 16 / 30])
    formula = drawn.pop("COMP, near-constant, γ = 1, exact")[1]
    assert formula == pytest.approx([(2 / 3) ** 29, (3 / 4) ** 29])
    assert drawn == {
        f"{name}, {family}": [[3, 4], rates]
        for family, rates in [
            ("near-constant, γ = 1", [0.3, 0.4]),
            ("bernoulli, p = 0.5", [0.31, 0.41]),
        ]
        for name in ("COMP", "SSS")
    }
    assert len(set(looks(ax))) == 4


def test_families_pair_up_by_gamma_and_one_with_a_single_setting_joins_each_panel():
    rows = [tally(family="bernoulli", p=0.1, tests=60), tally(d=5, gamma=2, tests=60)]
    rows += [tally(family=f, gamma=g, tests=60) for f in ("constant", "regular") for g in (2, 3)]
    alone, *shared = sgt.plots.draw_panels(rows)
    for gamma, ax in zip((2, 3), shared, strict=True):
        assert [bars.get_label() for bars in ax.containers] == [
            f"SSS, constant, γ = {gamma}",
            f"SSS, regular, γ = {gamma}",
            "SSS, bernoulli, p = 0.1",
        ]
    assert looks(shared[0]) == looks(shared[1])
    assert alone.get_title() == "near-constant: n = 500, d = 5, γ = 2"


def test_more_families_than_colours_keep_their_own_panels():
    rows = [tally(family=f"mine{number}", tests=60) for number in range(7)]
    assert [len(sgt.plots.draw_panels(some)) for some in (rows[:6], rows)] == [1, 7]


def test_an_exact_rate_has_no_bars_and_is_not_joined_to_a_sample():
    design = sgt.Design.from_pools([[0, 1], [1, 2]], n=3)
    exact = [sgt.exhaustive_study(design, d=d, decoders=["comp"]) for d in (1, 2)]
    assert sgt.plots.draw_study(exact[0]).get_title().endswith("every set")
    ax = sgt.plots.draw_study(exact + sgt.study(design, d=[1, 2], decoders=["comp"], trials=9))
    bars = {one.get_label(): one.has_yerr for one in ax.containers}
    assert bars == {"COMP, every set": False, "COMP, sampled": True}
    # COMP names all three items unless a test is negative, as it is for {0} and {2} alone.
    assert curves(ax)["COMP, every set"] == [[1, 2], [2 / 3, 0]]


def test_a_figure_that_exact_tallies_do_not_count_gets_no_curve(caplog):
    design = sgt.constant_design(n=9, tests=6, gamma=2, seed=0)
    exact = sgt.study(design, d=[1, 2], decoders=["comp"])
    with pytest.raises(sgt.InvalidValueError, match="nothing in this study has mean_false_pos"):
        sgt.plots.draw_study(exact, y="mean_false_positives")
    sampled = sgt.study(design, d=[1, 2], decoders=["dd"], trials=5)
    ax = sgt.plots.draw_study(exact + sampled, x="d", y="mean_false_positives")
    assert [curve.get_label() for curve in ax.containers] == ["DD"]
    assert "2 of 4 rows have no mean_false_positives" in caplog.text
