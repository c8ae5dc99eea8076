"""The one place that chooses how to count.

Each method states its steps and its memory before it builds anything, and the quickest that fits
is chosen. The exception is a decision diagram of the sets of d items, which a bound prunes in ways
that cannot be foreseen. It may first use a small share of the chosen method's time.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

from sgt_exact.counting.budget import Budget
from sgt_exact.runtime.errors import MemoryLimitError

_Answer = TypeVar("_Answer")

# A diagram may first use a byte for this many of another method's steps: a tenth of their time.
_STEPS_PER_BYTE = 30
# Given d, a bound keeps most diagrams small, so no other method starts before a trial of 25 MB.
LEAST_STEPS_GIVEN_SIZE = 25e6 * _STEPS_PER_BYTE


class UnsuitableError(Exception):
    """A method has found that it cannot give the exact answer, so the next one is taken."""


@dataclass
class Method(Generic[_Answer]):
    """A way to the answer, with its steps of about a nanosecond, and its size in bytes."""

    steps: float
    size: float
    run: Callable[[], _Answer]


@dataclass
class Unplanned(Generic[_Answer]):
    """A method that takes at least so many steps, and whose true cost takes work to find.

    `plan` is given the steps of the best other method, and returns None if this one is hopeless.
    """

    steps: float
    plan: Callable[[float], Method[_Answer] | None]


def by_best_method(
    by_diagram: Callable[[], _Answer],
    methods: Iterable[Method[_Answer] | Unplanned[_Answer]],
    budget: Budget,
    *,
    is_size_fixed: bool = True,
) -> _Answer:
    """Return the answer of the quickest method that fits, with the diagram as the last resort."""
    left, tried_bytes = list(methods), 0.0
    while left := [one for one in left if isinstance(one, Unplanned) or budget.fits(one.size)]:
        best, *left = sorted(left, key=lambda one: one.steps)
        if is_size_fixed and best.steps / _STEPS_PER_BYTE > tried_bytes:
            tried_bytes = best.steps / _STEPS_PER_BYTE
            with suppress(MemoryLimitError), budget.trial(tried_bytes):
                return by_diagram()
        if isinstance(best, Method):
            with suppress(UnsuitableError, MemoryLimitError), budget.attempt():
                return best.run()
            continue
        rival_steps = min((one.steps for one in left if isinstance(one, Method)), default=math.inf)
        with suppress(MemoryLimitError), budget.attempt(is_kept=False):
            if (planned := best.plan(rival_steps)) is not None:
                left.append(planned)
    return by_diagram()
