"""From lines of text to rows of cells: comments, titles, delimiters and digit grouping."""

import csv
import re
from itertools import pairwise
from typing import NamedTuple

from worker.analysis.basics.limits import MAX_FILE_LINES, MAX_FILE_TERMS
from worker.analysis.reading.report import Report
from worker.analysis.reading.term import (
    SCIENTIFIC,
    looks_numeric,
    modular_refusal,
    refusal,
    too_many_terms,
)

_LOST_VALUE = r"(?i:\#(?:N/A|NUM!|VALUE!|REF!|DIV/0!|NAME\?)|nan\b|n/a\b|null\b|inf(?:inity)?\b)"
_COMMENT = re.compile(
    # `%1 = [1, 4, 12]` is how PARI/GP prints a result.
    rf"^[ \t]*(?!%[0-9]+ ?=)[%!].*|(?:^|(?<=[ \t]))(?!{_LOST_VALUE})(?:#|//).*|(?<=\\\\)[ \t]*%.*"
)
_STATED_MODULUS = re.compile(r"\bmodulus[ \t:=,;\"]{1,5}[0-9]", re.IGNORECASE)
_LATEX_MARKUP = re.compile(
    r"\\(?:begin|end|c(?:line|midrule)|label|caption)\b.*|\\(?:hline|\w{3,6}rule|centering)\b"
    r"|\\[,;!] ?|(?<=[0-9])(?:\{,\}|~|\\ )(?=[0-9]{3})|\$"
)
_LATEX_FRACTION = re.compile(r"\\[dt]?frac\{([0-9]+)\}\{([0-9]+)\}")
_LATEX_WRAPPER = re.compile(r"\\(?:num|text\w{0,2}|math\w\w)\{([^{}]*)\}")
_LATEX_ROW_END = re.compile(r"\\\\(?:\[[\w.]{1,9}\])?")
_R_INDEX = re.compile(r"^ *\[[0-9]+\] +(?=-?[0-9]+(?: |$))")
_BEFORE_BREAK = re.compile(r"(?:([0-9]+)[ ,]+)?([0-9]+)\\$")
_AFTER_BREAK = re.compile(r"([0-9]+)(?:[ ,]+([0-9]+)(?![0-9./]))?")
_BETWEEN_PAIRS = re.compile(r"[\])}] ?,? ?[\[({]")
_ANY_DELIMITER = re.compile(r"[\s,;|&]+")
DELIMITERS = "\t;|&,"
_QUOTES = " \t\"'="
_MAX_CELLS = 4 * MAX_FILE_TERMS
_MAX_BRACKETS = 2 * MAX_FILE_TERMS
_MAX_MARKS = 10 * MAX_FILE_TERMS  # with those between empty cells


class Row(NamedTuple):
    line: int
    text: str


def content_rows(text: str, report: Report | None = None) -> list[Row]:
    """The lines that hold anything besides comments, markup and delimiters."""
    lines = text.split("\n")
    if len(lines) > MAX_FILE_LINES:
        raise refusal(f"too many lines: the limit is {MAX_FILE_LINES:,}")
    if sum(map(text.count, "[({")) > _MAX_BRACKETS or sum(map(text.count, DELIMITERS)) > _MAX_MARKS:
        raise too_many_terms()
    rows: list[Row] = []
    for number, line in enumerate(lines, 1):
        if _STATED_MODULUS.search(line):
            raise modular_refusal(number)
        if comment := _COMMENT.search(line):
            line = line[: comment.start()]
            if report:
                report.skip(number, "comment", comment[0])
        for part in _without_latex(_R_INDEX.sub("", line)):
            if part.strip(DELIMITERS + _QUOTES + "-:\\"):
                rows.append(Row(number, part.strip(" ")))
    if len(rows) + sum(1 for row in rows for _ in _ANY_DELIMITER.finditer(row.text)) > _MAX_CELLS:
        raise too_many_terms()
    return _rejoined(rows)


