"""From the values of each parameter to the points of a study."""

import inspect
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import product
from typing import Any

from sgt_exact.adaptive.strategy import Strategy
from sgt_exact.problem.assumptions import NOTHING_ASSUMED
from sgt_exact.problem.design import Design
from sgt_exact.problem.limits import check_limit
from sgt_exact.problem.random_designs import FAMILIES, default_family
from sgt_exact.runtime.arguments import whole
from sgt_exact.runtime.errors import InputError, InvalidValueError
from sgt_exact.runtime.labelled import Axis
from sgt_exact.runtime.plugins import Plugin, is_namesake, resolve
from sgt_exact.studies.parameters import CONDITIONS, MAX_POINTS, checked_values, rows_of
from sgt_exact.studies.point import Point
from sgt_exact.studies.samplers.base import Trials
from sgt_exact.studies.trials import fixed_parameters, trials_at

# The parameters, beside n and d, that each built-in algorithm needs and that it may take.
_ALGORITHM_PARAMETERS = {
    "split": (["gamma"], ["d_max"]),
    "estimate-and-split": (["gamma", "d_max", "beta"], []),
    "binary-split": (["rho"], []),
    "scan": ([], ["gamma", "rho"]),
}
_PRIORS = ("d", "theta", "prevalence")


class Grid:
    """Every combination of the given values, with each of the listed `points` if there are any."""

    def __init__(self, values: Mapping[str, Any], points: Any, seed: int) -> None:
        self._families: dict[str, Plugin] = {}
        self._shared = checked_values(values, self._families)
        self._seed, self._is_listed = seed, points is not None
        self._settings = []
        for number, row in enumerate([{}] if points is None else rows_of(points), 1):
            with self._blaming(number):
                self._settings.append(_Setting(self._shared, checked_values(row, self._families)))

    def design_trials(self, design: Design | None) -> list[Trials]:
        """Return the trials of each point for decoders, on one design or on random ones."""
        found = {}
        for number, setting in enumerate(self._settings, 1):
            with self._blaming(number):
                for point in setting.on(design) if design else setting.drawn(self._families):
                    family = self._families.get(point.family)
                    found[point] = trials_at(point, self._seed, design, family)
                    check_limit("points", len(found), MAX_POINTS)
        return list(found.values())

    def adaptive_trials(self, name: str, algorithm: Plugin) -> list[Trials]:
        """Return the same for an adaptive algorithm. A user's own gets every parameter given."""
        found = {}
        for number, setting in enumerate(self._settings, 1):
            with self._blaming(number):
                for point in setting.adaptive_points(name):
                    found[point] = trials_at(point, self._seed)
                    if name in _ALGORITHM_PARAMETERS:
                        strategy_at(point, name)
                    elif point.d is None:
                        _refuse_need_of_d(name, algorithm)
                    check_limit("points", len(found), MAX_POINTS)
        return list(found.values())

    def refuse_unused(self) -> None:
        """Refuse a parameter that no point has used, since the user expects it to matter."""
        for name in sorted(set(self._shared).intersection(*(one.unused for one in self._settings))):
            raise InvalidValueError(f"nothing in this study uses {name}; leave it out")
        for number, setting in enumerate(self._settings, 1):
            for name in sorted(setting.unused.difference(self._shared)):
                raise InvalidValueError(f"point {number}: nothing uses its {name}; leave it out")

    @contextmanager
    def _blaming(self, number: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if not self._is_listed:
                raise
            raise type(error)(f"point {number}: {error}") from error


class _Setting:
    """The values of one listed point together with the shared ones, and which are still unused."""

    def __init__(self, shared: dict[str, list[Any]], own: dict[str, list[Any]]) -> None:
        for name in sorted(shared.keys() & own.keys()):
            raise InvalidValueError(f"{name} is also given for the whole study; give it once")
        self._values = shared | own
        if "d" in self._values and "theta" in self._values:
            raise InvalidValueError("theta sets d to n^theta; give one of the two")
        if len(priors := self._given(*_PRIORS)) > 1:
            raise InvalidValueError(f"both {priors[0]} and prevalence are given; give one of them")
        self.unused = set(self._values)

    def on(self, design: Design) -> Iterator[Point]:
        whole("n", design.n, least=1)
        return self._points([], "a study", **fixed_parameters(design))

    def drawn(self, families: Mapping[str, Plugin]) -> Iterator[Point]:
        implied = default_family(rho=self._values.get("rho"), p=self._values.get("p"))
        self.unused.discard("family")
        for family in self._values.get("family", [implied]):
            namesake = is_namesake("family", family, families.get(family))
            if family in FAMILIES and not namesake:
                own = self._given(*FAMILIES[family][1]) or [FAMILIES[family][1][0]]
            else:
                own = self._given("gamma", "rho", "p")
            names, user = ["n", *own, "tests", *self._given("sampler")], f"the {family} family"
            yield from self._points(names, user, family=family, namesake_family=namesake)

    def adaptive_points(self, algorithm: str) -> Iterator[Point]:
        needed, optional = _ALGORITHM_PARAMETERS.get(
            algorithm, ([], ["gamma", "rho", "d_max", "beta"])
        )
        return self._points(["n", *needed, *self._given(*optional)], algorithm, family="adaptive")

    def _given(self, *names: str) -> list[str]:
        return [name for name in names if name in self._values]

    def _points(self, names: list[str], user: str, **fixed: Any) -> Iterator[Point]:
        prior = self._given(*_PRIORS) or ["d"]
        names = [*names[:1], *prior, *names[1:], *self._given(*CONDITIONS)]
        for values in self._combinations(names, user):
            fields = fixed | dict(zip(names, values, strict=True))
            if "theta" in fields:
                fields["d"] = round(fields["n"] ** fields.pop("theta"))
            point = Point(**fields)
            axes = Axis("item", point.n, None), Axis("test", point.tests or 0, None)
            NOTHING_ASSUMED.overridden(*axes, **point.assumptions.keywords)  # Checks the model.
            yield point

    def _combinations(self, names: list[str], user: str) -> Iterable[tuple[Any, ...]]:
        count = 1
        for name in names:
            if not self._values.get(name):
                instead = ", or give prevalence" if name == "d" else ""
                raise InvalidValueError(f"{user} needs {name}; give one value or more{instead}")
            count *= len(self._values[name])
        check_limit("points", count, MAX_POINTS)
        self.unused.difference_update(names)
        return product(*(self._values[name] for name in names))


def strategy_at(point: Point, algorithm: str) -> Strategy:
    """Return the built-in algorithm of an adaptive point.

    Each finds any number of defectives, so at a prevalence their mean number can size the pools.
    """
    if not point.assumptions.are_tests_perfect:
        raise InvalidValueError(
            f"{algorithm} takes every test to be right; study it without sensitivity and "
            "specificity, or give an algorithm of your own"
        )
    planned = max(1, round(point.mean_defectives)) if point.d is None else point.d
    if algorithm == "scan":
        return Strategy(algorithm="scan", n=point.n, d=planned, gamma=point.gamma, rho=point.rho)
    d = planned if point.d_max is None and point.rho is None else None
    return Strategy(
        n=point.n, d=d, d_max=point.d_max, gamma=point.gamma, rho=point.rho, beta=point.beta
    )


def _refuse_need_of_d(name: str, algorithm: Plugin) -> None:
    d = inspect.signature(resolve(algorithm)).parameters.get("d")
    if d is not None and d.default is d.empty:
        raise InvalidValueError(
            f"{name} needs d, which is not known at a prevalence; let it take prevalence instead"
        )
