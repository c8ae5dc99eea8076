"""The names that people know items and tests by."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import fields
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat, cast

from sgt_exact.runtime.arguments import listed, shown
from sgt_exact.runtime.errors import InvalidValueError

LONGEST_LIST = 20

_SURROGATE = re.compile("[\ud800-\udfff]")


class Numbering(Sequence[str]):
    """The labels "1", "2" and so on, without a string in memory for each."""

    def __init__(self, count: int, *, first: int = 1) -> None:
        self.first, self._numbers = first, range(first, first + count)

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        numbers = self._numbers[index]
        return tuple(map(str, numbers)) if isinstance(numbers, range) else str(numbers)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Numbering):
            return self._numbers == other._numbers
        return isinstance(other, tuple) and len(other) == len(self) and other == tuple(self)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return f"Numbering({len(self)}, first={self.first})"


def checked_labels(name: str, labels: Any, count: int) -> Sequence[str] | None:
    """Check `count` different labels. None stands for the positions from 0."""
    if labels is None or (isinstance(labels, Numbering) and len(labels) == count):
        return labels
    names = listed(name, labels)
    if len(names) != count:
        raise InvalidValueError(f"{name} has {len(names)} entries; give {count}, one for each")
    if (
        {*map(type, names)} == {str}
        and len({*names}) == count
        and all(map(str.strip, names))
        and is_text("".join(names))
    ):
        return tuple(names)
    seen: dict[str, int] = {}  # The slow pass can say which label is wrong.
    for place, label in enumerate(names):
        if not is_text(label) or not label.strip():
            raise InvalidValueError(f"{name}[{place}] is {shown(label)}; give some text")
        if seen.setdefault(str(label), place) != place:
            raise InvalidValueError(
                f"{name}[{place}] repeats {shown(label)} from {name}[{seen[label]}]; rename one"
            )
    return tuple(seen)


def is_text(value: object) -> bool:
    """Whether this is a string that a file can hold, which one with a lone surrogate is not."""
    return isinstance(value, str) and (value.isascii() or not _SURROGATE.search(value))


def brief(names: Iterable[object], most: int = LONGEST_LIST) -> str:
    """Join names for a person, cutting a long list and giving its total."""
    names = names if isinstance(names, Sequence) else list(names)
    text = ", ".join(str(name) for name in names[:most]) or "none"
    return text if len(names) <= most else f"{text}, ... ({len(names):,} in all)"


def printable(text: str) -> str:
    """Spell out control characters, so that a label cannot steer a terminal or break XML."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def counted(count: int, noun: str) -> str:
    """Return, for example, "1 test" or "2,000 tests"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def big_number(count: int) -> str:
    """Write a count in full, or by its first digits if it is too long to read."""
    return f"{count:,}" if count < 10**24 else f"about {Decimal(count):.3e}"


def repr_with_counts(result: Any) -> str:
    """Stand in for a dataclass's `repr`, which fails on a count of thousands of digits."""

    def text(value: object) -> str:
        if isinstance(value, Fraction):
            return f"Fraction({text(value.numerator)}, {text(value.denominator)})"
        try:
            return repr(value)
        except ValueError:
            return f"<{big_number(cast(int, value))}>"

    shown = (f"{own.name}={text(getattr(result, own.name))}" for own in fields(result) if own.repr)
    return f"{type(result).__qualname__}({', '.join(shown)})"


def chance_text(chance: float, digits: int, *, can_be_certain: bool) -> str:
    """Write a probability. It is rounded to 1 only where certainty can be had."""
    text = f"{chance:.{digits}g}"
    return f">0.{'9' * digits}" if text == "1" and not can_be_certain else text


def estimate_text(chance: float, *, can_be_certain: bool) -> str:
    """Write an estimated probability to the places that a sampler can give."""
    return ">0.999" if chance >= 0.9995 and not can_be_certain else f"{chance:.3f}"


def error_text(standard_error: float) -> str:
    """Write a standard error, rounded up so that an estimate never looks exact."""
    return f"{math.ceil(1000 * standard_error) / 1000:.3f}"


def percent(chance: SupportsFloat) -> str:
    """Write a probability for a lab. It is never rounded to 0 or to certainty."""
    share = float(chance)
    if 0 < share < 0.0005 or 0.9995 <= share < 1:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{share:.1%}"
