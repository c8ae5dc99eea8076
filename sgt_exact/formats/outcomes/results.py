"""One outcome for each test, from a table of results and the options that say how to read it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from sgt_exact.formats.advice import Question
from sgt_exact.formats.cells.lines import Line
from sgt_exact.formats.cells.values import is_result
from sgt_exact.formats.finder import Side
from sgt_exact.formats.headings import Control
from sgt_exact.formats.notes import Notes
from sgt_exact.formats.options import ReadOptions
from sgt_exact.formats.outcomes.matching import Matched, match_rows
from sgt_exact.formats.outcomes.selection import Selection
from sgt_exact.formats.outcomes.wells import CutOff, WellReader
from sgt_exact.formats.tables.accounts import Used, account_for
from sgt_exact.formats.tables.frame import Columns, Frame
from sgt_exact.formats.tables.results import ResultTable
from sgt_exact.formats.vocabulary import Role
from sgt_exact.problem.choices import REPLICATE_RULES, ReplicateRule
from sgt_exact.problem.labels import brief, counted
from sgt_exact.runtime.arguments import shown


@dataclass(frozen=True)
class Results:
    """A table of results for some tests.

    `lines` are the file's, if it is to be accounted for. `pool_columns` name the pools if the
    design is in the same table. Results that were `typed` are no file.
    """

    table: ResultTable
    tests: Side
    options: ReadOptions
    lines: Sequence[Line] = ()
    pool_columns: Columns | None = None
    typed: bool = False

    @cached_property
    def matched(self) -> Matched:
        """The rows of each test. It is an error if a test has none."""
        table, columns = self.table._replace(frame=self._selection.frame), self.pool_columns
        if (heading := self.options.get("label_column")) is not None:
            columns = table.frame.find(heading, "--label-column")
        ignore = bool(self.options.get("ignore_unknown"))
        return match_rows(table, self.tests, columns, ignore_unknown=ignore)

    def outcomes(self, notes: Notes) -> tuple[list[bool | None], str]:
        """Return the outcome of each test, and which columns it is from if they have headings."""
        matched, frame, reader = self.matched, self._selection.frame, self._reader
        rows = [row for rows in matched.pools for row in rows]
        self._selection.refuse_several_targets(matched.pools, self.table.runs)
        self._doubt_doubled_controls(notes)
        reader.cut_off.refuse_marks_for_thousands(rows, self.table.value)
        for column in set(frame.with_role(Role.TARGET)) - set(matched.columns):
            targets = dict.fromkeys(row.cell(column) for row in rows)
            if column not in self._selection.wanted and 1 < len(targets) < len(rows):
                notes.warn(f"the pools' results are for different targets: {brief(targets)}")
        for heading, wanted in self._selection.conditions:
            notes.chose(f"where {heading}={wanted}")
        outcomes = self._of_replicates(notes)
        self._report_wells(rows, outcomes, notes)
        self._report_controls(notes)
        self._report_others(notes)
        self._report_row_numbers(rows, notes)
        if self.lines:
            self._account_for(Frame(frame.header, rows), notes)
        value, label = frame.headings[self.table.value], frame.title(matched.columns)
        if self.table.is_plate:
            return outcomes, f" by the plate {shown(value)}" if value else " by the plate's grid"
        by = f" for each {shown(label)}" if label else ""
        return outcomes, f" by {shown(value)}{by}" if value else ""

    @cached_property
    def _selection(self) -> Selection:
        return Selection(self.table.frame, self.options.get("where"))

    @cached_property
    def _reader(self) -> WellReader:
        cut_off, blank = CutOff.of(self.options), self.options.get("blank")
        is_negative = blank == "negative" or (not blank and self.table.is_export and bool(cut_off))
        return WellReader(self.table._replace(frame=self._selection.frame), cut_off, is_negative)

    def _doubt_doubled_controls(self, notes: Notes) -> None:
        """A control that names a pool is read as that pool, unless the pool has other rows."""
        controls = {row.number for row, _ in self.matched.doubled}
        for row, test in self.matched.doubled:
            if others := [one for one in self.matched.pools[test] if one.number not in controls]:
                raise Question(
                    f"row {row.number} is marked as a control, but names the test "
                    f"{self.tests.labels[test]}",
                    "rename it",
                    self._selection.narrowings(self.table.frame.with_role(Role.TASK), others),
                )
        if controls:
            rows = brief(sorted(controls))
            notes.warn(f"row {rows} is marked as a control, but is read as the test that it names")

    def _of_replicates(self, notes: Notes) -> list[bool | None]:
        """Return each pool's outcome from those of its wells. A well with no result has no say."""
        pools, rule = self.matched.pools, self.options.get("replicates")
        wells = [list(map(self._reader.outcome, rows)) for rows in pools]
        split = [test for test, own in enumerate(wells) if True in own and False in own]
        problem = f"the replicates of test {brief(self.tests.labels[at] for at in split)} disagree"
        if split and rule is None:
            rules: list[ReadOptions] = [{"replicates": rule} for rule in REPLICATE_RULES]
            raise Question(
                f"{problem}, as in rows {brief([row.number for row in pools[split[0]]])}",
                "keep the right ones",
                rules + self._selection.possible_targets(pools),
            )
        # In one table with the design, a pool's rows are its items and not its wells.
        if (repeated := sum(len(own) > 1 for own in wells)) and (rule or not self.pool_columns):
            notes.chose(f"replicates merged for {counted(repeated, 'test')}")
        if split:
            notes.warn(f"{problem}, and --replicates {rule} decides")
        return [_merged(own.count(True), own.count(False), rule) for own in wells]

    def _report_wells(self, rows: list[Line], outcomes: list[bool | None], notes: Notes) -> None:
        reader, value = self._reader, self.table.value
        if omitted := sum(map(reader.is_omitted, rows)):
            notes.chose(f"{counted(omitted, 'omitted well')} left out")
        if blanks := list(filter(reader.is_blank, rows)):
            if reader.blank_is_negative:
                notes.chose(f"{counted(len(blanks), 'empty or NaN value')} read as negative")
                if all(len(row.cells) <= value for row in self.table.frame.rows):
                    notes.warn("every row ends before the column of results, so all are negative")
            elif False not in outcomes and not self.typed and self.options.get("blank") is None:
                problem = blanks[0].error(value, "no test is negative unless such cells are")
                answers: list[ReadOptions] = [{"blank": "negative"}, {"blank": "missing"}]
                raise Question(str(problem), "fill them in", answers)
        flat = filter(reader.did_not_amplify, rows)
        if odd := [row.number for row in flat if reader.outcome(row)]:
            notes.warn(
                f"row {brief(odd)} is positive by the cut-off, but is marked as not amplified"
            )

    def _report_controls(self, notes: Notes) -> None:
        def failed(kind: Control) -> list[int]:
            rows = (row for row, own in self.matched.controls if own is kind)
            wrong = kind is Control.NEGATIVE
            return [row.number for row in rows if self._reader.outcome_if_clear(row) is wrong]

        if rows := failed(Control.NEGATIVE):
            notes.chose("A NEGATIVE CONTROL IS POSITIVE")
            notes.warn(
                f"THE NEGATIVE CONTROL IN ROW {brief(rows)} READS POSITIVE: the run may be "
                "contaminated, and then any positive pool may be false"
            )
        if rows := failed(Control.POSITIVE):
            notes.warn(
                f"the positive control in row {brief(rows)} reads negative: the run may have "
                "failed, and then any negative pool may be false"
            )

    def _report_others(self, notes: Notes) -> None:
        matched, lit = self.matched, []
        if names := dict.fromkeys(label or f"row {row.number}" for row, label in matched.unknown):
            notes.warn(f"{brief(names)} names no pool of the design, and is left out")
        for row, label in matched.spare:
            self._reader.is_omitted(row)  # The rest of a broken row is no unused well.
            if self._reader.outcome_if_clear(row):
                lit.append(label or f"in row {row.number}")
        if lit:
            problem = f"well {brief(lit)} is positive, but is no pool of the design"
            if not (self.table.is_plate or self.options.get("ignore_unknown")):
                raise Question(problem, "name its pool", [{"ignore_unknown": True}])
            notes.warn(f"{problem}, and is left out")

    def _report_row_numbers(self, rows: list[Line], notes: Notes) -> None:
        """R numbers the rows that it writes. That matters if the design has another order."""
        frame, columns = self._selection.frame, self.matched.columns
        if columns and not frame.title(columns):
            numbers = [str(number) for number in range(1, len(rows) + 1)]
            if frame.cells(columns) == numbers and rows != list(frame.rows):
                notes.warn(
                    "the numbers without a heading may only count the rows, but are read as the "
                    "pools' labels, which the design has in another order"
                )

    def _account_for(self, read: Frame, notes: Notes) -> None:
        matched, selection = self.matched, self._selection
        left_out = {"rows that --where leaves out": selection.others} | {
            counted(len(rows), noun): [row for row, _ in rows]
            for noun, rows in (
                ("control", matched.controls),
                ("unused well", matched.spare),
                ("unknown result", matched.unknown),
            )
        }
        more = [*selection.wanted, *read.with_role(Role.OMIT, Role.INCLUDE)]
        used = Used(read, self.table.value, matched.columns, more)
        account_for(self.lines, used, left_out, is_result, notes)


def _merged(positive: int, negative: int, rule: ReplicateRule | None) -> bool | None:
    if not (positive and negative):
        return bool(positive) if positive or negative else None
    majority = None if positive == negative else positive > negative
    return {"any": True, "all": False, "majority": majority}.get(rule or "missing")
