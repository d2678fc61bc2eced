"""Catch well-formed files whose terms cannot be right: rounded, modular, overflowed or mistyped.

A b-file does not say how it was made, so these checks go by the values alone.
"""

from worker.analysis.basics.limits import MIN_TERMS
from worker.analysis.basics.series import Series
from worker.analysis.reading.checks.growth import (
    MODULAR_ADVICE,
    require_growth,
    require_no_jump,
    require_no_triangle,
)
from worker.analysis.reading.checks.overflow import require_no_overflow
from worker.analysis.reading.checks.rounding import require_unrounded
from worker.analysis.reading.term import Term, refusal


def require_plausible(series: Series, terms: list[Term]) -> None:
    if len(terms) >= MIN_TERMS and len(series) <= 1:
        raise refusal(f"too few terms are not zero: {MODULAR_ADVICE}")
    if len(terms) >= MIN_TERMS and all(term.value == term.n for term in terms):
        raise refusal("the file holds only 0, 1, 2, …: the column of counts looks missing")
    kept = [term for term in terms if term.value or (term.n - series.first_n) % series.step == 0]
    kept = [term for term in kept if term.n >= series.first_n]
    if series.fractions:  # neither rounding nor a modulus leaves fractions
        return
    require_unrounded([term for term in kept if term.value])
    if min(series.terms, default=0) > 0:
        require_no_triangle(series.terms)
    require_no_jump(kept)
    require_no_overflow(kept)
    require_growth(series)
