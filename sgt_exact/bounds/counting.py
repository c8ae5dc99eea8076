"""The counting bound, Theorem 5. It holds for every algorithm, adaptive or not."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from flint import arb, ctx, fmpz

from sgt_exact.bounds.domain import population, positive, require
from sgt_exact.problem.limits import check_limit
from sgt_exact.runtime.arguments import probability, whole
from sgt_exact.runtime.arithmetic import as_written

MAX_EXACT_BITS = 400_000
_TERMS_AT_ONCE = 1 << 14


def counting_bound(*, n: int, d: int, tests: int, gamma: int | None = None) -> Fraction:
    """Return an upper bound on the success probability of any algorithm (Theorem 5).

    The bound is Σ_{i ≤ gamma·d} C(tests, i) / C(n, d), or 1 if that is less. Without gamma, it is
    the unconstrained bound, 2^tests / C(n, d).

    Examples
    --------
    >>> counting_bound(n=20, d=2, gamma=1, tests=5)
    Fraction(8, 95)
    """
    if _log_ratio(n, d, tests, gamma) > 1e-3:
        return Fraction(1)
    (n, d), tests = population(n, d), int(tests)
    bits = int(_log_binomial(n, d) / math.log(2))
    check_limit("bits in C(n, d)", bits, MAX_EXACT_BITS, "use log_counting_bound")
    most, outcomes = tests if gamma is None else int(gamma) * d, fmpz(2) ** min(tests, bits + 2)
    if most < tests:
        outcomes = term = fmpz(1)
        for positives in range(most):
            term = term * (tests - positives) // (positives + 1)
            outcomes += term
    return min(Fraction(int(outcomes), int(fmpz.bin_uiui(n, d))), Fraction(1))


def log_counting_bound(*, n: int, d: int, tests: int, gamma: int | None = None) -> float:
    """Return the natural logarithm of `counting_bound`, at once for any size."""
    return min(_log_ratio(n, d, tests, gamma), 0.0)


def counting_converse(*, n: int, d: int, error: float, gamma: int | None = None) -> int:
    """Return the fewest tests whose counting bound reaches 1 − error.

    With fewer tests, every algorithm fails with a probability above `error`. The comparison is
    exact, and takes `error` as the decimal that was typed: 0.1 is one tenth.

    Examples
    --------
    >>> counting_converse(n=7, d=1, gamma=2, error=0)
    3
    """
    require(probability("error", error, closed=True) < 1, "the converse", "error < 1")
    wanted = 1 - as_written(float(error))

    def reaches(tests: int) -> bool:
        margin = _log_ratio(n, d, tests, gamma) - math.log(wanted)
        if abs(margin) > 1e-10:
            return margin > 0
        return counting_bound(n=n, d=d, tests=tests, gamma=gamma) >= wanted

    return least_tests(reaches, 0)


def least_tests(enough: Callable[[int], bool], start: int) -> int:
    """Return the least number from `start` on that is enough, given that more never hurts."""
    low, high = start - 1, start
    while not enough(high):
        low, high = high, 2 * high + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def _log_ratio(n: int, d: int, tests: int, gamma: int | None) -> float:
    (n, d), tests = population(n, d), whole("tests", tests, most=10**30)
    most = tests if gamma is None else min(tests, positive("gamma", gamma) * d)
    # The two logarithms can be huge and nearly equal, so they are subtracted with spare digits.
    with ctx.workprec(200):
        if 2 * most < tests:
            outcomes = _binomial(tests, most) * _tail_over_last_term(tests, most)
        else:
            outcomes, missing = arb(2) ** tests, tests - most - 1
            if missing >= 0:
                outcomes -= _binomial(tests, missing) * _tail_over_last_term(tests, missing)
        return float((outcomes / _binomial(n, d)).log())


def _binomial(n: int, k: int) -> arb:
    return (arb(n + 1).lgamma() - arb(k + 1).lgamma() - arb(n - k + 1).lgamma()).exp()


def _log_binomial(n: int, k: int) -> float:
    with ctx.workprec(200):
        return float(_binomial(n, k).log())


def _tail_over_last_term(tests: int, last: int) -> float:
    """Return Σ_{i ≤ last} C(tests, i) / C(tests, last), where the terms fall from the last on."""
    total = term = 1.0
    while last > 0 and term > 1e-25:
        places = float(last) - np.arange(min(last, _TERMS_AT_ONCE))
        terms = term * np.cumprod(places / (float(tests) - places + 1))
        total, term, last = total + terms.sum(), terms[-1], last - len(places)
    return float(total)
