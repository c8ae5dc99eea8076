"""How many tests and rounds each way of testing takes, by the surest method that is affordable."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal, NamedTuple, TypeAlias

from sgt_exact import bounds
from sgt_exact.adaptive.splitting import split_plan
from sgt_exact.problem.design import Design
from sgt_exact.problem.limits import check_limit
from sgt_exact.problem.random_designs import Family, family_named
from sgt_exact.runtime.arithmetic import ceil_div
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import InputError, InvalidValueError
from sgt_exact.studies.study import study
from sgt_exact.synthesis.appraisal import decimal
from sgt_exact.synthesis.best import DesignSearch, demands_of

Kind: TypeAlias = Literal["exact", "bound", "expectation", "simulation", "asymptotic"]

_FAILURES_TO_SEE = 50  # At the target error. That measures it to about 15%.
_FIRST_LOOK = 16  # A few trials settle a number of tests that is far too small.
_MOST_DRAWS = 30_000_000  # In the trials at one number of tests, which take about a second.
_SEARCHED_ITEMS, _SEARCH_EFFORT = 10_000, 0.1
_ADAPTIVE_TRIALS, _ADAPTIVE_ITEMS = 50, 10**7


class Need(NamedTuple):
    """A number of tests and how it is known. For a random design, `pool_size` is its rho."""

    tests: float
    kind: Kind
    source: str
    rounds: float | None = 1
    rounds_kind: Kind | None = "exact"
    pool_size: int | None = None
    design: Design | None = None  # If the figure is for one design, and not for a family.


@dataclass(frozen=True, kw_only=True)
class Planner:
    """Answers for one problem. A method that has no figure raises `InputError` to say why.

    Random designs are near-constant without rho. With it they are rho-sized: at most gamma
    partitions of the items, into pools that may be smaller than rho.
    """

    n: int
    d: int
    gamma: int | None
    rho: int | None
    error: float
    seed: int

    def random_design(self, decoder: Literal["comp", "dd", "sss"]) -> Need:
        """Return the tests that keep a decoder's error within the target, averaged over designs."""
        if self.error == 0:
            raise InvalidValueError("a random design needs error > 0")
        exact = self._exact("comp") if decoder == "comp" else self._exact_dd
        if exact is not None and decoder != "sss":
            return Need(exact, "exact", "exact, averaged over designs")
        if exact is None:
            ceiling = self._by_union_bound()
        else:
            ceiling = Need(exact, "bound", "it succeeds whenever DD does")
        return self._simulated(decoder, ceiling) or ceiling

    def searched_design(self, decoder: str) -> Need:
        """Return the tests of the best design that a short search finds."""
        check_limit("items for a quick search", self.n, _SEARCHED_ITEMS, "run `design`")
        demands = demands_of(
            self.n, None, {"d": self.d}, gamma=self.gamma, rho=self.rho, decoder=decoder
        )
        success = float(1 - decimal(self.error))
        found = DesignSearch(demands, success, Deadline(), self.seed, effort=_SEARCH_EFFORT).run()
        how = "over all defective sets" if found.exact else f"in {found.trials:,} trials"
        source = f"{decoder.upper()} succeeds {float(found.success):.4g} of the time, {how}"
        kind: Kind = "exact" if found.exact else "simulation"
        return Need(found.tests, kind, source, design=found.design)

    def split(self) -> Need:
        """Return the worst case of Algorithm 1."""
        plan = split_plan(n=self.n, d=self.d, gamma=self.gamma or 1)
        if (largest := ceil_div(self.n, plan.branching[0])) > (self.rho or self.n):
            raise InvalidValueError(f"its pools of {largest:,} items would break rho")
        stages = len(plan.branching) + (math.prod(plan.branching) < self.n)
        return Need(plan.tests, "exact", "its exact worst case", stages if self.d else 1)

    def binary_split(self) -> Need:
        """Return a bound on Algorithm 3. Its rounds are most when one group has every defective."""
        rho = min(self.rho or 1, self.n)
        tests = bounds.binary_split_tests(n=self.n, d=self.d, rho=self.rho or 1)
        rounds = 1 + min(self.d, rho) * ((rho - 1).bit_length() + 1)
        return Need(tests, "bound", "its analysis, rounded up", rounds, "bound")

    def scan(self) -> Need:
        """Return the mean of scan."""
        sizes = {"gamma": self.gamma, "rho": self.rho}
        tests = bounds.scan_tests(n=self.n, d=self.d, **sizes)
        if not (trials := min(_ADAPTIVE_TRIALS, _ADAPTIVE_ITEMS // self.n)):
            return Need(tests, "expectation", "a mean; too large to simulate rounds", None, None)
        (tally,) = study(
            n=self.n,
            d=self.d,
            gamma=self.gamma,
            rho=self.rho,
            algorithms=["scan"],
            trials=trials,
            seed=self.seed,
            workers=1,
        )
        source = f"a mean; rounds from {trials} trials"
        return Need(tests, "expectation", source, tally.mean_rounds, "simulation")

    def family(self, need: Need) -> Family:
        """Return the random designs that a figure is for."""
        gamma = self.gamma if self.rho is None else None
        rho = need.pool_size or self.rho
        return family_named(None, n=self.n, tests=int(need.tests), gamma=gamma, rho=rho)

    @cached_property
    def _exact_dd(self) -> int | None:
        return self._exact("dd")  # It can take half a minute, and SSS starts from it too.

    def _exact(self, decoder: Literal["comp", "dd"]) -> int | None:
        if self.rho is None and self.gamma is not None:
            with suppress(InputError):
                return bounds.tests_needed(
                    decoder, n=self.n, d=self.d, gamma=self.gamma, error=self.error
                )
        return None

    def _by_union_bound(self) -> Need:
        """All three decoders succeed unless some item is masked by defectives other than itself."""
        n, d, source = self.n, self.d, "no item is likely to be masked"

        def share(tests_each: int) -> float:  # Of an item's tests that may hold a defective.
            return math.exp((math.log(self.error) - math.log(n)) / tests_each)

        if self.rho is None:
            gamma = self.gamma or 1
            if share(gamma) < 1e-100:
                raise InvalidValueError("this error takes more tests than can be counted")
            return Need(max(1, math.ceil(gamma * d / share(gamma))), "bound", source)
        choices = []
        for partitions in range(1, min(self.gamma or 200, 200) + 1):
            size = min(self.rho, n, 1 + int(share(partitions) * (n - 1) / max(d, 1)))
            choices.append((partitions * ceil_div(n, size), size))
        tests, size = min(choices)
        return Need(tests, "bound", source, pool_size=size)

    def _simulated(self, decoder: str, ceiling: Need) -> Need | None:
        """Bisect below a number of tests that is enough. Undecided trials count as failures."""
        trials = math.ceil(_FAILURES_TO_SEE / max(self.error, 1e-9))
        items = self.d if self.rho is None else self.n
        tests_each = (
            ceiling.tests // ceil_div(self.n, ceiling.pool_size) if ceiling.pool_size else 0
        )
        if self.d == 0 or trials * items * (tests_each or self.gamma or 1) > _MOST_DRAWS:
            return None
        source = f"{trials:,} trials at each T tried"

        @cache
        def works(need: Need) -> bool:
            return self._rate(decoder, need, _FIRST_LOOK) >= (1 - self.error) / 2 - 0.1 and (
                self._rate(decoder, need, trials) >= 1 - self.error
            )

        tests = _least(lambda tests: works(self._shape(tests, source)), int(ceiling.tests))
        need = self._shape(tests, source)
        return need if need.tests < ceiling.tests and works(need) else None

    def _shape(self, tests: int, source: str) -> Need:
        """Spend about this many tests. Each is most use when it is positive half the time."""
        if self.rho is None:
            return Need(tests, "simulation", source)
        fewest_pools, best = ceil_div(self.n, self.rho), round(tests * math.log(2) / self.d)
        partitions = max(1, min(best, tests // fewest_pools, self.gamma or best))
        size = min(self.rho, ceil_div(self.n, tests // partitions))
        return Need(partitions * ceil_div(self.n, size), "simulation", source, pool_size=size)

    def _rate(self, decoder: str, need: Need, trials: int) -> float:
        is_core = self.rho is None
        try:
            (tally,) = study(
                n=self.n,
                d=self.d,
                tests=int(need.tests),
                gamma=self.gamma if is_core else None,
                rho=need.pool_size,
                sampler="core" if is_core else "full",
                decoders=[decoder],
                trials=trials,
                budget=0,
                seed=self.seed,
                workers=1,
            )
        except InputError:  # Past a limit of size, so nothing shows that it works.
            return 0.0
        return tally.rate


def _least(works: Callable[[int], bool], enough: int) -> int:
    """Step down, since trials with far too few tests are slow, and then bisect to within 0.2%."""
    too_few = enough * 4 // 5
    while too_few and works(too_few):
        enough, too_few = too_few, too_few * 4 // 5
    while enough - too_few > max(1, enough // 500):
        middle = (enough + too_few) // 2
        enough, too_few = (middle, too_few) if works(middle) else (enough, middle)
    return enough
