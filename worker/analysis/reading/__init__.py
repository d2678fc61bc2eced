"""Series files as people have them. Text is only ever matched against patterns, never evaluated.

`scanning/` turns a file into cells, and `layouts/` arranges them in columns. `columns.py` picks one
and numbers its terms, `observed.py` adds what stands beside them, and `checks/` refuses those that
cannot be right. Each stage writes what it did in a `Report`.
"""

from dataclasses import dataclass, field, replace
from typing import Any

from worker.analysis.basics.limits import MAX_FILE_TERMS
from worker.analysis.basics.series import Series
from worker.analysis.reading.checks.numbering import regular_step
from worker.analysis.reading.checks.plausibility import require_plausible
from worker.analysis.reading.division import divided
from worker.analysis.reading.layouts import find_terms
from worker.analysis.reading.report import Report, outline
from worker.analysis.reading.scanning.decoding import decode
from worker.analysis.reading.selection import Selection, about_divisor, take_selections
from worker.analysis.reading.term import Refusal, refusal, too_many_terms
from worker.errors import InvalidInput

_WITNESSES = 50  # values of n


@dataclass(frozen=True)
class Reading:
    """A series, and how it was come by."""

    series: Series
    report: Report = field(default_factory=Report)
    parts: "tuple[Reading, Reading] | None" = None  # of a ratio

    def divided_by(
        self, data: bytes | str, selection: Selection | None = None, *, trusted: bool = False
    ) -> "Reading":
        """The term-by-term ratio to the series in `data`."""
        selection = selection or Selection()
        try:
            divisor = read(data, selection, trusted=trusted)
        except InvalidInput as error:
            raise about_divisor(error) from None
        # Counting both from 0 is natural. Otherwise a guess could shift one against the other.
        if not divisor.report.has_n and selection.first_n is None and self.report.start:
            raise InvalidInput(
                f"the series starts at n = {self.report.start}, and the divisor has no n; "
                "give the divisor's first n",
                "divisor_first_n",
            )
        ratio, notes = divided(self.series, divisor.series)
        return Reading(ratio, Report(notes=notes), (self, divisor))

    def to_json(self) -> dict[str, Any]:
        dividend, divisor = [part.to_json() for part in self.parts] if self.parts else (None, None)
        parts = {"dividend": dividend, "divisor": divisor}
        return outline(self.series) | self.report.to_json() | parts


def read(
    data: bytes | str, selection: Selection | None = None, *, trusted: bool = False
) -> Reading:
    """Read a series in any supported layout, or raise InvalidInput with the cause and the line.

    `trusted` skips the checks that guess, from the terms' values, that they are damaged. Terms past
    the selection's `last_n` are read if they are sound, and otherwise left out with a note.
    """
    text, selection = decode(data), selection or Selection()
    needed = selection.last_n
    # Rounding shows only over several terms, so those past the last are checked while they can be.
    fault, end = None, None
    while True:
        try:
            reading = _read(text, replace(selection, last_n=end), trusted)
            break
        except Refusal as error:
            if needed is None or error.n is None or error.n <= needed or end == needed:
                raise
            end = needed if fault else min(error.n - 1, needed + _WITNESSES)
            fault = error
    if fault:
        reading.report.notes.append(f"The later terms are not needed, and were not read: {fault}.")
    return reading


def _read(text: str, selection: Selection, trusted: bool) -> Reading:
    """The terms up to `last_n`, every one of which must be sound."""
    terms, report = find_terms(text, selection, trusted)
    if not terms:
        raise refusal("no terms found: expected `n count` lines, or a list of integers")
    if len(terms) > MAX_FILE_TERMS:
        raise too_many_terms(terms[MAX_FILE_TERMS].n)
    step = regular_step(terms)
    report.start = terms[0].n
    series = Series.from_counts([term.value for term in terms], terms[0].n, step)
    if not trusted:
        require_plausible(series, terms)
    if zeros := len(terms) - len(series):
        report.notes.append(f"Zeros left out, at the ends or at regular steps: {zeros}.")
    observed = {name: {t.n: t.observed[name] for t in terms} for name in terms[0].observed}
    return Reading(series.observing(observed), report)


def read_selected(
    data: bytes | str, divisor: bytes | str | None, given: dict[str, Any], *, trusted: bool = False
) -> Reading:
    """Read as a user's fields say, and remove those from `given`: `column`, `first_n` and so on."""
    selection, of_divisor = take_selections(given, divisor is not None)
    reading = read(data, selection, trusted=trusted)
    return reading if divisor is None else reading.divided_by(divisor, of_divisor, trusted=trusted)


def read_series(
    data: bytes | str,
    *,
    trusted: bool = False,
    column: str | int | None = None,
    first_n: int | None = None,
    divide_by: bytes | str | None = None,
) -> Series:
    """The series alone. `read` also tells how it was read."""
    given = {"column": column, "first_n": first_n}
    return read_selected(data, divide_by, given, trusted=trusted).series
