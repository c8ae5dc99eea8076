"""What every sampler provides. A trial depends only on the seed, the point and its own number."""

import hashlib
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sgt_exact.problem.assumptions import Assumptions
from sgt_exact.problem.design import Design
from sgt_exact.problem.instance import Instance, question_of
from sgt_exact.runtime.kernels.arrays import Integers
from sgt_exact.studies.point import Point

# What a stream of random numbers is for: a block of trials, or one trial's decoder, design or
# wrong results.
BLOCK, DECODER, DESIGN, NOISE = range(4)

# Stored studies depend on this list. A new field of `Point` must not join it.
_SEEDED_FIELDS = ("family", "design", "n", "d", "gamma", "rho", "p", "d_max", "beta", "tests")


class Block(ABC):
    """Some trials that are drawn together, each known by its place among them."""

    @abstractmethod
    def truth(self, place: int) -> list[int]:
        """Return the defectives of a trial."""

    @abstractmethod
    def design(self, place: int) -> Design:
        """Return the design of a trial."""

    @abstractmethod
    def score(self, place: int, decoders: Integers, mistakes: Integers) -> int:
        """Do what `score_trial` does for the trials from `place` on. Return how many were done."""


@dataclass(frozen=True)
class Trials(ABC):
    """The sequence of trials for one point and seed. Making one checks the point."""

    point: Point
    seed: int

    @property
    @abstractmethod
    def block_size(self) -> int:
        """How many trials are drawn at once, which is a power of two."""

    @abstractmethod
    def block(self, number: int) -> Block:
        """Draw one block of trials."""

    @property
    def sets(self) -> int | None:
        """How many trials there are, if they are every defective set and so come to an end."""
        return None

    @property
    def deciding_seed(self) -> int | None:
        """The seed, unless any other would give the same tally."""
        return self.seed

    def trial_name(self, index: int) -> str:
        """Name a trial in a message."""
        return f"trial {index}"

    def __str__(self) -> str:
        sizes = {field: getattr(self.point, field) for field in _SEEDED_FIELDS[2:]}
        sizes |= self.model.keywords
        return ", ".join(f"{field}={value}" for field, value in sizes.items() if value is not None)

    @cached_property
    def name(self) -> bytes:
        """A digest of the point.

        It leaves out the tests' errors and the errors allowed, so that points that differ only in
        those are compared on the same designs and defectives.
        """
        values = tuple(getattr(self.point, field) for field in _SEEDED_FIELDS)
        values += () if self.point.prevalence is None else (self.point.prevalence,)
        sampler = "" if self.point.sampler == "full" else self.point.sampler
        return hashlib.sha256(f"{values!r}{sampler}".encode()).digest()[:16]

    @cached_property
    def model(self) -> Assumptions:
        """The point's assumptions."""
        return self.point.assumptions

    @cached_property
    def is_noisy(self) -> bool:
        """Whether a test can be wrong."""
        return not self.model.are_tests_perfect

    @property
    def generator_version(self) -> str | None:
        """What else the trials depend on. NumPy may change its streams between versions."""
        return f"numpy {np.__version__}"

    def generator(self, purpose: int, number: int) -> np.random.Generator:
        """Return the random numbers of one block or one trial."""
        key = (*np.frombuffer(self.name, "<u4").tolist(), purpose, number)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def question(self, design: Design, truth: list[int], index: int) -> Instance:
        """Run the tests of one trial, and return what a decoder may see of it."""
        outcomes = design.outcomes_of(truth)
        if self.is_noisy:
            outcomes = self.model.draw_outcomes(self.generator(NOISE, index), outcomes)
        return question_of(design, outcomes.astype(np.int8), self.model)
