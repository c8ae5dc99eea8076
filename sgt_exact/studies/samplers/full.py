"""Trials on whole designs: a fixed one, one of a built-in family, or one of the user's own."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sgt_exact.problem import sparse
from sgt_exact.problem.design import Design
from sgt_exact.problem.limits import check_design_size
from sgt_exact.problem.random_designs import Family, family_named
from sgt_exact.runtime import plugins
from sgt_exact.runtime.arguments import shown
from sgt_exact.runtime.errors import InputError, InvalidValueError
from sgt_exact.runtime.kernels.arrays import Integers
from sgt_exact.studies.ranks import set_at
from sgt_exact.studies.samplers.base import BLOCK, DESIGN, Block, Trials
from sgt_exact.studies.samplers.scoring import Stack, Truths, make_distinct, score_stack

# Changing these would change every stored study's trials.
_BLOCK_TRIALS, _BLOCK_CELLS = 64, 1 << 17


@dataclass(frozen=True)
class FixedTrials(Trials):
    """Only the defectives are random. An adaptive algorithm's trials have no design at all."""

    design: Design | None = None

    def __post_init__(self) -> None:
        check_design_size(self.point.n, 0)

    @property
    def block_size(self) -> int:
        return _block_size(self.point.n)

    def block(self, number: int) -> Block:
        return _SharedBlock(_truths(self, self.generator(BLOCK, number)), self.design)


@dataclass(frozen=True)
class EverySet(FixedTrials):
    """Each set of d items is a trial, and an algorithm gets the same random numbers in all of them.

    A built-in algorithm uses those only to shuffle the items. That maps the sets to each other, so
    its figures are the same for any seed. A user's own `is_seeded` if it takes a seed.
    """

    is_seeded: bool = False

    @cached_property
    def sets(self) -> int:
        return math.comb(self.point.n, self.point.d or 0)

    @property
    def deciding_seed(self) -> int | None:
        return self.seed if self.is_seeded else None

    @property
    def generator_version(self) -> str | None:
        return super().generator_version if self.is_seeded else None

    def trial_name(self, index: int) -> str:
        return f"the defectives {shown(self._set_at(index))}"

    def generator(self, purpose: int, number: int) -> np.random.Generator:
        return super().generator(purpose, 0)

    def block(self, number: int) -> Block:
        ranks = range(self.sets)[number * self.block_size :][: self.block_size]
        sets = np.array([self._set_at(rank) for rank in ranks], np.int64)
        truths = Truths(np.arange(len(sets) + 1) * sets.shape[1], sets.ravel())
        return _SharedBlock(truths, self.design)

    def _set_at(self, rank: int) -> list[int]:
        return set_at(rank, self.point.n, self.point.d or 0)


@dataclass(frozen=True)
class FamilyTrials(Trials):
    """Each trial draws a design from a built-in family."""

    def __post_init__(self) -> None:
        _ = self.family

    @cached_property
    def family(self) -> Family:
        """The distribution of the designs."""
        point = self.point
        return family_named(
            point.family,
            n=point.n,
            tests=point.tests or 0,
            gamma=point.gamma,
            rho=point.rho,
            p=point.p,
        )

    @property
    def block_size(self) -> int:
        return _block_size(self.point.n + self.family.memberships)

    def block(self, number: int) -> Block:
        rng = self.generator(BLOCK, number)
        truths, family = _truths(self, rng), self.family
        draws = sparse.frozen(family.draw(rng, self.block_size))
        return _StackedBlock(Stack(draws, family.n, family.tests, family.n, truths), family)


@dataclass(frozen=True)
class OwnTrials(Trials):
    """Each trial gets its design from a user's function of the point and a random generator."""

    function: plugins.Plugin

    def __post_init__(self) -> None:
        check_design_size(self.point.n, self.point.tests or 0)

    @property
    def block_size(self) -> int:
        return 1

    def block(self, number: int) -> Block:
        try:
            design = self._checked(self._drawn(number))
        except InputError as error:
            raise InvalidValueError(
                f"the family {self.point.family} failed on trial {number} at {self}: {error}"
            ) from error
        # The function has a stream of its own, so that it cannot know the truth.
        return _SharedBlock(_truths(self, self.generator(BLOCK, number)), design)

    def _drawn(self, number: int) -> object:
        function = plugins.resolve(self.function)
        try:
            return function(self.point, self.generator(DESIGN, number))
        except Exception as error:
            raise InvalidValueError(plugins.crash_report(error, "it")) from error

    def _checked(self, design: object) -> Design:
        point = self.point
        if not isinstance(design, Design):
            raise InvalidValueError(
                f"it returned {shown(design)}; return a Design, such as Design.from_matrix(x)"
            )
        if (design.n, design.tests) != (point.n, point.tests):
            raise InvalidValueError(
                f"its design has {design.n} items and {design.tests} tests, but the point has "
                f"{point.n} and {point.tests}; use point.n and point.tests, with some tests left "
                "empty if need be"
            )
        # A design checks its caps when it is made.
        replace(design, gamma=point.gamma, rho=point.rho)
        return design


@dataclass(frozen=True)
class _SharedBlock(Block):
    truths: Truths
    shared: Design | None

    def truth(self, place: int) -> list[int]:
        return _truth(self.truths, place)

    def design(self, place: int) -> Design:
        if self.shared is None:
            raise InvalidValueError("an adaptive trial has no design; give the point its tests")
        return self.shared

    def score(self, place: int, decoders: Integers, mistakes: Integers) -> int:
        design = self.design(place)
        stack = Stack(design.draws, design.n, design.tests, 0, self.truths)
        return score_stack(stack, place, decoders, mistakes)


@dataclass(frozen=True)
class _StackedBlock(Block):
    stack: Stack
    family: Family

    def truth(self, place: int) -> list[int]:
        return _truth(self.stack.truths, place)

    def design(self, place: int) -> Design:
        (start, members), n = self._sorted_draws, self.stack.n
        start = start[place * n : (place + 1) * n + 1]
        return self.family.design(sparse.Rows(start - start[0], members[start[0] : start[-1]]))

    def score(self, place: int, decoders: Integers, mistakes: Integers) -> int:
        return score_stack(self.stack, place, decoders, mistakes)

    @cached_property
    def _sorted_draws(self) -> sparse.Rows:
        """Sorting the whole block is several times quicker than leaving it to each design."""
        draws = self.stack.draws
        return draws if self.family.draws_in_order else sparse.in_order(draws)


def _block_size(cells: int) -> int:
    return min(_BLOCK_TRIALS, 1 << (_BLOCK_CELLS // cells).bit_length())


def _truths(trials: Trials, rng: np.random.Generator) -> Truths:
    n, d, count = trials.point.n, trials.point.d, trials.block_size
    if d is None:
        drawn = [trials.model.draw_truth(rng, n) for _ in range(count)]
        return Truths(np.cumsum([0, *map(len, drawn)]), np.concatenate(drawn))
    # Sets of one size can be drawn all at once.
    picks = rng.integers(np.arange(n - d, n) + 1, size=(count, d))
    make_distinct(picks, n)
    return Truths(np.arange(count + 1) * d, picks.ravel())


def _truth(truths: Truths, place: int) -> list[int]:
    return list(truths.items[truths.start[place] : truths.start[place + 1]].tolist())
