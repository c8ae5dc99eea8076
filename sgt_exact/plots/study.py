"""One column of a study against another."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import cycle
from operator import attrgetter
from statistics import median_low
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from sgt_exact.plots import captions
from sgt_exact.plots.canvas import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    new_axes,
    new_panels,
)
from sgt_exact.plots.panels import Panel, panels_of
from sgt_exact.plots.theory import Theory, bound_of, exact_rates_of
from sgt_exact.problem.limits import check_limit
from sgt_exact.runtime.errors import InvalidValueError
from sgt_exact.studies.columns import COLUMNS
from sgt_exact.studies.frame import Results
from sgt_exact.studies.tally import Tally

_STYLES = {
    "comp": (BLUE, "s"),
    "dd": (VERMILION, "^"),
    "scomp": (ORANGE, "v"),
    "sss": (GREEN, "o"),
    "optimal": (PURPLE, "D"),
    "most_likely": ("black", "*"),
    "bp": (PURPLE, "p"),
    "lp": (ORANGE, "d"),
}
_OTHER_STYLES = [(SKY, "P"), (GREY, "X"), (PURPLE, "<"), (ORANGE, ">"), ("black", "h")]
_FAMILY_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
# For the curves of one decoder. Dots are for bounds, and a solid line is for a formula.
_LINES = ("--", "-.", (0, (10, 3)), (0, (5, 2, 1, 2, 1, 2)), (0, (2, 4)), (0, (10, 2, 3, 2)))
_PROBABILITIES = ("rate", "low", "high")
_MOST_PANELS = 16
_LONG_LEGEND = 16  # With more entries, it would be taller than the panel.
_LOG_RATIO = 20  # Values that span less than this factor read better on a linear axis.
_WIDTH, _SHARED_WIDTH = 6.5, 9  # Of a panel, in inches. Naming families takes a wider legend.


class _Styles(NamedTuple):
    """A colour and a marker for each decoder. Where families share a panel, they set the colour."""

    decoders: dict[str, tuple[str, str]]
    families: dict[Hashable, str]


def draw_study(
    tallies: Results, *, x: str | None = None, y: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw one panel of a study, with a curve for each decoder and family, beside the theory.

    The bounds and formulas are for the exact recovery of d defectives, and the formulas need
    perfect tests too. They leave out the points that are past their limits, and those with the
    largest γ·d if they would take more than a few seconds.

    Parameters
    ----------
    tallies
        Whatever `study_frame` takes. For several settings, use `draw_panels`.
    x, y
        Columns of `study_frame`. Rows to which one does not apply are left out with a warning. By
        default, the success rate is drawn against the tests, or for an exhaustive study, against
        the first of d, tests and decoder that varies. For adaptive algorithms, the mean and worst
        tests are drawn against the parameter that has the most values; with ``x="tests"``, each
        stands at its mean, with a whisker to its worst. An axis is logarithmic if its values span
        a factor of 20 and crowd at the low end, and `set_xscale` and `set_yscale` overrule that.
    ax
        The axes to draw on. By default, those of a new pyplot figure.
    """
    panels = _panels(tallies, x, y)
    if len(panels) > 1:
        raise InvalidValueError(
            f"the tallies have {len(panels)} settings; use `draw_panels`, "
            "or draw one group of `by_setting` at a time"
        )
    ax = ax or new_axes(_width(panels) + 0.5)
    _draw_panel(ax, panels[0], _styles(panels))
    return ax


def draw_panels(tallies: Results, *, x: str | None = None, y: str | None = None) -> list[Axes]:
    """Draw a whole study on a new figure, in up to 16 panels, each as `draw_study` would."""
    panels = _panels(tallies, x, y)
    mend = "choose another x, or draw some groups of sgt.plots.by_setting"
    check_limit("panels", len(panels), _MOST_PANELS, mend)
    axes, styles = new_panels(len(panels), _width(panels)), _styles(panels)
    for ax, panel in zip(axes, panels, strict=True):
        _draw_panel(ax, panel, styles)
    return axes


def _panels(tallies: Results, x: str | None, y: str | None) -> list[Panel]:
    if panels := panels_of(tallies, x, y):
        return panels
    raise InvalidValueError("there are no trials yet; run the study first")


