"""The time and the memory that a count may use, and word of how far it has got."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeAlias, TypeVar

from sgt_exact.problem.limits import COUNTING_MEGABYTES
from sgt_exact.runtime.deadline import Deadline

_Step = TypeVar("_Step")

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
        self.megabytes = COUNTING_MEGABYTES if megabytes is None else megabytes
        self._account = Deadline() if megabytes is None else deadline
        self._account.megabytes, self._account.room = self.megabytes, self.megabytes * 1e6
        self._trial_end: float | None = None  # The room at which a trial is over.

    def reserve(self, *, kept: float, passing: float = 0) -> None:
        """Allow for some bytes of tables that are about to be filled."""
        self.deadline.check("the count was")
        self.deadline.spend(kept + passing)
        self._take(kept, passing)

    def hold(self, size: float) -> None:
        """Allow for some bytes that grow only in step with the instance."""
        if self._account is self.deadline:
            self._take(size, 0)

    def fits(self, size: float) -> bool:
        """Whether some more bytes would be allowed."""
        return size <= self._account.room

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
        """Give back what a block reserves if it fails, or if nothing of it is kept."""
        room, is_done = self._account.room, False
        try:
            yield
            is_done = True
        finally:
            if not (is_done and is_kept):
                self._account.room = room

    @contextmanager
    def trial(self, size: float) -> Iterator[None]:
        """Leave a block, without an error, as soon as it needs more than some bytes.

        A trial inside another is simply a part of that one.
        """
        if self._trial_end is not None:
            yield
            return
        self._trial_end = self._account.room - size
        try:
            with suppress(_TrialOverError), self.attempt():
                yield
        finally:
            self._trial_end = None

    def _take(self, kept: float, passing: float) -> None:
        if not self.fits(kept + passing):
            raise self._account.out_of_memory("the count was")
        self._account.room -= kept
        if self._trial_end is not None and self._account.room - passing < self._trial_end:
            raise _TrialOverError
