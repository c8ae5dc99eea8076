"""The outcome of one row: by a word, 0 or 1 or a cut-off, and by what the cells beside it say."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from numbers import Real

from sgt_exact.formats import vocabulary
from sgt_exact.formats.advice import Question
from sgt_exact.formats.cells.labels import mark_of
from sgt_exact.formats.cells.lines import Line, refuse_error_cells
from sgt_exact.formats.cells.values import (
    LARGEST_CT,
    Measurement,
    is_measurement,
    is_result,
    measurement_in,
    word_of,
)
from sgt_exact.formats.options import ReadOptions
from sgt_exact.formats.tables.results import ResultTable
from sgt_exact.formats.vocabulary import Role
from sgt_exact.runtime.arguments import shown
from sgt_exact.runtime.errors import InputError, InvalidValueError

_CALLS: dict[str, bool | None] = (
    dict.fromkeys(vocabulary.POSITIVE, True)
    | dict.fromkeys(vocabulary.NEGATIVE, False)
    | dict.fromkeys(vocabulary.NO_RESULT | vocabulary.BLANK)
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


class NoCutOffError(InvalidValueError):
    """A measurement was met, and only the user knows which are positive."""


@dataclass(frozen=True)
class CutOff:
    """A measurement is positive if it is strictly above `above` and strictly below `below`."""

    above: float | None = None
    below: float | None = None

    @staticmethod
    def of(options: ReadOptions) -> "CutOff":
        """Return the cut-off that some options give."""
        return CutOff(options.get("above"), options.get("below"))

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not (isinstance(value, Real) and math.isfinite(value)):
                raise InvalidValueError(f"{name} is {shown(value)}; give a number")
        if self.above is not None and self.below is not None and self.above >= self.below:
            raise InvalidValueError("no number is between --above and --below; swap them")

    def __bool__(self) -> bool:
        return (self.above, self.below) != (None, None)

    def outcome(self, cell: str) -> bool | None:
        """Return what a cell says, or raise an error that gives the mend."""
        word, measured = word_of(cell), measurement_in(cell)
        if word in _CALLS:
            return _CALLS[word]
        if not measured and word not in vocabulary.NO_SIGNAL | vocabulary.OFF_THE_SCALE:
            raise InvalidValueError("give 1 or 0, pos or neg, a measurement, or NA for no result")
        if not self:
            if measured in (("", 0), ("", 1)):
                return measured == ("", 1)
            raise NoCutOffError(
                "a measurement needs a cut-off, such as --below 40 for a Ct or --above for a signal"
            )
        if measured is None:
            return word in vocabulary.OFF_THE_SCALE and self.below is None
        if _THOUSANDS.fullmatch(word) and self._is_large:
            raise InvalidValueError(
                "the comma may mark thousands or decimals; write it without one"
            )
        if measured.relation:
            return self._of_bound(measured)
        if measured.number <= 0 and self.above is None:
            raise Question(
                "it is below the cut-off, but often means no signal",
                "write pos or neg there",
                [{"above": 0}],
            )
        return self._is_inside(measured.number)

    def refuse_marks_for_thousands(self, rows: Sequence[Line], column: int) -> None:
        """Stop at 12.500 or 1,200 among whole numbers, where those may be counts."""
        cells = [row.cell(column) for row in rows]
        marked = [cell for cell in cells if re.search("[.,]", cell) and is_measurement(cell)]
        are_grouped = all(_THOUSANDS.fullmatch(cell.replace(".", ",")) for cell in marked)
        has_counts = any(cell.isdecimal() and cell not in ("0", "1") for cell in cells)
        is_ct = self.below is not None and not self._is_large
        if not (self and are_grouped and has_counts) or is_ct:
            return
        for cell in marked:
            if self._is_inside(float(cell.replace(",", "."))) != self._is_inside(
                float(re.sub("[.,]", "", cell))
            ):
                raise rows[cells.index(cell)].error(
                    column,
                    "the point or comma may mark thousands or decimals; write it without one",
                )

    @property
    def _is_large(self) -> bool:
        return max(self.above or 0, self.below or 0) >= LARGEST_CT

    def _is_inside(self, number: float) -> bool:
        is_above = self.above is None or number > self.above
        return is_above and (self.below is None or number < self.below)

    def _of_bound(self, bound: Measurement) -> bool:
        """Return what every number within a bound such as <15 would be."""
        toward = -math.inf if bound.relation[0] == "<" else math.inf
        nearest = bound.number if "=" in bound.relation else math.nextafter(bound.number, toward)
        low, high = sorted((nearest, toward))
        # A Ct of <15 is a strong signal, and not the 0 that stands for none.
        if low < 0 < high and self.below is not None:
            low = math.nextafter(0, 1)
        if self._is_inside(low) and self._is_inside(high):
            return True
        is_all_under = self.above is not None and high <= self.above
        if is_all_under or (self.below is not None and low >= self.below):
            return False
        raise InvalidValueError("that may be on either side of the cut-off; give a number")


@dataclass(frozen=True)
class WellReader:
    """Reads the rows of one table."""

    table: ResultTable
    cut_off: CutOff
    blank_is_negative: bool

    def outcome(self, row: Line) -> bool | None:
        """Return True, False, or None for no result."""
        value = self.table.value
        if any(row.cells[(width := len(self.table.frame.headings)) :]):
            causes = "is it a decimal comma, or is a heading missing, as over R's row names?"
            raise row.error(width, f"that is one column too many; {causes}")
        if self.is_omitted(row) or self._is_void(row):
            return None
        if self.is_blank(row):
            if len(row.cells) < min(value, self._filled_to):
                raise row.error(value, "the row is cut short; restore the file")
            if 0 < len(row.cells) == value and is_result(row.cells[-1]) and self._follows_words:
                raise row.error(value - 1, "that may be the result; is a separator missing?")
            return False if self.blank_is_negative else None
        try:
            return self.cut_off.outcome(row.cell(value))
        except Question as question:
            question.problem = str(row.error(value, question.problem))
            raise
        except InvalidValueError as error:
            refuse_error_cells([row], [value])
            raise type(error)(str(row.error(value, str(error)))) from error

    def outcome_if_clear(self, row: Line) -> bool | None:
        """Return the outcome of a row that is no pool's, and so need not be readable."""
        with suppress(InputError):
            return self.outcome(row)
        return None

    def is_blank(self, row: Line) -> bool:
        """Whether the measurement is empty or NaN, with no reason given."""
        is_empty = word_of(row.cell(self.table.value)) in vocabulary.BLANK
        return is_empty and not self.is_omitted(row) and not self._is_void(row)

    def is_omitted(self, row: Line) -> bool:
        """Whether the well was taken out of the instrument's analysis."""
        for column, omitting in self._switches:
            cell = row.cell(column)
            said = vocabulary.SWITCHES.get(cell.lower(), mark_of(cell))
            mark = 0 if omitting and not cell else said
            if mark is None:
                raise row.error(column, "give true or false")
            if mark == omitting:
                return True
        return False

    def did_not_amplify(self, row: Line) -> bool:
        """Whether the instrument calls the well negative, whatever its Cq."""
        columns = self._columns[Role.AMPLIFIED]
        return any(word_of(row.cell(column)) in vocabulary.NO_SIGNAL for column in columns)

    def _is_void(self, row: Line) -> bool:
        calls = self._columns[Role.CALL] + self._columns[Role.VALUE]
        return any(word_of(row.cell(column)) in vocabulary.VOID for column in calls)

    @cached_property
    def _columns(self) -> dict[Role, list[int]]:
        return {role: self.table.frame.with_role(role) for role in Role}

    @cached_property
    def _switches(self) -> list[tuple[int, int]]:
        """The columns that can omit a well, each with the mark that does so."""
        omits, includes = self._columns[Role.OMIT], self._columns[Role.INCLUDE]
        return [(column, 1) for column in omits] + [(column, 0) for column in includes]

    @cached_property
    def _follows_words(self) -> bool:
        """Whether the column before the values has words, and no names of pools."""
        before, frame = self.table.value - 1, self.table.frame
        is_mostly_words = 2 * sum(map(is_result, frame.cells((before,)))) < len(frame.rows)
        return self.table.is_export and is_mostly_words and before not in self._columns[Role.NAME]

    @cached_property
    def _filled_to(self) -> int:
        """How many cells an export fills in every row but the last, or up to its target."""
        frame, value = self.table.frame, self.table.value
        rows = frame.rows[:-1] if self.table.is_export else ()
        marks = frame.with_role(Role.TARGET, Role.DYE, Role.TASK) if rows else ()
        measured = [row for row in rows if row.cell(value)]
        usual = [at + 1 for at in marks if measured and all(row.cell(at) for row in measured)]
        return max([min((len(row.cells) for row in rows), default=0), *usual])
