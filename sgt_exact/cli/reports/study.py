"""What `study` says."""

import math
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import groupby, product
from pathlib import Path
from typing import TypeAlias

import sgt_exact as sgt
from sgt_exact.cli.exits import Exit
from sgt_exact.cli.naming import heading, items_text
from sgt_exact.cli.output import say, say_json, say_table, warn
from sgt_exact.problem.design import Design
from sgt_exact.problem.labels import brief, counted
from sgt_exact.studies.columns import MODEL_HEURISTICS, POINT_COLUMNS
from sgt_exact.studies.tally import Tally, label_of

_Cells: TypeAlias = dict[str, str | None]

_WIDTH, _GAP = 80, 2
_WORDS = {"family", "sampler", "decoder"}
_BLANKS = {"undecided": "0", "inconsistent": "0", "answered": "all"}
_DERIVED = (
    "answered",
    "rate",
    "mean_false_positives",
    "mean_false_negatives",
    "mean_tests",
    "mean_rounds",
    "failing",
)


def say_tallies(tallies: list[Tally], *, json: bool) -> Exit:
    """Print a study. Undecided trials leave it unproved."""
    if json:
        for tally in tallies:
            say_json(_record(tally))
    else:
        for number, (title, rows) in enumerate(_tables(tallies)):
            if number:
                say()
            for line in title:
                say(line)
            header = list(rows[0])
            say_table([list(row.values()) for row in rows], header, numeric=set(header) - _WORDS)
    if stopped := sum(tally.stopped for tally in tallies):
        warn(f"{counted(stopped, 'trial')} stopped early: a set of under d items proved SSS wrong.")
    if inconsistent := sum(tally.inconsistent for tally in tallies):
        warn(f"{counted(inconsistent, 'trial')} failed on outcomes that perfect tests cannot give.")
    _remark_on_heuristics(tally.label for tally in tallies)
    _remark_on_exact_algorithms(tallies)
    if any(tally.answered < tally.trials for tally in tallies):
        warn("The means of false positives and negatives cover only the answered trials.")
    if undecided := sum(tally.undecided for tally in tallies):
        warn(f"{counted(undecided, 'trial')} undecided, and not counted as successes; see --budget")
    return Exit.UNPROVED if undecided else Exit.DONE


def say_exhaustive(file: Path | None, design: Design, tallies: list[Tally], *, json: bool) -> Exit:
    """Print the decoders' rates over every set, beside the counting bound."""
    _remark_on_heuristics(tally.label for tally in tallies)
    gamma, rows = int(design.tests_per_item.max(initial=1)), []
    for (d, sets), own in groupby(tallies, lambda tally: (tally.point.d or 0, tally.trials)):
        bound = sgt.bounds.counting_bound(n=design.n, d=d, gamma=gamma, tests=design.tests)
        for tally in own:
            if json:
                say_json(_record(tally) | {"gamma": gamma, "counting_bound": float(bound)})
            failing = "-" if tally.failing is None else f"{{{items_text(design, tally.failing)}}}"
            rows.append([d, tally.label, *_share(tally.successes, sets), failing])
        rows.append([d, "counting bound", *_share(math.floor(bound * sets), sets), ""])
    if not json:
        say(heading(file, design))
        header = ["d", "decoder", "recovered", "of", "success", "a set that it misses"]
        say_table(rows, header, numeric=header[2:5])
    return Exit.DONE


def _record(tally: Tally) -> dict[str, object]:
    counts = asdict(tally)
    del counts["failed_trial"]
    derived = {name: getattr(tally, name) for name in _DERIVED}
    interval = None if tally.exact else tally.interval()
    return {**counts.pop("point"), **counts, **derived, "interval": interval}


def _remark_on_heuristics(names: Iterable[str]) -> None:
    for name in sorted(set(names).intersection(MODEL_HEURISTICS)):
        warn(f"{name} is a heuristic: its answers need not be the most likely sets.")


def _remark_on_exact_algorithms(tallies: list[Tally]) -> None:
    exact = [tally for tally in tallies if tally.exact and tally.point.tests is None]
    for name in dict.fromkeys(tally.label for tally in exact if tally.seed is not None):
        warn(
            f"{name} takes a seed: its figures are exact for that seed, and may differ for others."
        )
    for tally in {
        tally.label: tally for tally in exact[::-1] if tally.failing is not None
    }.values():
        items = brief([str(item + 1) for item in tally.failing or ()])
        warn(f"{tally.label} misses {{{items}}}, among the items 1 to {tally.point.n}.")


