"""Counts that wrapped round: all fit a machine's integers, though their growth should not."""

from collections.abc import Sequence
from fractions import Fraction
from math import log

from worker.analysis.reading.term import Term, refusal

_WORD_BITS = (32, 64, 128)
_FEWEST_RISING = 6


def word_outgrown(values: Sequence[int], due: Fraction) -> int | None:
    """The bits of an integer type that holds all the values, but not the one that was due."""
    sign = min(values) < 0
    held = max(max(values), ~min(values)).bit_length() + sign
    needed = (abs(int(due)) * 11 // 10).bit_length() + sign
    return next((bits for bits in _WORD_BITS if held <= bits < needed), None)


def overflow_advice(bits: int) -> str:
    return (
        f"the counts look modular, as if they had overflowed {bits}-bit integers; count again "
        "with longer ones, or set the last n before this term"
    )


def require_no_overflow(terms: list[Term]) -> None:
    """For growth that is too unsteady to show a jump."""
    values = [int(term.value) for term in terms]
    if values and (found := _end_of_rise(values) or _start_of_plateau(values)):
        term, bits = terms[found[0]], found[1]
        cause = f"the terms stop growing near n = {term.n}: {overflow_advice(bits)}"
        raise refusal(cause, term.line, n=term.n)


def _end_of_rise(values: list[int]) -> tuple[int, int] | None:
    """Positive terms that rise until they are due to outgrow a type, and then fall."""
    fall = next((k for k in range(4, len(values)) if not 0 < values[k - 1] < values[k]), 0)
    if fall < _FEWEST_RISING or not values[fall]:
        return None
    for k in (fall - 1, fall):  # the first that wrapped may still have risen
        if bits := word_outgrown(values, Fraction(values[k - 1] ** 2, values[k - 2])):
            return k, bits
    return None


def _start_of_plateau(values: list[int]) -> tuple[int, int] | None:
    """Terms of any sign that hover at a type's limit for as long as a thousandfold rise took."""
    sizes = list(map(abs, values))
    largest = max(sizes)
    k = next(k for k, size in enumerate(sizes) if 8 * size >= largest)
    before, tail = max(sizes[: max(0, k - 5)], default=0), sizes[k:]
    falls = any(b < a for a, b in zip(tail, tail[2:], strict=False))
    if before and falls and (len(tail) - 1) * (log(sizes[k]) - log(before)) > 6 * log(1000):
        return (k, bits) if (bits := word_outgrown(values, Fraction(8 * largest))) else None
    return None
