"""Catch well-formed files whose terms cannot be right: rounded, reduced by a modulus or mistyped.

A b-file does not say how it was made, so these checks go by the values alone.
"""

from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from worker.analysis.basics.limits import MIN_TERMS
from worker.analysis.basics.series import Series
from worker.analysis.reading.term import Term, refusal

_SPREADSHEET_DIGITS = 15
_DOUBLE_BITS = 53
_STEADY_TERMS = 3
_STEADY_TOLERANCE = Fraction(15, 100)
# A residue is less than half of the count that it replaces, so a fall is never slighter.
_JUMP = Fraction(17, 10)
_FEWEST_ROWS = 6
_MODULAR_ADVICE = "the counts look modular, and only exact ones can be analysed"


def require_plausible(series: Series, terms: list[Term]) -> None:
    if len(terms) >= MIN_TERMS and len(series) <= 1:
        raise refusal(f"too few terms are not zero: {_MODULAR_ADVICE}")
    if len(terms) >= MIN_TERMS and all(term.value == term.n for term in terms):
        raise refusal("the file holds only 0, 1, 2, …: the column of counts looks missing")
    kept = [term for term in terms if term.value or (term.n - series.first_n) % series.step == 0]
    kept = [term for term in kept if term.n >= series.first_n]
    if series.fractions:  # neither rounding nor a modulus leaves fractions
        return
    _require_unrounded([term for term in kept if term.value])
    if min(series.terms, default=0) > 0:
        _require_no_triangle(series.terms)
    _require_no_jump(kept)
    _require_growth(series)


def _require_unrounded(terms: list[Term]) -> None:
    """Rounding shows as low digits or bits that are zero in every long term but in no short one."""
    sizes = [abs(int(term.value)) for term in terms]
    spreadsheet = _lost_places(sizes, 10, _SPREADSHEET_DIGITS) >= 3
    printed_double = _lost_places(sizes, 10, 17) >= 2 and all(
        size < 10**300 and Decimal(repr(float(size))) == size for size in sizes
    )
    if spreadsheet or printed_double or _lost_places(sizes, 2, _DOUBLE_BITS) >= 14:
        limit = 10**_SPREADSHEET_DIGITS if spreadsheet else 2**_DOUBLE_BITS
        first = next(term for term in terms if abs(term.value) >= limit)
        culprit = "to 15 digits, as by a spreadsheet" if spreadsheet else "to floating point"
        raise refusal(
            f"from n = {first.n} the terms look rounded {culprit}; every digit is needed: "
            "use the original file",
            first.line,
        )


def _lost_places(sizes: list[int], base: int, kept_places: int) -> int:
    """How many zero places past `kept_places` the long terms have, beyond what is natural."""
    limit = base**kept_places
    short = [size for size in sizes if size < limit][-4:]
    natural = 0
    while short and all(size % base ** (natural + 1) == 0 for size in short):
        natural += 1
    if len(short) < 4 or natural > (4 if base == 2 else 0):
        return 0  # such terms as n! and 2^n gain zeros as they grow
    lost = 0
    for size in sizes:
        places = 0
        while size >= limit:
            size, digit = divmod(size, base)
            if digit:
                return 0
            places += 1
        lost += max(0, places - natural)
    return lost


def _require_no_triangle(values: tuple[int, ...]) -> None:
    """Each row of a b-file of revisits ends in a dip, and the rows get longer."""
    dips = [k for k in range(1, len(values) - 1) if values[k - 1] > values[k] < values[k + 1]]
    rows = [b - a for a, b in pairwise(dips)]
    starts = [values[k + 1] for k in dips]
    grows = all(2 * a < b for a, b in pairwise(starts)) and rows == sorted(rows)
    if len(rows) >= _FEWEST_ROWS and grows and rows[0] < rows[-1]:
        raise refusal(
            "the terms rise and fall like a triangle read by rows; "
            "give a count with revisits as JSON or CSV, not as a b-file"
        )


def _require_no_jump(terms: list[Term]) -> None:
    values = [term.value for term in terms]
    steady = 0
    for k in range(3, min(len(values), 1000)):
        if min(values[k - 3 : k]) <= 0:
            steady = 0
            continue
        # The ratio from two places back, since ratios often alternate.
        expected = Fraction(values[k - 1] * values[k - 2], values[k - 3])
        surprise = values[k] / expected
        if steady >= _STEADY_TERMS and not 1 / _JUMP < surprise < _JUMP:
            _explain_jump(terms, k, expected)
        steady = steady + 1 if abs(surprise - 1) < _STEADY_TOLERANCE else 0


def _explain_jump(terms: list[Term], k: int, expected: Fraction) -> None:
    term, later = terms[k], [term.value for term in terms[k + 1 :]]
    rough = f"{Decimal(int(expected)):.3g}"
    found = f"the term at n = {term.n} breaks the series' steady growth (about {rough} was due)"
    if all(0 <= value < expected * _JUMP for value in [term.value, *later]):
        other_cause = "" if later else "; or else the file was cut short"
        raise refusal(f"{found}: {_MODULAR_ADVICE}{other_cause}", term.line)
    next_expected = expected * terms[k - 1].value / terms[k - 2].value
    if not later or abs(later[0] / next_expected - 1) < _STEADY_TOLERANCE:
        raise refusal(f"{found}: it looks mistyped", term.line)
    if abs(Fraction(term.value) / next_expected - 1) < _STEADY_TOLERANCE:
        raise refusal(f"{found}: the term before it looks missing", term.line)
    if term.value == terms[k - 1].value:
        raise refusal(f"{found}: it is the one before, repeated", term.line)


def _require_growth(series: Series) -> None:
    """Under a small modulus there is no steady growth to break: the terms just stay bounded."""
    if len(series) < MIN_TERMS or min(series.terms) < 0:
        return
    half = len(series) // 2
    early, late = series.terms[:half], series.terms[half:]
    falls = any(b < a for a, b in zip(late, late[2:], strict=False))
    if max(late) <= max(early) or (falls and max(late) < 2 * max(early)):
        raise refusal(
            f"the terms stop growing, at {Decimal(max(series.terms)):.6g}: {_MODULAR_ADVICE}"
        )
