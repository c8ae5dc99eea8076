"""The prior probability of each item, from a file."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from sgt_exact.formats.cells.delimited import comments_in
from sgt_exact.formats.cells.lines import Line, refuse_error_cells
from sgt_exact.formats.cells.text import decode_text
from sgt_exact.formats.cells.workbook import is_workbook, open_workbook
from sgt_exact.formats.designs.covers import costs_of_cover
from sgt_exact.formats.files import PathLike, naming, read_bytes
from sgt_exact.formats.finder import stem_and_number
from sgt_exact.formats.headings import heading_kind, role_of
from sgt_exact.formats.notes import Notes
from sgt_exact.formats.outcomes.naming import (
    Evidence,
    Naming,
    heading_evidence,
    strongest,
    whole_naming,
)
from sgt_exact.formats.tables.accounts import Used, account_for
from sgt_exact.formats.tables.frame import Columns, Frame, is_footer
from sgt_exact.formats.tables.priors import (
    PriorTable,
    Share,
    find_priors,
    header_of,
    share_in,
    split_priors,
)
from sgt_exact.formats.vocabulary import Role
from sgt_exact.problem.design import Design, require_design
from sgt_exact.problem.labels import Numbering, brief, counted
from sgt_exact.runtime.arguments import shown
from sgt_exact.runtime.errors import InvalidValueError

# Past this cost, the prior is so small that a float starts to lose its digits.
_LARGEST_COST = int(-math.log(sys.float_info.min))


@dataclass(frozen=True)
class Priors:
    """The result of `read_priors`.

    Attributes
    ----------
    probabilities
        The probability that each item is defective, in the design's order.
    summary
        One line that says how the file was read.
    costs
        The cost of each item, if the file is an OR-Library set cover, and otherwise None.
    """

    probabilities: tuple[float, ...]
    summary: str
    costs: tuple[int, ...] | None = None


def read_priors(path: PathLike, design: Design, *, encoding: str | None = None) -> Priors:
    """Read a prior probability for each item of a design, to give as a `prevalence`.

    Rows are matched to items by label, so they can be in any order.

    Parameters
    ----------
    path
        A table with a label and a probability on each row, as text, JSON or a workbook. Or the
        OR-Library file that the design came from: an item of cost c then gets the prior
        1 / (1 + e^c), so that the most likely set is the cheapest cover. A cost above 708 is
        refused, because a float cannot hold so small a prior in full.
    design
        The design whose items the file names.
    encoding
        The encoding of a text file that is not Unicode, such as "cp1251".

    Raises
    ------
    FileError
        If the file can mean two things, or does not give each item just one probability.

    Notes
    -----
    - The priors are under a heading such as prior, prevalence, probability or risk. An unknown
      heading is refused, but a table of just labels and priors needs none. If a workbook has
      several sheets, just one must have such a heading. JSON gives each label its prior.
    - Write a prior as ``0.02``, ``0,02``, ``2e-2`` or ``2%``, or format its cell as a percentage.
      A prior of 0 or 1 fixes the item. An empty cell is refused.
    - If one prior has a ``%`` sign, all but 0 must have it. Under a heading such as ``Risk (%)``,
      plain numbers are percentages. In a workbook they are refused if none is above 1, because a
      cell that shows 2% holds 0.02.
    - Each item needs a row, and each row must name an item, apart from totals and signatures at
      the end. A repeated row counts once if its prior is the same. ``3`` matches ``S3`` only under
      a heading such as sample or ID, because elsewhere it may just count the rows.
    - For a design without labels, give a bare column or row of priors in the design's order, or
      number the items from 0 or from 1. The summary says so if the design numbers them otherwise.
    """
    require_design(design)
    notes = Notes()
    with naming(path):
        data = read_bytes(path)
        if is_workbook(data):
            book = open_workbook(data)
            sheet, lines = book.sheet(book.only(header_of))
            notes.chose(f"on the sheet {shown(sheet)}")
            table = find_priors(lines, "")
        else:
            text = decode_text(data, encoding, notes.warn)
            if (costs := costs_of_cover(text, design)) is not None:
                return _from_costs(costs)
            delimiter, lines = split_priors(text)
            table, lines = find_priors(lines, delimiter), lines + comments_in(text)
        rows, labels = _rows_of_items(table.frame, table.value, design, notes)
        probabilities = _probabilities(table, rows, notes, may_be_formatted=is_workbook(data))
    read = Frame(table.frame.header, [row for own in rows for row in own])
    account_for(lines, Used(read, table.value, labels), {}, share_in, notes)
    heading = table.frame.headings[table.value]
    start = f"read as {counted(design.n, 'prior')}{_span(probabilities)}"
    start += f" under {shown(heading)}" if heading else ""
    if fixed := sum(prior in (0, 1) for prior in probabilities):
        notes.chose(f"{counted(fixed, 'item')} fixed by a prior of 0 or 1")
    return Priors(probabilities, "; ".join([start, *notes.remarks(), *notes.warnings]))


def _span(numbers: Sequence[float]) -> str:
    return f" from {min(numbers):g} to {max(numbers):g}" if numbers else ""


def _from_costs(costs: tuple[int, ...]) -> Priors:
    if (most := max(costs)) > _LARGEST_COST:
        raise InvalidValueError(
            f"item {costs.index(most) + 1} costs {most:,}, but a prior can stand exactly for a "
            f"cost of at most {_LARGEST_COST}; divide the costs by any common factor"
        )
    summary = f"read as {counted(len(costs), 'OR-Library cost')}{_span(costs)}"
    priors = tuple(1 / (1 + math.exp(cost)) for cost in costs)
    return Priors(priors, f"{summary}; a cost c is the prior 1 / (1 + e^c)", costs)


def _probabilities(
    table: PriorTable, rows: Sequence[Sequence[Line]], notes: Notes, *, may_be_formatted: bool
) -> tuple[float, ...]:
    column = table.value
    refuse_error_cells([row for own in rows for row in own], [column])
    shares = [[(row, _share(row, column)) for row in own] for own in rows]
    every = [pair for own in shares for pair in own]
    has_signs = any(share.is_percent for _, share in every)
    unsigned = [
        (row, share.number) for row, share in every if share.number and not share.is_percent
    ]
    if unsigned and has_signs and not table.in_percent:
        raise unsigned[0][0].error(column, "other priors have a % sign, so give this one too")
    # A cell that is formatted to show 2% holds 0.02.
    if table.in_percent and may_be_formatted and 0 < max((n for _, n in unsigned), default=0) <= 1:
        raise unsigned[0][0].error(
            column,
            "under this heading that may be a percentage, or a fraction that is shown as one; "
            "head the column with prior alone, and give fractions or cells in percent format",
        )
    if is_percent := has_signs or table.in_percent:
        notes.chose("given as percentages")
    for row, share in every:
        if not 0 <= share.number <= (100 if is_percent else 1):
            wanted = "a percentage from 0 to 100" if is_percent else "0 to 1, or write a % sign"
            raise row.error(column, f"a prior is a probability, so give {wanted}")
    for (first, prior), *others in shares:
        for row, share in others:
            if share.number != prior.number:
                earlier = f"{first.place(column)} has {shown(first.cell(column))}"
                raise row.error(column, f"{earlier} for the same item, so remove one")
    if repeats := len(every) - len(rows):
        notes.chose(f"{counted(repeats, 'repeated row')} counted once")
    return tuple(float(abs(own[0][1].number) / (100 if is_percent else 1)) for own in shares)


def _share(row: Line, column: int) -> Share:
    if (share := share_in(row.cell(column))) is None:
        raise row.error(column, "give a probability, such as 0.02 or 2%")
    return share


def _rows_of_items(
    frame: Frame, value: int, design: Design, notes: Notes
) -> tuple[list[list[Line]], Columns]:
    """Return the rows of each item, of which there is at least one, and the column of labels."""
    labels = design.item_labels or Numbering(design.n, first=0)
    columns = [
        column
        for column, heading in enumerate(frame.headings)
        if column != value and role_of(heading) is not Role.REMARK and any(frame.cells((column,)))
    ]
    if not columns:
        return _in_order(list(frame.rows), labels, notes), ()
    naming = _chosen([_naming(frame, column, labels) for column in columns], labels)
    (column,) = naming.columns
    refuse_error_cells(frame.rows, [column])
    notes.chose(f"matched by {shown(naming.heading) if naming.heading else 'label'}")
    if isinstance(labels, Numbering) and naming.tests != _named(frame, column, labels).tests:
        notes.chose(f"the file's {1 - labels.first} is the design's item {labels.first}, and so on")
    return _by_label(frame.rows, naming, labels), naming.columns


def _are_positions(labels: Sequence[str]) -> bool:
    return any(Numbering(len(labels), first=first) == labels for first in (0, 1))


def _in_order(rows: list[Line], labels: Sequence[str], notes: Notes) -> list[list[Line]]:
    if not _are_positions(labels):
        raise InvalidValueError(
            f"the priors have no labels, but the design's items do ({brief(labels, 3)}); put each "
            "item's label beside its prior"
        )
    while rows and is_footer(rows[-1]):
        rows.pop()
    if len(rows) != len(labels):
        raise InvalidValueError(
            f"the file has {counted(len(rows), 'prior')}, but the design has "
            f"{counted(len(labels), 'item')}; give one for each"
        )
    notes.chose("in the design's order")
    return [[row] for row in rows]


def _named(frame: Frame, column: int, labels: Sequence[str]) -> Naming:
    """Match whole cells. S3 is Sample 3, but patient P3 need not have given sample S3."""
    naming = whole_naming(frame, (column,), "item", labels)

    def is_alike(cell: str, item: int) -> bool:
        return len({stem_and_number(text)[0][:1] for text in (cell, labels[item])} - {""}) < 2

    pairs = zip(naming.cells, naming.tests, strict=True)
    items = [item if item is not None and is_alike(cell, item) else None for cell, item in pairs]
    return naming._replace(tests=items, by_name=naming.by_name and set(items) != {None})


def _naming(frame: Frame, column: int, labels: Sequence[str]) -> Naming:
    """Without labels, items may be numbered from 0 or 1. Only a whole run of numbers says which."""
    naming = _named(frame, column, labels)
    if isinstance(labels, Numbering) and naming.coverage < len(labels):
        shifted = _named(frame, column, Numbering(len(labels), first=1 - labels.first))
        return shifted if shifted.coverage == len(labels) else naming
    return naming


def _chosen(namings: Sequence[Naming], labels: Sequence[str]) -> Naming:
    """Bare numbers match all too easily: they may count the rows, or be those of wells or pools."""

    def headed(one: Naming) -> Evidence:
        return heading_evidence(one, "item")

    best, *opposed = strongest(namings, "item", len(labels))
    title, *others = (shown(one.heading or one.cells[0]) for one in (best, *opposed))
    if opposed:
        raise InvalidValueError(
            f"the columns of {title} and {others[0]} may each name the items, and they disagree; "
            "remove one"
        )
    if best.by_name or not best.coverage:
        return best
    pairs = zip(best.cells, best.tests, strict=True)
    fits = _are_positions(labels) or all(at is None or cell == labels[at] for cell, at in pairs)
    unfit = [one for one in namings if headed(one) and one.coverage < best.coverage]
    if unfit and not (fits and headed(best) >= max(map(headed, unfit))):
        return max(unfit, key=headed)
    if not headed(best) and (not fits or heading_kind(best.heading) == "test"):
        raise InvalidValueError(
            f"the numbers in the column of {title} may not be those of the items "
            f"({brief(labels, 3)}); write the items' labels there, or head it with sample"
        )
    return best


def _by_label(rows: Sequence[Line], naming: Naming, labels: Sequence[str]) -> list[list[Line]]:
    found: list[list[Line]] = [[] for _ in labels]
    strangers = []
    last = max((at for at, item in enumerate(naming.tests) if item is not None), default=len(rows))
    for place, (row, item) in enumerate(zip(rows, naming.tests, strict=True)):
        if item is not None:
            found[item].append(row)
        elif place < last or not is_footer(row):
            strangers.append(row)
    missing = [label for label, own in zip(labels, found, strict=True) if not own]
    if strangers:
        mend = f"item {brief(missing, 6)} has no row, so correct the labels"
        raise strangers[0].error(
            naming.columns[0],
            f"that names no one item of the design, which has {brief(labels, 6)}; "
            f"{mend if missing else 'remove the row'}",
        )
    if missing and isinstance(labels, Numbering) and missing in ([labels[0]], [labels[-1]]):
        raise InvalidValueError(
            f"the file numbers only {len(labels) - 1:,} of the {len(labels):,} items, so it may "
            f"count from 0 or from 1; give a row for each of {labels[0]} to {labels[-1]}"
        )
    if missing:
        raise InvalidValueError(f"item {brief(missing)} has no row; add it")
    return found
