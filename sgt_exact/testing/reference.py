"""Decoding by trying every set. It is slow, plain, and shares no code with the decoders."""

from itertools import combinations

from sgt_exact.problem.instance import Instance, require_instance
from sgt_exact.problem.limits import check_limit
from sgt_exact.runtime.arguments import whole

MAX_BRUTE_FORCE_ITEMS = 24


def brute_force_sets(instance: Instance, *, size: int | None = None) -> list[tuple[int, ...]]:
    """Return every satisfying set, smallest first, or only those of one size.

    It shares no code with the decoders, and takes up to 24 items that are in no negative test.

    Examples
    --------
    >>> import sgt_exact as sgt
    >>> brute_force_sets(sgt.Instance(sgt.Design.from_pools([[0, 1]], n=2), [1]))
    [(0,), (1,), (0, 1)]
    """
    require_instance(instance)
    results = list(zip(map(set, instance.design.to_pools()), instance.outcomes, strict=True))
    cleared = {item for pool, outcome in results if outcome is False for item in pool}
    items = [item for item in range(instance.design.n) if item not in cleared]
    check_limit("items in no negative test", len(items), MAX_BRUTE_FORCE_ITEMS)
    positive = [pool for pool, outcome in results if outcome]
    return [
        chosen
        for count in (range(len(items) + 1) if size is None else [whole("size", size)])
        for chosen in combinations(items, count)
        if not any(pool.isdisjoint(chosen) for pool in positive)
    ]


def brute_force_smallest(instance: Instance) -> list[tuple[int, ...]]:
    """Return every smallest satisfying set. The list is empty if the outcomes are inconsistent."""
    require_instance(instance)
    by_size = (brute_force_sets(instance, size=size) for size in range(instance.design.n + 1))
    return next(filter(None, by_size), [])
