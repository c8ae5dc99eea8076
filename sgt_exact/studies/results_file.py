"""A study's results: a CSV file of counts, to which rows are only ever appended."""

import csv
import io
import math
import os
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from types import TracebackType
from typing import Any, Self

from sgt_exact.formats.cells.text import decode_text
from sgt_exact.formats.files import PathLike, atomic_write, check_writable, naming, read_bytes
from sgt_exact.problem.limits import MAX_FILE_BYTES, check_limit
from sgt_exact.runtime.arguments import shown
from sgt_exact.runtime.errors import FileError, InvalidValueError
from sgt_exact.runtime.plugins import SHARED_NAMES
from sgt_exact.studies.locking import open_locked
from sgt_exact.studies.point import Point
from sgt_exact.studies.ranks import capped_count
from sgt_exact.studies.tally import Tallies, Tally, totals, without_overlaps

FORMAT, VERSION = "sgt-exact/study", 3

_POINT_COLUMNS = [field.name for field in fields(Point)]
_TALLY_COLUMNS = [field.name for field in fields(Tally) if field.name != "point"]
# The format's name comes last, so that it also shows that a row was written to its end.
_COLUMNS = [*_POINT_COLUMNS, *_TALLY_COLUMNS, "version", "format"]
# The columns that each version added, and what an earlier row means by lacking them.
_ADDED = {
    2: {"sampler": "full", "stopped": "0", "rounds_used": "", "worst_rounds": "", "generator": ""},
    3: {
        "prevalence": "",
        "sensitivity": "1.0",
        "specificity": "1.0",
        "allowed_errors": "",
        "inconsistent": "0",
        "namesake_family": "0",
        "namesake_decoder": "0",
        "exact": "0",
        "failed_trial": "",
    },
}
_LACKED = {1: _ADDED[2] | _ADDED[3], 2: _ADDED[3], 3: {}}
_COLUMNS_OF = {
    version: [name for name in _COLUMNS if name not in lacked]
    for version, lacked in _LACKED.items()
}
_HEADERS = {version: ",".join(names) for version, names in _COLUMNS_OF.items()}
_OLDEST_WRITTEN = 2

_TEXT = {"family", "design", "sampler", "decoder", "generator"}
_DECIMAL = {"p", "beta", "budget", "prevalence", "sensitivity", "specificity"}
_FLAGS = {"namesake_family", "namesake_decoder", "exact"}
_OPTIONAL = {"design", "d", "gamma", "rho", "p", "d_max", "beta", "tests", "budget"}
_OPTIONAL |= {name for name, value in _LACKED[1].items() if not value}
_OPTIONAL_IF_EXACT = {"seed", "false_positives", "false_negatives"}


def load_study(*paths: PathLike) -> list[Tally]:
    """Return the totals of one or more results files. No trial is counted twice."""
    return Tallies(totals(_read_all(paths)))


def merge_studies(paths: Iterable[PathLike], out: PathLike) -> None:
    """Add the trials of some results files to the file `out`, counting no trial twice.

    `out` stays locked until the end. From an input that a study is still writing, the complete rows
    are taken. On Windows such an input cannot be read, and `out` is rewritten in place, with a full
    copy under its name plus ".merged" until that has succeeded.
    """
    rows = _read_all(paths)
    with StudyFile(out) as own:  # Refuses a file that is not a study's, or is being written.
        rows = without_overlaps([*own.rows, *rows])
        own.replace(rows, _version_for(rows))


