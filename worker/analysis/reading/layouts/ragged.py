"""Rows of unequal length: columns may end early or begin late, but no value may change column."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from worker.analysis.reading.columns import Column
from worker.analysis.reading.report import Report
from worker.analysis.reading.scanning.cells import Table
from worker.analysis.reading.scanning.digits import GROUPED, ungrouped
from worker.analysis.reading.scanning.rows import Row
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
_GROSS_MISS = math.log(1.5)
_SPACED_CELL = re.compile(r"(\s*)\S+")


class _Doubt(NamedTuple):
    """From this row down, and this place rightwards, values may be in the wrong column."""

    row: int
    place: int
    due_width: int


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


def squared(table: Table, names: list[str], spaced: Sequence[Row] = ()) -> list[Column]:
    """Short rows are filled out. A column that this leaves in doubt is refused if it is read.

    `spaced` has the rows' text if only spaces part the cells, so that an empty one does not show.
    """
    table = [_without_error(row, table[0]) for row in table]
    usual = len(names) or usual_width(table)
    longer = {k for k, row in enumerate(table) if any(looks_numeric(c.text) for c in row[usual:])}
    stray = longer if names or len(longer) < _FEWEST_IN_COLUMN else set()
    width = usual if names or stray else max(map(len, table))
    if width > _MAX_COLUMNS:
        raise refusal(f"too many columns: the limit is {_MAX_COLUMNS}", table[0][0].line)
    if width * len(table) > _MAX_CELLS:
        raise refusal(f"too many cells: a table may have {_MAX_CELLS:,}")
    filled = [row[:width] + [Cell(row[0].line, "")] * (width - len(row)) for row in table]
    columns = list(map(Column, names or [""] * width, zip(*filled, strict=True)))
    exact = [column.holds_terms() for column in columns]

    doubts = [
        *(_Doubt(k, min([usual - 1, *_fallen(table, k)]), usual) for k in stray),
        *_split_values(table),
        *_short_rows(table, exact, usual, bool(names)),
        *(_slid_values(table, exact, spaced) if spaced else ()),
    ]
    faults: dict[int, Refusal] = {}
    for k, place, due in sorted(doubts):
        faults |= {i: _uneven(table[k], due) for i in range(place, width) if i not in faults}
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


def _split_values(table: Table) -> Iterator[_Doubt]:
    """A row may be longer than the one above because a value came apart at its separator."""
    for k, (above, row) in enumerate(pairwise(table), 1):
        for i in _fallen(table, k) if len(above) < len(row) else ():
            if GROUPED[","].fullmatch(f"{row[i].text},{row[i + 1].text}"):
                yield _Doubt(k, i, len(above))


def _short_rows(table: Table, exact: list[bool], usual: int, has_header: bool) -> Iterator[_Doubt]:
    """Only a header shows that a column may be short. An integer among ratios is out of place."""
    for k, row in enumerate(table):
        if len(row) < len(exact):
            places = [i for i, cell in enumerate(row) if cell.text.isdigit() and not exact[i]]
            places += [len(row)] * (not has_header or len(row) == 1)
            if places:
                yield _Doubt(k, min(places), max(usual, len(row) + 1))


def _slid_values(table: Table, exact: list[bool], spaced: Sequence[Row]) -> Iterator[_Doubt]:
    """Where short rows meet longer ones, the empty cell need not be the last."""
    has_n = counts_up([row[0] for row in table])
    for _, group in groupby(range(len(table)), lambda k: len(table[k])):
        ks = list(group)
        first, last = ks[0], ks[-1]
        for k, near, far in ((first, first - 1, first - 2), (last, last + 1, last + 2)):
            if not 0 <= near < len(table) or len(table[near]) <= len(table[k]):
                continue
            lacks_terms = any(exact[len(table[k]) : len(table[near])])
            places = _after_gaps(spaced[k].text, spaced[near].text) if lacks_terms else []
            if 0 <= far < len(table):
                places += _misfits(table[k], table[near], table[far], lacks_terms and not has_n)
            if places:
                yield _Doubt(first, min(places), len(table[near]))


def _after_gaps(text: str, neighbour: str) -> list[int]:
    """The places of values that follow a wider gap than the neighbour's, out of line with it."""
    pairs = zip(_SPACED_CELL.finditer(text), _SPACED_CELL.finditer(neighbour), strict=False)
    return [
        i
        for i, (own, other) in enumerate(pairs)
        if len(own[1]) > len(other[1]) and own.end(1) != other.end(1) and own.end() != other.end()
    ]


def _misfits(row: list[Cell], near: list[Cell], far: list[Cell], needs_proof: bool) -> list[int]:
    """The places of values that continue a column further right better than their own."""
    due = [2 * a - b for a, b in zip(_logs(near), _logs(far), strict=False)]
    places = []
    for i, size in enumerate(_logs(row)[: len(due)]):
        miss, rivals = abs(size - due[i]), [abs(size - other) for other in due[i + 1 :]]
        if needs_proof:
            if not miss < _GROSS_MISS or any(rival <= miss for rival in rivals):
                places.append(i)
        elif miss > _SLIGHT_MISS and any(2 * rival < miss for rival in rivals):
            places.append(i)
    return places


def _logs(row: list[Cell]) -> list[float]:
    """NaN, which compares with nothing, for zero and for what is no integer."""
    texts = [ungrouped([cell.text])[0].lstrip("+-0") for cell in row]
    return [
        math.log(int(text[:15])) + len(text[15:]) * math.log(10) if text.isdecimal() else math.nan
        for text in texts
    ]
