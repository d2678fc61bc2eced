"""Tables and lists: which cells are the terms, and which their n."""

from collections import Counter
from itertools import pairwise, takewhile

from worker.analysis.reading.cells import (
    Row,
    content_rows,
    find_delimiter,
    is_title,
    split_cells,
    ungrouped,
    without_brackets,
)
from worker.analysis.reading.term import Term, modular_refusal, parse_integer, refusal

_N_NAMES = {"n", "steps", "length", "perimeter"}
_COUNT_NAMES = {"count", "counts", "coefficient", "a(n)", "c(n)", "t(n)", "a_n", "c_n", "t_n"}
_MAX_TITLE_LINES = 50

Cells = list[tuple[int, list[str]]]  # each row's line number and cells


def text_terms(text: str) -> list[Term]:
    rows = content_rows(text)
    if (terms := _named_columns(rows)) is not None:
        return terms
    rows = _without_titles(without_brackets(rows))
    if not rows:
        return []
    delimiter = find_delimiter(rows)
    table = [(line, split_cells(text, delimiter, line)) for line, text in rows]
    table = _without_empty_margins(table)
    if len(table) == 2 and len(table[0][1]) > 2 and _counts_up(table[0][1]):
        return _two_rows(table)
    width = Counter(len(cells) for _, cells in table).most_common(1)[0][0]
    if len(table) > 2 and width > 1:
        columns = list(zip(*(cells for _, cells in table if len(cells) == width), strict=True))
        indices = [i for i, column in enumerate(columns) if _counts_up(list(column))]
        if indices or (width == 2 and not rows[0].text.endswith(delimiter)):
            return _unnamed_columns(table, width, indices)
    return _listed(table)


def _without_titles(rows: list[Row]) -> list[Row]:
    start = len(list(takewhile(is_title, rows)))
    if 1 < start < len(rows) and (delimiter := find_delimiter(rows[start:])) != " ":
        # Under a header, a line with a count in it is a damaged row and must not vanish.
        above, last, first = (
            split_cells(row.text, delimiter, row.line) for row in rows[start - 2 : start + 1]
        )
        if len(above) == len(last) == len(first) and last[-1].isdigit():
            start -= 1
    return rows[start:]


def _named_columns(rows: list[Row]) -> list[Term] | None:
    """A table whose header names n and the count may have any other columns."""
    for position, (line, text) in enumerate(rows[:_MAX_TITLE_LINES]):
        for delimiter in "\t;|,":
            names = [name.lower() for name in split_cells(text[:1000], delimiter, line)]
            n_columns = [i for i, name in enumerate(names) if name in _N_NAMES]
            count_columns = [i for i, name in enumerate(names) if name in _COUNT_NAMES]
            if len(n_columns) != 1 or len(count_columns) != 1 or len(names) == 2:
                continue
            body = rows[position + 1 :]
            table = [(row.line, split_cells(row.text, delimiter, row.line)) for row in body]
            _require_width(table, len(names))
            for number, cells in table:
                if "modulus" in names and cells[names.index("modulus")].isdigit():
                    raise modular_refusal(number)
            return _columns(table, n_columns[0], count_columns[0])
    return None


def _unnamed_columns(table: Cells, width: int, indices: list[int]) -> list[Term]:
    _require_width(table, width)
    others = [i for i in range(width) if i not in indices]
    if width == 2:
        return _columns(table, 1, 0) if indices == [1] else _columns(table, 0, 1)
    if len(others) != 1:
        raise refusal(
            f"there are {width} columns; keep only n and the count, or name those two "
            "`n` and `count` in a header",
            table[0][0],
        )
    # Of two index columns the first is a row number, as data frames write one.
    return _columns(table, indices[-1], others[0])


def _columns(table: Cells, n_column: int, count_column: int) -> list[Term]:
    counts = ungrouped([cells[count_column] for _, cells in table])
    return [
        Term(parse_integer(cells[n_column].rstrip(":"), line), parse_integer(count, line), line)
        for (line, cells), count in zip(table, counts, strict=True)
    ]


def _two_rows(table: Cells) -> list[Term]:
    (_, ns), (line, counts) = table
    _require_width(table, len(ns))
    return _columns([(line, list(pair)) for pair in zip(ns, counts, strict=True)], 0, 1)


def _listed(table: Cells) -> list[Term]:
    lines = [line for line, cells in table for _ in cells]
    values = ungrouped([cell for _, cells in table for cell in cells])
    return [
        Term(n, parse_integer(value, line), line)
        for n, (line, value) in enumerate(zip(lines, values, strict=True))
    ]


def _require_width(table: Cells, width: int) -> None:
    for line, cells in table:
        if len(cells) != width:
            cause = "a value is missing" if len(cells) < width else "too many values"
            raise refusal(f"{cause}: this line has {len(cells)}, and others have {width}", line)


def _without_empty_margins(table: Cells) -> Cells:
    trimmed = []
    for line, cells in table:
        if filled := [i for i, cell in enumerate(cells) if cell]:
            trimmed.append((line, cells[filled[0] : filled[-1] + 1]))
    return trimmed or table


def _counts_up(cells: list[str]) -> bool:
    """Whether these look like values of n. A few gaps or repeats are reported later."""
    wholes = [cell.rstrip(":").partition(".")[0] for cell in cells]
    values = [int(cell) for cell in wholes if cell.isdecimal() and len(cell) < 10]
    rises = Counter(b - a for a, b in pairwise(values) if b != a)
    return any(2 * times > len(cells) - 1 and times > 1 for times in rises.values())
