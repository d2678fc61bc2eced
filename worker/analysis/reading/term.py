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
LOST_VALUE = (
    r"(?i:\#(?:N/A|NUM!|VALUE!|REF!|DIV/0!|NAME\?|\#{3,}[,;\t])|nan\b|n/a\b|null\b|inf(?:inity)?\b)"
)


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


class Refusal(InvalidInput):
    """The page and Python show this too, so the message names any option in words."""

    line: int | None = None
    n: int | None = None  # of the first term at fault: an analysis that ends earlier may go on


def refusal(
    cause: str, line: int | None = None, *, n: int | None = None, option: str | None = None
) -> Refusal:
    error = Refusal(cause if line is None else f"line {line}: {cause}", "series")
    error.line, error.n, error.option = line, n, option
    return error


def modular_refusal(line: int | None = None) -> Refusal:
    return refusal(
        "these counts are modular, and residues say nothing of a series' growth; "
        "count again without a modulus",
        line,
    )


def too_many_terms(n: int | None = None) -> Refusal:
    return refusal(f"too many terms: a series may have {MAX_FILE_TERMS:,} at most", n=n)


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
            raise refusal(f"too many digits: a term may have {MAX_FILE_DIGITS:,}", line)
        return int(match[1])
    if not cell:
        raise refusal("a value is missing", line)
    shown = repr(cell if len(cell) <= 40 else cell[:40] + "…")
    if SCIENTIFIC.fullmatch(cell):
        raise refusal(
            f"{shown} is in scientific notation, so it may be rounded, as by a spreadsheet; "
            "every digit is needed: use the original file, or keep the column as text",
            line,
        )
    why = ""
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}", cell):
        why = ": it may be a decimal; if that is a thousands separator, write the terms without it"
    elif re.fullmatch(r"[+-]?[0-9]*[.,][0-9]+", cell):
        mark = "comma" if "," in cell else "point"
        why = f": it has a decimal {mark}, and only exact terms, such as 12 or 9/2, can be analysed"
    elif re.fullmatch(r"\([0-9,.]+\)?|[0-9,.]+-", cell):
        why = ": if it is negative, put a minus sign before it"
    raise refusal(f"{shown} is not an integer{why}", line)


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether these look like values of n. A few gaps or repeats are reported later."""
    wholes = [cell.text.rstrip(":").partition(".")[0] for cell in cells if cell.text]
    values = [int(whole) for whole in wholes if whole.isdecimal() and len(whole) < 10]
    rises = Counter(b - a for a, b in pairwise(values) if b != a)
    return any(2 * times > len(wholes) - 1 and times > 1 for times in rises.values())


def usual_step(values: Sequence[int]) -> int | None:
    """The commonest rise from one value to the next, or the smallest of those that tie."""
    rises = Counter(b - a for a, b in pairwise(values) if b > a)
    return min(rises, key=lambda rise: (-rises[rise], rise), default=None)
