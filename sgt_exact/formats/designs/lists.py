"""A list for each item or pool: along a row, with or without its name, or down a column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile, pairwise, permutations

from sgt_exact.formats.advice import Question
from sgt_exact.formats.cells.labels import (
    NUMBER,
    NUMBER_LIST,
    is_bracketed,
    label_of,
    mark_of,
    members_in,
    stem_of,
)
from sgt_exact.formats.cells.lines import (
    Line,
    filled_lines,
    gathered_line,
    refuse_error_cells,
    transposed,
)
from sgt_exact.formats.cells.values import is_measurement, is_result
from sgt_exact.formats.designs import long_table
from sgt_exact.formats.designs.accounting import Extent
from sgt_exact.formats.designs.sheet import Evidence, Sheet
from sgt_exact.formats.designs.table import (
    Table,
    distinct,
    doubt_odd_labels,
    gathered,
    numbered_side,
    table_of,
)
from sgt_exact.formats.finder import Side
from sgt_exact.formats.headings import (
    OTHER_KIND,
    are_slots,
    heading_kind,
    is_attribute,
    is_heading,
    is_known,
    kind_named,
    role_of,
)
from sgt_exact.formats.notes import Doubt, Notes
from sgt_exact.formats.options import ReadOptions
from sgt_exact.formats.tables.frame import (
    TITLE_LINES,
    Frame,
    frame_under,
    possible_headers,
    unknown_table,
)
from sgt_exact.formats.vocabulary import PADDING, Role
from sgt_exact.problem.choices import Layout
from sgt_exact.runtime.errors import InvalidValueError

_DIGITS_OR_WELL = re.compile(r"\d+(E\d+)?")  # 1E2 is a plate and a well far more often than 100.
# First numbers look like names if they nearly count up, or if most appear nowhere else.
_NEARLY_CONSECUTIVE, _MOST = 1.25, 0.75
_MOST_LEADING_LINES, _MOST_LEADING_COLUMNS = 2, 3
# In fewer lists than these, members could follow the pattern by chance.
_LISTS_FOR_A_COUNT, _LISTS_FOR_A_PATTERN = 3, 5


def evidence(sheet: Sheet) -> dict[Layout, Evidence]:
    """Say which kinds of list the cells suggest. Lists with no header may be pairs, too."""
    lines = sheet.lines
    if (table := long_table.evident_long_table(lines)) is not None:
        return {"named-lists": Evidence.HEADINGS} if table.runs_on else {}
    if (frame := unknown_table(lines)) is not None and not are_slots(frame.headings[1:]):
        return {"named-lists": Evidence.COLUMNS if _slots_in(frame) else Evidence.POSSIBLE}
    if (frame := _list_header(lines, named=False)) is not None:
        first, *slots = map(kind_named, frame.headings)
        if first is not None and first == slots[-1]:  # Pools, or just the places of each list.
            return {"columns": Evidence.SHAPE, "lists": Evidence.SHAPE}
        # Beside pandas' index, names in a column may be its members, or each row's.
        are_names = not all(label_of(cell).isdecimal() for cell in frame.rows[0].cells)
        is_indexed = _is_index(frame.header, frame.rows) and not heading_kind(frame.headings[0])
        is_open = are_names and slots[-1] == "test" and is_indexed
        columns = Evidence.SHAPE if is_open else Evidence.POSSIBLE
        return {"named-lists": Evidence.SHAPE, "columns": columns}
    marks = [mark_of(cell) for cell in lines[-1].cells if cell]
    if len(marks) > TITLE_LINES and None not in marks:  # Spare a large matrix the reading.
        return {"lists": Evidence.POSSIBLE}
    return dict.fromkeys(_unheaded_layouts(long_table.without_titles(lines)), Evidence.SHAPE)


def skips_suggested_by(sheet: Sheet) -> list[ReadOptions]:
    """Return the options that leave out what seems to describe a file of lists."""
    try:
        doubt = _description_in(sheet.lines, sheet)
    except Question as question:
        return question.answers
    return list(doubt.answers or ()) if doubt else []


def read_lists(sheet: Sheet, notes: Notes) -> Table:
    """Read a list on each line."""
    header, lines = _header_and_lists(sheet, notes, named=False)
    lists = _members(lines, sheet, notes, first=0)
    if len(lists) > 2 and {*map(len, lists)} == {1} and not sheet.is_bare:
        notes.doubt("every list has just one member, as if the rows were not split")
    if sheet.empty_lists:
        by_number = dict(zip((line.number for line in lines), lists, strict=True))
        numbers = sorted({*by_number, *(line.number for line in sheet.empty_lists)})
        lists = [by_number.get(number, []) for number in numbers]
    kind = sheet.kind or (header and _kind_of_lists(header))
    names = sheet.names or numbered_side(len(lists))
    table = table_of("lists", *_in_numerical_order(names, lists, notes), notes, kind)
    return replace(table, extent=Extent(header, lines))


def read_named_lists(sheet: Sheet, notes: Notes) -> Table:
    """Read a name and its list on each line, perhaps among columns of other things."""
    frame = unknown_table(sheet.lines)
    columns = frame and not are_slots(frame.headings[1:]) and _slots_in(frame)
    if frame and columns and (not sheet.is_named or any(map(is_attribute, frame.headings))):
        below = [line for line in sheet.lines if line.number > frame.header.number]
        rows = frame_under(frame.header, below).rows
        lines = [gathered_line([(row, column) for column in columns]) for row in rows]
        refuse_error_cells(lines)
        table = _named(lines, sheet, notes, heading_kind(frame.headings[columns[0]]))
        return replace(table, extent=Extent(frame.header, rows, columns))
    header, rows = _header_and_lists(sheet, notes, named=True)
    kind = header and (heading_kind(header.cells[0]) or _kind_of_lists(header))
    is_own = header is not None and header.cells[-1].endswith("...")
    table = _named(rows, sheet, notes, kind, verbatim=is_own)
    return replace(table, extent=Extent(header, rows))


def read_columns(sheet: Sheet, notes: Notes) -> Table:
    """Read a list down each column, under its name. A first one may just number the rows."""
    refuse_error_cells(sheet.lines)
    header, *rows = list(dropwhile(lambda line: len(line.cells) == 1, sheet.lines)) or sheet.lines
    columns = transposed([header, *rows])
    is_index = _is_index(header, rows) and not is_heading(header.cells[-1])
    table = _named(filled_lines(columns[is_index:]), sheet, notes, None)
    return replace(table, extent=Extent(header, rows, range(is_index, len(columns))))


def _is_index(header: Line, rows: Sequence[Line]) -> bool:
    """Whether the first column numbers the rows, from 0 or from 1, and has no pool's name."""
    if (corner := header.cells[0]) and not is_known(corner) and not corner.startswith("Unnamed"):
        return False
    return any(all(row.cells[0] == str(at) for at, row in enumerate(rows, base)) for base in (0, 1))


