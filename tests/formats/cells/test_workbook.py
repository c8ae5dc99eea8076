import io
import struct
import zipfile
from datetime import date, datetime, time

import pytest
import xlsxwriter
import xlwt

import sgt_exact as sgt
from sgt_exact.formats.cells.workbook import open_workbook

DESIGN = "sample,P1,P2\nS1,1,0\nS2,0,1\n"


def written(rows, *, mode="auto", value=0):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell, None, *[value] * str(cell).startswith("="))
    return stream.getvalue()


@pytest.mark.parametrize("mode", ["auto", "manual"])
@pytest.mark.parametrize("formula", ["=IF(22<35,1,0)", "{=SUM(1)}"])
def test_a_formulas_placeholder_is_no_result(read, mode, formula):
    with pytest.raises(sgt.FileError, match="row 3, column 2 is a formula"):
        read(DESIGN, written([["pool", "result"], ["P1", 0], ["P2", formula]], mode=mode))
    with pytest.raises(sgt.FileError, match="row 2, column 3 is a formula"):
        read(written([["pool", "a", "b"], ["P1", 1, formula], ["P2", 0, 1]], mode=mode))


def old_with_formulas(*columns):
    """A table of results with these columns. xlwt stores empty text as each formula's result."""
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for column, cells in enumerate([["pool", "P1", "P2"], *columns]):
        for row, cell in enumerate(cells):
            sheet.write(row, column, xlwt.Formula("2-1") if cell == "=" else cell)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_an_old_workbooks_placeholder_is_no_result(read):
    empty = struct.pack("<Q", 0xFFFF000000000003)
    data = old_with_formulas(["result", "=", "="])
    for placeholder in (empty, struct.pack("<d", 0)):
        with pytest.raises(sgt.FileError, match="row 2, column 2 is a formula"):
            read(DESIGN, data.replace(empty, placeholder))
    calculated = data.replace(empty, struct.pack("<d", 1), 1)
    assert read(DESIGN, calculated, blank="negative").subject.outcomes == (True, False)
    # A RecalcId record takes the place of the one for the workbook's backup.
    recalculated = data.replace(b"\x40\0\x02\0", b"\xc1\x01\x02\0", 1)
    assert read(DESIGN, recalculated, blank="negative").subject.outcomes == (False, False)
    unread = old_with_formulas(["result", 0, 1], ["cost", "=", "="])
    assert read(DESIGN, unread).subject.outcomes == (False, True)


def test_a_formula_that_is_not_read_does_no_harm(read):
    rows = [["pool", "result", "cost"], ["P1", 0, "=2*3"], ["P2", 1, "=2*4"]]
    assert read(DESIGN, written(rows), column="result").subject.outcomes == (False, True)


def test_a_calculated_formula_gives_its_value(read):
    marked = zipfile.ZipFile(
        io.BytesIO(written([["pool", "result"], ["P1", 0], ["P2", "=2-1"]], value=1))
    )
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as saved_again:
        for name in marked.namelist():
            saved_again.writestr(name, marked.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert read(DESIGN, stream.getvalue()).subject.outcomes == (False, True)


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize(
    ("value", "style", "text"),
    [
        (date(2024, 3, 1), "yyyy-mm-dd", "2024-03-01"),
        (datetime(2024, 3, 1), "yyyy-mm-dd hh:mm", "2024-03-01"),
        (datetime(2024, 3, 1, 9, 30, 7), "d-mmm", "2024-03-01 09:30:07"),
        (time(9, 30), "hh:mm", "09:30:00"),
        (0.0625, "[h]:mm", "01:30:00"),
        (True, "General", "True"),
        (False, "General", "False"),
    ],
)
def test_old_and_new_workbooks_spell_a_label_alike(value, style, text, from_1904):
    with xlsxwriter.Workbook(new := io.BytesIO(), {"date_1904": from_1904}) as book:
        book.add_worksheet("a").write(0, 0, value, book.add_format({"num_format": style}))
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    book.add_sheet("a").write(0, 0, value, xlwt.easyxf(num_format_str=style))
    book.save(old := io.BytesIO())
    for stream in (new, old):
        assert open_workbook(stream.getvalue()).lines_of("a")[0].cells == [text]
