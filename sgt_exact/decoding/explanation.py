"""Everything that can be said about one instance, gathered under one time limit."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from sgt_exact.counting.budget import Budget, Progress, silently
from sgt_exact.decoding.enumeration import covers_of_size
from sgt_exact.decoding.estimate import Estimate, sampled_posterior
from sgt_exact.decoding.footprint import hold_evidence
from sgt_exact.decoding.most_likely import MostLikely, with_runner_up
from sgt_exact.decoding.posterior import Posterior, exact_posterior
from sgt_exact.decoding.roles import smallest_set_members
from sgt_exact.problem.assumptions import OneOrEach
from sgt_exact.problem.html_tables import ShownAsTable
from sgt_exact.problem.instance import Instance, assuming, with_fixed_items
from sgt_exact.problem.labels import repr_with_counts
from sgt_exact.problem.limits import COUNTING_MEGABYTES
from sgt_exact.runtime.arguments import Seed, generator, whole
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import MemoryLimitError, NotFinishedError
from sgt_exact.search import covers
from sgt_exact.search.cover import Cover, decide
from sgt_exact.search.evidence import consistent_evidence, evidence_of
from sgt_exact.search.heuristics import undecided
from sgt_exact.search.likeliest.driver import likeliest_bytes
from sgt_exact.search.minimum import smallest_cover

SUSPICIOUS = 0.01  # With imperfect tests, an item this likely is always retested.
_SETS_SHOWN = 5
_ROUNDING = 1 + 1e-9
_EXACT_SHARE = 0.7  # Of the time. The rest is kept for an estimate.
_LISTED_BYTES = 48  # For each number that the answer lists.
# What finding examples and roles takes for each item in a positive test, and for each membership.
_ROLE_BYTES, _COPIES_BYTES = 300, 20 * _SETS_SHOWN
_REBUILT_BYTES = 50  # For each membership of a design that is built anew.
_ONLY_ESTIMATED = "estimates are the normal course for a plate of this size"
_EXACT_PART = f"the exact part, which gets {_EXACT_SHARE:.0%} of the time, was"


@dataclass(frozen=True, kw_only=True)
class Explanation(ShownAsTable):
    """The result of `explain`: which items are certain, and which are tied.

    A field is None if a limit on time or memory was reached before it was known. With imperfect
    tests, every item is possible, and the fields on smallest sets are None.

    Attributes
    ----------
    proofs
        For each definite item, a positive test in which all other items are cleared.
    possible
        The items that are neither cleared nor definite.
    smallest_size, smallest_count, examples
        The size and the number of the smallest satisfying sets, and the first few.
    in_all, in_some
        The items in every smallest set, and those in some but not all.
    posterior
        Each item's probability, given d or the prevalence. With neither, the smallest sets are
        taken to be equally likely.
    estimate
        Estimated probabilities, if the exact ones of `posterior` were out of reach.
    most_likely
        The most likely set, given a prevalence and imperfect tests, or a prior for each item.
    are_tests_perfect
        Whether every result was taken to be right.
    unfinished
        The reason why some fields are None, or None if everything was finished.
    """

    proofs: dict[int, int]
    possible: tuple[int, ...]
    smallest_size: int | None = None
    smallest_count: int | None = None
    examples: tuple[tuple[int, ...], ...] = ()
    in_all: tuple[int, ...] | None = None
    in_some: tuple[int, ...] | None = None
    posterior: Posterior | None = None
    estimate: Estimate | None = None
    most_likely: MostLikely | None = None
    are_tests_perfect: bool = True
    unfinished: str | None = None

    __repr__ = repr_with_counts

    @property
    def definite(self) -> tuple[int, ...]:
        """The items that are in every satisfying set."""
        return tuple(self.proofs)

    @property
    def retest(self) -> tuple[int, ...]:
        """The items to test again, likeliest first.

        With perfect tests they are the possible items, and testing each alone settles everything.
        Otherwise they are the most likely set, and the items whose probability is at least 1% or
        has been raised by the tests; or all items, if there was no time for probabilities.
        """
        weighed, items = self.posterior or self.estimate, self.possible
        if weighed is None:
            return items
        chances = np.array(weighed.probabilities)
        priors = np.array(weighed.prevalence if weighed.d is None else weighed.d / len(chances))
        if not self.are_tests_perfect:
            best = self.most_likely.defectives if self.most_likely else ()
            is_suspect = (chances >= SUSPICIOUS) | (chances > priors * _ROUNDING)
            items = tuple(sorted({*best, *np.flatnonzero(is_suspect).tolist()}))
        if priors.ndim:
            items = tuple(item for item in items if priors[item] < 1)
        return tuple(sorted(items, key=lambda item: -round(weighed.probabilities[item], 12)))


def explain(
    instance: Instance,
    *,
    d: int | None = None,
    prevalence: OneOrEach | None = None,
    sensitivity: OneOrEach | None = None,
    specificity: OneOrEach | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    seed: Seed = 0,
    progress: Progress = silently,
) -> Explanation:
    """Find which items are certain, which sets are tied, and each item's probability.

    If the exact probabilities are out of reach, they are estimated instead.

    Parameters
    ----------
    d, prevalence, sensitivity, specificity
        As for `posterior`. With perfect tests, neither d nor a prevalence is needed.
    memory_limit
        As for `posterior`. What does not fit is None, but `NotFinishedError` is raised if there is
        no room even to list the possible items.
    time_limit
        Seconds for the whole call. The exact work gets 70% of them, and what it has not found
        by then is None.
    seed
        For an estimate.
    progress
        Called now and then with the work done, the whole work or None, and a note.
    """
    deadline, rng = Deadline(time_limit), generator(seed)
    exact = Deadline(_EXACT_SHARE * deadline.remaining)
    megabytes = None if memory_limit is None else whole("memory_limit", memory_limit)
    budget = Budget(exact, megabytes, progress)
    instance = assuming(instance, d, prevalence, sensitivity, specificity)
    if not instance.assumptions.are_tests_perfect:
        instance.assumptions.require_prior("a posterior")
    found = _certainties(instance, budget)
    try:
        budget.hold(_bytes_of(found))
        for fields in _exact_findings(instance, budget):
            found = replace(found, **fields)
    except MemoryLimitError as error:
        found = replace(found, unfinished=str(error))
    except NotFinishedError:
        found = replace(found, unfinished=str(deadline.unfinished(_EXACT_PART)))
    if not instance.assumptions.has_prior:
        instance = assuming(instance, d=found.smallest_size)
    if found.posterior is None and instance.assumptions.has_prior:
        with suppress(NotFinishedError):
            budget = Budget(deadline, megabytes, progress)
            budget.hold(_bytes_of(found))
            estimate = sampled_posterior(instance, rng, budget)
            is_usual = deadline.megabytes >= COUNTING_MEGABYTES and not exact.expired
            reason = _ONLY_ESTIMATED if is_usual else found.unfinished
            found = replace(found, estimate=estimate, unfinished=reason)
    return found


def _certainties(instance: Instance, budget: Budget) -> Explanation:
    with budget.attempt(is_kept=False):
        hold_evidence(instance, budget)
        evidence = consistent_evidence(instance)
        if not instance.assumptions.are_tests_perfect:
            budget.hold(_LISTED_BYTES * instance.design.n)
            everything = tuple(range(instance.design.n))
            return Explanation(proofs={}, possible=everything, are_tests_perfect=False)
        cover = covers.cover_of(instance)
        is_ruled_out = evidence.item_costs[cover.items] == np.inf
        if is_ruled_out.any():
            cover = decide(cover, np.zeros_like(is_ruled_out), is_ruled_out)
        budget.hold(_LISTED_BYTES * (len(cover.items) + 3 * len(cover.tests)))
        return Explanation(proofs=_proofs(cover), possible=tuple(undecided(cover).items.tolist()))


def _bytes_of(found: Explanation) -> int:
    best = found.most_likely
    sets = [found.possible, found.in_all, found.in_some, *found.examples]
    sets += [best.defectives, best.runner_up, best.wrong_tests] if best else []
    return _LISTED_BYTES * (3 * len(found.proofs) + sum(len(own) for own in sets if own))


def _exact_findings(instance: Instance, budget: Budget) -> Iterator[dict[str, Any]]:
    """Yield fields of the explanation as they become known, until the time runs out."""
    model, known = instance.assumptions, dict[str, Any]()
    has_own_priors = isinstance(model.prevalence, tuple)
    if model.prevalence is not None and (has_own_priors or not model.are_tests_perfect):
        yield from _if_it_fits(_most_likely_set(instance, budget), budget)
    if model.are_tests_perfect:
        if has_own_priors:
            budget.hold(_REBUILT_BYTES * (instance.design.n + len(instance.design.draws.members)))
            instance = with_fixed_items(instance)
        for fields in _if_it_fits(_smallest_sets(instance, budget), budget):
            known |= fields
            yield fields
    size = known.get("smallest_size")
    # Counting the smallest sets can fit the memory where the probabilities do not, or the reverse.
    if size not in (None, instance.d) and not known.get("smallest_count") and model.has_prior:
        counting = _probabilities(assuming(instance, d=size), size, budget)
        for fields in _if_it_fits(counting, budget):
            yield {key: value for key, value in fields.items() if key != "posterior"}
    asked = instance if model.has_prior else assuming(instance, d=size)
    if asked.assumptions.has_prior:
        yield from _if_it_fits(_probabilities(asked, size, budget), budget)


def _if_it_fits(findings: Iterator[dict[str, Any]], budget: Budget) -> Iterator[dict[str, Any]]:
    """Go on past a step that runs out of memory, since a later one may need less."""
    try:
        with budget.attempt(is_kept=False):
            yield from findings
    except MemoryLimitError as error:
        yield {"unfinished": str(error)}


def _most_likely_set(instance: Instance, budget: Budget) -> Iterator[dict[str, Any]]:
    budget.progress(0, None, "finding the most likely set")
    hold_evidence(instance, budget)
    budget.hold(likeliest_bytes(evidence_of(instance).cover))
    best = with_runner_up(instance, budget.deadline)
    yield {"most_likely": best}
    if best.odds is None:
        raise budget.deadline.unfinished("the search was")


def _smallest_sets(instance: Instance, budget: Budget) -> Iterator[dict[str, Any]]:
    budget.progress(0, None, "finding the smallest sets")
    hold_evidence(instance, budget)
    cover, deadline = covers.cover_of(instance), budget.deadline
    size = len(smallest_cover(cover, deadline))
    yield {"smallest_size": size}
    cover = covers.without_free_items(cover)  # No smallest set holds one.
    budget.hold(_ROLE_BYTES * len(cover.items) + _COPIES_BYTES * len(cover.tests_of.members))
    examples = tuple(sorted(islice(covers_of_size(cover, size, deadline), _SETS_SHOWN)))
    count = len(examples) if len(examples) < _SETS_SHOWN else None
    yield {"examples": examples, "smallest_count": count}
    in_all, in_any = smallest_set_members(cover, deadline)
    yield {"in_all": tuple(sorted(in_all)), "in_some": tuple(sorted(in_any - in_all))}


def _probabilities(
    instance: Instance, smallest_size: int | None, budget: Budget
) -> Iterator[dict[str, Any]]:
    weighed = exact_posterior(instance, budget)
    yield {"posterior": weighed}
    if weighed.count is not None and instance.d == smallest_size:
        yield {"smallest_count": weighed.count}


def _proofs(cover: Cover) -> dict[int, int]:
    lonely = np.flatnonzero(np.diff(cover.items_of.start) == 1)[::-1]
    items = cover.items[cover.items_of.members[cover.items_of.start[lonely]]]
    first_tests = dict(zip(items.tolist(), cover.tests[lonely].tolist(), strict=True))
    return dict(sorted(first_tests.items()))
