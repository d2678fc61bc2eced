"""High-precision floating point, for the methods that cannot be exact."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction

from flint import arb, arb_mat, ctx


@contextmanager
def working_precision(series_length: int) -> Iterator[None]:
    """Padé systems lose a few bits for each term. FLINT's settings are global, so restore them."""
    before = ctx.prec, ctx.cap
    ctx.prec, ctx.cap = 192 + 6 * series_length, series_length + 1
    try:
        yield
    finally:
        ctx.prec, ctx.cap = before


def real(value: Fraction | float) -> arb:
    numerator, denominator = value.as_integer_ratio()
    return (arb(numerator) / denominator).mid()


def ln(value: Fraction | int) -> float:
    """Of the absolute value, which may be past the range of doubles."""
    return float(abs(real(value)).log())


def solve(rows: Sequence[Sequence[arb]], right: Sequence[arb]) -> list[arb]:
    """Solve a square system without error bounds. Raises ZeroDivisionError if it is singular."""
    solution = arb_mat(rows).solve(arb_mat([[value] for value in right]), algorithm="approx")
    return [value.mid() for value in solution.entries()]
