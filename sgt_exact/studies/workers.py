"""Where chunks run: here, in local processes, on any executor, or on a Dask cluster."""

import io
import logging
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from typing import Any

from sgt_exact.runtime.errors import InvalidValueError, WorkerError
from sgt_exact.studies.chunks import run_chunk
from sgt_exact.studies.schedule import Schedule
from sgt_exact.studies.tally import Tally

_WORTH_A_POOL_SECONDS = 1.5  # About what starting one takes.

_log = logging.getLogger(__name__)


def usable_cores() -> int:
    """Return the cores that this process may use, which a container can limit."""
    from loky import cpu_count

    return int(cpu_count())


def run_locally(schedule: Schedule, workers: int | None) -> Generator[list[Tally], None, None]:
    """Run on this machine. By default, a study that lasts gets a process for each core."""
    if not schedule.total:
        return
    from loky import ProcessPoolExecutor

    count, spent = workers or usable_cores(), 0.0
    while count == 1 or (workers is None and spent < _WORTH_A_POOL_SECONDS):
        if (chunk := schedule.take()) is None:
            return
        rows, seconds = run_chunk(chunk)
        schedule.learn(rows[0], seconds)
        spent += seconds
        yield rows
    lifeline, held = Pipe(duplex=False)
    with lifeline, held:
        pool = ProcessPoolExecutor(count, initializer=_serve_parent, initargs=(lifeline,))
        try:
            yield from run_on(pool, schedule, count)
        finally:
            pool.shutdown(kill_workers=True)


def run_on(
    executor: Executor, schedule: Schedule, workers: int
) -> Generator[list[Tally], None, None]:
    """Yield the rows of each chunk as it ends, keeping two in hand for each worker."""
    running: set[Future[tuple[list[Tally], float]]] = set()
    try:
        while True:
            while len(running) < 2 * workers and (chunk := schedule.take()):
                running.add(executor.submit(run_chunk, chunk))
            if not running:
                return
            finished, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
            for future in sorted(finished, key=lambda future: future.exception() is not None):
                rows, seconds = future.result()
                schedule.learn(rows[0], seconds)
                yield rows
    except BrokenExecutor as error:
        raise WorkerError(
            "a worker died, perhaps for lack of memory; run the study again to resume from its file"
        ) from error
    finally:
        for future in running:
            future.cancel()


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """Connect to a Dask scheduler. Yield an executor, and the threads that its workers have."""
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise InvalidValueError('a scheduler needs Dask; install the extra "cluster"') from error
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InvalidValueError(f"no Dask scheduler answers at {address}: {error}") from error
    with client:
        if not (threads := sum(client.nthreads().values())):
            _log.warning(
                "The Dask scheduler has no workers, so the study waits for one. Start one with: "
                "dask worker %s",
                address,
            )
        try:
            yield client.get_executor(pure=False), max(threads, 2)
        except (KilledWorker, CancelledError) as error:
            raise WorkerError(
                f"the cluster lost a chunk ({error}); run the study again to resume from its file"
            ) from error


def _serve_parent(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""

    def watch() -> None:
        # Nothing is ever sent. Every system closes the parent's end when the parent dies.
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    if isinstance(sys.stdout, io.TextIOWrapper):
        # A worker is killed at the end, which would lose what a user's function had printed.
        sys.stdout.reconfigure(line_buffering=True)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
