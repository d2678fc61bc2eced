"""From lines of text to rows of cells: comments, titles, delimiters and digit grouping."""

import csv
import re
from typing import NamedTuple

from worker.analysis.limits import MAX_FILE_LINES, MAX_FILE_TERMS
from worker.analysis.reading.term import looks_numeric, modular_refusal, refusal

_LOST_VALUE = r"(?i:\#(?:N/A|NUM!|VALUE!|REF!|DIV/0!|NAME\?)|nan\b|n/a\b|null\b|inf(?:inity)?\b)"
_COMMENT = re.compile(rf"^[ \t]*[%!].*|(?:^|(?<=[ \t]))(?!{_LOST_VALUE})(?:#|//).*")
_STATED_MODULUS = re.compile(r"\bmodulus[ \t:=,;\"]{1,5}[0-9]", re.IGNORECASE)
_LIST_NAME = re.compile(r"[^:=]{1,80}(?::=|[:=])[ \t]*(?=[\[({]|[+-]?[0-9]+ *, *[+-]?[0-9]+ *,)")
_BETWEEN_PAIRS = re.compile(r"[\])}] ?,? ?[\[({]")
_ANY_DELIMITER = re.compile(r"[\s,;|&]+")
_DELIMITERS = "\t;|,"
_QUOTES = " \t\"'="
_MAX_CELLS = 4 * MAX_FILE_TERMS


class Row(NamedTuple):
    line: int
    text: str


def content_rows(text: str) -> list[Row]:
    """The lines that hold anything besides comments and delimiters."""
    lines = text.split("\n")
    if len(lines) > MAX_FILE_LINES:
        raise refusal(f"too many lines: the limit is {MAX_FILE_LINES:,}")
    rows = []
    for number, line in enumerate(lines, 1):
        if _STATED_MODULUS.search(line):
            raise modular_refusal(number)
        content = _COMMENT.sub("", line).strip(" ")
        if content.strip(_DELIMITERS + _QUOTES + "-:"):
            rows.append(Row(number, content))
    if sum(1 for row in rows for _ in _ANY_DELIMITER.finditer(row.text)) > _MAX_CELLS:
        raise refusal(f"too many terms: a file may hold {MAX_FILE_TERMS:,} at most")
    return rows


def without_brackets(rows: list[Row]) -> list[Row]:
    """Unwrap `name = [1, 4, 12, ...]`, and give each pair of `[[0, 1], [1, 4]]` its own row."""
    unwrapped = []
    for line, text in rows:
        if name := _LIST_NAME.match(text):
            text = text[name.end() :]
        for part in _BETWEEN_PAIRS.split(text):
            part = part.lstrip("[({ ")
            if (bare := part.rstrip(",;: ")).endswith(("]", ")", "}", ".")):
                part = bare.rstrip("])}., ")
            if part:
                unwrapped.append(Row(line, part))
    return unwrapped


def is_title(row: Row) -> bool:
    """Whether a line above the data is prose, rather than data with a mistake in it."""
    if re.match(_LOST_VALUE, row.text):
        return False
    words = [word.strip(_QUOTES) for word in _ANY_DELIMITER.split(row.text)]
    numeric = [looks_numeric(word) for word in words if word]
    if not numeric or 2 * sum(numeric) > len(numeric):
        return not any(numeric[:1]) and sum(numeric) < 4
    return not row.text[0].isdigit() or bool(re.search(r"[^\W\d]{2}|\d-\d\d-\d", row.text))


def split_cells(text: str, delimiter: str, line: int) -> list[str]:
    """A space as the delimiter stands for any run of white space."""
    if delimiter == " ":
        return [cell.strip(_QUOTES) for cell in text.split()]
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise refusal("too many digits or characters in one value", line) from None
    return [cell.strip(_QUOTES) for cell in cells]


def find_delimiter(rows: list[Row]) -> str:
    if all(len(row.text.split()) == 2 and not re.search("[,;|]\\s", row.text) for row in rows):
        return " "  # also where tabs and spaces are mixed
    for delimiter in _DELIMITERS + " ":
        holders = [row.text for row in rows if delimiter in row.text.strip()]
        if holders and not (len(holders) < len(rows) and _only_groups_digits(delimiter, holders)):
            return delimiter
    return "\t"  # one value a line


def ungrouped(cells: list[str]) -> list[str]:
    """Remove thousands separators. 7.500 loses its point only if some 1.329.188 vouches for it."""
    points_group = any(cell.count(".") > 1 and _grouped(".").fullmatch(cell) for cell in cells)
    for mark in ", '_." if points_group else ", '_":
        pattern = _grouped(mark)
        cells = [
            cell.replace(mark, "") if mark in cell and pattern.fullmatch(cell) else cell
            for cell in cells
        ]
    return cells


def _grouped(mark: str) -> re.Pattern[str]:
    return re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:{re.escape(mark)}[0-9]{{3}})+(?:[.,]00?)?")


def _only_groups_digits(mark: str, texts: list[str]) -> bool:
    """Whether the mark is the one in 2,628 or 1,21188E+14, rather than a delimiter."""
    if mark not in ", ":
        return False
    values = texts if mark == " " else [v for text in texts for v in text.split() if mark in v]
    part_of_number = re.compile(_grouped(mark).pattern + r"|[0-9],[0-9]+[eE]\+[0-9]+")
    return all(part_of_number.fullmatch(value.strip(_QUOTES)) for value in values)
