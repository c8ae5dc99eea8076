"""Sets that some pools do not tell apart. This check shares nothing with the searches."""

from collections.abc import Iterator, Sequence

from sgt_exact.synthesis.retesting.candidates import Items


def clashes_among(sets: Sequence[Items], pools: Sequence[Items]) -> Iterator[tuple[Items, Items]]:
    """Yield each set that has the outcomes of an earlier one, after the last such."""
    pools_of: dict[int, list[int]] = {item: [] for item in set().union(*sets)}
    for number, pool in enumerate(pools):
        for item in filter(pools_of.__contains__, pool):
            pools_of[item].append(number)
    seen: dict[tuple[int, ...], Items] = {}
    for own in sets:
        outcome = tuple(sorted({number for item in own for number in pools_of[item]}))
        if outcome in seen:
            yield seen[outcome], own
        seen[outcome] = own
