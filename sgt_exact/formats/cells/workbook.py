"""The cells of Excel workbooks."""

import io
import re
import struct
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from sgt_exact.formats.cells.containers import ZIP_MARK, chosen, open_zip, reading
from sgt_exact.formats.cells.lines import Line
from sgt_exact.formats.vocabulary import UNCALCULATED
from sgt_exact.problem.limits import MAX_SHEET_CELLS, check_limit
from sgt_exact.runtime.errors import InvalidValueError

_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{1,9})(\d{1,18})["'](?![^<>]*/>)""")
_ERROR_TYPE = re.compile(rb"""t(?<=\st)\s*=\s*["']e["'](?=[^<>]*+>)""")
_HAS_FORMULA = re.compile(rb"f(?<=[<:]f)[\s>]")
_FORMULA_CELL = re.compile(
    rb"""<(\w*:?)c\b([^<>]*+)>\s*<\1f\b[^<>]*+>(?:[^<>]*+</\1f>)?\s*"""
    rb"""(<\1v\s*/>|<\1v\b[^<>]*+>([^<>]*+)</\1v>)?\s*</\1c>"""
)
# Programs that cannot calculate store a placeholder such as 0, and mark the workbook like this.
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad\s*=\s*["'][1t]|calcOnSave\s*=\s*["'][0f]""")
# In .xls: the types of two records, a formula's stored result, and the placeholders "" and 0.
_FORMULA_RECORD, _RECALC_ID_RECORD = 0x0006, 0x01C1
_RESULT_START, _RESULT_END = 10, 18
_PLACEHOLDERS = (b"\x03\0\0\0\0\0\xff\xff", bytes(8))
_UNKNOWN_ERROR = b"\x02\0\xff\0\0\0\xff\xff"


class Workbook(NamedTuple):
    """The sheets that are visible and not empty, all the sheets, and a way to read one."""

    filled: Sequence[str]
    names: Sequence[str]
    lines_of: Callable[[str], list[Line]]

    def sheet(self, name: str | None = None, option: str = "sheet") -> tuple[str, list[Line]]:
        """Return the name and lines of the sheet named, or the only one. Hidden ones need names."""
        name = chosen("sheet", self.names if name in self.names else self.filled, name, option)
        return name, self.lines_of(name)

    def only(self, is_wanted: Callable[[list[Line]], object]) -> str | None:
        """Return the sheet that is wanted, if there are several and just one of them is."""
        several = self.filled if len(self.filled) > 1 else ()
        wanted = [name for name in several if is_wanted(self.lines_of(name))]
        return wanted[0] if len(wanted) == 1 else None


def is_workbook(data: bytes) -> bool:
    """Whether a file is a workbook, and not text."""
    return data.startswith((ZIP_MARK, _OLD_EXCEL_MARK))


def open_workbook(data: bytes) -> Workbook:
    """Open an .xlsx file, or an .xls file as instruments still write."""
    with reading("workbook"):
        book = _open_xlsx(data) if data.startswith(ZIP_MARK) else _open_xls(data)

    @lru_cache(maxsize=1)
    def lines_of(name: str) -> list[Line]:
        with reading("workbook"):
            return book.lines_of(name)

    return book._replace(lines_of=lines_of)


def _open_xlsx(data: bytes) -> Workbook:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(_checked_and_mended(data)))
    # Each call parses the whole sheet. Keeping more than the last could exhaust the memory.
    parsed = lru_cache(maxsize=1)(book.get_sheet_by_name)
    visible = (one.name for one in book.sheets_metadata if one.visible == SheetVisibleEnum.Visible)
    filled = [name for name in reversed(list(visible)) if parsed(name).height][::-1]

    def lines_of(name: str) -> list[Line]:
        rows = parsed(name).to_python(skip_empty_area=False)
        return [Line(number, list(map(_text, row))) for number, row in enumerate(rows, 1)]

    return Workbook(filled, book.sheet_names, lines_of)


