"""The lines above a table: titles, a header, or a first row that is damaged."""

from itertools import takewhile

from worker.analysis.reading.columns import (
    COUNT_NAMES,
    N_NAMES,
    name_key,
)
from worker.analysis.reading.layouts.ragged import usual_width
from worker.analysis.reading.report import Report
from worker.analysis.reading.scanning.cells import Table, find_delimiter, split_cells, split_rows
from worker.analysis.reading.scanning.digits import is_grouped
from worker.analysis.reading.scanning.rows import Row, is_title, skip_titles
from worker.analysis.reading.term import (
    Cell,
    looks_exact,
    looks_numeric,
)

_SAMPLE = 50  # rows


def titles_and_data(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    start = len(list(takewhile(is_title, rows)))
    tabbed = all("\t" in row.text for row in rows[max(0, start - 2) :])
    delimiter = "\t" if tabbed and start > 1 else find_delimiter(rows[start:])
    if 0 < start < len(rows) and delimiter != " ":
        # A line with a count in it, under a header or after an n, is a damaged row.
        *above, last, first = split_rows(rows[max(0, start - 2) : start + 1], delimiter)
        placed = any(len(row) == len(last) for row in above) or last[0].text[-1:].isdigit()
        if placed and len(last) == len(first) and last[-1].text.isdigit():
            start -= 1
    if 0 < start < len(rows):
        sample = split_rows(rows[start : start + _SAMPLE], delimiter)
        while start and _is_like(split_rows([rows[start - 1]], delimiter)[0], sample):
            start -= 1
    return rows[:start], rows[start:]


def _is_like(row: list[Cell], table: Table) -> bool:
    """In a table with a column of words, a row of data may look like prose."""
    kinds = [[_kind(cell) for cell in each] for each in table]
    worded = {i for each in kinds for i, kind in enumerate(each) if kind == "words"}
    own = dict(enumerate(map(_kind, row)))
    numbers = {i for i, kind in enumerate(kinds[0]) if kind == "number"} - worded
    return (
        bool(worded)
        and any(own.get(i) == "number" for i in numbers)
        and all(i in worded for i, kind in own.items() if kind == "words")
    )


def _kind(cell: Cell) -> str:
    return "number" if looks_numeric(cell.text) or is_grouped(cell.text) else cell.text and "words"


def column_names(titles: list[Row], table: Table, delimiter: str, report: Report) -> list[str]:
    """The columns' names, from the last title or else a comment just above. Titles are skipped."""
    if titles:
        line, text = titles[-1]
        names = split_cells(text[:1000], delimiter, line)
        if fits(names, table) and not any(map(looks_numeric, names)):
            skip_titles(titles[:-1], report)
            report.skip(line, "header", text)
            return names
        skip_titles(titles, report)
    above = table[0][0].line - 1
    for line, _, text in report.skipped:
        if line == above:
            names = split_cells(text[:1000].lstrip("#%!/ \t"), delimiter, line)
            if fits(names, table) and name_key(names[0]) in N_NAMES:
                return names
    return []


def is_header(names: list[str], delimiter: str, below: Row) -> bool:
    keys = list(map(name_key, names))
    if not COUNT_NAMES.intersection(keys):
        return False
    if N_NAMES.intersection(keys):
        return len(names) > 2
    cells = split_cells(below.text, delimiter, below.line)
    return (delimiter != " " and len(cells) == len(names) > 1) and any(
        key in COUNT_NAMES and looks_exact(cell) for key, cell in zip(keys, cells, strict=True)
    )


def fits(names: list[str], table: Table) -> bool:
    return len(names) in (usual_width(table), max(map(len, table)))
