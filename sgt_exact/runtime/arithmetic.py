"""Arithmetic that the plain way would get wrong, or take too long over."""

import math
from fractions import Fraction

_LARGE_CHOICE = 5000  # From here, loading FLINT pays.


def ceil_div(numerator: int, denominator: int) -> int:
    """Return ⌈numerator / denominator⌉."""
    return -(-numerator // denominator)


def ceil_root(numerator: int, denominator: int, degree: int) -> int:
    """Return ⌈(numerator / denominator)^(1 / degree)⌉, and at least 1."""
    target = max(ceil_div(numerator, denominator), 1)
    degree = min(degree, target.bit_length())  # From there on, the answer is 2.
    root = math.floor(math.pow(target, 1 / degree))
    while root**degree >= target and root > 1:
        root -= 1
    while root**degree < target:
        root += 1
    return root


def binomial(n: int, k: int) -> int:
    """Return C(n, k). Python's own takes seconds if both are in the hundreds of thousands."""
    if min(k, n - k) < _LARGE_CHOICE:
        return math.comb(n, k)
    from flint import fmpz

    return int(fmpz.bin_uiui(n, k))


def as_written(number: float) -> Fraction:
    """Return the decimal that a float was typed as, so that 0.1 is exactly a tenth."""
    return Fraction(repr(number))


def wilson_interval(
    successes: int, trials: int, undecided: int = 0, *, confidence: float = 0.95
) -> tuple[float, float]:
    """Return Wilson's interval, widened to allow for either fate of the undecided trials."""
    from statistics import NormalDist

    z = NormalDist().inv_cdf((1 + confidence) / 2)

    def floor(count: int) -> float:
        if not count:
            return 0.0
        spread = z * math.sqrt(count * (trials - count) / trials + z * z / 4)
        return (count + z * z / 2 - spread) / (trials + z * z)

    return floor(successes), 1 - floor(trials - successes - undecided)
