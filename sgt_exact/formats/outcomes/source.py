"""From the `outcomes` and `positive` options to an outcome for each test."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

from sgt_exact.formats.advice import Question, advised
from sgt_exact.formats.cells.arrays import array_in
from sgt_exact.formats.cells.containers import Shapes, chosen
from sgt_exact.formats.cells.delimited import comments_in
from sgt_exact.formats.cells.lines import Line, transposed
from sgt_exact.formats.cells.result_text import splitting_for, splittings_of
from sgt_exact.formats.cells.text import decode_text
from sgt_exact.formats.cells.workbook import Workbook, is_workbook, open_workbook
from sgt_exact.formats.designs.table import Table
from sgt_exact.formats.files import naming, read_bytes
from sgt_exact.formats.finder import Finder, Side
from sgt_exact.formats.notes import Notes
from sgt_exact.formats.options import ReadOptions, result_flags
from sgt_exact.formats.outcomes.results import Results
from sgt_exact.formats.outcomes.wells import CutOff, NoCutOffError
from sgt_exact.formats.tables.frame import Frame
from sgt_exact.formats.tables.results import ResultTable, find_results, has_cycle_table, has_results
from sgt_exact.problem.labels import brief
from sgt_exact.runtime.arguments import is_missing, listed, shown
from sgt_exact.runtime.errors import InputError, InvalidValueError
from sgt_exact.runtime.labelled import Axis, in_order, labelled_values


class Found(NamedTuple):
    """An outcome for each test. `origin` is like " by 'Ct'", and follows the count of positives."""

    outcomes: list[bool | None]
    origin: str
    notes: Notes
    sketch: str = ""
    is_doubtful: bool = False


class ResultSource:
    """The results that some options give. Their file is parsed once, however often it is tried.

    If the results are in the design's `own` table, the option `outcomes` still names its file.
    """

    def __init__(self, options: ReadOptions) -> None:
        self._options, self._source = options, options.get("outcomes")
        self._cut_off = CutOff.of(options)
        if self._source is None and (flags := result_flags(options)):
            raise InvalidValueError(f"{flags[0]} is for a table of results; give --outcomes")
        if self._source is not None and options.get("positive") is not None:
            raise InvalidValueError("both --outcomes and --positive are given; give one of them")
        self._path = self._source if isinstance(self._source, str | os.PathLike) else None
        self._parsed = cache(self._parse)
        self._comments: list[Line] = []

    def read(self, tests: Side, own: Table | None = None) -> Found | None:
        """Return the outcomes, if any are given. A refusal offers only options that work."""
        if self._source is not None:
            return advised(lambda options: self._attempt(tests, options, own), self._options)
        positive = self._options.get("positive")
        return None if positive is None else _by_name(positive, tests.labels)

    def fit(self, tests: Side, own: Table | None, answers: ReadOptions) -> bool:
        """Whether the results name these tests, or are just as many, with some more options.

        It raises no `Question`, but does refuse a file that cannot be read for any tests.
        """
        if self._source is None:
            return False
        try:
            results, _ = self.results(Side(tests.labels), options := self._options | answers, own)
        except Question as question:
            fresh = [one for one in question.answers if not any(map(options.get, one))]
            with suppress(InputError):
                return any(self.fit(tests, own, answers | answer) for answer in fresh)
        except InvalidValueError:  # A Series whose labels are not these. A bad file is a FileError.
            return False
        else:
            with suppress(InputError):
                return bool(results.matched)
        return False

    def results(
        self, tests: Side, options: ReadOptions, own: Table | None = None
    ) -> tuple[Results, Notes]:
        """Find the table of results."""
        if self._path is None:
            given = in_order("outcomes", self._typed, Axis("test", len(tests.labels), tests.labels))
            values = transposed([Line(1, ["NA" if is_missing(one) else str(one) for one in given])])
            if isinstance(labelled_values("outcomes", self._typed)[0], list):
                tests = Side(tests.labels)  # Their own labels have settled the order.
            table = ResultTable(Frame(Line(0, [""]), values), 0)
            return Results(table, tests, options, typed=True), Notes()
        lines, pool_columns = (own.lines, own.pool_columns) if own else ((), None)
        with naming(self._path):
            part = options.get("outcomes_sheet")
            splittings, said = ([list(lines)], Notes()) if own else self._parsed(part)
            lines = splitting_for(splittings, tests.labels)
            column, measured = options.get("column"), bool(CutOff.of(options))
            table = find_results(lines, column, () if own else tests.labels, measured=measured)
        every = () if own else [*lines, *self._comments]  # The design accounts for its own table.
        notes = Notes(choices=[*said.choices], warnings=[*said.warnings])
        return Results(table, tests, options, every, pool_columns), notes

    def _attempt(self, tests: Side, options: ReadOptions, own: Table | None) -> Found:
        results, notes = self.results(tests, options, own)
        with naming(self._path or "--outcomes"):
            try:
                outcomes, origin = results.outcomes(notes)
            except NoCutOffError:
                if options is self._options:
                    raise
                return Found([], "", notes, "with a cut-off, such as --below 40 for a Ct")
        pairs = list(zip(tests.labels, outcomes, strict=True))
        positive = [label for label, outcome in pairs if outcome]
        sketch = f"{len(positive):,} of {len(pairs):,} positive"
        sketch += f": {brief(positive, 4)}" if positive else ""
        if missing := [label for label, outcome in pairs if outcome is None]:
            notes.warn(f"test {brief(missing)} has no result, and is left out")
            sketch += f"; {len(missing):,} with no result"
        return Found(outcomes, origin, notes, sketch)

    @cached_property
    def _typed(self) -> object:
        return list(self._source) if isinstance(self._source, Iterator) else self._source

    @cached_property
    def _data(self) -> bytes:
        return read_bytes(self._path or "")

    @cached_property
    def _book(self) -> Workbook:
        return open_workbook(self._data)

    def _parse(self, part: str | None) -> tuple[list[list[Line]], Notes]:
        """Return each way to split a sheet, an array or a text, and what was chosen on the way."""
        data, notes = self._data, Notes()
        if (array := array_in(data, partial(_the_vector, part, notes))) is not None:
            return [[Line(1, _values_in(array))]], notes
        if is_workbook(data):
            part = _sheet_of_cycles(self._book, notes) if part is None else part
            return [self._book.sheet(part, "outcomes_sheet")[1]], notes
        text = decode_text(data, self._options.get("encoding"), notes.warn)
        self._comments = comments_in(text)
        return splittings_of(text, measured=bool(self._cut_off)), notes


def _sheet_of_cycles(book: Workbook, notes: Notes) -> str | None:
    """An instrument writes several sheets, of which one has the Cq values."""
    with_cycles, with_results = [], []
    for name in book.filled if len(book.filled) > 1 else ():
        if has_cycle_table(lines := book.lines_of(name)):
            with_cycles.append(name)
        elif has_results(lines):
            with_results.append(shown(name))
    if len(with_cycles) != 1:
        return None
    notes.chose(f"results from the sheet {shown(with_cycles[0])}")
    if with_results:
        notes.warn(f"the sheet {brief(with_results)} has results too, but is left out")
    return with_cycles[0]


def _by_name(positive: object, labels: Sequence[str]) -> Found:
    finder, notes = Finder("test", labels, len(labels)), Notes()
    if isinstance(positive, str) and positive == "all":
        if not finder.matches(positive):
            return Found([True] * len(labels), "", notes)
        notes.warn("one pool is labelled all, so --positive all names just that one")
        positive = [positive]
    with naming("--positive"):
        named = {finder.find(str(label)) for label in listed("positive", positive)}
    return Found([test in named for test in range(len(labels))], "", notes)


def _values_in(array: Any) -> list[str]:
    if sum(size > 1 for size in array.shape) > 1:
        raise InvalidValueError(f"the array has shape {array.shape}; give one value a test")
    dense = array.toarray() if hasattr(array, "toarray") else array
    return list(map(str, dense.ravel().tolist()))


def _the_vector(name: str | None, notes: Notes, shapes: Shapes) -> str:
    vectors = [key for key, shape in shapes.items() if sum(size > 1 for size in shape) == 1]
    names = vectors if vectors and name not in shapes else list(shapes)
    name = chosen("array", names, name, "outcomes_sheet")
    notes.chose(f"results from the array {shown(name)}")
    return name
