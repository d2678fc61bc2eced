"""Recognise a text's layout, and take the chosen series from it."""

from worker.analysis.reading.columns import Column, with_n
from worker.analysis.reading.layouts.formulas import assigned_columns, polynomial_columns
from worker.analysis.reading.layouts.lists import Run, find_runs
from worker.analysis.reading.layouts.oeis import oeis_columns
from worker.analysis.reading.layouts.tables import headed_columns, run_columns
from worker.analysis.reading.observed import chosen_terms
from worker.analysis.reading.report import Report
from worker.analysis.reading.scanning.digits import untyped
from worker.analysis.reading.scanning.rows import Row, content_rows
from worker.analysis.reading.selection import Selection
from worker.analysis.reading.term import Term, refusal

_MAX_LISTS = 200


def text_terms(
    text: str,
    selection: Selection | None = None,
    report: Report | None = None,
    trusted: bool = False,
) -> list[Term]:
    selection, report = selection or Selection(), report or Report()
    if not (columns := oeis_columns(text, report) or _columns(text, selection, report, trusted)):
        return []
    return chosen_terms(columns, selection, report, trusted)


def _columns(text: str, selection: Selection, report: Report, trusted: bool) -> list[Column]:
    written = content_rows(text, report)
    bare = untyped("\n".join(row.text for row in written)).split("\n")
    rows = [Row(row.line, text) for row, text in zip(written, bare, strict=False)]
    # In a sum, the letter of `12u` is the variable.
    layouts = (headed_columns, rows), (polynomial_columns, written), (assigned_columns, rows)
    for layout, its_rows in layouts:
        if (columns := layout(its_rows, report)) is not None:
            return columns
    runs = _as_rows(find_runs(rows, report))
    if len(runs) > _MAX_LISTS:
        raise refusal(f"too many lists: the limit is {_MAX_LISTS}", runs[_MAX_LISTS].rows[0].line)
    has_choice = selection.column is not None
    columns = [column for run in runs for column in run_columns(run, report, trusted, has_choice)]
    return with_n(columns) if all(column.ns is None for column in columns) else columns


def _as_rows(runs: list[Run]) -> list[Run]:
    """Many short lists, such as [[0, 1], [1, 4], …], are the rows of one table."""
    rows = [Row(run.rows[0].line, " ".join(row.text for row in run.rows)) for run in runs]
    if len(runs) < 3 or any(len(row.text.replace(",", " ").split()) > len(runs) for row in rows):
        return runs
    if len({run.name for run in runs[1:]}) > 1:
        return runs
    return [Run(rows=rows)]
