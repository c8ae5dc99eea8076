"""Which tallies of a study share a panel, and what goes on its axes."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeVar

from sgt_exact.runtime.arguments import one_of
from sgt_exact.runtime.errors import InvalidValueError
from sgt_exact.studies.columns import COLUMNS, PARAMETERS, POINT_COLUMNS
from sgt_exact.studies.frame import Results, as_tallies
from sgt_exact.studies.point import Point
from sgt_exact.studies.tally import Tally

_log = logging.getLogger(__name__)
_Member = TypeVar("_Member")

_POPULATION = ("n", "d", "prevalence")
_ACCURACY = ("sensitivity", "specificity")
_CHOICES = ("gamma", "rho", "p", "d_max", "beta", "tests")  # What is chosen to suit the rest.
_DESIGN = ("family", "namesake_family", "design")  # What names a family, or one fixed design.
_MOST_FAMILIES = 6  # In one panel. No more colours can be told apart.


@dataclass(frozen=True)
class Panel:
    """The tallies of one picture. Its curves run along the parameter `along`, which is usually x.

    Of several `ys`, the first names the axis.
    """

    tallies: list[Tally]
    x: str
    ys: tuple[str, ...]
    along: str

    @property
    def is_partly_exact(self) -> bool:
        """Whether some tallies count every set and others a sample."""
        return len({tally.exact for tally in self.tallies}) > 1

    def by_family(self) -> dict[Hashable, "Panel"]:
        """Return the part of each family or fixed design, unless those are what x compares."""
        key = (lambda tally: None) if self.along in _DESIGN else _family
        parts = _grouped(self.tallies, key)
        return {key(rows[0]): replace(self, tallies=rows) for rows in parts}


def by_setting(tallies: Results, *, x: str | None = None) -> list[list[Tally]]:
    """Group the tallies of each setting, so that you can lay out the panels yourself.

    Those of a group differ only in their decoder, in `x`, and in parameters that follow `x`. So
    each family has its own groups. A parameter follows `x` if it has one value at each value of
    `x`, and this table allows it.

    ===================================  ===============================================
    `x`                                  What may follow it
    ===================================  ===============================================
    tests, gamma, rho, p, d_max or beta  The others of these six
    n, d or prevalence                   Those six, and these three, with a group for
                                         each θ if d = n^θ
    sensitivity or specificity           The other of the two
    family                               gamma, rho, p and design
    ===================================  ===============================================
    """
    return [panel.tallies for panel in _settings(tallies, x, None)]


def panels_of(results: Results, x: str | None, y: str | None) -> list[Panel]:
    """Split a study into panels. Families share one if they face the same problem."""
    settings = _settings(results, x, y)
    places = {panel.tallies[0].point: place for place, panel in enumerate(settings)}
    panels = [panel for alike in _grouped(settings, _problem) for panel in _shared(alike)]
    return sorted(panels, key=lambda panel: places[panel.tallies[0].point])


def _problem(panel: Panel) -> Hashable:
    """Return all that a panel holds fixed and that is not a choice of design."""
    names = [name for name in POINT_COLUMNS if name not in (*_DESIGN, *_CHOICES, panel.along)]
    axes = panel.x, panel.ys, panel.along, _is_adaptive(panel.tallies[0])
    return axes, _extent(panel, names)


def _shared(settings: list[Panel]) -> list[Panel]:
    """Join the settings that make the same choices. A family with only one joins every panel."""
    families = _grouped(settings, lambda panel: _family(panel.tallies[0]))
    if settings[0].along in _DESIGN or not 1 < len(families) <= _MOST_FAMILIES:
        return settings
    constant = [own[0] for own in families if len(own) == 1]
    varied = [panel for own in families if len(own) > 1 for panel in own]
    choices = [name for name in _CHOICES if name != settings[0].along]
    groups = _grouped(varied, lambda panel: _extent(panel, choices))
    if any(len(group) > len({_family(one.tallies[0]) for one in group}) for group in groups):
        groups = [[panel] for panel in varied]  # The choices do not tell a family's settings apart.
    return [
        replace(settings[0], tallies=[row for panel in group + constant for row in panel.tallies])
        for group in groups or [[]]
    ]


def _family(tally: Tally) -> Hashable:
    return tuple(getattr(tally.point, name) for name in _DESIGN)


def _extent(panel: Panel, names: list[str]) -> Hashable:
    return tuple(frozenset(_values(panel.tallies, name)) for name in names)


def _settings(results: Results, x: str | None, y: str | None) -> list[Panel]:
    """Give a panel to each setting. Tallies to which a named column does not apply are left out."""
    for axis, name in {"x": x, "y": y}.items():
        if name is not None:
            one_of(axis, name, COLUMNS)
    panels = []
    for kind in _grouped(_having(as_tallies(results), x, y), _is_adaptive):
        adaptive = _is_adaptive(kind[0])
        # An adaptive algorithm has no fixed number of tests, so its mean stands in.
        across, up = ("mean_tests" if adaptive and name == "tests" else name for name in (x, y))
        ys: tuple[str, ...] = (up or "rate",)
        if adaptive and up is None and across not in ("mean_tests", "worst_tests"):
            ys = ("mean_tests", "worst_tests")
        for alike in _grouped(kind, lambda tally: None if x == "family" else _shape(tally)):
            along = across if across in PARAMETERS else _default_x(alike)
            panels += [Panel(rows, across or along, ys, along) for rows in _split(alike, along)]
    return panels


def _having(tallies: list[Tally], *names: str | None) -> list[Tally]:
    for name in names:
        if name is None or name == "tests":
            continue
        kept = [tally for tally in tallies if not _lacks(tally, name)]
        if tallies and not kept:
            raise InvalidValueError(f"nothing in this study has {name}; choose another column")
        if len(kept) < len(tallies):
            left_out = len(tallies) - len(kept)
            _log.warning("%d of %d rows have no %s and are not drawn", left_out, len(tallies), name)
        tallies = kept
    return tallies


def _lacks(tally: Tally, name: str) -> bool:
    """A sample's unknown figure is only a gap in its curve, but an exact one is never counted."""
    return (name in PARAMETERS or tally.exact) and COLUMNS[name].of(tally) is None


