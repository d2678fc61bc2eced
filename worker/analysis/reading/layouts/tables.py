"""Rows of cells: a table, with or without a header and n, or a list that is wrapped."""

import re

from worker.analysis.reading.columns import (
    Column,
    with_n,
)
from worker.analysis.reading.layouts.headers import column_names, fits, is_header, titles_and_data
from worker.analysis.reading.layouts.lists import Run
from worker.analysis.reading.layouts.ragged import rejoin_groups, squared, usual_width
from worker.analysis.reading.layouts.shapes import (
    ever_falls,
    grows_smoothly,
    paired,
    require_no_lost_start,
    split_at_restarts,
    without_length,
)
from worker.analysis.reading.report import Report
from worker.analysis.reading.scanning.cells import (
    Table,
    find_delimiter,
    split_cells,
    split_mixed,
    split_rows,
)
from worker.analysis.reading.scanning.digits import has_commas_in_numbers, ungrouped
from worker.analysis.reading.scanning.rows import (
    DELIMITERS,
    Row,
    skip_titles,
    without_brackets,
)
from worker.analysis.reading.term import (
    Cell,
    counts_up,
    refusal,
)

_MAX_TITLE_LINES = 50


def headed_columns(rows: list[Row], report: Report) -> list[Column] | None:
    """A table whose header names the count may have any other columns, text included."""
    for position, header in enumerate(rows[: min(_MAX_TITLE_LINES, len(rows) - 1)]):
        body = rows[position + 1 :]
        for delimiter in DELIMITERS + " ":
            names = split_cells(header.text[:1000], delimiter, header.line)
            if not is_header(names, delimiter, body[0]):
                continue
            table = split_rows(body, delimiter)
            if delimiter == " " and not fits(names, table):
                continue  # a sentence
            skip_titles(rows[:position], report)
            report.skip(header.line, "header", header.text)
            return _table_columns(body, table, names, delimiter, report)
    return None


def run_columns(run: Run, report: Report, trusted: bool, has_choice: bool = False) -> list[Column]:
    titles, rows = ([], run.rows) if run.bracketed else titles_and_data(without_brackets(run.rows))
    if len(rows) > 3 and rows[0].text.isdecimal() and len(rows[0].text) < 6:
        several = all(len(row.text.replace(",", " ").split()) > 1 for row in rows[1:])
        if several and int(rows[0].text) > 3 and abs(int(rows[0].text) - len(rows[1:])) <= 1:
            report.skip(rows[0].line, "the number of terms", rows.pop(0).text)
    if not rows:
        return []
    marked = run.bracketed or all(row.text.endswith((",", ";")) for row in rows[:-1])
    is_list = run.bracketed or (marked and len(rows) > 1)
    commas_part = _commas_part(titles, rows, is_list, has_choice)
    delimiter = find_delimiter(rows, commas_part)
    table = split_rows(rows, delimiter)
    names = column_names(titles, table, delimiter, report)
    listed = _as_list(table, commas_part)
    if _is_table(table, listed, marked, bool(names) and delimiter != " "):
        return _table_columns(rows, table, names, delimiter, report)

    if (
        len(listed) == 2
        and len(listed[0]) > 2
        and len(listed[1]) == len(listed[0])
        and counts_up(listed[0])
    ):
        return with_n([Column("n", listed[0]), Column("", listed[1])])
    name = run.name or (names[0] if len(names) == 1 else "")
    parts = split_at_restarts(listed)
    if not run.bracketed and not run.name:
        require_no_lost_start(parts[0], report)
        parts = [without_length(part, report, trusted) for part in parts]
    return [paired(Column(name if len(parts) == 1 else "", part), report) for part in parts]


def _commas_part(titles: list[Row], rows: list[Row], is_list: bool, has_choice: bool) -> bool:
    """`2,72` is two values under two names, or if the user has chosen one of two columns."""
    if titles and re.fullmatch(r"[^,]+,[^,\s][^,]*", titles[-1].text):
        return True
    if has_choice and all(re.fullmatch("-?[0-9]+,[0-9]+", row.text) for row in rows):
        return True
    return not has_commas_in_numbers([row.text for row in rows], is_list)


