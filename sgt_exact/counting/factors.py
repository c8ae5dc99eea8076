"""The independent parts of a satisfying set, each counted by size.

A part's `counts[k]` is the number of its choices with k items more than its fewest.
"""

import random
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, TypeAlias

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.diagram import build_diagram
from sgt_exact.counting.levels import Counts, count_beginnings, count_endings
from sgt_exact.counting.residues import WORD, Residues
from sgt_exact.runtime.arithmetic import binomial
from sgt_exact.runtime.kernels.arrays import Index
from sgt_exact.search.cover import Cover

_FEWEST_BYTES, _COUNT_BYTES = 4, 8  # The two parts of `Counts`.
_COUNTS_BYTES = 400  # What its Python objects take, however few the states.

Items: TypeAlias = Sequence[int] | Index


class Factor(Protocol):
    """Choices among some items, independent of all other items."""

    counts: list[int]

    def item_counts(self) -> Iterator[tuple[Items, Iterable[int]]]:
        """Yield items with, by size, the number of choices that hold any one of them."""

    def draw(self, extra: int, rng: random.Random) -> list[int]:
        """Return a uniform choice with `extra` items more than the fewest."""


class FreeItems:
    """Items that no open test needs, so that any `fewest` to `most` of them will do."""

    def __init__(self, items: Index, fewest: int, most: int, budget: Budget) -> None:
        self._items, self._fewest = items, fewest
        self.counts = [binomial(len(items), fewest)]
        for size in range(fewest, min(len(items), most)):
            budget.reserve(kept=bytes_of(self.counts[-1]))
            self.counts.append(self.counts[-1] * (len(items) - size) // (size + 1))

    def item_counts(self) -> Iterator[tuple[Items, Iterable[int]]]:
        sized = enumerate(self.counts, self._fewest)
        yield self._items, (count * size // max(len(self._items), 1) for size, count in sized)

    def draw(self, extra: int, rng: random.Random) -> list[int]:
        places = rng.sample(range(len(self._items)), self._fewest + extra)
        return list(self._items[places].tolist())


class Component:
    """The covers of one component that have up to `slack` items more than the smallest."""

    def __init__(self, cover: Cover, smallest: int, slack: int, budget: Budget) -> None:
        self._smallest, self._budget = smallest, budget
        self._width = min(slack, len(cover.items) - smallest) + 1
        most = smallest + self._width - 1
        residues = Residues(binomial(len(cover.items), min(most, len(cover.items) // 2)), budget)
        self._moduli, self._exact = residues.moduli, residues.exact
        self._state_bytes = _FEWEST_BYTES + _COUNT_BYTES * self._width
        self._levels = build_diagram(cover, most, self._state_bytes * len(self._moduli), budget)
        self._endings = [self._count_endings(modulus % WORD) for modulus in self._moduli]
        self.counts = [
            self._ways(0, 0, smallest + extra) for extra in budget.each(range(self._width))
        ]

    def item_counts(self) -> Iterator[tuple[Items, list[int]]]:
        beginnings = [self._one_way()] * len(self._moduli)
        for depth, (item, _, children, used, _) in enumerate(self._levels, 1):
            residues = []
            for index, modulus in enumerate(self._moduli):
                self._budget.reserve(
                    kept=0, passing=2 * _COUNT_BYTES * len(used) * self._width * len(self._moduli)
                )
                endings = self._endings[index][depth]
                beginnings[index], with_item = count_beginnings(
                    children, beginnings[index], used, endings, self._smallest, modulus % WORD
                )
                residues.append(with_item.tolist())
            yield [item], list(map(self._exact, self._budget.each(zip(*residues, strict=True))))

    def draw(self, extra: int, rng: random.Random) -> list[int]:
        chosen: list[int] = []
        rank, state = rng.randrange(self.counts[extra]), 0
        for depth, (item, _, children, *_) in enumerate(self._levels, 1):
            state, with_item = children[state]
            without = self._ways(depth, state, self._smallest + extra - len(chosen))
            if rank >= without:
                rank, state = rank - without, with_item
                chosen.append(item)
        return chosen

    def _one_way(self) -> Counts:
        return Counts(np.zeros(1, np.int32), np.eye(1, self._width, dtype=np.int64))

    def _count_endings(self, modulus: int) -> list[Counts]:
        endings = [self._one_way()]
        for level in reversed(self._levels):
            self._budget.hold(_COUNTS_BYTES)
            self._budget.reserve(kept=len(level.children) * self._state_bytes)
            endings.append(count_endings(level.children, endings[-1], modulus))
        return endings[::-1]

    def _ways(self, depth: int, state: int, size: int) -> int:
        """Return the number of ways to finish from a state with `size` more items."""
        extra = -1 if state < 0 else size - self._endings[0][depth].fewest[state]
        if extra < 0:
            return 0
        return self._exact([int(endings[depth].by_size[state, extra]) for endings in self._endings])


def bytes_of(count: int) -> int:
    """Return what a count takes in a list, with what the allocator adds and wastes."""
    return sys.getsizeof(count) * 9 // 8 + 24
