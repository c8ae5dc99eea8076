"""Numbers of new pools below which some two candidates get the same outcomes.

What holds for some of the candidates holds for all, so a list that was cut short serves too.
"""

import math
from collections import Counter
from itertools import accumulate, chain, combinations, islice

from sgt_exact.bounds.counting import least_tests
from sgt_exact.synthesis.annealing.moves import Caps
from sgt_exact.synthesis.floors import fewest_tests
from sgt_exact.synthesis.goal import Goal
from sgt_exact.synthesis.retesting.candidates import Candidates

_MEMBERS_SEARCHED = 500_000
_MOST_POOLS_COUNTED = 5000  # Beyond this, the sums would take seconds.
_ROUNDING = 1e-9


def fewest_pools(candidates: Candidates, caps: Caps) -> int:
    """Return the best of the bounds."""
    if not candidates.sets:
        return 0
    return max(
        by_counting(candidates.sizes, caps.gamma),
        _by_entropy(candidates, caps.rho),
        _by_rivals(candidates, caps),
        _by_spare_items(candidates, caps),
    )


def by_counting(sizes: Counter[int], gamma: int | None) -> int:
    """Each set needs its own outcomes, and one of k items has at most gamma·k positive pools."""
    floor = max(sizes.total() - 1, 0).bit_length()
    if gamma is None or floor > _MOST_POOLS_COUNTED:
        return floor
    rising = sorted(sizes)
    needs = list(zip(rising, accumulate(sizes[size] for size in rising), strict=True))

    def is_enough(pools: int) -> bool:
        outcomes = ways = 1  # With up to so many positive pools, and with just so many.
        positive = 0
        for size, sets in needs:
            while positive < min(gamma * size, pools) and outcomes < sets:
                ways, positive = ways * (pools - positive) // (positive + 1), positive + 1
                outcomes += ways
            if outcomes < sets:
                return False
        return True

    return least_tests(is_enough, floor)


def _by_entropy(candidates: Candidates, rho: int | None) -> int:
    """A small pool is positive for few of the sets, and so tells less than one bit."""
    if rho is None:
        return 0
    counts, sets = Counter(chain.from_iterable(candidates.sets)), len(candidates.sets)
    chance = sum(sorted(counts.values())[-rho:]) / sets
    if not 0 < chance < 0.5:
        return 0
    bits = -chance * math.log2(chance) - (1 - chance) * math.log2(1 - chance)
    return math.ceil(math.log2(sets) / bits - _ROUNDING)


def _by_rivals(candidates: Candidates, caps: Caps) -> int:
    """Items that each complete the same set to a candidate must be in different pools."""
    searched = islice(candidates.sets, _MEMBERS_SEARCHED // (candidates.most**2 + 1))
    rests = Counter(rest for own in searched if own for rest in combinations(own, len(own) - 1))
    return _one_among(max(rests.values(), default=1), caps)


def _by_spare_items(candidates: Candidates, caps: Caps) -> int:
    """The smallest set with any `spare` other items is a candidate too."""
    smallest = len(candidates.sets[0])
    others, spare = len(candidates.items) - smallest, candidates.most - smallest
    if spare == 0:
        return 0
    # No item may be masked by spare − 1 others, which by Bassalygo's bound takes this many pools.
    unmasked = min(others, math.comb(spare + 1, 2))
    if unmasked == others:
        return others
    disjunct = Goal(n=others, d=spare - 1, kind="disjunct", gamma=caps.gamma, rho=caps.rho)
    sizes = Counter({size: math.comb(others, size) for size in range(spare + 1)})
    # Adding no item is like adding one more that is in no pool.
    rivals = _one_among(others + 1, caps)
    return max(unmasked, fewest_tests(disjunct), by_counting(sizes, caps.gamma), rivals)


def _one_among(n: int, caps: Caps) -> int:
    return fewest_tests(Goal(n=n, d=1, kind="separable", gamma=caps.gamma, rho=caps.rho))
