"""Estimated probabilities, for instances on which exact ones are out of reach."""

import warnings
from dataclasses import dataclass, field, replace

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.sampling.chains import sample
from sgt_exact.counting.small_parts import weigh_small_parts
from sgt_exact.decoding.footprint import FIGURE_BYTES, as_tuple, hold_evidence
from sgt_exact.decoding.posterior import Marginals
from sgt_exact.problem.assumptions import OneOrEach
from sgt_exact.problem.instance import Instance, assuming
from sgt_exact.runtime.arguments import Seed, generator
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.search.evidence import consistent_evidence

# With more open items than this, the chains are slow, and so are spared the small components.
_MANY_ITEMS = 2000
_ROUNDING_ERROR = 1e-12  # The standard error that is given for their exact probabilities.


@dataclass(frozen=True, kw_only=True)
class Estimate(Marginals):
    """The result of `estimate_posterior`. Nothing in it is proved.

    Attributes
    ----------
    probabilities
        For each item, an estimate of the probability that it is defective.
    standard_errors
        For each item, from the spread between independent chains. It is 0 only for an item that
        a prior of 0 or 1, or a result that cannot be wrong, settles.
    agreed
        Whether the chains ran long enough and came to about the same estimates.
    """

    agreed: bool
    standard_errors: tuple[float, ...] = field(repr=False)

    @property
    def warning(self) -> str | None:
        """What to tell a reader if the chains did not agree."""
        if self.agreed:
            return None
        return (
            "the sampler's chains disagree or were cut short, so the estimates may be further off "
            "than their standard errors suggest"
        )

    def _repr_html_(self) -> str:
        caption = "Estimate given {}, likeliest items first"
        return self._table(
            caption if self.agreed else f"{caption}; {self.warning}",
            {"estimated probability": self.probabilities, "standard error": self.standard_errors},
        )


def estimate_posterior(
    instance: Instance,
    *,
    d: int | None = None,
    prevalence: OneOrEach | None = None,
    sensitivity: OneOrEach | None = None,
    specificity: OneOrEach | None = None,
    seed: Seed = 0,
    time_limit: float | None = None,
) -> Estimate:
    """Estimate each item's probability of being defective, by sampling.

    Sixteen independent chains run until the standard errors are about 0.005, or for a fixed amount
    of work. If they then disagree, there is a `RuntimeWarning`.

    Parameters
    ----------
    d, prevalence, sensitivity, specificity
        As for `Instance`, whose own are the defaults.
    seed
        The same seed gives the same estimate, unless the time limit is reached.
    time_limit
        Seconds. When they run out, the estimate so far is returned. If there is none yet,
        `NotFinishedError` is raised.

    Notes
    -----
    The fixed amount of work takes a few seconds. If a standard error is then above 0.025, the
    chains are said to disagree, and get about seven times that work before the warning is given.

    Four chains start from the likeliest set that a short search finds, four from other small sets,
    and eight from sets picked at random.

    Examples
    --------
    >>> import sgt_exact as sgt
    >>> instance = sgt.Instance(sgt.Design.from_pools([[0, 1], [1, 2]], n=4), [1, 1])
    >>> found = estimate_posterior(instance, d=2)
    >>> abs(found.probabilities[1] - 3 / 4) < 4 * found.standard_errors[1] < 0.03
    True
    """
    deadline, rng = Deadline(time_limit), generator(seed)
    instance = assuming(instance, d, prevalence, sensitivity, specificity)
    found = sampled_posterior(instance, rng, Budget(deadline))
    if found.warning is not None:
        warnings.warn(found.warning, RuntimeWarning, stacklevel=2)
    return found


def sampled_posterior(instance: Instance, rng: np.random.Generator, budget: Budget) -> Estimate:
    """Do the work of `estimate_posterior`, on checked arguments and without a warning."""
    instance.assumptions.require_prior("a posterior")
    budget.hold(4 * FIGURE_BYTES * instance.design.n)
    hold_evidence(instance, budget)
    evidence, errors = consistent_evidence(instance), np.zeros(instance.design.n)
    if instance.d is None and len(evidence.cover.items) > _MANY_ITEMS:
        errors[evidence.cover.items] = _ROUNDING_ERROR
        means, large = weigh_small_parts(evidence, budget)
        evidence = replace(evidence, cover=large)
    else:
        means = evidence.settled_chances()
    items = evidence.cover.items
    with budget.attempt(is_kept=False):
        means[items], errors[items], agreed = sample(evidence, instance.d, rng, budget)
    return Estimate(
        d=instance.d,
        prevalence=instance.prevalence,
        agreed=agreed,
        probabilities=as_tuple(means, budget),
        standard_errors=as_tuple(errors, budget),
    )
