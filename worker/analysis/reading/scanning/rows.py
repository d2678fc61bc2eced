"""From text to the rows that hold data or titles, without the markup of LaTeX, R or Fortran."""

import re
from itertools import pairwise
from typing import NamedTuple

from worker.analysis.basics.limits import MAX_FILE_TERMS
from worker.analysis.reading.report import Report
from worker.analysis.reading.scanning.comments import without_comments
from worker.analysis.reading.scanning.digits import is_grouped
from worker.analysis.reading.term import (
    LOST_VALUE,
    looks_numeric,
    modular_refusal,
    refusal,
    too_many_terms,
)

_STATED_MODULUS = re.compile(r"\bmodulus[ \t:=,;\"]{1,5}[0-9]", re.IGNORECASE)
_LATEX_MARKUP = re.compile(
    r"\\(?:begin|end|c(?:line|midrule)|label|caption)\b.*|\\(?:hline|\w{3,6}rule|centering)\b"
    r"|\\[,;!] ?|(?<=[0-9])(?:\{,\}|~|\\ )(?=[0-9]{3})|\$"
)
_LATEX_FRACTION = re.compile(r"\\[dt]?frac\{([0-9]+)\}\{([0-9]+)\}")
_LATEX_WRAPPER = re.compile(r"\\(?:num|text\w{0,2}|math\w\w)\{([^{}]*)\}")
_LATEX_ROW_END = re.compile(r"\\\\(?:\[[\w.]{1,9}\])?")
_FORTRAN_CONTINUATION = re.compile(r"(?<=[,\[]) ?& *$")
_BROKEN_CELL = re.compile(
    r'(?<![^\n,;\t])"(?=[^\W\d])[^"\n]*+(?:\n(?![ \t]*[-0-9])[^"\n]*+){1,9}"(?![^\n,;\t]).*'
)
_R_INDEX = re.compile(r"^ *\[[0-9]+\] +(?=-?[0-9]+(?: |$))")
_BEFORE_BREAK = re.compile(r"(?:([0-9]+)[ ,]+)?([0-9]+)\\$")
_AFTER_BREAK = re.compile(r"([0-9]+)(?:[ ,]+([0-9]+)(?![0-9./]))?")
_BETWEEN_PAIRS = re.compile(r"[\])}] ?,? ?[\[({]")
ANY_DELIMITER = re.compile(r"[\s,;|&]+")
DELIMITERS = "\t;|&,"
QUOTES = " \t\"'="
_MAX_CELLS = 4 * MAX_FILE_TERMS
_MAX_BRACKETS = 2 * MAX_FILE_TERMS
_MAX_MARKS = 10 * MAX_FILE_TERMS  # with those between empty cells


class Row(NamedTuple):
    line: int
    text: str


def content_rows(text: str, report: Report | None = None) -> list[Row]:
    """The lines that hold anything besides comments, markup and delimiters."""
    if modulus := _STATED_MODULUS.search(text):
        raise modular_refusal(1 + text.count("\n", 0, modulus.start()))
    if sum(map(text.count, "[({")) > _MAX_BRACKETS or sum(map(text.count, DELIMITERS)) > _MAX_MARKS:
        raise too_many_terms()
    lines = without_comments(_without_breaks_in_cells(text), report).split("\n")
    _require_no_empty_cell(lines)
    rows = [
        Row(number, part.strip(" "))
        for number, line in enumerate(lines, 1)
        for part in _without_latex(_without_fortran(_R_INDEX.sub("", line)))
        if part.strip(DELIMITERS + QUOTES + "-:\\")
    ]
    if len(rows) + sum(1 for row in rows for _ in ANY_DELIMITER.finditer(row.text)) > _MAX_CELLS:
        raise too_many_terms()
    return _rejoined(rows)


def _without_breaks_in_cells(text: str) -> str:
    """A spreadsheet quotes a note of several lines. The rows below keep their lines' numbers."""

    def joined(match: re.Match[str]) -> str:
        return match[0].replace("\n", " ") + "\n" * match[0].count("\n")

    return _BROKEN_CELL.sub(joined, text) if '"' in text else text


def _require_no_empty_cell(lines: list[str]) -> None:
    """In a CSV file of one column it is `""`, and the terms below it would move up."""
    for number, (line, below) in enumerate(pairwise(lines), 1):
        is_empty = number > 1 and line.strip() == '""' and lines[number - 2].strip()
        if is_empty and below.strip(QUOTES).lstrip("+-").isdigit():
            raise refusal("a value is missing", number)


def _without_fortran(line: str) -> str:
    return _FORTRAN_CONTINUATION.sub("", line.replace("(/ ", "[").replace(" /)", "]"))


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
    if re.match(LOST_VALUE, row.text):
        return False
    words = [word.strip(QUOTES) for word in ANY_DELIMITER.split(row.text)]
    words = [word for word in words if word and not re.fullmatch(LOST_VALUE, word)]
    numeric = [looks_numeric(word) or is_grouped(word) for word in words]
    if not numeric or 2 * sum(numeric) > len(numeric):
        return not any(numeric[:1]) and sum(numeric) < 4
    return not row.text[0].isdigit() or bool(re.search(r"[^\W\d]{2}|\d-\d\d-\d", row.text))


def skip_titles(rows: list[Row], report: Report) -> None:
    for line, text in rows:
        report.skip(line, "title", text)