def _header_and_lists(
    sheet: Sheet, notes: Notes, *, named: bool
) -> tuple[Line | None, Sequence[Line]]:
    lines: Sequence[Line] = sheet.lines
    refuse_error_cells(lines)
    if sheet.is_bare:
        return None, lines
    if (frame := _list_header(lines, named=named and sheet.is_named)) is None:
        lines = long_table.without_titles(lines)
        if doubt := _description_in(lines, sheet):
            notes.doubts.append(doubt)
        return None, lines
    header = frame.header
    if not are_slots(slots := header.cells[1:]):
        problem = f"the columns of row {header.number} differ, but all would be read as members"
        for column, heading in enumerate(slots, 1):
            if heading == sheet.results or is_attribute(heading):
                raise header.error(column, f"{problem}; remove this one")
        notes.doubt(problem, [])
    return header, frame.rows


def _kind_of_lists(header: Line) -> str | None:
    return (member_kind := kind_named(header.cells[-1])) and OTHER_KIND[member_kind]


def _named(
    lines: Sequence[Line], sheet: Sheet, notes: Notes, kind: str | None, *, verbatim: bool = False
) -> Table:
    """`verbatim` is for the files that this package writes, in which every cell is one label."""
    if verbatim:
        lists = [[label_of(cell) for cell in line.cells[1:] if cell] for line in lines]
    else:
        lists = _members(lines, sheet, notes, first=1)
    cells = (line.cells[0] if verbatim else line.cells[0].rstrip(": ") for line in lines)
    names = distinct(list(map(label_of, cells)), lambda index: lines[index].place(0))
    return table_of("named lists", *_in_numerical_order(names, lists, notes), notes, kind)


