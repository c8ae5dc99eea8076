"""The bounds and exact rates that go beside a study's measurements."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sgt_exact import bounds
from sgt_exact.plots.panels import Panel
from sgt_exact.runtime.errors import LimitError
from sgt_exact.studies.columns import COLUMNS, POINT_COLUMNS
from sgt_exact.studies.point import Point

_BOUND_POINTS, _EXACT_POINTS = 400, 40
_MOST_WORK = {"comp": 1_000_000_000, "dd": 2_000_000}  # Each takes a few seconds at most.


class Theory(NamedTuple):
    """A computed curve.

    A bound that is known only at the study's points is not joined, as it may jump between them.
    """

    label: str
    xs: list[float]
    ys: list[float]
    is_joined: bool = True


def bound_of(panel: Panel) -> Theory | None:
    """Return the bound that holds for a panel, if it is quick to compute.

    Its families must have the same γ.
    """
    points = _points(panel)
    if len(panel.by_family()) > 1:
        unnamed = (replace(at, family="", namesake_family=False, design=None) for at in points)
        points = list(dict.fromkeys(unnamed))
    if points and points[0].tests is None and panel.ys[0] in ("mean_tests", "worst_tests"):
        return _curve("converse", _converse, points, panel.x)
    if not points or points[0].tests is None or panel.ys[0] != "rate":
        return None
    places = _filled(points, panel.x, _BOUND_POINTS)
    bound = _curve("counting bound", _ceiling, places, panel.x)
    return bound and bound._replace(is_joined=places is not points)


def exact_rates_of(panel: Panel) -> dict[str, Theory]:
    """Return the decoders' exact rates on one family, where they are quick to compute."""
    if not (points := _points(panel)) or panel.ys[0] != "rate":
        return {}
    curves = {}
    decoders = {row.decoder for row in panel.tallies if row.point.family == "near-constant"}
    for name in sorted(decoders & set(_MOST_WORK)):
        places = _filled(points, panel.x, _EXACT_POINTS)
        places = places if _work(name, places) <= _MOST_WORK[name] else points
        formula = partial(_exact_rate, name, _affordable(name, places))
        if curve := _curve("exact", formula, places, panel.x):
            curves[name] = curve
    return curves


def _points(panel: Panel) -> list[Point]:
    """Return the points in order, if x is a size of theirs."""
    if panel.x not in POINT_COLUMNS or COLUMNS[panel.x].kind is str:
        return []
    return sorted({row.point for row in panel.tallies}, key=lambda at: getattr(at, panel.x))


def _curve(
    label: str, formula: Callable[[Point], float], places: list[Point], x: str
) -> Theory | None:
    xs, ys = [getattr(at, x) for at in places], [_or_gap(formula, at) for at in places]
    return None if np.isnan(ys).all() else Theory(label, xs, ys)


def _filled(points: list[Point], x: str, count: int) -> list[Point]:
    """Add points in between if T varies and γ does not. How γ follows it is not known."""
    if x != "tests" or len({replace(point, tests=None, rho=None, p=None) for point in points}) > 1:
        return points
    low, high = points[0].tests or 1, points[-1].tests or 1
    if low == high:
        low, high = max(1, low // 2), high + high // 4 + 1
    spaced = np.geomspace if high >= 20 * low else np.linspace
    tests = sorted({round(float(place)) for place in spaced(low, high, count)})
    return [replace(points[0], tests=place) for place in tests]


def _affordable(decoder: str, points: list[Point]) -> set[Point]:
    """Return as many of the cheapest points as there is time for."""
    points = sorted(points, key=lambda point: _work(decoder, [point]))
    counts = range(1, len(points) + 1)
    count = bisect_right(counts, _MOST_WORK[decoder], key=lambda k: _work(decoder, points[:k]))
    return set(points[:count])


def _work(decoder: str, points: list[Point]) -> int:
    """Estimate the cost of exact rates. DD also builds a table for each gamma and d."""
    sizes = [(point.gamma or 0, point.d or 0) for point in points]
    tables = sum(gamma**3 * d**2 for gamma, d in set(sizes)) if decoder == "dd" else 0
    return tables + sum((gamma * d) ** 2 for gamma, d in sizes)


def _or_gap(formula: Callable[[Point], float], point: Point) -> float:
    """Every formula is for the exact recovery of d defectives.

    The bounds hold with wrong tests too, since a decoder of perfect ones could add the errors.
    """
    if point.d is None or point.allowed_errors:
        return math.nan
    try:
        return formula(point)
    except LimitError:
        return math.nan


def _ceiling(point: Point) -> float:
    logarithm = bounds.log_counting_bound(
        n=point.n, d=point.d or 0, gamma=point.gamma, tests=point.tests or 0
    )
    return math.exp(logarithm)


def _converse(point: Point) -> float:
    return bounds.counting_converse(n=point.n, d=point.d or 0, gamma=point.gamma, error=0)


def _exact_rate(decoder: str, affordable: set[Point], point: Point) -> float:
    if point not in affordable or not point.assumptions.are_tests_perfect:
        return math.nan
    formula = bounds.comp_success if decoder == "comp" else bounds.dd_success
    return formula(n=point.n, d=point.d or 0, gamma=point.gamma or 0, tests=point.tests or 0)
