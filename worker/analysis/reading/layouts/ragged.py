"""Rows of unequal length: columns may end early or begin late, but no value may change column."""

import math
import re
from collections import Counter
from dataclasses import replace

from worker.analysis.reading.columns import Column
from worker.analysis.reading.report import Report
from worker.analysis.reading.scanning.cells import Table
from worker.analysis.reading.scanning.digits import GROUPED, ungrouped
from worker.analysis.reading.term import (
    SCIENTIFIC,
    Cell,
    Refusal,
    counts_up,
    looks_numeric,
    refusal,
)

_MAX_COLUMNS = 200
_MAX_CELLS = 200_000  # with those that fill out short rows
_FEWEST_IN_COLUMN = 3
_SLIGHT_MISS = math.log(1.1)
_THREE_DIGITS = re.compile("[0-9]{3}")


def usual_width(table: Table) -> int:
    return Counter(map(len, table)).most_common(1)[0][0]


def rejoin_groups(table: Table, report: Report) -> Table:
    """`7 2 628` is n and one term, where the rows lengthen by groups of three digits."""
    if len(table[0]) != 2 or len(table[-1]) < 3 or len(table[-2]) < 3:
        return table
    terms = [" ".join(cell.text for cell in row[1:]) for row in table]
    if not counts_up([row[0] for row in table]) or not all(
        GROUPED[" "].fullmatch(term) or (len(term) < 6 and " " not in term) for term in terms
    ):
        return table
    report.notes.append("The values after each n are the groups of digits of one term.")
    return [[row[0], Cell(row[0].line, term)] for row, term in zip(table, terms, strict=True)]


def squared(table: Table, names: list[str], by_spaces: bool) -> list[Column]:
    """Short rows are filled out. A column that this leaves in doubt is refused if it is read."""
    table = [_without_error(row, table[0]) for row in table]
    usual = usual_width(table)
    last = len(names) or usual
    longer = {k for k, row in enumerate(table) if any(looks_numeric(c.text) for c in row[last:])}
    stray = longer if names or len(longer) < _FEWEST_IN_COLUMN else set()
    width = last if names or stray else max(map(len, table))
    if width > _MAX_COLUMNS:
        raise refusal(f"too many columns: the limit is {_MAX_COLUMNS}", table[0][0].line)
    if width * len(table) > _MAX_CELLS:
        raise refusal(f"too many cells: a table may have {_MAX_CELLS:,}")
    filled = [row[:width] + [Cell(row[0].line, "")] * (width - len(row)) for row in table]
    columns = list(map(Column, names or [""] * width, zip(*filled, strict=True)))
    exact = [column.holds_terms() for column in columns]

    faults: dict[int, Refusal] = {}
    for k, row in enumerate(table):
        doubted, due = width, last
        if k in stray:
            doubted = min([last - 1, *_fallen(table, k)])  # a value may have come apart
        elif len(row) < width:
            # Only a header shows that a column may be short, and with spaces even it may mislead.
            doubted, due = _first_moved(table, k, exact, by_spaces), max(usual, len(row) + 1)
            if not names or len(row) == 1:
                doubted = min(doubted, len(row))
        if k and len(table[k - 1]) < len(row):
            split = [i for i in _fallen(table, k) if _THREE_DIGITS.fullmatch(row[i + 1].text)]
            if split and split[0] < doubted and len(row[split[0]].text) < 5:
                doubted, due = split[0], len(table[k - 1])
        faults |= {i: _uneven(row, due) for i in range(doubted, width) if i not in faults}
    return [replace(column, fault=faults.get(i)) for i, column in enumerate(columns)]


def _uneven(row: list[Cell], width: int) -> Refusal:
    cause = "a value is missing" if len(row) < width else "too many values"
    return refusal(f"{cause}: this line has {len(row)}, where {width} are due", row[0].line)


def _without_error(row: list[Cell], first_row: list[Cell]) -> list[Cell]:
    """A predicted term may have its error beside it, where the exact ones have nothing."""
    has_error = len(first_row) == 2 and len(row) == 3 and SCIENTIFIC.fullmatch(row[1].text)
    return row[:2] if has_error else row


def _fallen(table: Table, k: int) -> list[int]:
    """The places where a row has less than the row above, as the 2 of 2,628 has under 916."""
    sizes = zip(_logs(table[k][:-1]), _logs(table[k - 1]) if k else (), strict=False)
    return [i for i, (size, above) in enumerate(sizes) if size < above]


def _first_moved(table: Table, k: int, exact: list[bool], by_spaces: bool) -> int:
    """The first place in a short row whose value may belong further right, or else the width."""
    row, width = table[k], len(exact)
    moved = [i for i, cell in enumerate(row) if cell.text.isdigit() and not exact[i]]
    for near, far in ((k - 1, k - 2), (k + 1, k + 2)) if by_spaces else ():
        if 0 <= far < len(table) and len(table[near]) > len(row):
            due = [2 * a - b for a, b in zip(_logs(table[near]), _logs(table[far]), strict=False)]
            for i, size in enumerate(_logs(row)[: len(due)]):
                miss = abs(size - due[i])
                if miss > _SLIGHT_MISS and any(2 * abs(size - d) < miss for d in due[i + 1 :]):
                    moved.append(i)
    return min(moved, default=width)


def _logs(row: list[Cell]) -> list[float]:
    """NaN, which compares with nothing, for zero and for what is no integer."""
    texts = [ungrouped([cell.text])[0].lstrip("+-0") for cell in row]
    return [
        math.log(int(text[:15])) + len(text[15:]) * math.log(10) if text.isdecimal() else math.nan
        for text in texts
    ]
