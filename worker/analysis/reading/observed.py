"""What a count's JSON or CSV holds beside the counts: `end_to_end`, or a table.

A table splits each count by a number m, in columns such as `revisits_0`, `revisits_1` and so on.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count, takewhile
from operator import eq

from worker.analysis.basics.limits import MAX_DIGITS, MAX_TERMS
from worker.analysis.basics.series import END_TO_END, Series
from worker.analysis.reading.checks.plausibility import require_plausible
from worker.analysis.reading.columns import Column, choose, terms_of
from worker.analysis.reading.report import Report, shortened
from worker.analysis.reading.scanning.digits import ungrouped
from worker.analysis.reading.selection import Selection
from worker.analysis.reading.term import Cell, Refusal, Term, refusal
from worker.problems import OBSERVABLES

TABLES = {"surface_contacts", "end_height"} | {
    name for name, observable in OBSERVABLES.items() if observable.is_triangle
}
# The name becomes a section of the result, so it is never a user's text.
_OWN_TABLE = "table"
_MOST_TRIED = 3


def chosen_terms(
    columns: list[Column], selection: Selection, report: Report, trusted: bool
) -> list[Term]:
    """The series' terms, each with what was observed at its n. A named column is read alone."""
    observed = _observed_columns(columns) if selection.column is None else {}
    beside = [column for group in observed.values() for column in group]
    counts = choose(columns, selection.column, report, beside)
    terms = terms_of(counts, selection, report, trusted)
    for name, group in observed.items():
        try:
            rows = _rows(name, [_grouped_as(counts, each) for each in group], selection, trusted)
            if name != END_TO_END:
                _require_sums(terms, rows)
        except Refusal as error:
            advice = "to analyse the counts alone, choose their column"
            raise refusal(f"{name}: {error}; {advice}", n=error.n, option="column") from None
        terms = [term.observing(name, rows.get(term.n, ())) for term in terms]
        meaning = (
            "the sum over all paths of the squared distance between their ends"
            if name == END_TO_END
            else f"the counts by m, from {shortened(group[0].name)} to {shortened(group[-1].name)}"
        )
        report.notes.append(f"Also read: {name}, as {meaning}.")
    return terms


def _observed_columns(columns: list[Column]) -> dict[str, list[Column]]:
    """The distances and the first table. None in a file that has nothing else."""
    exact = {re.sub("[ -]", "_", c.key): c for c in columns if not c.is_n and c.holds_terms()}
    found = {END_TO_END: [exact[END_TO_END]]} if END_TO_END in exact else {}
    names = [key.removesuffix("_0") for key in exact if key.endswith("_0")]
    for name in sorted(names, key=lambda name: name not in TABLES)[:_MOST_TRIED]:
        keys = takewhile(exact.__contains__, (f"{name}_{m}" for m in count()))
        group = [exact[key] for key in keys]
        if name in TABLES or (len(group) > 1 and _splits_any(group, exact.values())):
            found[name if name in TABLES else _OWN_TABLE] = group
            break
    return found if sum(map(len, found.values())) < len(exact) else {}


def _splits_any(group: list[Column], columns: Iterable[Column]) -> bool:
    """Whether most rows add up to another column. Otherwise these are just numbered series."""
    sums = list(map(sum, zip(*map(_wholes, group), strict=False)))
    return any(
        2 * sum(map(eq, sums, _wholes(column))) > len(sums)
        for column in columns
        if column not in group
    )


def _wholes(column: Column) -> list[int]:
    texts = ungrouped([cell.text for cell in column.cells[:MAX_TERMS]])
    return [int(text) if text.isdecimal() and len(text) <= MAX_DIGITS else 0 for text in texts]


def _grouped_as(counts: Column, column: Column) -> Column:
    """The longer counts may show that 1.960 has a thousands separator."""
    texts = ungrouped([cell.text for cell in (*column.cells, *counts.cells)])
    cells = [Cell(cell.line, text) for cell, text in zip(column.cells, texts, strict=False)]
    return replace(column, cells=cells)


def _rows(
    name: str, group: list[Column], selection: Selection, trusted: bool
) -> dict[int, tuple[int, ...]]:
    columns = [terms_of(column, selection, Report(column.name), trusted) for column in group]
    for term in (term for terms in columns for term in terms):
        if not isinstance(term.value, int) or term.value < 0:
            raise refusal("a value is negative, or not a whole number", term.line, n=term.n)
    if name == END_TO_END and columns[0] and not trusted:
        step = max(1, columns[0][1].n - columns[0][0].n) if len(columns[0]) > 1 else 1
        values = [term.value for term in columns[0]]
        require_plausible(Series.from_counts(values, columns[0][0].n, step), columns[0])
    by_n = [{term.n: int(term.value) for term in terms} for terms in columns]
    ns = sorted({n for values in by_n for n in values})
    return {n: _trimmed([values.get(n, 0) for values in by_n]) for n in ns}


def _trimmed(row: Sequence[int]) -> tuple[int, ...]:
    return tuple(row[: max((m + 1 for m, value in enumerate(row) if value), default=0)])


def _require_sums(terms: list[Term], rows: dict[int, tuple[int, ...]]) -> None:
    for term in terms:
        if sum(rows.get(term.n, ())) != term.value:
            cause = f"those of n = {term.n} do not add up to its count"
            raise refusal(cause, term.line, n=term.n)
