"""Text as rows of cells, whatever separates them."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import count, groupby, islice

from sgt_exact.formats.cells.lines import Line
from sgt_exact.formats.headings import is_known
from sgt_exact.runtime.errors import InvalidValueError

_DELIMITERS = "\t;,|"  # A comma beside a tab or a semicolon is a decimal one, so it comes later.
_SAMPLE_LINES, _SAMPLE_WIDTH = 200, 2000
_MOST_BREAKS = 5  # In the quoted cells of one row. More means that a quote ran on.
_SHORTEST_BLOCK = 3
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
PROBLEM_LINE = re.compile(r"\s*p\s+[a-z]+\s+\d+\s+\d+\s*")
_MOST_LEADING_COMMENTS = 2000
_NAME_AND_COLON = re.compile(r'([^\t;,":]+:)(.*)')
_BARE_RANGE = re.compile(r"\s*(\d{1,18}):(\d{1,18})")
_WORD = re.compile(r'"([^"]*)"|((?:pool|test|sample|item) \d+(?!\S)|\S+)', re.IGNORECASE)
_STRAY_SPACE = re.compile(r' (?:(?<![^"\t\n;,|] )|(?![^"\t\n;,|]))')
_QUOTED_OR_BRACKETED = re.compile(
    r'"[^"]*"|(?<![^\t;,| ])(\[[^][\t"]*+\]|c?\([^()\t"]*+\)|\{[^{}\t"]*+\})(?= *(?:[\t;,|]|$))'
)


def split_table(text: str) -> tuple[str | None, list[Line]]:
    """Return the separator, which is None for spaces, and the lines."""
    lines = clean_lines(text)
    delimiter = delimiter_of(lines)
    return delimiter, split_lines(lines, delimiter)


def split_design(lines: list[str]) -> tuple[str | None, list[Line]]:
    """Do the same for the clean lines of a design, in which a cell may be a list in brackets."""
    if any(bracket in line for line in lines for bracket in "[({"):
        lines = list(map(_with_lists_quoted, lines))
    delimiter = delimiter_of(list(islice(filter(None, lines), _SAMPLE_LINES)))
    return delimiter, split_lines(lines, delimiter)


def lines_in(text: str) -> list[str]:
    """Return the lines of a text, whatever ends them, without invisible characters."""
    text = text if text.isascii() and "\x1a" not in text else text.translate(_INVISIBLE)
    text = io.StringIO(text, newline=None).getvalue() if "\r" in text else text
    return text.removesuffix("\n").split("\n")


def clean_lines(text: str) -> list[str]:
    """Return the lines, with comments made blank so that the others keep their numbers."""
    lines, starts = lines_in(text), [r"[#%](\s|#|$)", "```"]
    # A c starts a comment only in PACE's format, and a semicolon only if it separates nothing.
    if any(map(PROBLEM_LINE.fullmatch, lines[:_MOST_LEADING_COMMENTS])):
        starts.append(r"\s*c(\s|$)")
    if not any(";" in line.lstrip(";") for line in lines):
        starts.append(r";+ +\S")
    is_comment = re.compile("|".join(starts)).match
    return ["" if is_comment(line) else line for line in lines]


def comments_in(text: str) -> list[Line]:
    """Return the lines that are comments, with the cells that they would have had."""
    pairs = enumerate(zip(lines_in(text), clean_lines(text), strict=True), 1)
    comments = {at: raw.lstrip("#%;c").strip("#% ") for at, (raw, clean) in pairs if raw != clean}
    return [
        Line(
            number, re.split(r" *[\t;,|] *" if re.search(r"[\t;,|].", line) else r"[\s;,|]+", line)
        )
        for number, line in comments.items()
    ]


def delimiter_of(lines: Sequence[str]) -> str | None:
    """Return the separator of the table, or None for spaces."""
    if lines and re.fullmatch(r"sep=[\t;,|]", lines[0]):
        return lines[0][-1]
    if (headed := _between_headings(lines)) is not None:
        return headed
    filled = [line[:_SAMPLE_WIDTH] for line in lines[:_SAMPLE_LINES] if line.strip()]
    unquoted = [re.sub(r'"[^"]*"?', "x", line) for line in filled]
    # One at the end of a line may be stray, so it counts only if no other kind is in use.
    for sample in ([line.rstrip(f" {_DELIMITERS}") for line in unquoted], unquoted):
        counts = {mark: sum(mark in line for line in sample) for mark in _DELIMITERS}
        best = max(_DELIMITERS, key=counts.__getitem__)
        spaced = sum(len(_WORD.findall(line)) > 1 for line in sample if best not in line)
        if counts[best] and (counts[best] >= spaced or _has_block(sample, best)):
            return best
        if spaced:
            return None
    return None


def split_lines(lines: Sequence[str], delimiter: str | None, *, named: bool = True) -> list[Line]:
    """Split lines at a separator. If `named`, "name:" in "name: a, b" is a cell."""
    filled = [line for line in lines if line and not line.isspace()]
    if named and len(filled) > 1 and all(_NAME_AND_COLON.match(line) for line in filled[1:]):
        mark = delimiter or " "
        lines = [_NAME_AND_COLON.sub(rf'"\1"{mark}\2', line, count=1) for line in lines]
    rows = list(_at_spaces(lines) if delimiter is None else _at_delimiter(lines, delimiter))
    return rows[1:] if lines and lines[0].startswith("sep=") else rows


def start_with_ranges(lines: Sequence[str]) -> bool:
    """Whether each line starts like 1:4, which is split as a name and a member."""
    starts = (_BARE_RANGE.match(line) for line in lines if line.strip())
    return all(start and int(start[1]) < int(start[2]) for start in starts)


def _with_lists_quoted(line: str) -> str:
    """Keep a list such as [0, 2, 4] in one cell."""
    return _QUOTED_OR_BRACKETED.sub(lambda found: f'"{found[1]}"' if found[1] else found[0], line)


def _between_headings(lines: Sequence[str]) -> str | None:
    """Go by a row of known headings, since an export's settings can outnumber its results."""
    for line in lines:
        line = line[:_SAMPLE_WIDTH]
        if re.search(r"[A-Za-z]{3}", line):
            for mark in _DELIMITERS:
                if mark in line and sum(map(is_known, line.split(mark))) > 2:
                    return mark
    return None


