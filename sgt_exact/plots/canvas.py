"""Colours, new figures, and picture files."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sgt_exact.formats.files import PathLike, atomic_write, check_writable
from sgt_exact.problem.labels import counted, printable
from sgt_exact.runtime.errors import FileError

# Okabe and Ito's palette, which the colour-blind can tell apart. Shapes say it all again.
VERMILION, BLUE, ORANGE, GREEN = "#D55E00", "#0072B2", "#E69F00", "#009E73"
SKY, PURPLE, GREY = "#56B4E9", "#CC79A7", "#777777"

_LONGEST_LABEL = 28
_OFF_SCREEN = ContextVar("off_screen", default=False)


@contextmanager
def off_screen() -> Iterator[None]:
    """Keep new figures from pyplot, so that no backend is loaded and no window can open."""
    token = _OFF_SCREEN.set(True)
    try:
        yield
    finally:
        _OFF_SCREEN.reset(token)


def new_axes(width: float = 7, height: float = 4.5) -> Axes:
    """Return the axes of a new figure."""
    return _new_figure(width, height).add_subplot()


def new_panels(count: int, width: float = 6.5) -> list[Axes]:
    """Return the axes of a new figure with up to two panels in a row."""
    columns, rows = min(count, 2), (count + 1) // 2
    figure = _new_figure(1 + width * columns, 4.5 * rows)
    return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _new_figure(width: float, height: float) -> Figure:
    if _OFF_SCREEN.get():
        return Figure(figsize=(width, height), layout="constrained")
    from matplotlib import pyplot  # A notebook and `pyplot.show` see only pyplot's figures.

    return pyplot.figure(figsize=(width, height), layout="constrained")


def write_label(ax: Axes, x: float, y: float, label: str, **style: Any) -> None:
    """Write a user's text as it is, cut to a length that leaves room for the picture."""
    text = printable(label)
    text = text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"
    ax.text(x, y, text, size=9, parse_math=False, usetex=False, **style)


def some_of(shown: int, total: int, noun: str) -> str:
    """Count things, of which a picture may have left some out."""
    return counted(total, noun) if shown == total else f"{shown} of {counted(total, noun)}"


def check_picture_path(path: PathLike, *, overwrite: bool) -> None:
    """Refuse a picture's destination before any work is done."""
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise FileError(f"{path}: unknown kind of picture; end the name in .png, .svg or .pdf")
    check_writable(path, overwrite=overwrite)


def save_picture(axes: Axes, path: PathLike, *, overwrite: bool) -> None:
    """Write the figure that holds some axes. In SVG, text stays text."""
    check_picture_path(path, overwrite=overwrite)
    figure = axes.get_figure(root=True)
    assert figure is not None
    with mpl.rc_context({"svg.fonttype": "none"}), atomic_write(path, overwrite=overwrite) as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower(), dpi=150)
