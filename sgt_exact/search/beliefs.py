"""Belief propagation: each item's odds of being defective, as if the design had no cycles.

A message is kept as a ratio of likelihoods and not as its logarithm, so that a round needs no
exponential. The damped message, which is the mean of two logarithms, is then a square root.
"""

import math
from typing import NamedTuple

import numpy as np

from sgt_exact.problem.instance import Instance
from sgt_exact.problem.sparse import Rows
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.kernels.arrays import Flags, Floats, Index, Integers, indices, integers
from sgt_exact.runtime.kernels.jit import expect_heavy_work, in_place, inner, kernel
from sgt_exact.search.evidence import Evidence, evidence_of
from sgt_exact.search.tuning import HEAVY_MESSAGES, STEPS_PER_CALL

MOST_ROUNDS = 50
SETTLED = 1.01  # The rounds end early once no item's odds change by more than this factor.

_STEPS_PER_MESSAGE, _LANES = 2, 8
_STEPS_AT_ONCE = STEPS_PER_CALL // 8  # Steps are slow once the messages outgrow the cache.
_SCALINGS = 10
_HUGE, _HUGE_COST = 1e100, 230.0  # Odds stay within this factor of 1, and so within a float.
_LEAST_RATIO = 1e-12  # Below this, a test's answer is lost in rounding.


class Network(NamedTuple):
    """Items and tests, with a message from the test to the item for each membership."""

    items: Index  # With the next, the memberships.
    tests: Index
    prior_odds: Floats
    miss_ratios: Floats  # The chance of a test's outcome without a defective, over that with one.
    odds: Floats
    messages: Floats
    absent: Floats  # The chance that the item is not defective, by all but this test.
    all_absent: Floats  # Its product over each test, times the miss ratio less 1.
    gathered: Floats  # This and the rest are scratch.
    products: Floats
    exponents: Integers  # The power of `_HUGE` that is taken out of each product.


def believed_set(evidence: Evidence, d: int | None, deadline: Deadline) -> Flags:
    """Flag the open items that are likelier defective than not, or the likeliest that make d."""
    odds = believed_odds(evidence, d, deadline)
    if d is None:
        return odds > 1
    marks = np.zeros(len(odds), np.bool_)
    marks[np.argsort(-odds, kind="stable")[: d - len(evidence.taken)]] = True
    return marks


def believed_chances(instance: Instance, deadline: Deadline) -> Floats:
    """Return each item's probability, roughly, for outcomes that can happen."""
    evidence = evidence_of(instance)
    chances, odds = evidence.settled_chances(), believed_odds(evidence, instance.d, deadline)
    if instance.d is not None:  # Scale the odds until they add up to the defectives that are left.
        left = instance.d - len(evidence.taken)
        for _ in range(_SCALINGS):
            odds = odds * left / max((odds / (1 + odds)).sum(), _LEAST_RATIO)
    chances[evidence.cover.items] = odds / (1 + odds)
    return chances


def believed_odds(evidence: Evidence, d: int | None, deadline: Deadline) -> Floats:
    """Return the odds of each open item. Only a huge design is cut short by the deadline."""
    cover, n = evidence.cover, len(evidence.item_costs)
    if len(cover.tests_of.members) > HEAVY_MESSAGES:
        expect_heavy_work()
    if d is None:
        priors = _ratios(evidence.item_costs[cover.items])
    else:
        priors = np.full(len(cover.items), max(d, 1 / _HUGE) / max(n - d, 1 / _HUGE))
    network = new_network(cover.tests_of, priors, _ratios(evidence.miss_costs[cover.tests]))
    steps = _STEPS_PER_MESSAGE * len(network.messages) + 1
    at_once = _STEPS_AT_ONCE // steps + 1
    for done in range(0, MOST_ROUNDS, at_once):
        rounds, is_settled = propagate(network, min(at_once, MOST_ROUNDS - done))
        deadline.spend(rounds * steps)
        if is_settled or deadline.expired:
            break
    return network.odds


def _ratios(costs: Floats) -> Floats:
    return np.exp(-np.minimum(np.maximum(costs, -_HUGE_COST), _HUGE_COST))


@kernel
def new_network(tests_of: Rows, prior_odds: Floats, miss_ratios: Floats) -> Network:
    """Start with messages that say nothing. A compiled loop can call this and `propagate`."""
    size = len(tests_of.members)
    owners, items, tests = indices(size), indices(size), indices(size)
    for item in range(len(prior_odds)):
        for place in range(tests_of.start[item], tests_of.start[item + 1]):
            owners[place] = item
    # Neighbours come from distant items, so that no multiplication waits for the one before it.
    stride, count = size // _LANES + 1, 0
    for first in range(stride):
        for place in range(first, size, stride):
            items[count], tests[count] = owners[place], tests_of.members[place]
            count += 1
    return Network(
        items,
        tests,
        prior_odds,
        miss_ratios,
        _ones(len(prior_odds)),
        _ones(size),
        _ones(size),
        _ones(len(miss_ratios)),
        _ones(size),
        _ones(len(prior_odds)),
        integers(len(prior_odds), 0),
    )


@kernel
def propagate(network: Network, rounds: int) -> tuple[int, bool]:
    """Go on for at most some rounds. Return how many there were, and whether the odds settled."""
    _update_items(network)
    for done in range(rounds):
        _update_tests(network)
        if _update_items(network):
            return done + 1, True
    return rounds, False


@inner
def _ones(size: int) -> Floats:
    array = np.empty(size, np.float64)
    for place in range(size):
        array[place] = 1.0
    return array


@in_place
def _update_items(network: Network) -> bool:
    """Multiply each item's messages into its odds, and say whether all stayed much the same."""
    items, products, exponents = network.items, network.products, network.exponents
    for item in range(len(products)):
        products[item], exponents[item] = network.prior_odds[item], 0
    for place in range(len(items)):
        item = items[place]
        odds = products[item] * network.messages[place]
        if odds > _HUGE:
            odds, exponents[item] = odds / _HUGE, exponents[item] + 1
        elif odds < 1 / _HUGE:
            odds, exponents[item] = odds * _HUGE, exponents[item] - 1
        products[item] = odds
    is_settled = True
    for item in range(len(products)):
        odds, exponent = products[item], exponents[item]
        if exponent > 0:
            odds = min(odds * _HUGE, _HUGE) if exponent == 1 else _HUGE
        elif exponent < 0:
            odds = max(odds / _HUGE, 1 / _HUGE) if exponent == -1 else 1 / _HUGE
        before = network.odds[item]
        is_settled &= (odds < before * SETTLED) & (before < odds * SETTLED)
        network.odds[item] = odds
    return is_settled


@in_place
def _update_tests(network: Network) -> None:
    # Flat loops, with the look-ups apart from the arithmetic, which can then be vectorised.
    tests, messages, absent = network.tests, network.messages, network.absent
    all_absent, gathered = network.all_absent, network.gathered
    for place in range(len(tests)):
        gathered[place] = network.odds[network.items[place]]
    for place in range(len(tests)):
        absent[place] = messages[place] / (messages[place] + gathered[place])
    for test in range(len(all_absent)):
        all_absent[test] = network.miss_ratios[test] - 1
    for place in range(len(tests)):
        all_absent[tests[place]] *= absent[place]
    for place in range(len(tests)):
        gathered[place] = all_absent[tests[place]]
    for place in range(len(tests)):
        own = absent[place]
        fresh = own / max(own + gathered[place], own * _LEAST_RATIO)
        messages[place] = math.sqrt(messages[place] * fresh)
