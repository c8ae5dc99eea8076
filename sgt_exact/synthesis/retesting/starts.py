"""Pools that need no search."""

from functools import lru_cache

from sgt_exact.problem.design import Design
from sgt_exact.runtime.errors import SolverError
from sgt_exact.synthesis.annealing.moves import Caps
from sgt_exact.synthesis.constructions import binary_design, constructed
from sgt_exact.synthesis.designs import MAX_DESIGN_ITEMS
from sgt_exact.synthesis.goal import Goal
from sgt_exact.synthesis.retesting.candidates import Candidates, Items
from sgt_exact.synthesis.verification import keeps_caps, meets


def ready_pools(candidates: Candidates, caps: Caps) -> list[Items]:
    """Return the best construction, which at worst tests each item alone.

    A d-disjunct design tells apart all sets of up to d items, so it needs no list of them.
    """
    items = candidates.items
    if candidates.is_complete and candidates.most == 1 and (found := _for_one(candidates, caps)):
        return found
    pools: list[Items] = []
    for first in range(0, len(items), MAX_DESIGN_ITEMS):
        block = items[first : first + MAX_DESIGN_ITEMS]
        places = _disjunct_pools(len(block), candidates.most, caps)
        pools += [tuple(map(block.__getitem__, pool)) for pool in places]
    return pools


def _for_one(candidates: Candidates, caps: Caps) -> list[Items] | None:
    """Each set is one item, or none. The first goes untested, as the empty set must."""
    named = list(candidates.sets)
    goal = Goal(n=len(named), d=1, kind="separable", gamma=caps.gamma, rho=caps.rho)
    design = binary_design(n=goal.n, gamma=caps.gamma)
    if not keeps_caps(design, goal):
        if goal.n > MAX_DESIGN_ITEMS:
            return None
        design = _smallest(goal)
    if goal.n - 1 in design.untested_items:
        named.reverse()
    return [tuple(named[place][0] for place in pool) for pool in design.to_pools()]


@lru_cache(maxsize=16)
def _disjunct_pools(n: int, d: int, caps: Caps) -> list[list[int]]:
    goal = Goal(n=n, d=min(d, n), kind="disjunct", gamma=caps.gamma, rho=caps.rho)
    if goal.d < d or (design := _smallest(goal)).tests >= n:
        return [[item] for item in range(n)]
    if not meets(design, goal):
        raise SolverError(f"a design is not {d}-disjunct as it should be; please report this")
    return design.to_pools()


def _smallest(goal: Goal) -> Design:
    valid = (design for _, design in constructed(goal) if keeps_caps(design, goal))
    return min(valid, key=lambda design: design.tests)
