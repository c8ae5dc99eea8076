"""Where the results are in a file, and which column holds their values."""

import re
from collections.abc import Sequence
from itertools import dropwhile, pairwise
from typing import NamedTuple

from sgt_exact.formats.advice import Question
from sgt_exact.formats.cells.labels import stem_of
from sgt_exact.formats.cells.lines import (
    Line,
    filled_lines,
    gathered_line,
    refuse_error_cells,
    transposed,
    without_margin,
)
from sgt_exact.formats.cells.values import is_measurement, is_result
from sgt_exact.formats.finder import Finder
from sgt_exact.formats.headings import (
    RESULT_ROLES,
    control_in,
    is_heading,
    is_known,
    kind_named,
    role_of,
)
from sgt_exact.formats.tables.frame import (
    TITLE_LINES,
    Columns,
    Frame,
    columns_named,
    frame_under,
    heads_a_table,
    is_summary_row,
    unknown_table,
    with_row_names,
)
from sgt_exact.formats.tables.plates import frame_of_plates
from sgt_exact.formats.vocabulary import NEGATING_WORDS, REPLICATE_WORDS, Role, words_in
from sgt_exact.runtime.arguments import shown
from sgt_exact.runtime.errors import InvalidValueError

_INSTRUMENT_ROLES = (Role.TARGET, Role.DYE, Role.TASK, Role.OMIT, Role.INCLUDE, Role.AMPLIFIED)
_MOST_COLUMNS = 12
_SECTION = re.compile(r"\[[^][]+\]")
_BARE_LABEL = re.compile(r"(?i)(pool|test|\w)?\W?\d+|\w")


class ResultTable(NamedTuple):
    """A row for each result, with its value in the column `value`.

    If the file has a run on each row, the columns `runs` say which run a result is from.
    """

    frame: Frame
    value: int
    is_plate: bool = False
    runs: Columns = ()

    @property
    def is_export(self) -> bool:
        """Whether a PCR instrument wrote it, so that a well with no Cq did not amplify."""
        roles = set(map(role_of, self.frame.headings))
        marks = len(roles.intersection(_INSTRUMENT_ROLES)) + (Role.WELL in roles)
        heading = self.frame.headings[self.value]
        return marks > 1 and Role.CYCLE in map(role_of, [heading, *words_in(heading)])


def find_results(
    all_lines: Sequence[Line], column: str | None, labels: Sequence[str], *, measured: bool
) -> ResultTable:
    """Find the results among settings and summaries. `measured` says that there is a cut-off."""
    plates = frame_of_plates(filled_lines(all_lines))
    all_lines = without_margin(all_lines)
    if not (lines := filled_lines(all_lines)):
        raise InvalidValueError("the file has no outcomes in it")
    lines = _with_one_heading_row(lines, column)
    plates, header = plates or frame_of_plates(lines), _header(lines, column)
    if plates and not (header and _heads_cycles(header)):
        return ResultTable(plates, _plate_to_read(plates, column), is_plate=True)
    last = lines[-1].cells[0]
    is_across = role_of(last) in RESULT_ROLES and _is_row_of_values(lines[-1], last)
    if column is None and len(lines) > 1 and is_across and not (header and _names_results(header)):
        return _row_named(lines, last)
    if column is None and labels and (runs := _frame_of_runs(lines, labels)):
        value = len(runs.headings) - 1
        return ResultTable(runs, value, runs=tuple(range(value - 1)))
    if header is not None:
        frame = _frame_of_export(lines, header)
        frame = frame if measured else with_row_names(frame)  # A decimal comma looks the same.
        return ResultTable(frame, _value_column(frame, column, measured=measured))
    if column is not None:
        return _row_named(lines, column)
    if (unknown := unknown_table(lines)) is not None and len(unknown.rows) > 1:
        raise _which_column(unknown)
    frame = _frame_of_strip(all_lines, lines)
    return ResultTable(frame, len(frame.headings) - 1)


def has_cycle_table(lines: Sequence[Line]) -> bool:
    """Whether a sheet has a PCR instrument's table of Cq values."""
    header = _header(filled_lines(lines), None)
    roles = set(map(role_of, header.cells if header else ()))
    return Role.CYCLE in roles and Role.WELL in roles


def has_results(lines: Sequence[Line]) -> bool:
    """Whether a sheet has a table of Cq values or of calls, as a retest might."""
    header = _header(filled_lines(lines[:TITLE_LINES]), None)
    return header is not None and any(
        role_of(one) in (Role.CYCLE, Role.CALL) for one in header.cells
    )