def _open_xls(data: bytes) -> Workbook:
    import xlrd

    options = {"logfile": io.StringIO(), "ragged_rows": True}
    book = xlrd.open_workbook(file_contents=data, **options)
    if (marked := _with_placeholders_as_errors(data)) is not None:
        book = xlrd.open_workbook(file_contents=marked, **options)

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, UNCALCULATED))
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value >= 0:
            with suppress(OverflowError):
                moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
                return _text(moment.time() if cell.value < 1 else moment)
        return _text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    def lines_of(name: str) -> list[Line]:
        rows = book.sheet_by_name(name).get_rows()
        return [Line(number, list(map(text, row))) for number, row in enumerate(rows, 1)]

    filled = [sheet.name for sheet in book.sheets() if sheet.nrows and not sheet.visibility]
    return Workbook(filled, book.sheet_names(), lines_of)


def _with_placeholders_as_errors(data: bytes) -> bytes | None:
    """Return the records of an .xls file whose formulas were never calculated, with those marked.

    A spreadsheet that calculates leaves a RecalcId record, or at least some real result.
    """
    from xlrd.compdoc import CompDoc

    records = bytearray(CompDoc(data, logfile=io.StringIO()).get_named_stream("Workbook") or b"")
    place, has_formulas = 0, False
    while place + _RESULT_END <= len(records):
        kind, length = struct.unpack_from("<HH", records, place)
        if kind == _RECALC_ID_RECORD:
            return None
        if kind == _FORMULA_RECORD:
            result = slice(place + _RESULT_START, place + _RESULT_END)
            if records[result] not in _PLACEHOLDERS:
                return None
            records[result], has_formulas = _UNKNOWN_ERROR, True
        place += 4 + length
    return bytes(records) if has_formulas else None


def _checked_and_mended(data: bytes) -> bytes:
    """Return the archive with its errors as text, which the library would read as empty cells."""
    archive = open_zip(data)
    # Bio-Rad's software writes the names with backslashes.
    parts = {part.replace("\\", "/"): part for part in archive.namelist()}
    if "xl/workbook.xml" not in parts:
        raise InvalidValueError("this kind of file cannot be read; save it as .xlsx or CSV")
    mended, is_stale = {}, bool(_NOT_CALCULATED.search(archive.read(parts["xl/workbook.xml"])))
    for name, part in parts.items():
        if name.startswith("xl/") and "calcChain" not in name:
            _check_extent(xml := archive.read(part))
            if b"sheetData" in xml and (changed := _with_errors_as_text(xml, is_stale)) != xml:
                mended[name] = changed
    if not mended and all(name == part for name, part in parts.items()):
        return data
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
        for name, part in parts.items():
            copy.writestr(name, mended.get(name) or archive.read(part))
    return stream.getvalue()


def _with_errors_as_text(xml: bytes, is_stale: bool) -> bytes:
    def marked(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, element, value = cell.groups()
        # An empty value is a result only in a cell of type "str".
        if not is_stale and (value or (element and re.search(rb"""t\s*=\s*["']str""", attributes))):
            return cell[0]
        place = re.sub(rb"\st\s*=\s*\S+", b"", attributes)
        text = b"<%sv>%s</%sv>" % (prefix, UNCALCULATED.encode(), prefix)
        return b'<%sc%s t="str">%s</%sc>' % (prefix, place, text, prefix)

    if _HAS_FORMULA.search(xml):
        # A writer that was given the results stores those in place of its placeholder.
        is_stale = is_stale and all(cell[3] in (b"", b"0") for cell in _FORMULA_CELL.findall(xml))
        xml = _FORMULA_CELL.sub(marked, xml)
    return _ERROR_TYPE.sub(b't="str"', xml)


def _check_extent(xml: bytes) -> None:
    """One far cell would make the library allocate the whole rectangle up to it."""
    height = width = 1
    for piece in re.finditer(rb"(?s).{1,1000000}[^<]*+", xml):
        if places := _FILLED_CELL.findall(piece[0]):
            letters, numbers = map(set, zip(*places, strict=True))
            height, width = max(height, *map(int, numbers)), max(width, *map(_column, letters))
    check_limit("cells in a sheet", height * width, MAX_SHEET_CELLS, "clear the far cells")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    elif isinstance(value, datetime) and value.time() == time():
        value = value.date()
    elif isinstance(value, timedelta) and not value.days:  # In .xls, it looks like a time of day.
        value = (datetime.min + value).time()
    return str(value).strip()
