"""Catch well-formed files whose terms cannot be right: rounded, modular, overflowed or mistyped.

A b-file does not say how it was made, so these checks go by the values alone.
"""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import log

from worker.analysis.basics.limits import MIN_TERMS
from worker.analysis.basics.series import Series
from worker.analysis.reading.term import Term, refusal

_SPREADSHEET_DIGITS = 15
_FLOAT_BITS = (53, 24)  # of a double and of a single
_WORD_BITS = (16, 32, 64, 128)
_STEADY_TERMS = 3
_LONG_STEADY_TERMS = 8  # after which a jump is refused even if nothing explains it
_STEADY_TOLERANCE = Fraction(15, 100)
# A residue is less than half of the count that it replaces, so a fall is never slighter.
_JUMP = Fraction(17, 10)
_FEWEST_ROWS = 6
_MODULAR_ADVICE = "the counts look modular, and only exact ones can be analysed"
_ANY_CAUSE = "the terms from here on look damaged, or of another series"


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
    _require_no_overflow(kept)
    _require_growth(series)


def _require_unrounded(terms: list[Term]) -> None:
    """Rounding shows as low digits or bits that are zero in every long term but in no short one."""
    sizes = [abs(int(term.value)) for term in terms]
    spreadsheet = _lost_places(sizes, 10, _SPREADSHEET_DIGITS) >= 3
    printed_double = _lost_places(sizes, 10, 17) >= 2 and all(
        size < 10**300 and Decimal(repr(float(size))) == size for size in sizes
    )
    bits = [bits for bits in _FLOAT_BITS if _lost_places(sizes, 2, bits) >= 14]
    if spreadsheet or printed_double or bits:
        limit = 10**_SPREADSHEET_DIGITS if spreadsheet else 2 ** min(bits, default=_FLOAT_BITS[0])
        first = next(term for term in terms if abs(term.value) >= limit)
        culprit = "to 15 digits, as by a spreadsheet" if spreadsheet else "to floating point"
        raise refusal(
            f"from n = {first.n} the terms look rounded {culprit}; every digit is needed: "
            "use the original file",
            first.line,
            n=first.n,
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
    if base == 10 and short[-1] % 100 == 0:  # such as C(2n, n)², whose zeros come and go
        natural = len(str(short[-1])) - len(str(short[-1]).rstrip("0"))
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
    values = [int(term.value) for term in terms]
    steady = 0
    for k in range(3, min(len(values), 1000)):
        if 0 in values[k - 3 : k]:
            steady = 0
            continue
        # The ratio from two places back, since ratios often alternate.
        expected = Fraction(values[k - 1] * values[k - 2], values[k - 3])
        surprise = values[k] / expected
        if steady >= _STEADY_TERMS and not 1 / _JUMP < surprise < _JUMP:
            cause = _cause_of_jump(values[k - 2 :], expected)
            if cause or steady >= _LONG_STEADY_TERMS:
                raise refusal(
                    f"the term at n = {terms[k].n} breaks the series' steady growth (about "
                    f"{Decimal(int(expected)):.3g} was due): {cause or _ANY_CAUSE}",
                    terms[k].line,
                    n=terms[k].n,
                )
        steady = steady + 1 if abs(surprise - 1) < _STEADY_TOLERANCE else 0


def _cause_of_jump(values: list[int], expected: Fraction) -> str | None:
    """`values` begin two places before the one that is not as expected."""
    second_last, last, value, *later = values
    largest, next_expected = max(map(abs, values[2:])), expected * last / second_last
    if largest < 1000 and later and _is_near(1000 * value + later[0], expected):
        return "it looks split at a thousands separator, unless the counts are modular"
    if largest < abs(expected) * _JUMP:
        if bits := _word_filled(values):
            return _overflow_advice(bits)
        return _MODULAR_ADVICE + "; or else the file was cut short" * (not later)
    if not later or _is_near(later[0], next_expected):
        return "it looks mistyped"
    if _is_near(value, next_expected):
        return "the term before it looks missing"
    return "it is the one before, repeated" if value == last else None


def _is_near(value: int, expected: Fraction) -> bool:
    return abs(value / expected - 1) < _STEADY_TOLERANCE


def _word_filled(values: Sequence[int]) -> int | None:
    """The size of the machine integers that these values fit, and nearly fill."""
    bits = max(map(abs, values)).bit_length() + (min(values) < 0)
    return next((word for word in _WORD_BITS if word - 2 <= bits <= word), None)


def _overflow_advice(bits: int) -> str:
    return (
        f"the counts look modular, as if they had overflowed {bits}-bit integers; count again "
        "with longer ones, or set the last n before this term"
    )


def _require_no_overflow(terms: list[Term]) -> None:
    """Even unsteady growth does not halt just at the size of a machine's integers."""
    sizes = [abs(int(term.value)) for term in terms]
    if not sizes or not (bits := _word_filled([int(term.value) for term in terms])):
        return
    largest = max(sizes)
    k = next(k for k, size in enumerate(sizes) if 8 * size >= largest)
    before, tail = max(sizes[: max(0, k - 5)], default=0), sizes[k:]
    falls = any(b < a for a, b in zip(tail, tail[2:], strict=False))
    # At the pace of the last six terms, the rest should have grown a thousandfold.
    if before and falls and (len(tail) - 1) * log(sizes[k] / before) > 6 * log(1000):
        cause = f"the terms stop growing near n = {terms[k].n}: {_overflow_advice(bits)}"
        raise refusal(cause, terms[k].line, n=terms[k].n)


def _require_growth(series: Series) -> None:
    """Under a small modulus there is no steady growth to break: the terms just stay bounded."""
    if len(series) < MIN_TERMS:
        return
    sizes = list(map(abs, series.terms))
    early, late = sizes[: len(sizes) // 2], sizes[len(sizes) // 2 :]
    falls = any(b < a for a, b in zip(late, late[2:], strict=False))
    if max(late) <= max(early) or (falls and max(late) < 2 * max(early)):
        split = "; or else they were split at thousands separators" * (100 <= max(sizes) < 1000)
        largest = f"{Decimal(max(sizes)):.6g}"
        raise refusal(f"the terms stop growing, at {largest}: {_MODULAR_ADVICE}{split}")
