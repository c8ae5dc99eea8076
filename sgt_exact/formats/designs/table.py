"""A design as a file gives it, before it is known which way round it is, and its labels."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from string import digits

from sgt_exact.formats.cells.labels import label_in
from sgt_exact.formats.cells.lines import Line
from sgt_exact.formats.designs.accounting import Extent
from sgt_exact.formats.finder import Side, stem_and_number
from sgt_exact.formats.headings import OTHER_KIND, kind_named
from sgt_exact.formats.notes import Notes
from sgt_exact.formats.vocabulary import PADDING
from sgt_exact.problem import sparse
from sgt_exact.problem.design import Design
from sgt_exact.problem.labels import Numbering, brief
from sgt_exact.runtime.arguments import shown
from sgt_exact.runtime.errors import InvalidValueError

# A range, several labels that were not split, or a piece of a list in brackets.
_SEVERAL = re.compile(
    r"^([a-z]*)[1-9]\d*( ?[-–/] ?\1[1-9]\d*|( ?[&+] ?\1\d+)+)$"
    r"|[,;|]| and |^[a-z]( [a-z])+$|^[\[({][^])}]*$",
    re.I,
)
_RANGE = re.compile(r"([a-z]*)(0|[1-9]\d{0,17}) ?(?:[-–]|:|:\d+:|\.{2,3}|to) ?\1(\d{1,18})", re.I)
_NEGATIVE = re.compile(r"-\d+(\.0*)?")
_MOSTLY = 0.7


@dataclass(frozen=True)
class Table:
    """One reading of a file: the members of each row.

    Attributes
    ----------
    kind
        "test" or "item", if the file says what the rows are.
    settled_by
        What fixes that beyond any doubt, such as the format.
    lines, pool_columns
        The lines of the file, and its columns that name the pools, for results in the same table.
    is_cover
        Whether every pool is positive unless outcomes are given.
    extent
        The cells that it was read from, unless those are all that the file has.
    """

    layout: str
    members: sparse.Rows
    rows: Side
    columns: Side
    kind: str | None = None
    settled_by: str | None = None
    lines: Sequence[Line] = ()
    pool_columns: tuple[int, ...] | None = None
    is_cover: bool = False
    extent: Extent | None = None

    def side_of(self, kind: str, row_kind: str) -> Side:
        """Return the tests or the items, given what the rows are."""
        return self.rows if kind == row_kind else self.columns

    def row_kind_by_labels(self) -> str | None:
        """Return what the rows are, if the file's words say so and agree."""
        if self.kind is not None:
            return self.kind
        column_kind = _common_kind(self.columns.labels)
        said = {_common_kind(self.rows.labels), column_kind and OTHER_KIND[column_kind]} - {None}
        return said.pop() if len(said) == 1 else None

    def wells_of(self, tests: Side) -> Side | None:
        """Return each pool's well, if a column `pool_well` gives each a different one."""
        header = self.extent and self.extent.header
        if not (self.extent and header and self.pool_columns and "pool_well" in header.cells):
            return None
        name, well = self.pool_columns[0], header.cells.index("pool_well")
        by_name = {label_in(row.cell(name)): row.cell(well) for row in self.extent.rows}
        wells = tuple(by_name.get(label, "") for label in tests.labels)
        return Side(wells) if len({*wells} - {""}) == len(wells) else None

    def design(self, row_kind: str) -> Design:
        """Return the design, given what the rows are."""
        items, tests = (self.side_of(kind, row_kind).labels for kind in ("item", "test"))
        owners, members = sparse.owners(self.members), self.members.members
        pairs = (owners, members) if row_kind == "item" else (members, owners)
        draws = sparse.from_pairs(*pairs, len(items))
        return Design(draws, tests=len(tests), item_labels=items, test_labels=tests)


def _common_kind(labels: Sequence[str]) -> str | None:
    if isinstance(labels, Numbering) or (kind := kind_named(labels[0])) is None:
        return None
    stems = {label.rstrip(digits) for label in labels}
    return kind if all(kind_named(stem) == kind for stem in stems) else None


