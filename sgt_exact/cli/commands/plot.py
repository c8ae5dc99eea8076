"""The `plot` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import sgt_exact as sgt
from sgt_exact.cli import files, options
from sgt_exact.cli.exits import Exit
from sgt_exact.cli.output import say, say_json
from sgt_exact.cli.pictures import check_picture, write_picture
from sgt_exact.runtime.errors import InvalidValueError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(
    results: Annotated[
        list[Path] | None, Argument(metavar="RESULTS", help="A study's results.")
    ] = None,
    out: Annotated[
        Path | None, Option(help="The .png, .svg or .pdf file. By default, RESULTS.png or eta.png.")
    ] = None,
    x: Annotated[
        str | None,
        Option(metavar="COLUMN", help="The column along the bottom, such as n. Usually tests."),
    ] = None,
    y: Annotated[
        str | None,
        Option(metavar="COLUMN", help="The column to draw, such as undecided. By default, rate."),
    ] = None,
    gamma: Annotated[int, Option(help="The constant gamma of the paper's second figure.")] = 10,
    force: options.Force = False,
    json: options.Json = False,
) -> Exit:
    """Draw a study's results, or without one, the paper's figures."""
    out = out or (results[0].with_suffix(".png") if results else Path("eta.png"))
    files.check_apart(results or (), out)
    check_picture(out, force=force)
    if results:
        if not (tallies := sgt.load_study(*results)):
            raise InvalidValueError(f"{results[0]}: there are no trials yet; run the study first")
        write_picture(lambda: sgt.plots.draw_panels(tallies, x=x, y=y)[0], out, force=force)
    elif x is None and y is None:
        write_picture(lambda: _draw_etas(gamma), out, force=force)
    else:
        raise InvalidValueError("--x and --y are columns of a study; name its results file")
    if json:
        say_json({"file": str(out)})
    else:
        say(f"wrote {out}")
    return Exit.DONE


def _draw_etas(gamma: int) -> "Axes":
    from sgt_exact.plots.canvas import new_panels

    growing, constant = new_panels(2)
    sgt.plots.draw_eta(ax=growing)
    return sgt.plots.draw_eta(gamma=gamma, ax=constant)
