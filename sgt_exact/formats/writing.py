"""Designs and reports as tables for people and for other programs."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from traceback import clear_frames
from typing import BinaryIO

import numpy as np

from sgt_exact.formats.cells.labels import as_text_cell
from sgt_exact.formats.files import PathLike, atomic_write
from sgt_exact.formats.headings import OTHER_KIND
from sgt_exact.problem import sparse
from sgt_exact.problem.design import Design
from sgt_exact.problem.instance import Instance, design_of
from sgt_exact.problem.labels import Numbering
from sgt_exact.problem.limits import MAX_DENSE_CELLS, check_limit
from sgt_exact.problem.outcomes import NEGATIVE, POSITIVE
from sgt_exact.runtime.errors import InvalidValueError

_SAFE = re.compile(r"(?!sep=)[^#%;|:,\t\[({]*")
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1 << 20, 1 << 14, 32_767


def save_rows(rows: Iterable[Sequence[object]], path: PathLike, *, overwrite: bool) -> None:
    """Write a workbook for .xlsx, tab-separated text for .tsv and .txt, and otherwise CSV."""
    suffix = Path(path).suffix.lower()
    with atomic_write(path, overwrite=overwrite) as stream:
        if suffix == ".xlsx":
            stream.write(_as_workbook(rows))
        else:
            _write_text(rows, "\t" if suffix in (".tsv", ".txt") else ",", stream)


def design_rows(design: Design, layout: str, row_kind: str) -> Iterator[Sequence[object]]:
    """Yield a design as a table whose first row says how to read it. Repeated draws count once."""
    labels = {
        "item": design.item_labels or Numbering(design.n, first=0),
        "test": design.test_labels or Numbering(design.tests, first=0),
    }
    column_kind = OTHER_KIND[row_kind]
    names, members = labels[row_kind], list(labels[column_kind])
    lists = sparse.as_lists(design.item_rows if row_kind == "item" else design.pool_rows)
    if layout == "matrix":
        check_limit("cells", design.n * design.tests, MAX_DENSE_CELLS, "write pairs, or .npz")
        yield [f"{row_kind} \\ {column_kind}", *members]
        for name, ones in zip(names, lists, strict=True):
            cells = [0] * len(members)
            for one in ones:
                cells[one] = 1
            yield [name, *cells]
    elif layout == "pairs":
        yield [{"test": "pool"}.get(kind, kind) for kind in (row_kind, column_kind)]
        for name, ones in zip(names, lists, strict=True):
            yield from [[name, members[one]] for one in ones] or [[name, ""]]
        sizes = design.pool_sizes if row_kind == "item" else design.tests_per_item
        yield from (["", member] for member, size in zip(members, sizes, strict=True) if not size)
    else:
        yield [row_kind, f"{column_kind}s..."]
        for name, ones in zip(names, lists, strict=True):
            yield [name, *(members[one] for one in ones)]


def outcome_rows(instance: Instance) -> Iterator[Sequence[object]]:
    """Yield each test's label and its result."""
    yield ["pool", "result"]
    for test, outcome in enumerate(instance.outcomes):
        yield [instance.design.test_label(test), "NA" if outcome is None else int(outcome)]


def write_array(rows: sparse.Rows, columns: int, suffix: str, stream: BinaryIO) -> None:
    """Write the ones of each row as a matrix, which is dense only in .npy."""
    import scipy.io
    import scipy.sparse

    parts = (
        np.ones(len(rows.members), np.uint8),
        rows.members.astype(np.int32),
        rows.start.astype(np.int32),
    )
    matrix = scipy.sparse.csr_array(parts, (len(rows.start) - 1, columns))
    if suffix == ".npy":
        check_limit("cells", math.prod(matrix.shape), MAX_DENSE_CELLS, "use .npz")
        np.save(stream, matrix.toarray())
    elif suffix == ".npz":
        scipy.sparse.save_npz(stream, matrix)
    elif suffix == ".mat":
        scipy.io.savemat(stream, {"design": matrix.astype(float).tocsc()}, do_compression=True)
    else:
        scipy.io.mmwrite(stream, matrix.astype(np.int32), symmetry="general")


def write_hitting_set(subject: Design | Instance, stream: BinaryIO) -> None:
    """Write PACE's format. For an instance, its hitting sets are the satisfying sets."""
    design = design_of(subject)
    codes = subject.codes if isinstance(subject, Instance) else np.full(design.tests, POSITIVE)
    cleared = np.zeros(design.n, np.bool_)
    cleared[sparse.gather(design.pool_rows, np.flatnonzero(codes == NEGATIVE))] = True
    stream.write(f"p hs {design.n} {np.count_nonzero(codes == POSITIVE)}\n".encode())
    for test, pool in enumerate(sparse.as_lists(design.pool_rows)):
        if codes[test] == POSITIVE:
            if not (numbers := [str(item + 1) for item in pool if not cleared[item]]):
                raise InvalidValueError(
                    f"test {design.test_label(test)} has no item that could explain it, and this "
                    "format cannot hold an empty set; name a .json file"
                )
            stream.write(f"{' '.join(numbers)}\n".encode())


def _as_workbook(rows: Iterable[Sequence[object]]) -> bytes:
    """Return a workbook of one sheet. Text stays text, whatever it starts with."""
    from xlsxwriter import Workbook, exceptions

    # After a failure, the library leaves its archive open and its temporary files behind.
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, ExitStack() as stack:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        book = Workbook(archive := io.BytesIO(), options)
        sheet = book.add_worksheet()
        # Left open on a full disk, this file would complain once more when it is collected.
        stack.enter_context(sheet.row_data_fh)
        for number, row in enumerate(rows):
            check_limit("rows in a sheet", number + 1, _MOST_ROWS, "use .csv")
            check_limit("columns in a sheet", len(row), _MOST_COLUMNS, "use .csv, or --out-rows")
            for column, value in enumerate(row):
                if isinstance(value, str) and value:
                    text = _in_sheet(value)
                    check_limit("characters in a cell", len(text), _LONGEST_TEXT, "use .csv")
                    sheet.write_string(number, column, text)
                elif value not in (None, ""):
                    sheet.write_number(number, column, value)
        try:
            book.close()
        except exceptions.FileCreateError as error:
            clear_frames(error.args[0].__traceback__)  # Closes the archive before its stream.
            raise error.args[0] from None
    return archive.getvalue()


def _in_sheet(text: str) -> str:
    """A sheet runs no text, so it gets an apostrophe only where reading back needs one."""
    cell = as_text_cell(text)
    return text if cell[1:] == text and not text.startswith(("'", " ")) else cell


def _write_text(rows: Iterable[Sequence[object]], delimiter: str, stream: BinaryIO) -> None:
    text = io.StringIO()
    plain = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    quoting = csv.writer(
        text, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC
    )
    for row in rows:
        cells = [as_text_cell(cell) if isinstance(cell, str) else cell for cell in row]
        # Quoted, a label cannot pass for a comment, or hold what another locale separates by.
        risky = any(isinstance(cell, str) and not _SAFE.fullmatch(cell) for cell in cells)
        (quoting if risky else plain).writerow(cells)
    content = text.getvalue()
    # Excel takes a file for UTF-8 only by its mark.
    stream.write((b"" if content.isascii() else codecs.BOM_UTF8) + content.encode())
