"""A program as LP or MPS text. OR-Tools' own writers round every number to six digits."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from sgt_exact.models.linear import Column, Linear, Row, linear_form
from sgt_exact.models.programs import Program

_LINE_WIDTH = 200  # Some readers of LP stop at 255 characters.
_LP_SENSES = {"E": "=", "L": "<=", "G": ">="}
_UNSAFE = re.compile(r"[^A-Za-z0-9_.(),#@]")
# A reader would take these for numbers or for the format's own words.
_MISREAD = re.compile(
    r"[\d.]|inf|nan|e\d|(bin|binary|binaries|bounds?|end|free|gen|generals?|integers?|semis?|sos"
    r"|(min|max)(imi[sz]e|imum)?|st\.?|s\.t\.|subject|such|name|objsense|rhs|ranges)$",
    re.IGNORECASE,
)


def lp_text(program: Program) -> str:
    """Return the program in CPLEX's LP format."""
    columns, rows, objective = _without_offset(program)
    names = _names(column.name for column in columns)

    def statement(name: str, weights: dict[int, float], end: str) -> Iterator[str]:
        line = f" {name}: "
        for place, weight in (weights or {0: 0}).items():
            term = f"{weight:+} {names[place]} "
            if len(line) + len(term) > _LINE_WIDTH:
                yield line
                line = " "
            line += term
        yield line + end

    lines = [
        "Maximize" if objective.maximize else "Minimize",
        *statement("Obj", objective.weights, ""),
    ]
    lines.append("Subject to")
    for name, weights, sense, end in _sides(rows):
        lines += statement(name, weights, f" {_LP_SENSES[sense]} {end}")
    lines.append("Bounds")
    binaries: list[str] = []
    generals: list[str] = []
    for name, (_, low, high, is_integer) in zip(names, columns, strict=True):
        is_free = (low, high) == (-math.inf, math.inf)
        top = "+inf" if high == math.inf else high  # GLPK needs the sign.
        lines.append(f" {name} free" if is_free else f" {low} <= {name} <= {top}")
        if is_integer:
            (binaries if (low, high) == (0, 1) else generals).append(f" {name}")
    for heading, members in (("Binaries", binaries), ("Generals", generals)):
        lines += [heading, *members] if members else []
    return "\n".join([*lines, "End", ""])


def mps_text(program: Program, *, objsense: bool) -> str:
    """Return the program in free MPS format. Without the section OBJSENSE, it can only minimise."""
    columns, rows, objective = _without_offset(program)
    costs, lines = objective.weights, ["NAME"]
    if objective.maximize and objsense:
        lines += ["OBJSENSE", "  MAX"]
    elif objective.maximize:
        costs = {place: -weight for place, weight in costs.items()}
        lines.append("* The objective is negated: the model's maximum is minus this minimum.")
    names, sides = _names(column.name for column in columns), _sides(rows)
    entries: list[list[tuple[str, float]]] = [[] for _ in columns]
    for row, weights, _, _ in [("COST", costs, "N", 0), *sides]:
        for place, weight in weights.items():
            entries[place].append((row, weight))
    lines += ["ROWS", " N  COST"]
    lines += [f" {sense}  {name}" for name, _, sense, _ in sides]
    lines.append("COLUMNS")
    for is_integer, places in groupby(range(len(columns)), lambda i: columns[i].is_integer):
        lines += ["  INTSTART  'MARKER'  'INTORG'"] * is_integer
        for place in places:
            # A variable exists only if it has an entry.
            lines += [_card("", names[place], *entry) for entry in entries[place] or [("COST", 0)]]
        lines += ["  INTEND  'MARKER'  'INTEND'"] * is_integer
    lines.append("RHS")
    lines += [_card("", "RHS", name, end) for name, _, _, end in sides]
    lines.append("BOUNDS")
    for name, (_, low, high, is_integer) in zip(names, columns, strict=True):
        if is_integer and (low, high) == (0, 1):
            bounds: list[tuple[str, float | str]] = [("BV", "")]
        elif (low, high) == (-math.inf, math.inf):
            bounds = [("FR", "")]
        else:  # Readers differ in their defaults, so both ends are given.
            bounds = [("MI", "") if low == -math.inf else ("LO", low)]
            bounds.append(("PL", "") if high == math.inf else ("UP", high))
        lines += [_card(kind, "BOUND", name, end) for kind, end in bounds]
    return "\n".join([*lines, "ENDATA", ""])


def _without_offset(program: Program) -> Linear:
    """Fix a variable at 1 to carry the constant, which readers refuse or give different signs."""
    columns, rows, objective = linear_form(program)
    if objective.offset:
        weights = objective.weights | {len(columns): objective.offset}
        objective = objective._replace(weights=weights, offset=0)
        columns.append(Column("Constant", 1, 1, False))
    return Linear(columns, rows, objective)


def _card(kind: str, first: str, second: str, number: float | str) -> str:
    return f" {kind:2} {first:16}  {second:16}  {number}".rstrip()


def _sides(rows: list[Row]) -> list[tuple[str, dict[int, float], str, float]]:
    """Give each end of a range its own row. MPS's ranges need a subtraction, which rounds."""
    sides = []
    for place, (weights, low, high, name) in enumerate(rows):
        ends = [("E", low, "")] if low == high else [("L", high, "_rhs"), ("G", low, "_lhs")]
        ends = [end for end in ends if abs(end[1]) != math.inf]
        for sense, end, suffix in ends:
            label = (name or f"auto_c_{place:09}") + suffix * (len(ends) - 1)
            sides.append((label, weights, sense, end))
    names = _names((side[0] for side in sides), taken=("COST", "Obj"))
    return [(name, *side[1:]) for name, side in zip(names, sides, strict=True)]


def _names(wanted: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Make names distinct, and safe in both formats."""
    names, used = [], set(taken)
    for place, given in enumerate(wanted):
        name = _UNSAFE.sub("_", given)[:100] or f"auto_v_{place:09}"
        name = f"_{name}" if _MISREAD.match(name) else name
        while name in used:
            name += f"_{place}"
        used.add(name)
        names.append(name)
    return names