class StudyFile:
    """A results file, locked for one writer. `rows` is what it holds.

    It has the oldest version that can hold its rows, so that earlier releases read what they can.
    """

    def __init__(self, path: PathLike) -> None:
        check_writable(path, overwrite=True)
        if Path(path).suffix.lower() in (".xlsx", ".json", ".tsv"):
            raise FileError(f"{path}: a study's results are CSV; end the name in .csv")
        self._path, self._versions = path, {_OLDEST_WRITTEN}  # Joined files have several.
        with naming(path):
            self._file = open_locked(path)
            try:
                self.rows = self._resume()
            except BaseException:
                self._file.close()
                raise

    def append(self, rows: list[Tally]) -> None:
        """Add rows to the end. The file first gains any columns that they need."""
        version = max(_version_for(rows), *self._versions)
        if self._versions != {version}:
            self.replace(self.rows, version)
            if not os.path.samestat(os.fstat(self._file.fileno()), Path(self._path).stat()):
                with naming(self._path), self._file:
                    self._file = open_locked(self._path)
        self._write(_as_text(rows, version))
        self.rows += rows

    def replace(self, rows: list[Tally], version: int) -> None:
        """Make these the only rows. The lock is held throughout, but stays on the old file."""
        text = f"{_HEADERS[version]}\n{_as_text(rows, version)}"
        self.rows, self._versions = rows, {version}
        try:
            with atomic_write(self._path, overwrite=True) as stream:
                stream.write(text.encode())
        except FileError as error:
            if not isinstance(error.__cause__, PermissionError):
                raise
            self._rewrite(text)

    def _rewrite(self, text: str) -> None:
        """Write in place, as Windows replaces no open file. A spare copy outlives any failure."""
        spare = Path(f"{os.fspath(self._path)}.merged")
        with atomic_write(spare, overwrite=False) as stream:
            stream.write(text.encode())
        try:
            self._file.truncate(0)
            self._write(text)
            os.fsync(self._file.fileno())
        except (OSError, FileError) as error:
            raise FileError(f"{self._path}: rewriting failed; every trial is in {spare}") from error
        spare.unlink()

    def _write(self, text: str) -> None:
        data = text.encode()
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise FileError(
                f"{self._path}: {error.strerror}; make room and run the study again to resume"
            ) from error

    def _resume(self) -> list[Tally]:
        self._file.seek(0)
        start = self._file.read(len(_HEADERS[VERSION]) + 6)
        headers = {header.encode(): version for version, header in _HEADERS.items()}
        if any((header + b"\n").startswith(start) for header in headers):
            self._file.truncate(0)
            self._write(f"{_HEADERS[_OLDEST_WRITTEN]}\n")
            return []
        self._file.seek(0)
        if next(iter(start.removeprefix(b"\xef\xbb\xbf").splitlines()), b"") not in headers:
            # On Windows, the lock would refuse a second handle.
            check_limit("bytes", os.fstat(self._file.fileno()).st_size, MAX_FILE_BYTES)
            _parse(decode_text(self._file.readall()))
            raise InvalidValueError("another program has saved it; merge it into a new file first")
        data = self._file.readall()
        self._versions = {version for header, version in headers.items() if header in data}
        lines = data[: max(data.rfind(b"\n"), data.rfind(b"\r")) + 1]
        is_whole = data.endswith(FORMAT.encode())
        rows = _parse(decode_text(data if is_whole else lines))
        if is_whole:
            self._write("\n")
        else:
            self._file.truncate(len(lines))
        return without_overlaps(rows)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, traceback: TracebackType | None
    ) -> None:
        self._file.close()


def _read_all(paths: Iterable[PathLike]) -> list[Tally]:
    rows = []
    for path in paths:
        with naming(path):
            rows += _parse(decode_text(read_bytes(path)))
    return without_overlaps(rows)


def _as_text(rows: Iterable[Tally], version: int) -> str:
    text, stamp = io.StringIO(), {"version": str(version), "format": FORMAT}
    csv.writer(text, lineterminator="\n").writerows(
        map((_as_cells(row) | stamp).get, _COLUMNS_OF[version]) for row in rows
    )
    return text.getvalue()


def _as_cells(row: Tally) -> dict[str, str]:
    values = {name: getattr(row.point, name) for name in _POINT_COLUMNS}
    values |= {name: getattr(row, name) for name in _TALLY_COLUMNS}
    return {
        name: "" if value is None else str(int(value) if name in _FLAGS else value)
        for name, value in values.items()
    }


def _version_for(rows: Iterable[Tally]) -> int:
    """Return the oldest version that is still written, if it would give the rows back."""
    fits = (_implied(own, _OLDEST_WRITTEN).items() <= own.items() for own in map(_as_cells, rows))
    return _OLDEST_WRITTEN if all(fits) else VERSION


