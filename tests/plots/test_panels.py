import pytest

import sgt_exact as sgt
from tests.tallies import adaptive, tally


def settings(tallies, name, **axes):
    groups = sgt.plots.by_setting(tallies, **axes)
    return [[getattr(row.point, name) for row in group] for group in groups]


def test_a_gamma_that_follows_the_tests_makes_no_panel():
    rows = [tally(d=d, tests=t, gamma=round(t * 0.693 / d)) for d in (10, 5) for t in (60, 65, 90)]
    assert settings(rows, "gamma") == [[4, 5, 6], [8, 9, 12]]


def test_a_grid_has_a_panel_for_each_gamma():
    rows = [tally(tests=tests, gamma=gamma) for tests in (60, 90) for gamma in (3, 4)]
    assert settings(rows, "gamma") == [[3, 3], [4, 4]]
    assert settings(rows, "tests", x="gamma") == [[60, 60], [90, 90]]


def test_n_never_follows_the_tests():
    rows = [tally(n=n, tests=n // 10, gamma=3) for n in (500, 900)]
    assert settings(rows, "n") == [[500], [900]]
    assert settings(rows, "n", x="n") == [[500, 900]]


def test_each_theta_has_one_panel():
    rows = [
        tally(n=10**power, d=round(10 ** (power * theta)), gamma=4, tests=power * 1000)
        for power in (2, 4, 12)
        for theta in (0.25, 0.5)
    ]
    assert settings(rows, "d", x="n") == [[3, 10, 1000], [10, 100, 10**6]]


def test_a_family_or_a_sampler_is_a_setting_unless_it_is_x():
    rows = [tally(tests=60, gamma=3), tally(tests=60, family="bernoulli", p=0.1)]
    assert settings(rows, "p") == [[None], [0.1]]
    assert settings(rows, "p", x="family") == [[None, 0.1]]
    assert len(sgt.plots.by_setting([rows[0], tally(tests=90, gamma=3, sampler="core")])) == 2


def test_adaptive_points_run_along_the_parameter_with_most_values():
    rows = [adaptive(9, 9, d=d, gamma=gamma) for d in (2, 4) for gamma in (1, 2, 3)]
    assert settings(rows, "gamma") == [[1, 2, 3], [1, 2, 3]]


def test_rows_without_the_parameter_are_left_out_aloud(caplog):
    rows = [tally(tests=60, gamma=3), tally(tests=60, family="bernoulli", p=0.1)]
    assert settings(rows, "p", x="p") == [[0.1]]
    assert "1 of 2 rows have no p" in caplog.text
    with pytest.raises(sgt.InvalidValueError, match="nothing in this study has rho"):
        sgt.plots.by_setting(rows, x="rho")