def _is_table(table: Table, listed: Table, marked: bool, has_header: bool) -> bool:
    """`marked` says that brackets, or commas at the lines' ends, suggest a list."""
    filled = [[cell for cell in row if cell.text] for row in table]
    width = usual_width(filled)
    if len(table) < 2 or max(map(len, filled)) < 2:
        return has_header and sum(1 for row in table if len(row) > 1) > 1 and not marked
    if has_header:
        return True
    if len(table) == 2:
        return width == 2 and not marked
    usual = [row for row in filled if len(row) == width]
    if width > 1 and any(counts_up(column) for column in zip(*usual, strict=True)):
        return True
    if len(set(map(len, filled[:-1]))) > 1 and counts_up([row[0] for row in table]):
        return True  # ragged, after n
    if width == max(map(len, filled)) == 2 and not marked:
        return True
    values = [cell for row in listed for cell in row]
    is_padded = len(set(map(len, table))) == 1 and sum(len(row) == 1 for row in filled) > 2
    if is_padded and not marked and ever_falls(values):
        return True  # a spreadsheet's long column, beside a short one
    if grows_smoothly(values):
        return False
    parts = split_at_restarts(listed)
    if 1 < len(parts) <= min(map(len, parts)):
        return False
    if marked:
        return len({len(row) for row in table[:-1]}) == 1 and len(filled[-1]) == width
    return sum(1 for row in filled if len(row) > 1) > 2


def _as_list(table: Table, commas_part: bool) -> Table:
    """Each row's values, whatever parts them. Only a gap between two values stays empty."""
    trimmed = []
    for row in table:
        if filled := [i for i, cell in enumerate(row) if cell.text]:
            trimmed.append(row[filled[0] : filled[-1] + 1])
    values = iter(split_mixed([cell.text for row in trimmed for cell in row], commas_part))
    return [[Cell(cell.line, text) for cell in row for text in next(values)] for row in trimmed]


def _table_columns(
    rows: list[Row], table: Table, names: list[str], delimiter: str, report: Report
) -> list[Column]:
    if len(names) <= 2 and delimiter in ", ":
        table = rejoin_groups(table, report)
    columns = [
        column
        for column in squared(table, names, rows if delimiter == " " else ())
        if column.name or any(cell.text for cell in column.cells)
    ]
    filled = [column for column in columns if any(cell.text for cell in column.cells)]
    if len(filled) == 1 and counts_up(filled[0].cells):
        raise refusal("the file holds only values of n: the column of counts looks missing")
    columns = with_n(columns)
    if len(columns) == 2 and columns[0].ns is None and _may_be_n(columns[0]):
        return with_n([Column("n", columns[0].cells), columns[1]])
    if not names and not any(column.is_n for column in columns):
        # Nothing shows that these are columns, except their being of one length.
        for column in columns:
            if column.fault and column.holds_terms():
                raise column.fault
    return _side_by_side(columns) or columns


def _may_be_n(column: Column) -> bool:
    """Too short or too damaged to count up, yet not growing as a series does."""
    texts = ungrouped([cell.text for cell in column.cells])
    return all(len(text) < 4 for text in texts if text.isdigit()) and not column.name


def _side_by_side(columns: list[Column]) -> list[Column] | None:
    """Papers print one long series as n, c_n, n, c_n, each run going on from the last."""
    ns, terms = columns[::2], columns[1::2]
    if len(columns) < 4 or [column.is_n for column in columns] != [True, False] * len(terms):
        return None
    runs = [
        [(n, term) for n, term in zip(a.cells, b.cells, strict=True) if n.text or term.text]
        for a, b in zip(ns, terms, strict=True)
    ]
    pairs = [pair for run in runs for pair in run]
    if len({n.text for n, _ in pairs}) < len(pairs) or len({c.key for c in terms}) > 1:
        return None
    pairs.sort(key=lambda pair: (len(pair[0].text), pair[0].text))
    return with_n([Column("n", [n for n, _ in pairs]), Column("", [term for _, term in pairs])])