def _which_column(frame: Frame, problem: str = "no one column holds the results") -> Question:
    headings = filter(None, frame.headings[1:] if frame.rows else frame.headings)
    choices = [cell for cell in headings if role_of(cell) in RESULT_ROLES or not is_known(cell)]
    choices.sort(key=lambda cell: role_of(cell) is None)
    return Question(
        f"{problem}: {frame.listing()}",
        "keep just one column of results, with a row for each pool",
        [{"column": heading} for heading in choices[:_MOST_COLUMNS]],
    )


def _with_one_heading_row(lines: list[Line], column: str | None) -> list[Line]:
    """Join two rows of headings, where one such as Ct stands over several columns."""
    for place, (upper, lower) in enumerate(pairwise(lines[:TITLE_LINES])):
        spans = (at for at, cell in enumerate(upper.cells) if role_of(cell) in RESULT_ROLES)
        start = next((at for at in spans if not upper.cell(at + 1)), len(lower.cells))
        is_setting = upper.cells[0] != "" and not is_known(upper.cells[0])
        is_chosen = column and columns_named(lower.cells, column) and lower.cells.count(column) < 2
        if is_setting or is_chosen or len(lower.cells) < max(start + 2, 3):
            continue
        if not any(map(is_result, lower.cells[start:])) and (start or len(upper.cells) > 1):
            joined, above = [], ""
            for at, cell in enumerate(lower.cells):
                above = upper.cell(at) or above
                joined.append(f"{above} {cell}".strip())
            if column is not None:
                return [*lines[:place], lower._replace(cells=joined), *lines[place + 2 :]]
            if not _names_results(lower):
                raise Question(
                    f"rows {upper.number} and {lower.number} are two rows of headings, with "
                    f"{shown(upper.cells[start])} over several columns",
                    "give each replicate a row of its own",
                    [{"column": cell} for cell in joined if cell.startswith(upper.cells[start])],
                )
    return lines


def _header(lines: Sequence[Line], column: str | None) -> Line | None:
    """Return the line that heads the results. A setting such as "Method, Ct" has fewer headings."""
    wide = [line for line in lines if len(line.cells) > 1]
    if column is None:
        named = [line for line in wide if _names_results(line) and _is_all_words(line.cells)]
    else:
        named = [line for line in wide if columns_named(line.cells, column)]
        named = [line for line in named if not _is_row_of_values(line, column)]
    if named:
        return max(named, key=lambda line: (_heads_cycles(line), sum(map(is_known, line.cells))))
    if column is not None:
        return None
    plain = (line for line in wide[:100] if is_heading(line.cells[0]) and _is_all_words(line.cells))
    return next((line for line in plain if not kind_named(line.cells[1])), None)


def _names_results(line: Line) -> bool:
    return any(role_of(cell) in RESULT_ROLES for cell in line.cells if not cell[:1].isdigit())


def _is_all_words(cells: list[str]) -> bool:
    """Whether a line can be headings. "result, pos, neg" is the results, written across."""
    results = sum(is_result(cell) for cell in cells[2:] if cell)
    return 2 * results <= len(cells) - 2 and not any(map(is_measurement, cells))


def _is_row_of_values(line: Line, column: str) -> bool:
    first, *others = line.cells
    return bool(columns_named([first], column)) and len(others) > 1 and all(map(is_result, others))


def _value_column(frame: Frame, column: str | None, *, measured: bool) -> int:
    if column is not None:
        return frame.find(column, "--column")[0]
    calls = frame.with_role(Role.CALL, Role.VALUE)
    numeric = [place for place in calls if any(map(is_measurement, frame.cells((place,))))]
    cycles, signals = frame.with_role(Role.CYCLE, Role.VALUE), frame.with_role(Role.SIGNAL)
    unknown = [
        place
        for place, heading in enumerate(frame.headings)
        if place and heading and not is_known(heading)
    ]
    preferred = (cycles, numeric, signals, calls) if measured else (calls, cycles, signals)
    choices = next(filter(None, preferred), [1] if len(frame.headings) == 2 else unknown)
    if len(choices) != 1 or _has_replicate_beside(frame, choices[0]):
        raise _which_column(frame)
    if NEGATING_WORDS.intersection(words_in(frame.headings[choices[0]])):
        raise frame.header.error(
            choices[0], "a 1 or yes under it would mean negative; give the results"
        )
    return choices[0]


