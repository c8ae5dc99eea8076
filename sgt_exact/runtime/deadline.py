"""One limit for all the steps of a call: on time, and if need be on work and on memory."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real
from typing import ClassVar, TypeVar

from sgt_exact.runtime.errors import InvalidValueError, MemoryLimitError, NotFinishedError
from sgt_exact.runtime.threads import is_abandoned

_Step = TypeVar("_Step")


class Deadline:
    """A stopwatch with an optional limit in seconds.

    It stands still while kernels are compiled, or interpreted in place of that. A first call would
    otherwise time out where a later one does not. With `max_steps`, it also runs out by the work
    reported to `spend`, which is the same on every machine.

    Attributes
    ----------
    megabytes, room
        The limit on memory, and the bytes that are left of it. Memory is reckoned from the sizes
        of a problem before it is allocated, and not measured, so a refusal repeats too.
    """

    _paused_seconds: ClassVar[float] = 0.0
    megabytes = room = math.inf

    def __init__(self, time_limit: float | None = None, *, max_steps: float = math.inf) -> None:
        if time_limit is not None and (
            isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not time_limit >= 0
        ):
            raise InvalidValueError(f"time_limit is {time_limit!r}; give seconds, 0 or more")
        self._limit = math.inf if time_limit is None else float(time_limit)
        self._start, self._steps_left = self._now(), max_steps

    @classmethod
    def _now(cls) -> float:
        return time.perf_counter() - cls._paused_seconds

    @classmethod
    @contextmanager
    def paused(cls) -> Iterator[None]:
        """Keep some work out of every deadline."""
        start = cls._now()
        try:
            yield
        finally:
            cls._paused_seconds += max(cls._now() - start, 0)

    @property
    def elapsed(self) -> float:
        """Seconds since the start."""
        return self._now() - self._start

    @property
    def remaining(self) -> float:
        """Seconds left, which is infinite without a limit."""
        return max(0.0, self._limit - self.elapsed)

    @property
    def expired(self) -> bool:
        """Whether the time is up, or the work or the memory is used up."""
        is_used_up = self._steps_left < 0 or self.room < 0
        return is_used_up or self.elapsed >= self._limit or is_abandoned()

    @property
    def steps_left(self) -> float:
        """The work that is still allowed."""
        return self._steps_left

    def spend(self, steps: float) -> None:
        """Count some work. A step is a nanosecond or two."""
        self._steps_left -= steps

    def claim(self, size: float) -> None:
        """Expire if some bytes do not fit, so that a search ends as it would at a time limit."""
        if size > self.room:
            self.room = -math.inf

    def turn(self, max_steps: float) -> "Deadline":
        """Return a limit for a part of the work, within the time and the memory that are left."""
        own = Deadline(self.remaining, max_steps=max_steps)
        own.megabytes, own.room = self.megabytes, self.room
        return own

    def out_of_memory(self, job: str) -> MemoryLimitError:
        """Return the error for a job that does not fit."""
        limit = f"the memory limit of {self.megabytes:g} MB"
        return MemoryLimitError(f"{job} not finished within {limit}")

    def unfinished(self, job: str) -> NotFinishedError:
        """Return the error for a job that this limit has cut short."""
        if self.room < 0:
            return self.out_of_memory(job)
        return NotFinishedError(f"{job} not finished within the time limit of {self._limit:g} s")

    def check(self, job: str) -> None:
        """Raise `NotFinishedError` if it has expired."""
        if self.expired:
            raise self.unfinished(job)

    def watching(self, steps: Iterable[_Step], job: str) -> Iterator[_Step]:
        """Yield the steps of a loop whose length grows with the input, and check before each."""
        for step in steps:
            self.check(job)
            yield step