def _implied(cells: dict[str, str], version: int) -> dict[str, str]:
    """Return the cells that a row of some version lacks."""
    if version == VERSION:
        return {}
    # These names were not yet built in, so they were the user's.
    own = (kind for kind, names in SHARED_NAMES.items() if cells.get(kind) in names)
    return _LACKED[version] | {f"namesake_{kind}": "1" for kind in own}


def _parse(text: str) -> list[Tally]:
    """Read a file as it was written, or as pandas or a spreadsheet saved it again."""
    lines = text.splitlines()
    if len(lines) > 1 and text[-1] not in "\r\n" and FORMAT not in lines[-1]:
        lines.pop()  # Half written.
    header, delimiter, rows = None, ",", []
    for number, line in enumerate(lines, 1):
        if "worst_tests" in line and "successes" in line:  # Files joined end to end repeat it.
            delimiter = max(",;\t|", key=line.count)
            header = _cells(line.lstrip("\ufeff"), delimiter)
            if missing := [name for name in _COLUMNS[-2:] if name not in header]:
                raise InvalidValueError(f'this is not a study\'s file: it lacks "{missing[0]}"')
        elif header is not None and line.strip(f"{delimiter} \t"):
            try:
                rows.append(_tally(dict(zip(header, _cells(line, delimiter), strict=False))))
            except InvalidValueError as error:
                raise InvalidValueError(f"line {number}: {error}") from error
    if header is None:
        raise InvalidValueError("this is not a study's results file; it is left as it is")
    return rows


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        (cells,) = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    except csv.Error as error:
        raise InvalidValueError(f"this is not a line of CSV ({error})") from error
    return [cell.strip() for cell in cells]


def _tally(cells: dict[str, str]) -> Tally:
    if cells.get("format") != FORMAT:
        raise InvalidValueError(f'the column "format" is not "{FORMAT}"; remove this line')
    if (version := _value("version", cells)) not in _HEADERS:
        raise InvalidValueError(f"the row has format version {version}; upgrade sgt-exact")
    # A row can gain empty cells when another program joins it to those of a later version.
    cells |= {name: cells.get(name) or own for name, own in _implied(cells, version).items()}
    point = Point(**{name: _value(name, cells) for name in _POINT_COLUMNS})
    row = Tally(point=point, **{name: _value(name, cells) for name in _TALLY_COLUMNS})
    if (point.d is None) == (point.prevalence is None):
        raise InvalidValueError('a row has either "d" or "prevalence"; restore it, or remove it')
    if row.trials < 1 or row.answered < row.successes:
        raise InvalidValueError(
            "the successes and undecided do not fit the trials; remove the line"
        )
    if row.exact and not _counts_every_set(row):
        raise InvalidValueError("the row is exact, but its trials are not the sets; remove it")
    return row


def _counts_every_set(row: Tally) -> bool:
    n, d = row.point.n, row.point.d
    is_whole = d is not None and (row.first, row.trials) == (0, capped_count(n, d))
    return is_whole and (row.failed_trial or 0) < row.trials


def _value(name: str, cells: dict[str, str]) -> Any:
    cell, text = cells.get(name), cells.get(name, "")
    if cell == "" and name in _OPTIONAL:
        return None
    if cell == "" and name in _OPTIONAL_IF_EXACT and _value("exact", cells):
        return None
    if cell and name in _TEXT:
        return cell
    if name in _FLAGS and text in ("0", "1", "0.0", "1.0", "0,0", "1,0"):
        return text[0] == "1"
    if text.isdecimal() and len(text) < 30 and name not in _DECIMAL:
        return int(text)  # A sum of tests can have more digits than a float.
    try:
        number = float(text.replace(",", ".") if name in _DECIMAL else text.removesuffix(",0"))
    except ValueError:
        number = math.nan
    if 0 <= number < math.inf and (name in _DECIMAL or number.is_integer()):
        return number if name in _DECIMAL else int(number)
    raise InvalidValueError(f'"{name}" is {shown(cell)}; restore it, or remove the line')
