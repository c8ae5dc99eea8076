"""Printing. Results go to standard output, and all else to standard error.

Users' text passes through `printable` and never through Rich's markup.
"""

import errno
import json
import logging
import math
import os
import sys
import time
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from sgt_exact.problem.labels import counted, printable

_UNLIMITED_WIDTH = 100_000
_UNITS = (("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1))

_reserved: TextIO | None = None


def reserve_standard_output() -> None:
    """Keep standard output for `result_stream`, and send all other printing to standard error.

    Users' code may print. Moving the descriptor also catches compiled libraries and child
    processes. It is never moved back, since those may flush only as the process ends.
    """
    global _reserved
    out, err = sys.stdout, sys.stderr
    is_the_process_own = out is not None and err is not None and out is sys.__stdout__
    # On one screen it would change nothing, except that results would cut into a progress bar.
    if is_the_process_own and not (out.isatty() and err.isatty()):
        out.flush()
        kept = os.dup(out.fileno())
        _reserved = os.fdopen(kept, "w", encoding=out.encoding, errors=out.errors, closefd=False)
        os.dup2(err.fileno(), out.fileno())
        sys.stdout = err


def result_stream() -> TextIO:
    """Return the stream that leads to standard output."""
    return _reserved or sys.stdout


@contextmanager
def writing_to(stream: TextIO) -> Iterator[None]:
    """Raise `BrokenPipeError` on any system if the reader has gone, and silence the stream."""
    try:
        yield
    except OSError as error:
        is_windows_pipe = sys.platform == "win32" and error.errno == errno.EINVAL
        if not (is_windows_pipe or isinstance(error, BrokenPipeError)):
            raise
        # Python would otherwise complain when it flushes at exit.
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise BrokenPipeError from error


def _print(text: str, stream: TextIO) -> None:
    with writing_to(stream):
        print(text, file=stream, flush=True)


def say(line: str = "") -> None:
    """Print a line of the result."""
    _print(printable(line), result_stream())


def say_json(record: Mapping[str, object]) -> None:
    """Print one JSON object on a line."""
    _print(json.dumps(record, allow_nan=False), result_stream())


def warn(line: str) -> None:
    """Print a line that is not part of the result."""
    with suppress(BrokenPipeError):  # An unread remark must not keep a file from being written.
        _print(printable(line), sys.stderr)


def say_table(
    rows: Iterable[Sequence[object]],
    header: Sequence[str] | None = None,
    *,
    numeric: Collection[str] = (),
) -> None:
    """Print aligned columns. They wrap in a terminal, but never in a pipe or a file."""
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    cells = [[Text(printable(str(cell))) for cell in row] for row in rows]
    columns = [
        Column(
            Text(printable(name)), justify="right" if name in numeric else "left", overflow="fold"
        )
        for name in header or [""] * len(cells[0])
    ]
    table = Table(*columns, box=None, pad_edge=False, show_header=header is not None)
    for row in cells:
        table.add_row(*row)
    is_terminal = result_stream().isatty()
    console = Console(width=None if is_terminal else _UNLIMITED_WIDTH, force_terminal=is_terminal)
    with console.capture() as captured:
        console.print(table)
    _print("\n".join(line.rstrip() for line in captured.get().splitlines()), result_stream())


@contextmanager
def progress(
    *, every: float = 10, steady: bool = False
) -> Iterator[Callable[[int, int | None, str], None]]:
    """Yield a function to call with the work done, the whole work if known, and a note.

    A terminal gets a bar. A log gets a line, at most one in `every` seconds. If the work goes at
    a `steady` pace, both say how much time is left.
    """
    forecast = _Forecast()

    def stage(done: int, total: int | None, note: str) -> str:
        if total is None:
            return note
        return f"[{done:,}/{total:,}] {note}{forecast.words(done, total) if steady else ''}"

    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(done: int, total: int | None, note: str) -> None:
            nonlocal last
            line = stage(done, total, note)
            if time.monotonic() - last >= every:
                last = time.monotonic()
                warn(line)

        yield log
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    with Progress(
        *(BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total, note: bar.update(
            task, completed=done, total=total, description=printable(stage(done, total, note))
        )


class _Forecast:
    """The time left, by the pace of the later half of the run so far.

    The start has compiling in it, and cheap points finish before dear ones.
    """

    def __init__(self) -> None:
        self._marks: deque[tuple[float, int]] = deque()
        self._start = time.monotonic()

    def words(self, done: int, total: int) -> str:
        now = time.monotonic()
        self._marks.append((now, done))
        while len(self._marks) > 2 and self._marks[1][0] < (self._start + now) / 2:
            self._marks.popleft()
        then, earlier = self._marks[0]
        if not earlier < done < total:
            return ""
        seconds = (total - done) * (now - then) / (done - earlier)
        unit, length = next((pair for pair in _UNITS if seconds >= 2 * pair[1]), _UNITS[-1])
        return f", about {counted(math.ceil(seconds / length), unit)} left"


class NoticeHandler(logging.Handler):
    """Shows the library's notices, such as that it is compiling."""

    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())