def _width(panels: list[Panel]) -> float:
    is_shared = any(len(panel.by_family()) > 1 or panel.is_partly_exact for panel in panels)
    return _SHARED_WIDTH if is_shared else _WIDTH


def _styles(panels: list[Panel]) -> _Styles:
    names = dict.fromkeys(tally.label for panel in panels for tally in panel.tallies)
    shared = (parts for panel in panels if len(parts := panel.by_family()) > 1)
    families, others = dict.fromkeys(key for parts in shared for key in parts), cycle(_OTHER_STYLES)
    return _Styles(
        {name: _STYLES.get(name) or next(others) for name in names},
        dict(zip(families, _FAMILY_COLOURS, strict=False)),
    )


def _draw_panel(ax: Axes, panel: Panel, styles: _Styles) -> None:
    parts = panel.by_family()
    colours = _colours(list(parts), styles)
    theory = _draw_bounds(ax, panel, colours)
    lines = {tally.label: cycle(_LINES) for tally in panel.tallies}
    for family, part in parts.items():
        formulas = exact_rates_of(part)
        for name, formula in formulas.items():
            label = captions.decoder_label(name, captions.part_label(panel, part))
            colour = colours.get(family) or styles.decoders[name][0]
            _draw_theory(ax, formula, captions.plain(f"{label}, {formula.label}"), colour, "-")
        theory += formulas.values()
        for curve in _curves(part):
            name = curve[0].label
            (colour, marker), line = styles.decoders[name], next(lines[name])
            lies_on_formula = name in formulas and np.isfinite(formulas[name].ys).all()
            if lies_on_formula or COLUMNS[panel.x].kind is str:
                line = "none"
            look = {"color": colours.get(family, colour), "marker": marker, "linestyle": line}
            _draw_curve(ax, panel, curve, captions.curve_label(panel, part, curve), look)
    _finish(ax, panel, theory)


def _colours(families: list[Hashable], styles: _Styles) -> dict[Hashable, str]:
    """Colour the families of a shared panel as in the other panels, as far as the colours go."""
    if len(families) == 1:
        return {}
    taken = {styles.families.get(family) for family in families}
    spare = (colour for colour in _FAMILY_COLOURS if colour not in taken)
    return {family: styles.families.get(family) or next(spare) for family in families}


def _draw_bounds(ax: Axes, panel: Panel, colours: dict[Hashable, str]) -> list[Theory]:
    """Draw each bound once. One that holds for a single family of several has its colour."""
    parts, sharing, drawn = panel.by_family(), defaultdict(list), []
    for family, part in parts.items():
        sharing[captions.bound_label(part)].append(family)
    neutral = cycle(("black", GREY))
    for words, families in sharing.items():
        tallies = [tally for family in families for tally in parts[family].tallies]
        if bound := bound_of(replace(panel, tallies=tallies)):
            label = f"{bound.label}, {words}" if len(sharing) > 1 else bound.label
            colour = colours.get(families[0]) if len(families) == 1 else None
            _draw_theory(ax, bound, label, colour or next(neutral), ":")
            drawn.append(bound)
    return drawn


def _draw_theory(ax: Axes, curve: Theory, label: str, colour: str, line: str) -> None:
    # A line of one point is invisible.
    marker = "" if curve.is_joined and np.isfinite(curve.ys).sum() > 1 else "_"
    look: dict[str, Any] = {"linestyle": line if curve.is_joined else "none", "marker": marker}
    ax.plot(curve.xs, curve.ys, color=colour, markersize=20, label=label, **look)


