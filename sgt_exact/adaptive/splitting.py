"""Algorithm 1: split each positive group, in at most gamma stages."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sgt_exact.adaptive import branching
from sgt_exact.adaptive.groups import divided, one_group, sifted
from sgt_exact.adaptive.referee import Referee, Result, Rounds, Test
from sgt_exact.problem import sparse
from sgt_exact.problem.limits import MAX_FORMULA_ITEMS, check_limit
from sgt_exact.runtime.arguments import whole
from sgt_exact.runtime.errors import InvalidValueError
from sgt_exact.runtime.kernels.arrays import Index

_best_branching = lru_cache(maxsize=1024)(branching.best_branching)


@dataclass(frozen=True)
class SplitPlan:
    """Algorithm 1, with its branching chosen.

    Attributes
    ----------
    branching
        The number of first groups, then the parts of a positive group at each later stage. A
        last stage tests the items of positive groups alone.
    """

    n: int
    d: int
    gamma: int
    branching: tuple[int, ...]

    @property
    def tests(self) -> int:
        """The exact worst case with d defectives."""
        return self.worst_case(self.d)

    def worst_case(self, defectives: int) -> int:
        """Return the exact worst case with any true number of defectives."""
        return branching.worst_case(self.n, self.branching, whole("defectives", defectives))

    def rounds(self, items: Index | None = None) -> Rounds:
        """Return the algorithm as rounds, on n given items or on the first n."""
        groups = one_group(np.arange(self.n, dtype=np.uint32) if items is None else items)
        defectives: list[int] = []
        for parts in (*self.branching, None):
            if len(groups.members) == 0:
                break
            pools = divided(groups, parts or int(sparse.lengths_of(groups).max()))
            found, groups = sifted(pools, (yield pools))
            defectives += found
        return defectives

    def run(self, test: Test) -> Result:
        """Run the plan against ``test(pool) -> bool``."""
        return Referee(test, n=self.n, gamma=self.gamma).play(self.rounds())


def split_plan(*, n: int, gamma: int, d: int | None = None, d_max: int | None = None) -> SplitPlan:
    """Choose the branching of Algorithm 1 that has the least worst case.

    That is at most gamma·d·b, with b = ⌈(n/d)^(1/gamma)⌉. Given `d_max` in place of d, the plan
    also uses at most (d_max − d + gamma·d)·b tests for each true d, with b from d_max.

    Examples
    --------
    >>> plan = split_plan(n=1000, d=5, gamma=3)
    >>> plan.branching, plan.tests
    ((28, 6), 88)
    """
    n, gamma = whole("n", n, least=1), whole("gamma", gamma, least=1)
    check_limit("items", n, MAX_FORMULA_ITEMS)
    if (d is None) == (d_max is None):
        raise InvalidValueError("give either d or d_max")
    size = whole("d", d, most=n) if d_max is None else min(whole("d_max", d_max), n)
    return SplitPlan(n, size, gamma, _best_branching(n, size, gamma, d_is_a_bound=d is None))


def split(
    test: Test, *, n: int, gamma: int, d: int | None = None, d_max: int | None = None
) -> Result:
    """Find the defectives by Algorithm 1, with each item in at most gamma tests.

    `test` takes a list of positions and says whether one is defective. The answer is right
    whatever the true number of defectives is; a wrong d only costs tests. An item that was
    positive in a test of its own is not tested again. `split_plan` gives the worst case.

    Examples
    --------
    >>> split(lambda pool: 7 in pool or 500 in pool, n=1000, d=2, gamma=3)
    Result(defectives=(7, 500), tests=47, rounds=3)
    """
    return split_plan(n=n, gamma=gamma, d=d, d_max=d_max).run(test)
