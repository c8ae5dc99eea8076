"""How likely each item is to be defective."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.census import check_possible, count_holding
from sgt_exact.counting.factors import bytes_of
from sgt_exact.counting.weighing import given_priors, given_size
from sgt_exact.decoding.footprint import FIGURE_BYTES, as_tuple, hold_evidence
from sgt_exact.problem.assumptions import Chance, OneOrEach
from sgt_exact.problem.html_tables import ShownAsTable, html_table
from sgt_exact.problem.instance import Instance, assuming
from sgt_exact.problem.labels import repr_with_counts
from sgt_exact.runtime.arguments import whole
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.kernels.arrays import Floats
from sgt_exact.search import covers
from sgt_exact.search.evidence import Evidence, consistent_evidence


@dataclass(frozen=True, kw_only=True)
class Marginals(ShownAsTable):
    """A probability for each item, exact or estimated, and the prior that it is given."""

    d: int | None = None
    prevalence: Chance | None = None
    probabilities: tuple[float, ...] = field(repr=False)

    def _table(self, caption: str, columns: Mapping[str, Sequence[float]]) -> str:
        """Return the items whose probability is not 0, likeliest first."""
        prior = "each item's prior" if isinstance(self.prevalence, tuple) else None
        prior = (
            f"d = {self.d}" if self.d is not None else prior or f"prevalence = {self.prevalence}"
        )
        chances = np.array(self.probabilities)
        items = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances)].tolist()
        rows = ((str(item), *(own[item] for own in columns.values())) for item in items)
        return html_table(caption.format(prior), ("item", *columns), rows, len(items))


@dataclass(frozen=True, kw_only=True)
class Posterior(Marginals):
    """What the outcomes say about each item, given d or a prevalence.

    Attributes
    ----------
    probabilities
        For each item, the probability that it is defective.
    count, item_counts
        Given d and perfect tests: the exact number of satisfying sets of that size, and of those
        holding each item.
    """

    count: int | None = None
    item_counts: tuple[int, ...] | None = field(default=None, repr=False)

    __repr__ = repr_with_counts

    def _repr_html_(self) -> str:
        caption = "Posterior given {}: the items that can be defective, likeliest first"
        return self._table(caption, {"probability": self.probabilities})


def posterior(
    instance: Instance,
    *,
    d: int | None = None,
    prevalence: OneOrEach | None = None,
    sensitivity: OneOrEach | None = None,
    specificity: OneOrEach | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> Posterior:
    """Find each item's exact probability of being defective, given d or a prevalence.

    Any design of up to 24 tests fits the default memory limit, and larger ones do if their
    structure allows. For the rest there is `estimate_posterior`.

    Parameters
    ----------
    d, prevalence, sensitivity, specificity
        As for `Instance`, whose own are the defaults.
    time_limit, memory_limit
        Seconds, and the megabytes that the call may add, its answer included. Reaching either
        raises `NotFinishedError`. Without a memory limit, the tables alone are held to 700 MB.

    Examples
    --------
    >>> import sgt_exact as sgt
    >>> instance = sgt.Instance(sgt.Design.from_pools([[0, 1], [1, 2]], n=4), [1, 1])
    >>> found = posterior(instance, d=2)
    >>> found.count, found.item_counts
    (4, (2, 3, 2, 1))
    """
    megabytes = None if memory_limit is None else whole("memory_limit", memory_limit)
    budget = Budget(Deadline(time_limit), megabytes)
    return exact_posterior(assuming(instance, d, prevalence, sensitivity, specificity), budget)


def exact_posterior(instance: Instance, budget: Budget) -> Posterior:
    """Do the work of `posterior`, under the instance's own assumptions."""
    instance.assumptions.require_prior("a posterior")
    hold_evidence(instance, budget)
    if (d := instance.d) is not None and instance.assumptions.are_tests_perfect:
        return _counted(instance, d, budget)
    budget.hold(2 * FIGURE_BYTES * instance.design.n)
    with budget.attempt(is_kept=False):
        chances = _weighed(consistent_evidence(instance), d, budget)
    return Posterior(d=d, prevalence=instance.prevalence, probabilities=as_tuple(chances, budget))


def _weighed(evidence: Evidence, d: int | None, budget: Budget) -> Floats:
    if d is None:
        return given_priors(evidence, budget)
    budget.hold(FIGURE_BYTES * len(evidence.cover.items))  # The open items' are found apart.
    check_possible(evidence, d, budget.deadline)
    return given_size(evidence, d, budget)


def _counted(instance: Instance, d: int, budget: Budget) -> Posterior:
    with budget.attempt(is_kept=False):
        total, holding = count_holding(covers.consistent_cover(instance), d, budget)
    budget.hold(2 * FIGURE_BYTES * instance.design.n + bytes_of(total) * len(holding))
    # A count can have thousands of digits, so the items that have it share one object.
    counts, groups = [0], np.zeros(instance.design.n, np.min_scalar_type(len(holding)))
    while holding:
        items, count = holding.pop()
        groups[items] = len(counts)
        counts.append(count)
    shares = [count / total for count in counts]
    return Posterior(
        d=d,
        count=total,
        item_counts=tuple(map(counts.__getitem__, groups.data)),
        probabilities=tuple(map(shares.__getitem__, groups.data)),
    )