def _is_adaptive(tally: Tally) -> bool:
    return tally.point.tests is None


def _shape(tally: Tally) -> tuple[bool, ...]:
    return tuple(getattr(tally.point, name) is None for name in (*_CHOICES, "d"))


def _default_x(tallies: list[Tally]) -> str:
    """Return T, or what varies instead for adaptive algorithms and for an exhaustive study."""
    if not _is_adaptive(tallies[0]):
        is_exhaustive = any(row.exact for row in tallies) and None not in _values(tallies, "design")
        varied = (name for name in ("d", "tests") if len(_values(tallies, name)) > 1)
        return next(varied, "decoder") if is_exhaustive else "tests"
    names = (*_POPULATION, *_CHOICES, *_ACCURACY)
    return max(names, key=lambda name: len(_values(tallies, name)))


def _split(tallies: list[Tally], along: str) -> list[list[Tally]]:
    """Give a panel to each setting of the parameters that cannot follow `along`, and split it."""
    free = _CHOICES + _POPULATION * (along in _POPULATION)
    if along in _ACCURACY:
        free = _ACCURACY
    elif along not in free:
        free = ("gamma", "rho", "p", "design", "namesake_family") if along == "family" else ()
    fixed = [name for name in POINT_COLUMNS if name not in (along, *free)]
    settings = _grouped(tallies, lambda tally: tuple(getattr(tally.point, key) for key in fixed))
    return [rows for setting in settings for rows in _fewest_panels(setting, along, free)]


def _fewest_panels(tallies: list[Tally], along: str, free: Iterable[str]) -> list[list[Tally]]:
    """Split by as little as it takes for each value of `along` to have one point in a panel."""
    keys = [COLUMNS[name].of for name in free if name != along and len(_values(tallies, name)) > 1]
    if along in _POPULATION:
        thetas = _theta_classes({tally.point for tally in tallies})
        keys.append(lambda tally: thetas[tally.point])

    def split_by(chosen: tuple[Callable[[Tally], Hashable], ...]) -> list[list[Tally]]:
        return _grouped(tallies, lambda tally: tuple(key(tally) for key in chosen))

    def is_curve(rows: list[Tally]) -> bool:
        places = {(COLUMNS[along].of(row), row.point) for row in rows}
        return len(places) == len(_values(rows, along))

    splits = (
        split_by(chosen) for size in range(len(keys) + 1) for chosen in combinations(keys, size)
    )
    return min((split for split in splits if all(map(is_curve, split))), key=len)


def _theta_classes(points: set[Point]) -> dict[Point, int]:
    """Number the points so that those with d = round(n^θ) for one θ get the same number."""
    sizes = {point: (point.n, point.mean_defectives) for point in points}
    ranges: list[tuple[float, float]] = []
    classes = {}
    # The largest n pins θ down best, so it goes first.
    for n, d in sorted(set(sizes.values()), reverse=True):
        low, high = (math.log(max(d + half, 0.25), max(n, 2)) for half in (-0.5, 0.5))
        fits = (place for place, (start, end) in enumerate(ranges) if start < high and low < end)
        classes[n, d] = next(fits, len(ranges))
        if classes[n, d] == len(ranges):
            ranges.append((low, high))
    return {point: classes[size] for point, size in sizes.items()}


def _values(tallies: list[Tally], name: str) -> set[Hashable]:
    return set(map(COLUMNS[name].of, tallies))


def _grouped(members: list[_Member], key: Callable[[_Member], Hashable]) -> list[list[_Member]]:
    groups = defaultdict(list)
    for member in members:
        groups[key(member)].append(member)
    return list(groups.values())