def _has_replicate_beside(frame: Frame, column: int) -> bool:
    """Whether a "Ct" has a "Ct 2" or a "Ct rep 2", which would go unread."""
    own = words_in(frame.headings[column])
    others = (words_in(cell) for place, cell in enumerate(frame.headings) if place != column)
    return any(
        [word for word in words if word not in REPLICATE_WORDS] == own for words in others if words
    )


def _plate_to_read(plates: Frame, column: str | None) -> int:
    """Return the one grid of values. Another may be a map of what is in each well."""
    if column is not None:
        return plates.find(column, "--column")[0]
    grids = range(1, len(plates.headings))
    filled = {grid: [cell for cell in plates.cells((grid,)) if cell] for grid in grids}
    valued = [grid for grid in grids if 2 * sum(map(is_result, filled[grid])) > len(filled[grid])]
    if len(choices := valued or grids) > 1:
        names = ", ".join(shown(plates.headings[grid]) for grid in choices)
        raise Question(
            f"the file has several plates: {names}",
            "keep one",
            [{"column": plates.headings[grid]} for grid in choices],
        )
    return choices[0]


def _row_named(lines: Sequence[Line], column: str) -> ResultTable:
    """Read the row that starts with this heading, under the first row that is as long."""
    row = next((line for line in lines if columns_named(line.cells[:1], column)), None)
    if row is None:
        guess = _header(lines, None) or (unknown_table(lines) or Frame(lines[0], ())).header
        raise _which_column(Frame(guess, ()), f"--column is {shown(column)}")
    if len(row.cells) == 1:
        below = [line for line in lines if line.number >= row.number]
        return ResultTable(_frame_of_strip(below, below), 0)
    labels = next(line for line in lines if len(line.cells) >= len(row.cells))
    header, *rows = transposed([row] if labels is row else [labels, row])
    return ResultTable(Frame(header, rows), len(header.cells) - 1)


def _heads_cycles(line: Line) -> bool:
    """Whether a line heads a table of Cq values, and is not a setting such as "Method, Ct"."""
    return len(line.cells) > 2 and Role.CYCLE in map(role_of, line.cells)


def _frame_of_export(lines: Sequence[Line], header: Line) -> Frame:
    """Return the rows under each copy of the header, up to the next section or table.

    Copies under titles of their own may be for different targets, so those become a column.
    """
    blocks: list[tuple[str, list[Line]]] = []
    inside, previous = False, lines[0]
    for line in lines:
        is_apart = line.number > previous.number + 1 or len(previous.cells) == 1
        is_section = len(line.cells) == 1 and _SECTION.fullmatch(line.cells[0])
        if line.cells == header.cells:
            title = _title_in(previous)
            if title and inside and blocks[-1][1]:
                blocks[-1][1].pop()
            blocks.append((title, []))
            inside = True
        elif _is_rival(line, header):
            raise InvalidValueError(
                f"row {max(line.number, header.number)} heads a second table of results; keep one, "
                "or give both the same headings"
            )
        elif is_section or (inside and is_apart and blocks[-1][1] and heads_a_table(line)):
            inside = False
        elif inside:
            blocks[-1][1].append(line)
        previous = line
    frames = [(title, frame_under(header, rows)) for title, rows in blocks]
    if len({title for title, _ in blocks}) == 1 or not all(title for title, _ in blocks):
        return Frame(header, [row for _, frame in frames for row in frame.rows])
    width = len(header.cells)
    rows = [_with_cell(row, width, title) for title, frame in frames for row in frame.rows]
    return Frame(_with_cell(header, width, "Section"), rows)


def _title_in(line: Line) -> str:
    first, *others = line.cells
    is_setting = len(others) == 1 and role_of(first) in (Role.TARGET, Role.DYE)
    return others[0] if is_setting else first if not others and len(words_in(first)) > 1 else ""


def _with_cell(line: Line, column: int, cell: str) -> Line:
    return line._replace(cells=[*map(line.cell, range(column)), cell, *line.cells[column:]])


def _is_rival(line: Line, header: Line) -> bool:
    """Whether a line heads more results of the same kind, which would be left out unnoticed."""
    shared = {*header.cells}.intersection(line.cells) - {""}
    roles = [Role.CYCLE] if _heads_cycles(header) else RESULT_ROLES
    return len(shared) > 1 and any(role_of(cell) in roles for cell in shared)