def _members(lines: Sequence[Line], sheet: Sheet, notes: Notes, *, first: int) -> list[list[str]]:
    """Return the members of each line, from its cell `first` on."""
    if sheet.is_bare:
        lists = [line.cells[first:] for line in lines]
    else:
        _refuse_results(lines, notes, first)
        in_one_cell = all(len(line.cells) <= 1 + first for line in lines)
        lists = [
            members_in(cells[0], split_text=in_one_cell or is_bracketed(cells[0]))
            if len(cells := _unpadded(line.cells[first:])) == 1
            else [label_of(cell) for cell in cells if cell]
            for line in lines
        ]
        for line, members in zip(lines, lists, strict=True):
            if role_of(line.cells[0]) is Role.TOTAL or is_heading(line.cells[0]):
                notes.doubt(line.error(0, "that looks like a heading or a total, not a list"))
                break
            if len(set(members)) < len(members):
                notes.doubt(line.error(0, "this list repeats a member"), [])
                break
    zeros = [members for members in lists if "0" in members]
    if len(zeros) > 1 and all(own[-1] == "0" for own in zeros) and any(own[2:] for own in zeros):
        notes.doubt("0 stands only at the end of lists, and may just pad or close them")
    elif len(lists) > 2 and all(own[1:] and own[-1] in ("0", "1") for own in lists):
        notes.warn("every list ends in 0 or 1, which may be a result, but is read as a member")
    doubt_odd_labels(lines, lists, notes)
    _doubt_universe(lines, lists, sheet, notes)
    return lists


def _refuse_results(lines: Sequence[Line], notes: Notes, first: int) -> None:
    """Stop if most lists end in a result, such as pos or 31.2, that is unlike any member.

    Numbers alone may be aliquots, and one word throughout a control, so those are only doubted.
    """

    def kind_of(label: str) -> str:
        return "letter" if len(label) == 1 and label.isalpha() else stem_of(label)

    long = (line for line in lines if len(line.cells) > first + 1)
    ends = [(line, label_of(line.cells[-1])) for line in long]
    are_padded = [end.lower() in PADDING for _, end in ends]
    results = [
        (line, end)
        for (line, end), is_padded in zip(ends, are_padded, strict=True)
        if not (is_padded or _DIGITS_OR_WELL.fullmatch(end) or end in notes.known_items)
        and is_result(end)
    ]
    if len(ends) > 1 and 2 * len(results) > are_padded.count(False):
        kinds = set(map(kind_of, {cell for line, _ in ends for cell in line.cells[first:-1]}))
        if kinds.isdisjoint(kind_of(end) for _, end in results):
            line, values = results[0][0], {end for _, end in ends if is_result(end)}
            error = line.error(len(line.cells) - 1, "that looks like a result, and not a member")
            if len(values) > 1 and not all(map(is_measurement, values)):
                raise InvalidValueError(f"{error}; move the results to another file")
            notes.doubt(error)


def _doubt_universe(
    lines: Sequence[Line], lists: Sequence[list[str]], sheet: Sheet, notes: Notes
) -> None:
    """A set cover may start with all that is to be covered. Read as an item, that is a cover."""
    given = sheet.options
    if given.get("rows") != "items" or given.get("skip_rows") is not None or len(lists) < 3:
        return
    universe = set(lists[0])
    if all(set(members) < universe for members in lists[1:]):
        problem = f"{lines[0].place(0)} starts a list of every member, which may be the universe"
        if given.get("positive") != "all":  # In a design, an item may well be in every test.
            notes.warn(f"{problem}, but is read as an item")
        else:
            is_a_row = not (sheet.is_bare or lines[0].sources)
            skips: list[ReadOptions] = [{"skip_rows": lines[0].number}] if is_a_row else []
            notes.doubt(problem, [*skips, {"skip_rows": 0}])


def _in_numerical_order(
    names: Side, lists: list[list[str]], notes: Notes
) -> tuple[Side, list[list[str]]]:
    """Sort lists whose names are all numbers. If that moves them, their order is in doubt."""
    if not isinstance(names.labels, tuple) or not all(map(str.isdecimal, names.labels)):
        return names, lists
    labels = gathered(names.labels, notes).labels
    by_name = dict(zip(names.labels, lists, strict=True))
    return Side(labels, ordered=labels == names.labels), [by_name[label] for label in labels]