def _share(count: int, total: int) -> list[str]:
    return [f"{count:,}", f"{total:,}", f"{count / total:.6f}"]


def _tables(tallies: list[Tally]) -> Iterator[tuple[list[str], list[dict[str, str]]]]:
    """Yield tables that fit the width, each with the lines that say what its rows share."""
    for kind in product((False, True), repeat=2):
        if own := [tally for tally in tallies if (tally.point.tests is None, tally.exact) == kind]:
            is_noisy = not all(tally.point.assumptions.are_tests_perfect for tally in own)
            settings = [_setting(tally, is_noisy) for tally in own]
            if own[0].exact and len({tally.trials for tally in own}) > 1:
                # The counts follow from n and d, and their column would make the table too wide.
                settings = [setting | {"sets": "all"} for setting in settings]
            yield from _fitted(settings, list(map(_figures, own)))


def _fitted(
    settings: list[_Cells], figures: list[_Cells]
) -> Iterator[tuple[list[str], list[dict[str, str]]]]:
    varying = [name for name in settings[0] if len({one[name] for one in settings}) > 1]
    results = [name for name in figures[0] if any(one[name] is not None for one in figures)]
    header = [name for name in settings[0] if name in (*varying, "decoder")] + results
    rows = [
        {name: (setting | own)[name] or _BLANKS.get(name, "-") for name in header}
        for setting, own in zip(settings, figures, strict=True)
    ]
    width = sum(max(len(name), *(len(row[name]) for row in rows)) + _GAP for name in header) - _GAP
    if width > _WIDTH and varying:
        for value in dict.fromkeys(one[varying[0]] for one in settings):
            kept = [place for place, one in enumerate(settings) if one[varying[0]] == value]
            yield from _fitted([settings[at] for at in kept], [figures[at] for at in kept])
        return
    if width > _WIDTH:
        rows = [{name: row[name] for name in results} for row in rows]
    shared = [
        f"{name}={value}" for name, value in settings[0].items() if value and name not in rows[0]
    ]
    yield textwrap.wrap(", ".join(shared), _WIDTH, break_on_hyphens=False), rows


def _setting(tally: Tally, is_noisy: bool) -> _Cells:
    """Leave out the usual values. Beside tests that can be wrong, a rate of 1 is worth saying."""
    cells: _Cells = {}
    for name, column in POINT_COLUMNS.items():
        value = column.of(tally)
        is_usual = value == column.usual and not (is_noisy and column.kind is float)
        cells[name] = None if value is None or is_usual else str(value)
    is_namesake = cells.pop("namesake_family") is not None
    cells["family"] = label_of(tally.point.family, is_namesake=is_namesake)
    cells["decoder"] = tally.label
    if tally.exact:
        seed = None if tally.seed is None else str(tally.seed)
        return cells | {"seed": seed, "sets": f"all {tally.trials:,}"}
    return cells | {"trials": f"{tally.trials:,}"}


def _figures(tally: Tally) -> _Cells:
    (low, high), digits = tally.interval(), max(3, len(str(tally.trials)) - 1)
    if tally.exact:  # Enough that one failure among all the sets shows.
        digits = max(3, len(str(tally.trials)))
    means = {"false +": tally.mean_false_positives, "false -": tally.mean_false_negatives}
    cells: _Cells = {
        "success": f"{tally.rate:.{digits}f}",
        "95% interval": None if tally.exact else f"{low:.{digits}f}-{high:.{digits}f}",
        "undecided": f"{tally.undecided:,}" if tally.undecided else None,
        "inconsistent": f"{tally.inconsistent:,}" if tally.inconsistent else None,
        "answered": f"{tally.answered:,}" if tally.answered < tally.trials else None,
        **{name: None if mean is None else f"{mean:.3f}" for name, mean in means.items()},
    }
    if tally.point.tests is not None:
        return cells
    if tally.successes == tally.trials and not any(means.values()):  # As is usual when adaptive.
        cells = {name: cells[name] if name == "success" else None for name in cells}
    known, places = tally.mean_rounds is not None, 3 if tally.exact else 1
    return cells | {
        "mean tests": f"{tally.mean_tests:.{places}f}",
        "worst tests": str(tally.worst_tests),
        "mean rounds": f"{tally.mean_rounds:.{places}f}" if known else None,
        "worst rounds": str(tally.worst_rounds) if known else None,
    }
