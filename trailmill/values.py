"""Numbers of Sage, NumPy, SymPy and the like, as Python's own."""

import operator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any


def plain(value: Any) -> Any:
    """An int or a Fraction if it is exact. Another library's real becomes the decimal that it
    prints as, which may be longer than a float's. Anything else is left for its validator."""
    if value is None or isinstance(value, bool | str | float):
        return value
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if (exact := _exact(value)) is not None:
        return exact
    return str(value) if isinstance(value, Real | Decimal) else value


def _exact(value: Any) -> int | Fraction | None:
    with suppress(TypeError):
        return operator.index(value)
    with suppress(AttributeError, TypeError, ValueError):
        # Sage has methods where the others have attributes.
        parts = [
            part() if callable(part) else part for part in (value.numerator, value.denominator)
        ]
        fraction = Fraction(*map(operator.index, parts))
        return fraction.numerator if fraction.denominator == 1 else fraction
    return None
