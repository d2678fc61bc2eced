"""Notice large numbers that a program rounded before it wrote them as JSON.

JavaScript and jq 1.6 hold every number as a double, and write the fewest digits that identify it,
padded with zeros: 2305843009213693951 becomes 2305843009213694000. So the sign of rounding is to
be the shortest spelling of a double without being its value.
"""

import json
import math
from decimal import Decimal
from typing import Any

from worker.errors import InvalidInput

_EXACT_UP_TO = 2**53


def refuse_rounded_numbers(body: dict[str, Any]) -> None:
    for field, value in body.items():
        large = _large_numbers(value)
        # About one exact number of 17 digits in ten shows that sign by chance. A neighbour that
        # no double could have given excuses that, but not a padding too long for chance.
        has_exact_writer = any(map(_is_beyond_doubles, large))
        for number in filter(_bears_mark, large):
            if not has_exact_writer or number % 1000 == 0:
                raise InvalidInput(
                    f"the number {json.dumps(number)[:40]} in {field[:40]} looks rounded, as "
                    "JavaScript and jq round integers above 2^53; send the exact digits as a "
                    "string, in quotes",
                    field[:40],
                )


def _large_numbers(value: object) -> list[int | float]:
    found, unseen = [], [value]
    while unseen:
        item = unseen.pop()
        if isinstance(item, int | float):
            if _EXACT_UP_TO < abs(item) < math.inf:
                found.append(item)
        elif isinstance(item, list | dict):
            unseen += reversed(item.values() if isinstance(item, dict) else item)
    return found


def _bears_mark(number: int | float) -> bool:
    if isinstance(number, float):  # Written with a point or an exponent, so we round it ourselves.
        return True
    double = _nearest_double(number)
    return double != number and Decimal(repr(double)) == number


def _is_beyond_doubles(number: int | float) -> bool:
    return _nearest_double(number) != number and not _bears_mark(number)


def _nearest_double(number: int | float) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf
