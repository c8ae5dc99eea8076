"""Exit codes, and how errors turn into them."""

import functools
from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import ParamSpec

import typer

from sgt_exact.cli.output import reserve_standard_output, warn
from sgt_exact.problem.status import Status
from sgt_exact.runtime.errors import InputError, NotFinishedError, SolverError, WorkerError

_Arguments = ParamSpec("_Arguments")


class Exit(IntEnum):
    """What a command tells the shell."""

    DONE = 0
    NO = 1
    BAD_INPUT = 2
    UNPROVED = 3
    FAULT = 70
    INTERRUPTED = 130
    PIPE_CLOSED = 141


def exit_for(status: Status) -> Exit:
    """Return the code for an answer's status."""
    return {Status.INCONSISTENT: Exit.NO, Status.TIME_LIMIT: Exit.UNPROVED}.get(status, Exit.DONE)


def gravest(codes: Iterable[Exit]) -> Exit:
    """Return the one code for several files."""
    order = [Exit.DONE, Exit.UNPROVED, Exit.NO, Exit.BAD_INPUT]
    return max(codes, key=order.index, default=Exit.DONE)


def guarded(command: Callable[_Arguments, Exit]) -> Callable[_Arguments, None]:
    """Make a command exit with its code, and report errors in one line with no traceback."""

    @functools.wraps(command)
    def run(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> None:
        reserve_standard_output()
        try:
            code = command(*args, **kwargs)
        except KeyboardInterrupt:
            code = _failed("interrupted", Exit.INTERRUPTED)
        except BrokenPipeError:
            code = Exit.PIPE_CLOSED
        except (InputError, OSError) as error:
            code = _failed(f"error: {error}", Exit.BAD_INPUT)
        except NotFinishedError as error:
            code = _failed(str(error), Exit.UNPROVED)
        except (SolverError, WorkerError, MemoryError) as error:
            code = _failed(f"error: {str(error) or 'out of memory'}", Exit.FAULT)
        raise typer.Exit(code)

    return run


def _failed(message: str, code: Exit) -> Exit:
    warn(message)
    return code
