"""The time and the memory that a count may use, and word of how far it has got."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeAlias, TypeVar

from sgt_exact.problem.limits import COUNTING_MEGABYTES
from sgt_exact.runtime.deadline import Deadline

_Step = TypeVar("_Step")

# A lower limit bounds only the tables, so that a plate keeps its other findings and its estimate.
_LEAST_MEGABYTES = 5

# It is given the work done, the whole work if that is known, and a note.
Progress: TypeAlias = Callable[[int, int | None, str], None]


class _TrialOverError(Exception):
    pass


def silently(done: int, total: int | None, note: str) -> None:
    """Report no progress."""


class Budget:
    """Raises `NotFinishedError` at either limit.

    A limit in megabytes covers everything, and is kept in the deadline so that searches see it.
    Without one, only tables are limited, so that no instance is refused for its size alone.
    """

    def __init__(
        self, deadline: Deadline, megabytes: float | None = None, progress: Progress = silently
    ) -> None:
        self.deadline, self.progress = deadline, progress
        deadline.megabytes = COUNTING_MEGABYTES if megabytes is None else megabytes
        deadline.room = math.inf if megabytes is None else max(megabytes, _LEAST_MEGABYTES) * 1e6
        self._table_room = deadline.megabytes * 1e6
        self._trial_end: float | None = None  # The room for tables at which a trial is over.

    def reserve(self, *, kept: float, passing: float = 0) -> None:
        """Allow for some bytes of tables that are about to be filled."""
        self.deadline.check("the count was")
        self.deadline.spend(kept + passing)
        if not self.fits(kept + passing):
            raise self.deadline.out_of_memory("the count was")
        self._table_room -= kept
        self.deadline.room -= kept
        if self._trial_end is not None and self._table_room - passing < self._trial_end:
            raise _TrialOverError

    def hold(self, size: float) -> None:
        """Allow for some bytes that grow only in step with the instance."""
        if size > self.deadline.room:
            raise self.deadline.out_of_memory("the count was")
        self.deadline.room -= size

    def fits(self, size: float) -> bool:
        """Whether some more bytes of tables would be allowed."""
        return size <= self._table_room and size <= self.deadline.room

    def each(self, steps: Iterable[_Step]) -> Iterator[_Step]:
        """Yield the steps of a long loop for as long as there is time."""
        return self.deadline.watching(steps, "the count was")

    @contextmanager
    def holding(self, size: float) -> Iterator[None]:
        """Hold some bytes until the end of a block."""
        self.hold(size)
        try:
            yield
        finally:
            self.deadline.room += size

    @contextmanager
    def attempt(self, *, is_kept: bool = True) -> Iterator[None]:
        """Give back what a block takes if it fails, or if nothing of it is kept."""
        rooms, is_done = (self._table_room, self.deadline.room), False
        try:
            yield
            is_done = True
        finally:
            if not (is_done and is_kept):
                self._table_room, self.deadline.room = rooms

    @contextmanager
    def trial(self, size: float) -> Iterator[None]:
        """Leave a block, without an error, as soon as its tables need more than some bytes.

        A trial inside another is simply a part of that one.
        """
        if self._trial_end is not None:
            yield
            return
        self._trial_end = self._table_room - size
        try:
            with suppress(_TrialOverError), self.attempt():
                yield
        finally:
            self._trial_end = None