def _without_latex(line: str) -> list[str]:
    if "\\" not in line and "&" not in line:
        return [line.strip("$")]
    line = _LATEX_WRAPPER.sub(r"\1", _LATEX_FRACTION.sub(r"\1/\2", line))
    return [_LATEX_MARKUP.sub("", part) for part in _LATEX_ROW_END.split(line)]


def _rejoined(rows: list[Row]) -> list[Row]:
    """Drop the backslashes that continue lines. Algebra systems put them inside numbers too."""
    breaks = {
        k: left.groups("") + right.groups("")
        for k, (before, after) in enumerate(pairwise(rows), 1)
        if before.text.endswith("\\")
        and (left := _BEFORE_BREAK.search(before.text[-200:]))
        and (right := _AFTER_BREAK.match(after.text))
    }
    if all(_are_whole_terms(*map(len, digits)) for digits in breaks.values()):
        breaks = {}
    groups: list[list[Row]] = []
    for k, (line, text) in enumerate(rows):
        if k not in breaks:
            groups.append([])
        groups[-1].append(Row(line, text.removesuffix("\\").rstrip(" ")))
    return [Row(group[0].line, "".join(row.text for row in group)) for group in groups]


def _are_whole_terms(previous: int, head: int, tail: int, following: int) -> bool:
    """Whether the digits on each side of a break have lengths between those of their neighbours."""
    return previous <= head <= tail and (not following or tail <= following < head + tail)


def without_brackets(rows: list[Row]) -> list[Row]:
    """Unwrap `[1, 4, 12, ...]`, and give each pair of `[[0, 1], [1, 4]]` its own row."""
    unwrapped = []
    for line, text in rows:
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


def skip_titles(rows: list[Row], report: Report) -> None:
    for line, text in rows:
        report.skip(line, "title", text)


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
    for delimiter in DELIMITERS + " ":
        holders = [row.text for row in rows if delimiter in row.text.strip()]
        if holders and not (len(holders) < len(rows) and _only_groups_digits(delimiter, holders)):
            return delimiter
    return "\t"  # one value a line


def ungrouped(cells: list[str]) -> list[str]:
    """Remove thousands separators. 7.500 loses its point only if some 1.329.188 vouches for it."""
    points_group = any(cell.count(".") > 1 and _grouped(".").fullmatch(cell) for cell in cells)
    for separator in ", '_." if points_group else ", '_":
        pattern = _grouped(separator)
        cells = [
            cell.replace(separator, "") if separator in cell and pattern.fullmatch(cell) else cell
            for cell in cells
        ]
    return cells


def split_mixed(cells: list[str]) -> list[list[str]]:
    """The values in each cell of a list that mixes commas, semicolons and spaces."""
    plain = ungrouped(cells)
    # 100 284 is two terms, unless every long term is written in groups.
    if any(len(cell) > 4 and cell.isdigit() for cell in cells) or any(
        _ANY_DELIMITER.search(cell) and not looks_numeric(cell) for cell in plain
    ):
        plain = [
            cell if re.search("[ ,]", cell) else bare
            for cell, bare in zip(cells, plain, strict=True)
        ]
    return [
        [cell]
        if SCIENTIFIC.fullmatch(cell) and "." not in cell
        else re.split(r"\s*[,;]\s*|\s+", cell.rstrip(",; "))
        for cell in plain
    ]


def _grouped(separator: str) -> re.Pattern[str]:
    return re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:{re.escape(separator)}[0-9]{{3}})+(?:[.,]00?)?")


def _only_groups_digits(separator: str, texts: list[str]) -> bool:
    """Whether the separator is the one in 2,628 or 1,21188E+14, rather than a delimiter."""
    if separator not in ", ":
        return False
    values = (
        texts if separator == " " else [v for text in texts for v in text.split() if separator in v]
    )
    part_of_number = re.compile(_grouped(separator).pattern + r"|[0-9],[0-9]+[eE]\+[0-9]+")
    return all(part_of_number.fullmatch(value.strip(_QUOTES)) for value in values)
