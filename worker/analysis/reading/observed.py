"""What a count's JSON or CSV holds beside the counts: `end_to_end`, or `revisits_0` and so on."""

import re
from collections.abc import Sequence
from itertools import count, takewhile

from worker.analysis.basics.series import END_TO_END, REVISITS, Series
from worker.analysis.reading.columns import Column, choose, terms_of
from worker.analysis.reading.plausibility import require_plausible
from worker.analysis.reading.report import Report
from worker.analysis.reading.selection import Selection
from worker.analysis.reading.term import Term, refusal
from worker.errors import InvalidInput

_MEANINGS = {
    END_TO_END: "the sum over all paths of the squared distance between their ends",
    REVISITS: "the counts by the number m of revisits",
}


def chosen_terms(
    columns: list[Column], selection: Selection, report: Report, trusted: bool
) -> list[Term]:
    """The series' terms, each with what was observed at its n. A named column is read alone."""
    observed = _observed_columns(columns) if selection.column is None else {}
    beside = [column for group in observed.values() for column in group]
    terms = terms_of(choose(columns, selection.column, report, beside), selection, report, trusted)
    for name, group in observed.items():
        try:
            rows = _rows(name, group, selection, trusted)
            if name == REVISITS:
                _require_sums(terms, rows)
        except InvalidInput as error:
            advice = "to analyse the counts alone, choose them with column (--column)"
            raise refusal(f"{name}: {error}; {advice}") from None
        terms = [term.observing(name, rows.get(term.n, ())) for term in terms]
        report.notes.append(f"Also read: {name}, as {_MEANINGS[name]}.")
    return terms


def _observed_columns(columns: list[Column]) -> dict[str, list[Column]]:
    """None in a table that has nothing else, where they are the series."""
    exact = {re.sub("[ -]", "_", c.key): c for c in columns if not c.is_n and c.holds_terms()}
    triangle = takewhile(exact.__contains__, (f"{REVISITS}_{m}" for m in count()))
    keys = {END_TO_END: [END_TO_END] * (END_TO_END in exact), REVISITS: list(triangle)}
    if sum(map(len, keys.values())) == len(exact):
        return {}
    return {name: [exact[key] for key in group] for name, group in keys.items() if group}


def _rows(
    name: str, group: list[Column], selection: Selection, trusted: bool
) -> dict[int, tuple[int, ...]]:
    columns = [terms_of(column, selection, Report(column.name), trusted) for column in group]
    for term in (term for terms in columns for term in terms):
        if not isinstance(term.value, int) or term.value < 0:
            raise refusal("a value is negative, or not a whole number", term.line)
    if name == END_TO_END and not trusted:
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
            raise refusal(f"those of n = {term.n} do not add up to its count", term.line)
