"""The last step of a proof, in exact rationals: from enclosures of the bridges to a bound."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

Number = TypeVar("Number", float, Fraction)

BOUND_PLACES = 10


class Enclosure(NamedTuple):
    low: Fraction
    high: Fraction

    def meets(self, other: "Enclosure") -> bool:
        return self.low <= other.high and other.low <= self.high


def irreducible(bridges: Sequence[Number]) -> list[Number]:
    """A = B / (1 + B), as series in the span. Both begin with span 1."""
    pieces: list[Number] = []
    for span, every in enumerate(bridges):
        pieces.append(every - sum(pieces[i] * bridges[span - 1 - i] for i in range(span)))
    return pieces


def irreducible_sum(bridges: Sequence[Enclosure]) -> Enclosure:
    """A_1 + … + A_L, for any bridges within their enclosures.

    Intervals would double in width at each span. So take C = 1 − A at the midpoints. A change d in
    B changes it by −C²d / (1 + Cd), which is largest, term by term, if no sign cancels.
    """
    pieces = irreducible([(each.low + each.high) / 2 for each in bridges])
    sizes = [Fraction(1), *map(abs, pieces)]
    changes = _product(sizes, [Fraction(0), *((each.high - each.low) / 2 for each in bridges)])
    repeated = [Fraction(0), *(-each for each in irreducible([-each for each in changes[1:]]))]
    middle, error = sum(pieces, Fraction(0)), sum(_product(sizes, repeated))
    return Enclosure(middle - error, middle + error)


def _product(left: Sequence[Fraction], right: Sequence[Fraction]) -> list[Fraction]:
    return [
        sum((left[i] * right[order - i] for i in range(order + 1)), Fraction(0))
        for order in range(len(left))
    ]


def lower_bound(x: Fraction) -> str:
    return decimal(1 / x, BOUND_PLACES)


def upper_bound(steps: int, first: int, last: int) -> str:
    """(c_N / c_1)^(1/(N − 1)), rounded up."""
    scale, degree = 10**BOUND_PLACES, steps - 1
    low, high = 0, first * scale
    while high - low > 1:
        middle = (low + high) // 2
        is_enough = middle**degree * first >= last * scale**degree
        low, high = (low, middle) if is_enough else (middle, high)
    return decimal(Fraction(high, scale), BOUND_PLACES)


def decimal(value: Fraction, places: int, *, up: bool = False) -> str:
    """Of a value that is not negative."""
    whole, part = divmod((math.ceil if up else math.floor)(value * 10**places), 10**places)
    return f"{whole}.{part:0{places}}"
