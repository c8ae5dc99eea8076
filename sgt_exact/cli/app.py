"""The program and its list of commands."""

import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

import sgt_exact as sgt
from sgt_exact.cli.commands.adaptive import adaptive
from sgt_exact.cli.commands.bounds import bounds
from sgt_exact.cli.commands.check import check
from sgt_exact.cli.commands.compile import compile
from sgt_exact.cli.commands.convert import convert
from sgt_exact.cli.commands.design import design
from sgt_exact.cli.commands.explain import explain
from sgt_exact.cli.commands.generate import generate
from sgt_exact.cli.commands.inspect import inspect
from sgt_exact.cli.commands.plan import plan
from sgt_exact.cli.commands.plot import plot
from sgt_exact.cli.commands.solve import solve
from sgt_exact.cli.commands.study import study
from sgt_exact.cli.commands.synthesize import synthesize
from sgt_exact.cli.commands.verify import verify
from sgt_exact.cli.exits import Exit, guarded
from sgt_exact.cli.files import ReaderCommand, with_reader_options
from sgt_exact.cli.numbers import with_typed_wholes
from sgt_exact.cli.output import NoticeHandler, result_stream, say

_COMMANDS: tuple[Callable[..., Exit], ...] = (
    solve,
    check,
    verify,
    design,
    explain,
    inspect,
    generate,
    convert,
    adaptive,
    bounds,
    plan,
    study,
    plot,
    synthesize,
    compile,
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in _COMMANDS:
    app.command(cls=ReaderCommand)(guarded(with_typed_wholes(with_reader_options(_command))))


def _say_version(wanted: bool) -> None:
    if wanted:
        say(f"sgt-exact {sgt.__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_say_version, help="Print the version and exit.")
    ] = False,
) -> None:
    """Exact decoding for sparsity-constrained group testing.

    To try it: sgt-exact generate --n 100 --tests 40 --gamma 3 --d 3 --out case.json, and then
    sgt-exact solve case.json.

    Exit codes: 0 done, 1 the answer is no, 2 bad input, 3 unproved in time, 130 interrupted.
    """


def main() -> None:
    """Run the command line."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal's encoding lacks is spelt out, not fatal.
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.set_int_max_str_digits(0)  # Exact counts can have any length.
    # Numba makes so many objects as it loads that collecting them would take half of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    notices = logging.getLogger("sgt_exact")
    notices.addHandler(NoticeHandler())
    notices.setLevel(logging.INFO)
    try:
        app(prog_name="sgt-exact")
    except SystemExit as exit:
        from sgt_exact.models.runner import is_any_stopping

        if isinstance(exit.code, int) and (exit.code == Exit.INTERRUPTED or is_any_stopping()):
            # An orderly exit would wait for a solver that is slow to stop.
            result_stream().flush()
            os._exit(exit.code)
        raise