def _slots_in(frame: Frame) -> list[int]:
    """Return the names' column and the lists', in a table like "Sample, Pool 1, Pool 2, Volume"."""
    headings = frame.headings
    names = [column for column, heading in enumerate(headings) if heading_kind(heading)]
    if len(names) != 1 or (kind := heading_kind(headings[names[0]])) is None:
        return []
    slots = [
        column
        for column, heading in enumerate(headings)
        if kind_named(heading) == OTHER_KIND[kind] and not is_attribute(heading)
    ]
    return [*names, *slots] if len(slots) > 1 else []


def _list_header(lines: Sequence[Line], *, named: bool) -> Frame | None:
    for line, later in possible_headers(lines):
        kinds = set(map(kind_named, line.cells[1:TITLE_LINES]))
        # "Pool 1, Pool 2" is a list, unless the lines below hold something else.
        below = (cell for row in later[:TITLE_LINES] for cell in row.cells[:TITLE_LINES])
        has_slots = kinds in ({"test"}, {"item"}) and kinds.isdisjoint(map(kind_named, below))
        has_corner = is_heading(line.cells[0]) or (named and not line.cells[0])
        if len(line.cells) > 1 and (has_corner or has_slots):
            return Frame(line, later)
    return None


def _unheaded_layouts(lines: Sequence[Line]) -> list[Layout]:
    """Return the layouts that lines with no header may have, by the look of their first cells."""
    firsts = [line.cells[0] for line in lines]
    others = {cell for line in lines for cell in _unpadded(line.cells[1:]) if cell}
    first_stems, other_stems = set(map(stem_of, filter(None, firsts))), set(map(stem_of, others))
    are_distinct = len(set(firsts)) == len(firsts)
    hold_lists = any(NUMBER_LIST.fullmatch(cell) or is_bracketed(cell) for cell in others)
    if len(lines) > 1 and {len(line.cells) for line in lines} == {2} and not hold_lists:
        if first_stems == other_stems:
            return ["pairs", "lists"]
        if not are_distinct:
            return ["pairs"]
    if all(first.endswith(":") for first in firsts):
        return ["named-lists"]
    if not others:
        return ["lists"]
    if all(map(is_bracketed, others)) and not any(map(is_bracketed, firsts)):
        return ["named-lists"]
    if first_stems.isdisjoint(other_stems):
        is_regular = 1 in (len(first_stems), len(other_stems)) or max(map(len, others)) == 1
        # In "S1 1,5,6" the first cell has swallowed a member.
        if is_regular and not all(re.fullmatch(r"\S*\d\S* +\d+", first) for first in firsts):
            return ["named-lists"]
    elif not (are_distinct and _could_be_names(firsts, others)) and not _nearly_named(lines):
        return ["lists"]
    return ["named-lists", "lists"]


def _nearly_named(lines: Sequence[Line]) -> bool:
    """Whether the first cells are of a kind of their own but for one, which a slip can explain."""
    ((usual, count),) = Counter(stem_of(line.cells[0]) for line in lines).most_common(1)
    others = Counter(cell for line in lines for cell in line.cells[1:] if cell)
    strays = sum(times for cell, times in others.items() if stem_of(cell) == usual)
    are_numbered = count > 2 and usual != lines[0].cells[0]
    return are_numbered and len(lines) - count <= 1 and strays <= 1 < len(others)


def _could_be_names(firsts: list[str], others: set[str]) -> bool:
    numbers = [int(number[1]) for number in map(NUMBER.fullmatch, firsts) if number]
    count = len(firsts)
    count_up = len(numbers) == count and max(numbers) - min(numbers) < _NEARLY_CONSECUTIVE * count
    return count > 1 and (count_up or len(set(firsts) - others) > _MOST * count)


def _unpadded(cells: list[str]) -> list[str]:
    """Drop the NA and the like with which a table fills out its short lists."""
    return list(dropwhile(lambda cell: cell.lower() in PADDING, cells[::-1]))[::-1]


def counting_column(lines: Sequence[Line]) -> int | None:
    """Return the column whose number counts the rest of every line, if there is one."""
    for column in range(_MOST_LEADING_COLUMNS if len(lines) >= _LISTS_FOR_A_COUNT else 0):
        if all(line.cell(column) == str(len(line.cells) - column - 1) for line in lines):
            return column
    return None


