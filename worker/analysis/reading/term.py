"""One term as a file gives it."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from worker.analysis.basics.limits import MAX_FILE_DIGITS, MAX_FILE_TERMS
from worker.analysis.basics.series import Rational
from worker.errors import InvalidInput

_INTEGER = re.compile(r"([+-]?[0-9]+)(?:[.,]0*)?")
_FRACTION = re.compile(r"([+-]?[0-9]+)/([0-9]+)")
SCIENTIFIC = re.compile(r"[+-]?([0-9]+(?:[.,][0-9]*)?)([eEdD]|\*\^)([+-]?[0-9]+)")
_DECIMAL = re.compile(r"[+-]?[0-9]*[.,/][0-9]+")


class Term(NamedTuple):
    n: int
    value: Rational
    line: int | None
    observed: Mapping[str, tuple[int, ...]] = {}

    def observing(self, name: str, values: tuple[int, ...]) -> "Term":
        return self._replace(observed={**self.observed, name: values})


class Cell(NamedTuple):
    line: int
    text: str


def refusal(cause: str, line: int | None = None) -> InvalidInput:
    return InvalidInput(cause if line is None else f"line {line}: {cause}", "series")


def modular_refusal(line: int | None = None) -> InvalidInput:
    return refusal(
        "these counts are modular, and residues say nothing of a series' growth; "
        "count again without a modulus",
        line,
    )


def too_many_terms() -> InvalidInput:
    return refusal(f"too many terms: a file may hold {MAX_FILE_TERMS:,} at most")


def looks_exact(cell: str) -> bool:
    return bool(_INTEGER.fullmatch(cell) or _FRACTION.fullmatch(cell))


def looks_numeric(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in (_INTEGER, SCIENTIFIC, _DECIMAL))


def parse_value(cell: str, line: int | None) -> Rational:
    if match := _FRACTION.fullmatch(cell):
        numerator, denominator = (parse_integer(part, line) for part in match.groups())
        if not denominator:
            raise refusal("a fraction's denominator is zero", line)
        return (
            Fraction(numerator, denominator)
            if numerator % denominator
            else numerator // denominator
        )
    return parse_integer(cell, line)


def parse_integer(cell: str, line: int | None) -> int:
    if match := _INTEGER.fullmatch(cell):
        if len(match[1].lstrip("+-")) > MAX_FILE_DIGITS:
            raise refusal(f"too many digits: a file's terms may have {MAX_FILE_DIGITS:,}", line)
        return int(match[1])
    if not cell:
        raise refusal("a value is missing", line)
    shown = repr(cell if len(cell) <= 40 else cell[:40] + "…")
    if SCIENTIFIC.fullmatch(cell):
        raise refusal(
            f"{shown} is in scientific notation, so it was rounded, probably by a spreadsheet; "
            "every digit is needed: use the original file, or keep the column as text",
            line,
        )
    raise refusal(f"{shown} is not an integer", line)


def usual_step(values: Sequence[int]) -> int | None:
    """The commonest rise from one value to the next, or the smallest of those that tie."""
    rises = Counter(b - a for a, b in pairwise(values) if b > a)
    return min(rises, key=lambda rise: (-rises[rise], rise), default=None)
