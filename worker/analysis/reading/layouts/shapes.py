"""Where the layout leaves it open what is one series, the growth of the values settles it."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from worker.analysis.reading.columns import Column
from worker.analysis.reading.report import Report
from worker.analysis.reading.term import Cell, refusal

_SMOOTH_CHANGE = math.log(1.1)  # from one ratio to the next
_FEWEST_VALUES = 5
_LAST_NUMBERS = re.compile(r"(?<![\w.-])[0-9]+(?:[ ,;]+[0-9]+)*[ ,;]*$")
_FIRST_NUMBER = re.compile(r"[0-9]{1,200}(?=[ \t,;]+[(<*])")  # `1 (the empty walk)`
_INTEGER = re.compile(r"[+-]?([0-9]{1,2000})")


def grows_smoothly(cells: Sequence[Cell]) -> bool:
    """True of a wrapped list, and not of several series in columns when read along the rows."""
    logs = [math.log(size) for size in _sizes(cells)]
    rises = [b - a for a, b in pairwise(logs[len(logs) // 2 :])]
    return all(rise > 0 for rise in rises) and all(
        abs(b - a) < _SMOOTH_CHANGE for a, b in pairwise(rises)
    )


def ever_falls(cells: Sequence[Cell]) -> bool:
    return any(b < a for a, b in pairwise(_sizes(cells)))


def split_at_restarts(rows: list[list[Cell]]) -> list[list[Cell]]:
    """One series, or several if it is rising runs that each start low on a line of their own."""
    parts: list[list[Cell]] = [[]]
    last = 0
    for row in rows:
        sizes = _sizes(row)
        if sizes and sizes[0] * 100 < last:
            parts.append([])
        parts[-1] += row
        last = sizes[-1] if sizes else last
    runs = [_sizes(part) for part in parts]
    if all(len(run) >= 3 and run[2:] == sorted(run[2:]) for run in runs):
        return parts
    return [[cell for row in rows for cell in row]]


def paired(column: Column, report: Report) -> Column:
    """`0 1, 1 4, 2 12` is n and the term by turns."""
    ns, terms = column.cells[::2], column.cells[1::2]
    texts = [cell.text.rstrip(":") for cell in ns]
    if len(terms) < _FEWEST_VALUES or not all(t.isdecimal() and len(t) < 10 for t in texts):
        return column
    rises = {int(b) - int(a) for a, b in pairwise(texts)}
    sizes = _sizes(terms)
    if len(rises) > 1 or min(rises) < 1 or not sizes or sizes[-1] < 10 * int(texts[-1]):
        return column
    if len(ns) > len(terms):
        raise refusal("a value is missing after the last n", ns[-1].line)
    report.notes.append("The values are n and the term by turns.")
    return Column(column.name, terms, ns)


def without_length(cells: list[Cell], report: Report, trusted: bool) -> list[Cell]:
    """Programs in Fortran and C often write the number of terms, or the last n, before them."""
    if len(cells) <= _FEWEST_VALUES or not re.fullmatch("[0-9]{1,5}", cells[0].text):
        return cells
    (line, text), rest = cells[0], cells[1:]
    first, sizes = int(text), _sizes(rest[:8])
    stands_out = bool(sizes) and first > sizes[0]
    if stands_out and abs(first - len(rest)) <= 1:
        report.skip(line, "the number of terms", text)
        return rest
    alone = rest[0].line != line
    too_large = stands_out and first >= 10 and sizes == sorted(sizes)
    if not trusted and (too_large or (alone and first == len(rest))):
        raise refusal(
            f"{first} may be a term or the number of terms, and {len(rest)} follow it; remove it, "
            "or if it is a term, force the reading",
            line,
            option="force",
        )
    return cells


def require_no_lost_start(cells: Sequence[Cell], report: Report) -> None:
    """A list has no n to show that its first terms were on a line that was skipped."""
    above = [skipped for skipped in report.skipped if skipped[0] < cells[0].line]
    if not above:
        return
    line, reason, text = max(above)
    ending = _LAST_NUMBERS.search(text[-200:])
    if reason == "comment":
        ending = ending if re.search(r"[\[({][^\])}]*$", text[-200:]) else None
    elif not ending:
        ending = _FIRST_NUMBER.match(text)
    if not ending:
        return
    numbers, sizes = re.findall("[0-9]+", ending[0]), _sizes(cells[:4])
    last = int(numbers[-1])
    if len(sizes) > 1 and 0 < last <= sizes[0]:
        surprise = math.log(sizes[1] * last) - 2 * math.log(sizes[0])
        if len(numbers) > 1 or abs(surprise) < math.log(2):
            raise refusal(
                f"this {reason} holds what may be the first terms; keep only the terms, or "
                "remove the line",
                line,
            )


def _sizes(cells: Sequence[Cell]) -> list[int]:
    """The whole parts of the values' sizes, without zeros and whatever is no exact number."""
    sizes = []
    for cell in cells:
        parts = [_INTEGER.fullmatch(part) for part in cell.text.split("/", 1)]
        numbers = [int(part[1]) for part in parts if part]
        if len(numbers) == len(parts) and all(numbers):
            sizes.append(numbers[0] // numbers[1] if numbers[1:] else numbers[0])
    return [size for size in sizes if size]
