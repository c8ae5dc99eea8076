"""A design together with its outcomes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sgt_exact.problem import sparse
from sgt_exact.problem.assumptions import NOTHING_ASSUMED, Assumptions, Chance, OneOrEach, axes_of
from sgt_exact.problem.design import (
    LONGEST_REPR,
    Design,
    design_source,
    design_summary,
    is_small,
    keywords_source,
    require_design,
)
from sgt_exact.problem.expected import Expected
from sgt_exact.problem.outcomes import NEGATIVE, POSITIVE, Codes, decode, encode
from sgt_exact.problem.status import Status
from sgt_exact.runtime.arguments import Seed, generator, item_set, shown, whole
from sgt_exact.runtime.errors import InvalidValueError


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """An immutable decoding problem.

    Parameters
    ----------
    design
        The pools.
    outcomes
        One per test: true, false, or None for a test with no result. A mapping, a pandas Series
        or one row of a DataFrame is matched to the tests by its labels.
    d
        The number of defectives, if known. SSS, COMP, DD and SCOMP do not use it.
    prevalence
        Instead of d: the probability that an item is defective, independently. It is one number,
        or one for each item. In a list, 0 or 1 fixes that item.
    sensitivity, specificity
        The probability that a test is right if it holds a defective, and if it holds none. Each is
        one number, or one for each test, and is 1 by default.
    truth
        The real defective set, if known. No decoder reads it.
    expected
        The known answer, which the `solve` command checks.

    Examples
    --------
    >>> Instance(Design.from_pools([[0, 1], [1, 2]], n=3), [1, None]).outcomes
    (True, None)
    """

    design: Design
    codes: Codes
    assumptions: Assumptions
    truth: tuple[int, ...] | None
    expected: Expected | None

    def __init__(
        self,
        design: Design,
        outcomes: Iterable[Any],
        *,
        d: int | None = None,
        prevalence: OneOrEach | None = None,
        sensitivity: OneOrEach | None = None,
        specificity: OneOrEach | None = None,
        truth: Iterable[int] | None = None,
        expected: Expected | None = None,
    ) -> None:
        require_design(design)
        vars(self).update(
            design=design,
            codes=encode(outcomes, design.tests, design.test_labels),
            assumptions=_overridden(
                NOTHING_ASSUMED, design, d, prevalence, sensitivity, specificity
            ),
            truth=None if truth is None else item_set("truth", truth, design.n),
            expected=None if expected is None else _checked_expected(expected, design),
        )
        self.codes.flags.writeable = False
        if self.truth is not None and self.d not in (None, len(self.truth)):
            raise InvalidValueError(
                f"d is {d}, but truth has {len(self.truth)} different items; correct one of them"
            )

    @cached_property
    def outcomes(self) -> tuple[bool | None, ...]:
        """True, False or None for each test."""
        return decode(self.codes)

    @property
    def d(self) -> int | None:
        """The number of defectives, if that is assumed."""
        return self.assumptions.d

    @property
    def prevalence(self) -> Chance | None:
        """The probability that an item is defective, for all or for each, if that is assumed."""
        return self.assumptions.prevalence

    @property
    def sensitivity(self) -> Chance:
        """The probability that a test with a defective is positive, for all or for each."""
        return self.assumptions.sensitivity

    @property
    def specificity(self) -> Chance:
        """The probability that a test with no defective is negative, for all or for each."""
        return self.assumptions.specificity

    def _identity(self) -> tuple[object, ...]:
        return (self.design, self.codes.tobytes(), self.assumptions, self.truth, self.expected)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling makes arrays writable again.
        vars(self).update(state)
        self.codes.flags.writeable = False

    def __repr__(self) -> str:
        if is_small(self.design):
            source = instance_source(self, design_source(self.design))
            if len(source) <= LONGEST_REPR:
                return source
        positive = (self.codes > 0).sum()
        return f"Instance({design_summary(self.design)}, positive={positive}, d={self.d})"


def instance_source(instance: Instance, design: str) -> str:
    """Return an expression that builds an equal instance, given one for its design."""
    outcomes = [None if outcome is None else int(outcome) for outcome in instance.outcomes]
    truth = None if instance.truth is None else list(instance.truth)
    arguments = [
        design,
        str(outcomes),
        keywords_source(instance.assumptions.keywords | {"truth": truth}),
    ]
    if expected := instance.expected:
        # An enum's own repr is not an expression.
        fields = vars(expected) | {"status": expected.status and str(expected.status)}
        arguments.append(f"expected=Expected({keywords_source(fields)})")
    return f"Instance({', '.join(filter(None, arguments))})"


def design_of(subject: Design | Instance) -> Design:
    """Return a design, or that of an instance."""
    return subject if isinstance(subject, Design) else subject.design


def question_of(design: Design, codes: Codes, assumptions: Assumptions) -> Instance:
    """Return what a decoder may see, from parts that are already checked. It has no truth."""
    instance = Instance.__new__(Instance)
    parts = {"design": design, "codes": codes, "assumptions": assumptions}
    instance.__setstate__(parts | {"truth": None, "expected": None})
    return instance


def assuming(
    instance: Instance,
    d: int | None = None,
    prevalence: OneOrEach | None = None,
    sensitivity: OneOrEach | None = None,
    specificity: OneOrEach | None = None,
) -> Instance:
    """Return an instance without its truth, and with any assumptions given in place of its own."""
    require_instance(instance)
    design, own = instance.design, instance.assumptions
    changed = _overridden(own, design, d, prevalence, sensitivity, specificity)
    return question_of(design, instance.codes, changed)


def simulate(
    design: Design,
    *,
    d: int | None = None,
    prevalence: OneOrEach | None = None,
    sensitivity: OneOrEach | None = None,
    specificity: OneOrEach | None = None,
    seed: Seed = None,
) -> Instance:
    """Draw the defectives and run the tests. The instance keeps the truth and what was assumed.

    Parameters
    ----------
    d
        Draw exactly this many defectives, uniformly. This is the paper's combinatorial prior.
    prevalence
        Instead of d: make each item defective independently, with one probability or its own.
    sensitivity, specificity
        The probability that a test is right if it holds a defective, and if it holds none. By
        default, tests are never wrong.

    Examples
    --------
    >>> instance = simulate(Design.from_pools([[0], [1], [2]], n=3), d=2, seed=1)
    >>> len(instance.truth), sum(instance.outcomes)
    (2, 2)
    """
    require_design(design)
    model, rng = (
        _overridden(NOTHING_ASSUMED, design, d, prevalence, sensitivity, specificity),
        generator(seed),
    )
    truth = model.draw_truth(rng, design.n)
    outcomes = model.draw_outcomes(rng, design.outcomes_of(truth))
    return Instance(design, outcomes, **model.keywords, truth=truth)


def with_fixed_items(instance: Instance) -> Instance:
    """State any priors of 0 or 1 as further perfect tests, for methods that know no priors."""
    design, priors = instance.design, np.array(instance.prevalence, np.float64)
    absent, present = np.flatnonzero(priors == 0), np.flatnonzero(priors == 1)
    if not len(absent) + len(present):
        return instance
    # One negative test holds all the former, and each of the latter has a positive one.
    added = np.append(np.zeros_like(absent), 1 + np.arange(len(present))) + design.tests
    items = np.concatenate((sparse.owners(design.draws), absent, present))
    draws = sparse.from_pairs(items, np.append(design.draws.members, added), design.n)
    results = np.repeat(np.array([NEGATIVE, POSITIVE], instance.codes.dtype), [1, len(present)])
    labels = list(map(design.test_label, range(design.tests)))
    longest = max(labels, key=len, default="")  # No label is longer, so none is taken.
    labels += [f"{longest} prior {place}" for place in range(len(results))]
    wider = Design(draws, tests=len(labels), item_labels=design.item_labels, test_labels=labels)
    priors_alone = Assumptions(prevalence=instance.prevalence)
    return question_of(wider, np.append(instance.codes, results), priors_alone)


def require_instance(value: object) -> None:
    """Refuse anything but an instance, such as a design without outcomes."""
    if not isinstance(value, Instance):
        raise InvalidValueError(
            f"instance is {shown(value)}; give an Instance, such as Instance(design, outcomes)"
        )


def known_d(instance: Instance, d: int | None, job: str) -> int:
    """Return the given d, or else the instance's own."""
    if d is None and instance.d is None:
        raise InvalidValueError(f"{job} needs d, the number of defectives; give d (--d)")
    return whole("d", instance.d if d is None else d, most=instance.design.n)


def _overridden(own: Assumptions, design: Design, *given: Any) -> Assumptions:
    if all(value is None for value in given):  # The usual case, where every microsecond counts.
        return own
    return own.overridden(*axes_of(design), **dict(zip(vars(own), given, strict=True)))


def _checked_expected(expected: Expected, design: Design) -> Expected:
    if expected.status not in (None, Status.OPTIMAL, Status.INCONSISTENT):
        raise InvalidValueError(
            f"expected.status is {shown(str(expected.status))}; give optimal or inconsistent"
        )
    if expected.size is not None:
        whole("expected.size", expected.size, most=design.n)
    if expected.unique is False and expected.defectives is not None:
        raise InvalidValueError("expected.defectives names one of several tied sets; give size")
    bounds = {"defectives": design.n, "comp": design.n, "dd": design.n}
    sets: dict[str, Any] = {
        key: item_set(f"expected.{key}", getattr(expected, key), bound)
        for key, bound in (bounds | {"unexplained_tests": design.tests}).items()
        if getattr(expected, key) is not None
    }
    return replace(expected, **sets)
