"""Series files as people have them. Text is only ever matched against patterns, never evaluated."""

from itertools import pairwise

from worker.analysis.limits import MAX_FILE_TERMS, MAX_N
from worker.analysis.reading.decoding import decode
from worker.analysis.reading.exports import is_json_object, json_terms
from worker.analysis.reading.plausibility import require_plausible
from worker.analysis.reading.term import Term, refusal, usual_step
from worker.analysis.reading.text import text_terms
from worker.analysis.series import Series


def read_series(data: bytes | str, *, trusted: bool = False) -> Series:
    """Read a series in any supported layout, or raise InvalidInput with the cause and the line.

    `trusted` skips the checks that guess, from the terms' values, that they are damaged.
    """
    text = decode(data)
    terms = json_terms(text) if is_json_object(text) else text_terms(text)
    if not terms:
        raise refusal("no terms found: expected `n count` lines, or a list of integers")
    if len(terms) > MAX_FILE_TERMS:
        raise refusal(f"too many terms: a file may hold {MAX_FILE_TERMS:,} at most")
    step = _require_regular_n(terms)
    series = Series.from_counts([term.value for term in terms], terms[0].n, step)
    if not trusted:
        require_plausible(series, terms)
    return series


def _require_regular_n(terms: list[Term]) -> int:
    seen: set[int] = set()
    for term in terms:
        if not 0 <= term.n <= MAX_N:
            raise refusal(f"n must be from 0 to {MAX_N:,}", term.line)
        if term.n in seen:
            raise refusal(f"n = {term.n} is repeated", term.line)
        seen.add(term.n)
    step = usual_step([term.n for term in terms]) or 1
    for before, term in pairwise(terms):
        due = before.n + step
        if term.n > due and due not in seen:
            raise refusal(f"gap in n: {due} is missing between {before.n} and {term.n}", term.line)
        if term.n != due:
            raise refusal(
                f"n = {term.n} is out of order after {before.n}: n must rise in equal steps",
                term.line,
            )
    return step