def numbered_side(count: int) -> Side:
    """Return rows or columns that have no labels, and so go by numbers from 1."""
    return Side(Numbering(count))


def distinct(labels: Sequence[str], place_of: Callable[[int], str]) -> Side:
    """Return labels in the file's order, or say where one is missing or repeated."""
    if len({*labels} - {""}) < len(labels):
        seen: dict[str, int] = {}
        for index, label in enumerate(labels):
            if not label:
                raise InvalidValueError(f"{place_of(index)} has no label; give it one")
            if seen.setdefault(label, index) != index:
                raise InvalidValueError(
                    f"{place_of(index)} repeats the label {shown(label)} from "
                    f"{place_of(seen[label])}; rename one"
                )
    return Side(tuple(labels))


def gathered(mentions: Iterable[str], notes: Notes) -> Side:
    """Return the labels that lists mention, with numbers in numerical order."""
    seen = list(dict.fromkeys(mentions))
    parts = {label: stem_and_number(label.rstrip(".")) for label in seen}
    labels = sorted(seen, key=lambda label: (parts[label][0], parts[label][1] or 0))
    if len(set(parts.values())) < len(seen) and not notes.known_items.issuperset(seen):
        twins = next(pair for pair in pairwise(labels) if parts[pair[0]] == parts[pair[1]])
        notes.doubt(f"{shown(twins[0])} and {shown(twins[1])} may be one label, spelt two ways")
    numbers = {number for _, number in parts.values() if number is not None}
    stems = {stem if number is not None else None for stem, number in parts.values()}
    if len(stems) == 1 and numbers:
        low, high = min(numbers), max(numbers)
        if high - low < 2 * len(numbers) and not notes.known_items:
            notes.gaps.extend(number for number in range(low, high) if number not in numbers)
        return Side(tuple(labels))
    return Side(tuple(labels), ordered=labels == seen or all(len(label) == 1 for label in labels))


def table_of(
    layout: str, names: Side, lists: Sequence[Sequence[str]], notes: Notes, kind: str | None
) -> Table:
    """Return the table of a list for each name. Any further list only declares its members."""
    columns = gathered(chain.from_iterable(lists), notes)
    if not columns.labels or not names.labels:
        raise InvalidValueError("no item is in any pool; is this a design?")
    if gaps := sorted(set(notes.gaps)):
        notes.warn(f"no list has the number {brief(gaps)}; anything so numbered is left out")
    place = {label: index for index, label in enumerate(columns.labels)}
    members = [[place[label] for label in row] for row in lists[: len(names.labels)]]
    return Table(layout, sparse.from_lists("lists", members, len(place)), names, columns, kind)


def doubt_odd_labels(lines: Sequence[Line], lists: Sequence[Sequence[str]], notes: Notes) -> None:
    """Doubt the first label that is probably not one. A negative number is never a member."""
    labels = list(chain.from_iterable(lists))
    are_numbers = sum(map(str.isdecimal, labels)) > _MOSTLY * len(labels)
    odd = [
        one for one in dict.fromkeys(labels) if not (one.isdecimal() or one in notes.known_items)
    ]

    def error(label: str, problem: str) -> InvalidValueError:
        line = next(line for line, row in zip(lines, lists, strict=True) if label in row)
        column = next((place for place, cell in enumerate(line.cells) if label in cell), 0)
        return line.error(column, problem)

    for label in filter(_NEGATIVE.fullmatch, odd):
        if not any(f"'{label}" in line.cells for line in lines):  # So marked, it is text.
            raise error(label, "a negative number is no member; if it is padding, clear it")
    # Labels such as 1:1 or 2:1, for a plate and a place, show that the others are no ranges.
    spans = {label: span for label in odd if (span := _RANGE.fullmatch(label))}
    are_ranges = all(int(span[2]) < int(span[3]) for span in spans.values())
    for label in odd:
        if label.lower() in PADDING:
            return notes.doubt(error(label, "that looks like a missing value"))
        if _SEVERAL.search(label) or (are_ranges and label in spans):
            return notes.doubt(error(label, "that may be several members"))
        if are_numbers:
            return notes.doubt(error(label, "the others are whole numbers"))
    return None