def _description_in(lines: Sequence[Line], sheet: Sheet) -> Doubt | None:
    """Return the sign that some numbers are no members, unless the user has said what to skip.

    Lists accept almost any text, so these are the reasons to stop. A sign that chance cannot
    explain is raised as a question, so that naming the layout does not settle it.
    """
    given, found = sheet.options, None
    for leading in range(1 if given.get("skip_rows") is not None else 1 + _MOST_LEADING_LINES):
        top, rest = lines[:leading], lines[leading:]
        column = counting_column(rest) if given.get("skip_columns") is None else None
        skips: ReadOptions = {"skip_rows": top[-1].number} if top and rest else {}
        if column is not None and all(len(line.cells) <= 3 for line in top):
            skips |= {"skip_columns": rest[0].margin + column + 1, "layout": "lists"}
            problem = f"{rest[0].place(column)} counts the rest of its row, as in every later row"
            # Counts that are all alike may be a member, and those that all differ may be names.
            if 1 < len({one.cell(column) for one in rest}) < len(rest):
                raise Question(problem, "remove those counts", [skips])
            return Doubt(problem, [skips])
        if skips and (what := _as_leading_lines(top, rest, sheet)):
            problem = f"row {' and '.join(str(line.number) for line in top)} may be {what}"
            is_matrix = all({*line.cells} <= {"0", "1"} for line in rest)
            costs = [] if is_matrix else _without_costs(rest, sheet)
            alone = skips if is_matrix else skips | {"layout": "lists"}
            found = Doubt(problem, [*(skips | more for more in costs), alone])
    if found is None and len(lines) >= _LISTS_FOR_A_PATTERN:
        if costs := _without_costs(lines, sheet):
            return Doubt("the first number of each row may be a cost, and no member", costs)
        pairs = zip(lines[::2], lines[1::2], strict=False)
        if all(count.cells == [str(len(members.cells))] for count, members in pairs):
            return Doubt("every other row counts the members of the next", [])
    return found


def _without_costs(lines: Sequence[Line], sheet: Sheet) -> list[ReadOptions]:
    """Return how to skip first numbers that never change, or that alone are out of order."""
    if sheet.options.get("skip_columns") is not None or not all(map(_is_numbers, lines)):
        return []
    rows = [list(map(int, line.cells)) for line in lines]
    firsts = {first for first, *_ in rows}
    are_sorted = all(a < b for row in rows for a, b in pairwise(row[1:]))
    is_apart = are_sorted and any(len(row) > 2 and row[0] >= row[1] for row in rows)
    is_cost = len(firsts) == 1 or (is_apart and len(firsts) < len(rows))
    return [{"skip_columns": lines[0].margin + 1, "layout": "lists"}] if is_cost else []


def _is_numbers(line: Line) -> bool:
    return all(cell.isdecimal() and len(cell) < 10 for cell in line.cells)


def _as_leading_lines(top: Sequence[Line], rest: Sequence[Line], sheet: Sheet) -> str | None:
    if not all(map(_is_numbers, top)):
        return None
    cells = [cell for line in top for cell in line.cells]
    numbers = list(map(int, cells))
    members = Counter(label_of(cell) for line in rest for cell in line.cells if cell)
    largest = max((int(one) for one in members if one.isdecimal() and len(one) < 10), default=0)
    if len(numbers) == 1:
        is_alone = all(len(line.cells) > 1 for line in rest)
        if is_alone and len(rest) >= _LISTS_FOR_A_COUNT and numbers[0] in (len(rest), largest):
            return "the number of lists or of members"
    elif len(numbers) <= 3 and len(rest) > 1:
        # An empty set is a blank line, a set may take two lines, and a budget may follow them.
        counts = {len(rest), rest[-1].number - top[-1].number}
        counts |= {len(rest) // 2} if len(rest[-2].cells) == 1 else set()
        counts |= {len(rest) - 1} if len(rest[-1].cells) == 1 < len(rest) - 2 else set()
        if any(count in counts and other >= largest for count, other in permutations(numbers[:2])):
            return "the sizes, and not a list"
    width = max(len(line.cells) for line in rest)
    # A regular design may well start with the list 0, 1, 2.
    is_regular = len(set((members + Counter(cells)).values())) == 1
    if len(top) == 1 and numbers == [*range(width)] and sheet.separator != " " and not is_regular:
        return "the columns' numbers, as pandas writes them, and not a list"
    return None