def _has_block(lines: Sequence[str], mark: str) -> bool:
    """Whether some lines in a row have the same number of cells, as a table among prose does."""
    runs = groupby(line.count(mark) for line in lines)
    return any(marks and len(list(run)) >= _SHORTEST_BLOCK for marks, run in runs)


def _at_spaces(lines: Sequence[str]) -> Iterator[Line]:
    for number, line in enumerate(lines, 1):
        line = line.rstrip(f" {_DELIMITERS}")
        if re.search('[A-DF-Za-df-z"]', line):
            yield Line(number, [quoted or plain for quoted, plain in _WORD.findall(line)])
        else:
            yield Line(number, line.split())


def _at_delimiter(lines: Sequence[str], delimiter: str) -> Iterator[Line]:
    padding, text = " \t".replace(delimiter, ""), "\n".join(lines)
    # Stripping each cell, or parsing quotes that are not there, would double the time to read.
    is_tidy = text.isascii() and not _STRAY_SPACE.search(text)
    is_tidy = is_tidy and (delimiter == "\t" or "\t" not in text)
    if is_tidy and '"' not in text:
        yield from map(Line, count(1), [line.split(delimiter) if line else [] for line in lines])
        return
    ended = (line.rstrip(padding) + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            breaks = reader.line_num - number
            is_open = cells and cells[-1].endswith("\n") and (breaks or delimiter in cells[-1])
            if breaks > _MOST_BREAKS or is_open:
                raise csv.Error("a quotation mark is not closed")
            yield Line(number, cells if is_tidy and not breaks else list(map(str.strip, cells)))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InvalidValueError(f"row {number} cannot be split ({error}); correct it") from error
