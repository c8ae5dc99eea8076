"""Set-cover files: PACE's .hgr, the OR-Library's, and Steiner triples.

A set that must be hit is a test, and what can hit it are the items. All are numbered from 1.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import accumulate

from sgt_exact.formats.cells.delimited import PROBLEM_LINE, clean_lines, split_design
from sgt_exact.formats.cells.lines import Line, filled_lines
from sgt_exact.formats.designs.accounting import Extent
from sgt_exact.formats.designs.lists import counting_column
from sgt_exact.formats.designs.sheet import Evidence, Sheet
from sgt_exact.formats.designs.table import Table, numbered_side
from sgt_exact.formats.notes import Notes
from sgt_exact.problem import sparse
from sgt_exact.problem.choices import Layout
from sgt_exact.problem.design import Design
from sgt_exact.problem.labels import brief
from sgt_exact.problem.limits import check_design_size
from sgt_exact.runtime.arguments import shown
from sgt_exact.runtime.errors import InputError, InvalidValueError

_NUMBERS = re.compile(r"\s*+(?:[0-9]{1,18}+(?:\s++|$))*+")
_FEW_SETS = 4  # So few lists of three can follow a list of two by chance.


def evidence(sheet: Sheet) -> dict[Layout, Evidence]:
    """Tell these formats by their first line, and by whether the rest keeps its promise."""
    lines = sheet.lines
    if PROBLEM_LINE.fullmatch(" ".join(lines[0].cells)):
        return {"hgr": Evidence.FORMAT}
    if sheet.separator not in (" ", "\t") or len(lines) < 3 or len(_words(lines[0])) != 2:
        return {}
    if not all(_NUMBERS.fullmatch(" ".join(line.cells)) for line in lines):
        return {}
    sizes, second = map(_numbers, lines[:2])
    if max(sizes) < 2:  # The first row of a narrow matrix.
        return {}
    is_counted = counting_column(lines[1:]) is not None
    if not is_counted and _fits(read_steiner, sheet):
        return {"steiner": Evidence.FORMAT}
    if _fits(read_orlib, sheet):
        return {"orlib": Evidence.FORMAT}
    if is_counted:
        return {}
    if min(second) > 0 and len(set(second)) < len(second):  # Costs repeat, and members do not.
        return {"orlib": Evidence.HEADINGS}
    if 2 * sum(_sizes_agree(lines, *sizes)) > sizes[0]:
        return {"orlib": Evidence.HEADINGS}
    are_triples = all(len(_words(line)) == 3 for line in lines[1:])
    is_damaged = are_triples and len(lines) > _FEW_SETS and sizes[0] > 3
    return {"steiner": Evidence.COLUMNS} if is_damaged else {}


def read_hgr(sheet: Sheet, _: Notes) -> Table:
    """Read "p hs", the two sizes, and a line for each set."""
    first, *sets = sheet.lines
    if (words := _words(first))[:2] != ["p", "hs"]:
        raise _wrong(first, "a hitting-set file starts with p hs and two sizes; add them")
    return _sets("PACE hitting set", first._replace(cells=words[2:]), sets)


def read_steiner(sheet: Sheet, _: Notes) -> Table:
    """Read the two sizes, and three different members on each further line."""
    for line in sheet.lines[1:]:
        if len(members := _numbers(line)) != 3 or len(set(members)) != 3:
            raise _wrong(line, "a Steiner triple is three different members; correct it")
    return _sets("Steiner triples", sheet.lines[0], sheet.lines[1:])


def read_orlib(sheet: Sheet, notes: Notes) -> Table:
    """Read the two sizes, the costs, and each set after its size, with any line breaks."""
    table, costs = _orlib(sheet.lines, notes)
    notes.set_aside("the costs", len(costs))
    if min(costs) != max(costs):
        notes.doubt(
            f"the costs run from {min(costs)} to {max(costs)}, but count only if the file is also "
            "given as --prevalence: the smallest set need not be the cheapest"
        )
    return table


def costs_of_cover(text: str, design: Design) -> tuple[int, ...] | None:
    """Return the costs if the text is an OR-Library file, which must be that of this design."""
    if not re.match(r"\s*(#.*\s*)*\d+[ \t]+\d+[ \t]*[\r\n]", text):
        return None
    lines = filled_lines(split_design(clean_lines(text))[1])
    if not all(_NUMBERS.fullmatch(" ".join(line.cells)) for line in lines):
        return None
    has_sizes = design.n > 1 and _numbers(lines[0]) == [design.tests, design.n]
    if not (has_sizes or _fits(read_orlib, Sheet(lines))):
        return None
    table, costs = _orlib(lines)
    if len(costs) != design.n or table.design("test").to_pools() != design.to_pools():
        raise InvalidValueError(
            "this OR-Library file has other sets than the design, so its costs may be for other "
            "items; give the file that the design came from"
        )
    return tuple(costs)


def _fits(reader: Callable[[Sheet, Notes], Table], sheet: Sheet) -> bool:
    with suppress(InputError):
        reader(sheet, Notes())
        return True
    return False


def _sizes_agree(lines: Sequence[Line], count: int, n: int) -> list[bool]:
    """Say for each set whether its size is right, if the lines after the costs show the sets."""
    if [len(_words(line)) for line in lines[:2]] != [2, n]:
        return []
    rows = list(map(_numbers, lines[2:]))
    if len(rows) == 2 * count and all(len(size) == 1 for size in rows[::2]):
        rows = [size + members for size, members in zip(rows[::2], rows[1::2], strict=True)]
    return [size == len(members) for size, *members in rows] if len(rows) == count else []


def _orlib(lines: Sequence[Line], notes: Notes | None = None) -> tuple[Table, list[int]]:
    numbers = [number for line in lines for number in _numbers(line)]
    count, n = [*numbers, 0][:2]
    check_design_size(n, count)
    place, sets = 2 + n, list[list[int]]()
    while len(sets) < count and place < len(numbers):
        sets.append(numbers[place + 1 : place + 1 + numbers[place]])
        place += 1 + numbers[place]
    if len(sets) < count or place != len(numbers):
        amount = "goes on after them" if place < len(numbers) else "is cut short"
        raise InvalidValueError(
            f"as an OR-Library file it promises {n:,} costs and {count:,} rows, but {amount}; "
            "restore it"
        )
    # A wrong size can shift the next sets and still add up, but then they start within a line.
    line_starts = set(accumulate(len(_words(line)) for line in lines))
    starts = accumulate((1 + len(members) for members in sets[:-1]), initial=2 + n)
    strays = [test for test, start in enumerate(starts, 1) if start not in line_starts]
    if notes and strays and count > _FEW_SETS and len(strays) < count - 1:
        notes.doubt(f"set {strays[0]} starts within a line, unlike others, so a size may be wrong")
    elif notes and False in (agree := _sizes_agree(lines, count, n)):
        notes.doubt(f"set {agree.index(False) + 1} differs from its size, which may be wrong")
    if notes and (repeats := [at for at, own in enumerate(sets, 1) if len(set(own)) < len(own)]):
        notes.warn(f"set {brief(repeats)} repeats a member, which may be a slip for another")
    return _cover("OR-Library", n, sets, lines, lambda test: f"set {test + 1}"), numbers[2 : 2 + n]


def _sets(layout: str, first: Line, rows: Sequence[Line]) -> Table:
    if len(sizes := _numbers(first)) != 2:
        raise _wrong(first, "give the numbers of items and of sets there")
    n, count = sizes
    check_design_size(n, count)
    if len(rows) != count:
        raise InvalidValueError(
            f"row {first.number} promises {count:,} sets, but {len(rows):,} follow; check that "
            "the file is whole"
        )
    sets = list(map(_numbers, rows))
    return _cover(layout, n, sets, [first, *rows], lambda test: f"row {rows[test].number}")


def _cover(
    layout: str,
    n: int,
    sets: Sequence[list[int]],
    lines: Sequence[Line],
    place_of: Callable[[int], str],
) -> Table:
    if not n:
        raise InvalidValueError("the file has no items; is this a design?")
    for test, members in enumerate(sets):
        if members and not 1 <= min(members) <= max(members) <= n:
            stray = max(members) if min(members) else 0
            raise InvalidValueError(f"{place_of(test)} has {stray}; give a number from 1 to {n}")
    rows = sparse.from_lists("sets", sets, n + 1)
    return Table(
        layout,
        sparse.without_repeats(sparse.Rows(rows.start, rows.members - 1)),
        *(numbered_side(len(sets)), numbered_side(n), "test"),
        settled_by="the format",
        is_cover=True,
        extent=Extent(lines[0], lines[1:]),
    )


def _words(line: Line) -> list[str]:
    return " ".join(line.cells).split()


def _numbers(line: Line) -> list[int]:
    if not _NUMBERS.fullmatch(text := " ".join(line.cells)):
        raise _wrong(line, "give whole numbers and spaces")
    return list(map(int, text.split()))


def _wrong(line: Line, mend: str) -> InvalidValueError:
    return InvalidValueError(f"row {line.number} is {shown(' '.join(line.cells))}; {mend}")
