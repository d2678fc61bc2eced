"""Growth that jumps or halts, as after a modulus, a slip or a lost line."""

from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from worker.analysis.basics.limits import MIN_TERMS
from worker.analysis.basics.series import Series
from worker.analysis.reading.checks.overflow import overflow_advice, word_outgrown
from worker.analysis.reading.term import Term, refusal

_STEADY_TERMS = 3
_STEADY_TOLERANCE = Fraction(15, 100)
# A residue is less than half of the count that it replaces, so a fall is never slighter.
_JUMP = Fraction(17, 10)
_FEWEST_ROWS = 6
MODULAR_ADVICE = "the counts look modular, and only exact ones can be analysed"


def require_no_triangle(values: tuple[int, ...]) -> None:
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


def require_no_jump(terms: list[Term]) -> None:
    values = [int(term.value) for term in terms]
    steady = 0
    for k in range(3, min(len(values), 1000)):
        if 0 in values[k - 3 : k]:
            steady = 0
            continue
        # The ratio from two places back, since ratios often alternate.
        expected = Fraction(values[k - 1] * values[k - 2], values[k - 3])
        surprise = values[k] / expected
        jumps = steady >= _STEADY_TERMS and not 1 / _JUMP < surprise < _JUMP
        if jumps and (cause := _cause_of_jump(values[k - 2 :], expected)):
            raise refusal(
                f"the term at n = {terms[k].n} breaks the series' steady growth (about "
                f"{Decimal(int(expected)):.3g} was due): {cause}",
                terms[k].line,
                n=terms[k].n,
            )
        steady = steady + 1 if abs(surprise - 1) < _STEADY_TOLERANCE else 0


def _cause_of_jump(values: list[int], expected: Fraction) -> str | None:
    """`values` begin two places before the one that is not as expected."""
    second_last, last, value, *later = values
    largest, next_expected = max(map(abs, values[2:])), expected * last / second_last
    halts = largest < abs(expected) * _JUMP
    if halts and (bits := word_outgrown(values, expected)):
        return overflow_advice(bits)
    if largest < 1000 and later and _is_near(1000 * value + later[0], expected):
        return "it looks split at a thousands separator, unless the counts are modular"
    if min(second_last, last, *later) < 0 and (len(later) < _STEADY_TERMS or abs(expected) < 1000):
        return None  # a series with signs may be passing through zero
    if halts:
        return MODULAR_ADVICE + "; or else the file was cut short" * (not later)
    if not later or _is_near(later[0], next_expected):
        return "it looks mistyped"
    if _is_near(value, next_expected):
        return "the term before it looks missing"
    return "it is the one before, repeated" if value == last else None


def _is_near(value: int, expected: Fraction) -> bool:
    return abs(value / expected - 1) < _STEADY_TOLERANCE


def require_growth(series: Series) -> None:
    """Under a small modulus there is no steady growth to break: the terms just stay bounded."""
    if len(series) < MIN_TERMS:
        return
    sizes = list(map(abs, series.terms))
    if min(series.terms) < 0 and max(sizes) < 100 * sizes[0]:
        return  # with signs, such as (-1)^n, there need be no growth to stop
    early, late = sizes[: len(sizes) // 2], sizes[len(sizes) // 2 :]
    falls = any(b < a for a, b in zip(late, late[2:], strict=False))
    if max(late) <= max(early) or (falls and max(late) < 2 * max(early)):
        split = "; or else they were split at thousands separators" * (100 <= max(sizes) < 1000)
        largest = f"{Decimal(max(sizes)):.6g}"
        raise refusal(f"the terms stop growing, at {largest}: {MODULAR_ADVICE}{split}")
