"""From the bytes of a design's file to its cells, and from those to the judge's reading."""

import re
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from sgt_exact.formats.cells.arrays import array_in
from sgt_exact.formats.cells.containers import Shapes, chosen
from sgt_exact.formats.cells.delimited import (
    clean_lines,
    comments_in,
    lines_in,
    split_design,
    start_with_ranges,
)
from sgt_exact.formats.cells.lines import Line, count_cells
from sgt_exact.formats.cells.matrix_market import read_matrix_market
from sgt_exact.formats.cells.text import decode_text
from sgt_exact.formats.cells.workbook import Workbook, is_workbook, open_workbook
from sgt_exact.formats.designs.judge import judge
from sgt_exact.formats.designs.matrix import table_of_array
from sgt_exact.formats.designs.nested_lists import nested_sheet
from sgt_exact.formats.designs.sheet import Sheet
from sgt_exact.formats.designs.table import Table
from sgt_exact.formats.notes import Notes
from sgt_exact.formats.options import ReadOptions
from sgt_exact.runtime.errors import InvalidValueError


@dataclass(frozen=True)
class DesignFile:
    """A file that can be read with one set of options after another, and is parsed only once.

    `known_items` are the labels of an earlier run, of which the file names only some.
    """

    data: bytes
    known_items: frozenset[str] = frozenset()

    def read(self, options: ReadOptions, results: str | None = None) -> tuple[Table, Notes]:
        """Read the design. `results` is the heading of the results, if its table has those too."""
        said = Notes()
        content = self._content(options, said)
        if isinstance(content, Sheet):
            sheet = _without_columns(content, options.get("skip_columns") or 0, said)
            sheet = replace(sheet, options=options, results=results)
            if sheet.is_bare and options.get("layout") not in (None, "matrix", "pairs", "array"):
                is_named = options.get("layout") == "named-lists" and sheet.names is None
                sheet = sheet if is_named else replace(sheet, options=options | {"layout": "lists"})
            table, notes = judge(sheet, self.known_items)
            notes.warnings[:0], notes.aside = said.warnings, said.aside + notes.aside
            return replace(table, lines=sheet.all_lines), notes
        if options.get("pool_column") or options.get("item_column"):
            raise InvalidValueError(
                "an array has no headings; leave out --pool-column and --item-column"
            )
        if options.get("layout") not in (None, "matrix"):
            said.warn(f"--layout {options.get('layout')} is not used, since this is a matrix")
        return table_of_array(_trimmed(content, options, said)), said

    @cached_property
    def _book(self) -> Workbook:
        return open_workbook(self.data)

    def _content(self, options: ReadOptions, notes: Notes) -> Any:
        """Return a sheet of cells, or else a dense or sparse array."""
        data, name, skip = self.data, options.get("sheet"), options.get("skip_rows") or 0
        if (array := array_in(data, partial(_the_matrix, name))) is not None:
            return array
        if is_workbook(data):
            _, rows = self._book.sheet(name)
            notes.set_aside("the rows skipped", count_cells(rows[:skip]))
            return Sheet(rows[skip:])
        text = decode_text(data, options.get("encoding"), notes.warn)
        if re.match(r"\s*%%MatrixMarket", text):
            return read_matrix_market(text)
        if skip:
            # Skipped lines may be anything, so they have no say in how the others are split.
            lines = lines_in(text)
            cells = re.findall(r"[^\s,;|]+", " ".join(lines[:skip]))
            notes.set_aside("the rows skipped", len(cells))
            text = "\n" * len(lines[:skip]) + "\n".join(lines[skip:])
        if nested := nested_sheet(lines := clean_lines(text), text):
            return nested
        if start_with_ranges(lines):
            notes.warn("each row starts like the range 1:4, which is read as a name and a member")
        delimiter, rows = split_design(lines)
        return Sheet(rows, comments_in(text), delimiter or " ")


def _the_matrix(name: str | None, shapes: Shapes) -> str:
    """Return the array that holds a design. A vector beside it is none."""
    tables = [key for key, shape in shapes.items() if len(shape) == 2]
    matrices = [key for key in tables if min(shapes[key]) > 1]
    return chosen("array", matrices if matrices and name is None else tables, name)


def _without_columns(sheet: Sheet, columns: int, notes: Notes) -> Sheet:
    """Leave out each row's first cells. A row that is left with none is an empty list."""
    kept = lines = sheet.whole
    if columns:
        kept = [Line(line.number, line.cells[columns:], columns) for line in lines]
        notes.set_aside("the columns skipped", count_cells(lines) - count_cells(kept))
    elif not sheet.is_bare:
        return sheet
    pairs = zip(lines, kept, strict=True)
    empty = [new for old, new in pairs if not any(new.cells) and (sheet.is_bare or any(old.cells))]
    return replace(sheet, whole=kept, empty_lists=empty)


def _trimmed(matrix: Any, options: ReadOptions, notes: Notes) -> Any:
    rows, columns = options.get("skip_rows") or 0, options.get("skip_columns") or 0
    if not (rows or columns) or matrix.ndim != 2:
        return matrix
    kept = (matrix.tocsr() if hasattr(matrix, "tocsr") else matrix)[rows:, columns:]
    cells = matrix.shape[0] * matrix.shape[1] - kept.shape[0] * kept.shape[1]
    notes.set_aside("the rows and columns skipped", cells)
    return kept