def _finish(ax: Axes, panel: Panel, theory: list[Theory]) -> None:
    """Scale the axes, and add the words."""
    y = panel.ys[0]
    heights = [value for name in panel.ys for value in _values(panel.tallies, name)]
    _scale(ax, ax.xaxis, panel.x, _values(panel.tallies, panel.x))
    _scale(ax, ax.yaxis, y, heights + [value for curve in theory for value in curve.ys])
    if y in _PROBABILITIES:
        ax.set_ylim(-0.03, 1.03)
    ax.set_xlabel(captions.axis_label(panel, panel.x))
    worst = "worst" if all(tally.exact for tally in panel.tallies) else "worst seen"
    is_one = len(panel.ys) == 1
    ax.set_ylabel(captions.axis_label(panel, y) if is_one else f"tests: mean, and {worst}")
    ax.set_title(captions.title(panel), parse_math=False, size="medium")
    ax.grid(alpha=0.25)
    is_long = len(ax.get_legend_handles_labels()[1]) > _LONG_LEGEND
    size = "x-small" if is_long else None
    ax.legend(
        frameon=False, loc="center left", bbox_to_anchor=(1, 0.5), handlelength=3, fontsize=size
    )


def _curves(panel: Panel) -> list[list[Tally]]:
    """Return each decoder's curves: one for each budget, and exact ones apart from the samples."""
    curves: dict[str, dict[Hashable, list[Tally]]] = {
        tally.label: defaultdict(list) for tally in panel.tallies
    }
    for tally in sorted(panel.tallies, key=COLUMNS[panel.along].of):
        run = "seed" if tally.exact else "budget"
        key = tally.exact, None if panel.x == run else getattr(tally, run)
        curves[tally.label][key].append(tally)
    return [curve for own in curves.values() for curve in own.values()]


def _draw_curve(
    ax: Axes, panel: Panel, curve: list[Tally], label: str, look: dict[str, Any]
) -> None:
    xs, ys, is_exact = _values(curve, panel.x), _values(curve, panel.ys[0]), curve[0].exact
    y_errors = x_errors = None
    if panel.ys[0] == "rate" and not is_exact:
        y_errors = abs(np.array([tally.interval() for tally in curve]).T - ys)
    if panel.x == "mean_tests" and curve[0].point.tests is None:
        x_errors = np.array([(0, tally.worst_tests - tally.mean_tests) for tally in curve]).T
    rim: dict[str, Any] = {"markeredgecolor": "black", "markersize": 7} if is_exact else {}
    named = label + captions.caveat(curve)
    ax.errorbar(xs, ys, y_errors, x_errors, capsize=2, linewidth=1, label=named, **look, **rim)
    for name in panel.ys[1:]:
        line = "none" if look["linestyle"] == "none" else "-"
        faint: dict[str, Any] = look | {
            "linestyle": line,
            "marker": "_",
            "markersize": 12,
            "alpha": 0.7,
        }
        ax.errorbar(xs, _values(curve, name), linewidth=1, label=f"{label}, worst", **faint)
    if unsure := [(x, y) for x, y, tally in zip(xs, ys, curve, strict=True) if tally.undecided]:
        xs, ys = map(list, zip(*unsure, strict=True))
        hollow = {"marker": look["marker"], "color": "white", "edgecolors": look["color"]}
        ax.scatter(xs, ys, 45, zorder=3, **hollow)


def _values(tallies: Iterable[Tally], name: str) -> list[Any]:
    labels: dict[str, Any] = {"family": captions.family_label, "decoder": attrgetter("label")}
    values = map(labels.get(name, COLUMNS[name].of), tallies)
    if COLUMNS[name].kind is str:
        return [captions.plain(value) for value in values]
    return [math.nan if value is None else float(value) for value in values]


def _scale(ax: Axes, axis: Axis, name: str, values: list[Any]) -> None:
    if COLUMNS[name].kind is str or name in _PROBABILITIES:
        return
    distinct = {value for value in values if not math.isnan(value)}
    if _suits_logarithm(distinct):
        ax.set(**{"xscale" if axis is ax.xaxis else "yscale": "log"})
    elif len(distinct) == 1 and axis is ax.xaxis and name != "tests":
        axis.set_ticks(list(distinct))
    elif COLUMNS[name].kind is int:
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5], integer=True, min_n_ticks=1))


def _suits_logarithm(values: set[float]) -> bool:
    """Whether the values span a wide range, and crowd at its low end as powers of ten do."""
    low, high = min(values, default=0), max(values, default=0)
    if low <= 0 or high < _LOG_RATIO * low:
        return False
    return median_low(values) < (math.sqrt(low * high) + (low + high) / 2) / 2
