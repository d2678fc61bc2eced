"""What the user assumes about a series, and how much of each method to run."""

import re
from dataclasses import dataclass, fields
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

from worker.errors import InvalidInput

ORDERS = (1, 2, 3)
LONGEST_LADDER = 12

# Bounded in every part, since Fraction("1e999999999") would take minutes.
_NUMBER = re.compile(
    r"[+-]?(\d{1,40}/0*[1-9]\d{0,39}|(\d{1,40}\.?\d{0,60}|\.\d{1,60})([eE][+-]?\d{1,2})?)", re.ASCII
)
_NUMBER_RANGES = {
    "gamma": ("-20", "20"),
    "x_c": ("1e-30", "1e30"),
    "lambda": ("1e-30", "1e30"),
    "delta": ("0.05", "10"),
    "alternating_exponent": ("-20", "20"),
    "nu": ("0", "10"),
    "ladder": ("0.05", "20"),
    "weight": ("0", "1000"),
}
_INTEGER_RANGES = {
    "correction_terms": (0, 12),
    "alternating_terms": (0, 8),
    "predict": (0, 50),
    "last_n": (0, 1_000_000),
}


@dataclass(frozen=True)
class Options:
    """Valid analysis options. A constant left as None is estimated from the series."""

    gamma: Fraction | None = None
    x_c: Fraction | None = None
    lambda_: Fraction | None = None
    delta: Fraction | None = None
    orders: tuple[int, ...] = ORDERS
    correction_terms: int | None = None
    alternating_terms: int = 1
    alternating_exponent: Fraction = Fraction(-3, 2)
    predict: int = 8
    last_n: int | None = None
    ladder: tuple[Fraction, ...] | None = None
    nu: Fraction | None = None
    weight: Fraction | None = None

    def __post_init__(self) -> None:
        for name, attribute in _ATTRIBUTES.items():
            if (value := getattr(self, attribute)) is not None:
                object.__setattr__(self, attribute, _validated(name, value))
        if self.x_c is not None and self.lambda_ is not None:
            raise InvalidInput("give x_c or lambda, not both: lambda is 1/x_c", "lambda")

    @property
    def assumed_x_c(self) -> Fraction | None:
        return self.x_c if self.lambda_ is None else 1 / self.lambda_

    @classmethod
    def from_json(cls, given: object) -> "Options":
        """Options as a user sent them. A null is the same as leaving the option out."""
        if not isinstance(given, dict):
            raise InvalidInput("options must be an object", "options")
        for name in given:
            if name not in _ATTRIBUTES:
                shown = str(name)[:40]
                known = ", ".join(_ATTRIBUTES)
                raise InvalidInput(f"unknown option {shown!r}; the options are: {known}", shown)
        return cls(**{_ATTRIBUTES[k]: value for k, value in given.items() if value is not None})

    def to_json(self) -> dict[str, Any]:
        return {name: _plain(getattr(self, attribute)) for name, attribute in _ATTRIBUTES.items()}


_ATTRIBUTES = {field.name.removesuffix("_"): field.name for field in fields(Options)}


def _validated(name: str, value: object) -> object:
    if name == "ladder":
        return _ladder(value)
    if name in _NUMBER_RANGES:
        return _number(name, value)
    if name in _INTEGER_RANGES:
        low, high = _INTEGER_RANGES[name]
        if type(value) is not int or not low <= value <= high:
            raise InvalidInput(f"{name} must be an integer from {low} to {high}", name)
        return value
    if (
        not isinstance(value, list | tuple)
        or not value
        or any(type(order) is not int or order not in ORDERS for order in value)
    ):
        raise InvalidInput("orders must be a list of one or more of 1, 2 and 3", name)
    return tuple(sorted(set(value)))


def _ladder(value: object) -> tuple[Fraction, ...]:
    """A list, or the text of one as a flag or a form gives it: "11/16, 1, 11/8"."""
    if isinstance(value, str):
        value = value.replace(",", " ").split(maxsplit=LONGEST_LADDER)
    elif isinstance(value, int | float | Fraction):
        value = [value]
    if not isinstance(value, list | tuple) or not 1 <= len(value) <= LONGEST_LADDER:
        raise InvalidInput(
            f"ladder must be a list of 1 to {LONGEST_LADDER} exponents, such as 11/16, 1, 11/8",
            "ladder",
        )
    return tuple(sorted({_number("ladder", exponent) for exponent in value}))


def _number(name: str, value: object) -> Fraction:
    """A float counts as the decimal that it prints as, so 0.36756 and "0.36756" are the same."""
    low, high = _NUMBER_RANGES[name]
    number = None
    if isinstance(value, Fraction) or type(value) is int:
        number = Fraction(value)
    elif isinstance(value, str | float):
        text = str(value).strip().replace("−", "-")
        if _NUMBER.fullmatch(text):
            number = Fraction(text)
    if number is not None and max(abs(number.numerator), number.denominator) >= 10**40:
        raise InvalidInput(f"{name} has too many digits; the limit is 39", name)
    if number is None or not Fraction(low) <= number <= Fraction(high):
        raise InvalidInput(
            f"{name} must be a number from {low} to {high}, such as 0.75 or the fraction 3/4", name
        )
    return number


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if not isinstance(value, Fraction):
        return value
    if value.denominator <= 1000 or 10**60 % value.denominator:
        return str(value)
    with localcontext(prec=200):
        return str(Decimal(value.numerator) / value.denominator)
