"""The sets of d items, numbered from 0 in lexicographic order.

Counted from the end, they follow the combinatorial number system.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import partial

_SIZE_PAST_ANY_LIMIT = 64


def capped_count(n: int, d: int) -> int:
    """Return C(n, d), or some number over 10^18 if it is that large. A huge binomial takes long."""
    return math.comb(n, min(d, n - d, _SIZE_PAST_ANY_LIMIT)) if d <= n else 0


def set_at(rank: int, n: int, d: int) -> list[int]:
    """Return the set with this number."""
    items, later = [], math.comb(n, d) - 1 - rank
    for place, size in enumerate(range(d, 0, -1)):
        top = bisect_right(range(n - place), later, lo=size, key=partial(_subsets, size)) - 1
        items.append(n - 1 - top)
        later -= math.comb(top, size)
    return items


def rank_of(items: Sequence[int], n: int) -> int:
    """Return the number of a set whose items are in order."""
    d = len(items)
    later = sum(math.comb(n - 1 - item, d - place) for place, item in enumerate(items))
    return math.comb(n, d) - 1 - later


def _subsets(size: int, items: int) -> int:
    return math.comb(items, size)
