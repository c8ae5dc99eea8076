"""A_y, the satisfying sets of size d: counted and drawn from, but never listed."""

import random
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.choice import by_best_method
from sgt_exact.counting.factors import Component, Factor, FreeItems, Items, bytes_of
from sgt_exact.counting.sieve import by_sieve, sieve_method
from sgt_exact.counting.walked import walk_method
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import InvalidValueError
from sgt_exact.search import covers
from sgt_exact.search.cover import Cover
from sgt_exact.search.evidence import Evidence
from sgt_exact.search.heuristics import undecided
from sgt_exact.search.minimum import cover_within, smallest_cover

_PART_BYTES = 3000  # The Python objects of a component and of its count, however small it is.
_GROUP_BYTES = 200  # And those that carry a count to its items.


class Census:
    """The covers of exactly d items. Raises `NotFinishedError` at a limit of the budget."""

    def __init__(self, cover: Cover, d: int, budget: Budget) -> None:
        self._budget = budget
        self._definite, core = covers.definite(cover), undecided(cover)
        parts, sizes = [], []
        for part in budget.each(covers.components(core)):
            budget.hold(_PART_BYTES)
            parts.append(part)
            sizes.append(len(smallest_cover(part, budget.deadline)))
        smallest = len(self._definite) + sum(sizes)
        check_size(d, smallest, len(cover.items))
        slack = d - smallest
        self._factors: list[Factor] = [
            _counted(part, size, slack, budget) for part, size in zip(parts, sizes, strict=True)
        ]
        # What the components cannot take is left to the free items, so no fewer need be counted.
        self._slack = min(slack, sum(len(factor.counts) - 1 for factor in self._factors))
        self._factors.append(FreeItems(covers.free_items(core), slack - self._slack, slack, budget))
        # Entry i counts the choices of all factors before the i-th, by their extra items.
        *others, last = (factor.counts for factor in self._factors)
        self._before = list(accumulate(others, self._convolve, initial=[1]))
        self.count = sum(self._terms(self._before[-1], last, self._slack))

    def item_counts(self) -> Iterator[tuple[Items, int]]:
        """Yield the items that are not cleared, with the number of sets that hold any one."""
        yield self._definite, self.count
        after = [1]
        for index, factor in reversed(list(enumerate(self._factors))):
            # The ways for all the other factors to make up d, by this one's extra items.
            rest = [
                sum(self._terms(self._before[index], after, self._slack - extra))
                for extra in range(len(factor.counts))
            ]
            for items, holding in factor.item_counts():
                count = sum(map(int.__mul__, holding, rest))
                self._budget.hold(_GROUP_BYTES + bytes_of(count))
                yield items, count
            with self._budget.attempt(is_kept=False):
                self._budget.reserve(kept=sum(map(bytes_of, after)))
                after = self._convolve(after, factor.counts)

    def draw(self, rng: random.Random) -> list[int]:
        """Return one of the sets, each with the same probability."""
        chosen, left = list(self._definite), self._slack
        for index, factor in reversed(list(enumerate(self._factors))):
            before = self._before[index]
            ends = list(accumulate(self._terms(factor.counts, before, left)))
            extra = max(0, left - len(before) + 1) + bisect_right(ends, rng.randrange(ends[-1]))
            chosen += factor.draw(extra, rng)
            left -= extra
        return chosen

    def _terms(self, first: list[int], second: list[int], total: int) -> list[int]:
        """Return the products first[k] * second[total - k] that exist, by rising k."""
        self._budget.reserve(kept=0)
        places = range(max(0, total - len(second) + 1), min(total, len(first) - 1) + 1)
        return [first[place] * second[total - place] for place in places]

    def _convolve(self, first: list[int], second: list[int]) -> list[int]:
        totals = range(min(len(first) + len(second) - 1, self._slack + 1))
        product = []
        for total in totals:
            product.append(sum(self._terms(first, second, total)))
            self._budget.reserve(kept=bytes_of(product[-1]))
        return product


def _counted(part: Cover, smallest: int, slack: int, budget: Budget) -> Factor:
    """Count the covers of a component that have up to `slack` items more than the smallest."""
    walk = walk_method(part, smallest, slack, budget)
    return by_best_method(lambda: Component(part, smallest, slack, budget), [walk], budget)


def count_holding(cover: Cover, d: int, budget: Budget) -> tuple[int, list[tuple[Items, int]]]:
    """Return the number of covers of exactly d items, and those that hold each of some items."""
    definite, core = covers.definite(cover), undecided(cover)

    def by_census() -> tuple[int, list[tuple[Items, int]]]:
        census = Census(cover, d, budget)
        return census.count, list(census.item_counts())

    def sieved() -> tuple[int, list[tuple[Items, int]]]:
        miss_costs = np.full(len(core.tests), np.inf)
        count, holding = by_sieve(core, d - len(definite), miss_costs, budget)
        budget.hold(_GROUP_BYTES * len(holding))
        each = zip(([item] for item in core.items.tolist()), holding, strict=True)
        return count, [(definite, count), *each]

    # A d that no cover has is refused by the census, before it uses any memory.
    return by_best_method(by_census, [sieve_method(core, sieved)], budget)


def check_possible(evidence: Evidence, d: int, deadline: Deadline) -> None:
    """Refuse a d that no possible set has."""
    taken, items = len(evidence.taken), len(evidence.cover.items)
    if d > taken + items or cover_within(evidence.binding, d - taken, deadline) is None:
        check_size(d, taken + len(smallest_cover(evidence.binding, deadline)), taken + items)


def check_size(d: int, smallest: int, largest: int) -> None:
    """Refuse a d that no satisfying set has. Every size between the two ends has one."""
    if not smallest <= d <= largest:
        sizes = f"{smallest} to {largest}" if smallest < largest else smallest
        raise InvalidValueError(f"no satisfying set has d = {d} items; they have {sizes}")