def _frame_of_strip(all_lines: Sequence[Line], lines: Sequence[Line]) -> Frame:
    """Return a table whose last column has the values. `lines` are those that are not blank."""
    widths = [len(line.cells) for line in lines]
    if widths[-1] > 2 or (widths == [2] and is_result(lines[0].cells[0])):
        return _across(lines)
    if 2 in widths and 2 * widths[1:].count(2) >= len(lines) - 1:
        stems = {stem_of(line.cells[0]) for line in lines if _is_pair(line.cells)}
        # A line whose label is like the others is no title, whatever its value.
        body = dropwhile(lambda line: not _is_pair(line.cells) and not _is_like(line, stems), lines)
        return _unheaded(2, list(body))
    return _down(all_lines, lines)


def _frame_of_runs(lines: Sequence[Line], labels: Sequence[str]) -> Frame | None:
    """Read a run on each row, under headings that name the tests, if the lines are like that.

    The table has a row for each result: its run (or else its row), its test and its value.
    """
    finder = Finder("test", labels, len(labels))
    header = next((line for line in lines if len(line.cells) >= max(len(labels), 3)), Line(0, []))
    below = [line for line in lines if line.number > header.number and not is_summary_row(line)]
    named = [cell for cell in header.cells if below and len(finder.matches(cell)) == 1]
    if 2 * len(set(named)) <= max(len(labels), 3):
        return None
    # Other columns name the run. Beside a lone run, only those on its left are sure to.
    stems, end = set(map(stem_of, named)), None if below[1:] else header.cells.index(named[0])
    keys = [
        at
        for at, cell in enumerate(header.cells[:end])
        if (stem_of(cell) not in stems or not (cell or at)) and not control_in(header, [at])
    ]
    rows = []
    for run in below:
        columns = [at for at in range(max(len(header.cells), len(run.cells))) if at not in keys]
        if any(map(is_result, filter(None, map(run.cell, columns)))):
            names = [(run, at) for at in keys] or [(Line(0, [str(run.number)]), 0)]
            rows += [gathered_line([*names, (header, at), (run, at)]) for at in columns]
    headings = [header.cells[at] or "Run" for at in keys] or ["Row"]
    return Frame(header._replace(cells=[*headings, "Pool", ""]), rows) if rows else None


def _unheaded(width: int, rows: Sequence[Line]) -> Frame:
    return Frame(Line(0, [""] * width), rows)


def _is_pair(cells: list[str]) -> bool:
    if len(cells) == 1:
        return _BARE_LABEL.fullmatch(cells[0]) is not None
    return len(cells) == 2 and cells[0] != "" and is_result(cells[1])


def _is_like(line: Line, stems: set[str]) -> bool:
    label = line.cells[0]
    return len(line.cells) == 2 and stem_of(label) in stems and stem_of(label) != label


def _across(lines: Sequence[Line]) -> Frame:
    """Read one row of values, perhaps under a row of labels."""
    *above, last = lines
    wide = [line for line in above if len(line.cells) >= len(last.cells)]
    if len(wide) > 1 or any(is_result(line.cells[-1]) for line in above if line not in wide):
        raise last.error(2, "there are several columns; head them, as in pool and result")
    first = int(not is_result(last.cells[0]))
    refuse_error_cells([last], range(first))
    return _unheaded(len(wide) + 1, transposed([*wide, last])[first:])


def _down(all_lines: Sequence[Line], lines: Sequence[Line]) -> Frame:
    """Read one column of values. A blank line between two of them may be a test with no result."""
    values = [line for line in lines if len(line.cells) == 1 and is_result(line.cells[0])]
    texts = [line.cells[0].lower() for line in values]
    if texts[:1] in (["positive"], ["detected"]) and {*texts[1:]} <= {"0", "1", "na"} and texts[1:]:
        values = values[1:]  # Over 0s and 1s, that word is a heading.
    first = values[0].number if values else lines[0].number
    for line in lines:
        if line.number > first and len(line.cells) > 1:
            raise line.error(1, "the other rows have one value, so remove it")
    above = [line for line in lines if line.number < first]
    refuse_error_cells(above)
    # At an end, only an empty cell counts, under a heading or written as "", and no blank line.
    empty = [line.number for line in all_lines if line.cells == [""]]
    if above and role_of(above[-1].cells[0]) in RESULT_ROLES:
        first = min([first, *(number for number in empty if number > above[-1].number)])
    last = max([lines[-1].number, *empty])
    header = (above or [Line(0, [])])[-1]
    is_headed = len(header.cells) == 1 and (is_known(header.cell(0)) or is_result(header.cell(0)))
    rows = [line for line in all_lines if first <= line.number <= last]
    return Frame(header._replace(cells=[""]), rows) if is_headed else _unheaded(1, rows)
