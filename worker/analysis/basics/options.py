"""What the user assumes about a series, and how much of each method to run."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

from worker.errors import InvalidInput

ORDERS = (1, 2, 3)
HIGHEST_APPROXIMANT_ORDER = 6
LONGEST_LADDER = 12
MOST_WEIGHTS = 101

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
    "extend": (0, 200),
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
    weight: Fraction | tuple[Fraction, ...] | None = None  # several ask for a scan
    transition: bool = False
    extend: int = 0

    def __post_init__(self) -> None:
        for name, attribute in _ATTRIBUTES.items():
            if (value := getattr(self, attribute)) is not None:
                object.__setattr__(self, attribute, _validated(name, value))
        if self.x_c is not None and self.lambda_ is not None:
            raise InvalidInput("give x_c or lambda, not both: lambda is 1/x_c", "lambda")

    @property
    def assumed_x_c(self) -> Fraction | None:
        return self.x_c if self.lambda_ is None else 1 / self.lambda_

    @property
    def single_weight(self) -> Fraction | None:
        """The weight of the series that every method analyses. Beside a scan it has none."""
        return None if isinstance(self.weight, tuple) else self.weight

    @property
    def scanned_weights(self) -> tuple[Fraction, ...]:
        return self.weight if isinstance(self.weight, tuple) else ()

    @property
    def needs_table(self) -> bool:
        return self.weight is not None or self.transition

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
    if name == "weight":
        return _weight(value)
    if name == "transition":
        if type(value) is not bool:
            raise InvalidInput("transition must be true or false", name)
        return value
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
        or any(
            type(order) is not int or not 1 <= order <= HIGHEST_APPROXIMANT_ORDER for order in value
        )
    ):
        raise InvalidInput(
            f"orders must be a list of one or more of 1 to {HIGHEST_APPROXIMANT_ORDER}", name
        )
    return tuple(sorted(set(value)))


def _ladder(value: object) -> tuple[Fraction, ...]:
    items = _listed("ladder", value, LONGEST_LADDER, "exponents, such as 11/16, 1, 11/8")
    return tuple(sorted({_number("ladder", exponent) for exponent in items}))


def _weight(value: object) -> Fraction | tuple[Fraction, ...]:
    """One number, or a list of numbers and ranges."""
    is_text_of_list = isinstance(value, str) and re.search("[,:]", value)
    if not (is_text_of_list or isinstance(value, list | tuple)):
        return _number("weight", value)
    if isinstance(value, str):
        value = ":".join(part.strip() for part in value.split(":"))
    items = _listed("weight", value, MOST_WEIGHTS, "weights, such as 1,2,3 or 1:4:1/4")
    weights = {weight for item in items for weight in _weights_in(item)}
    _require_few_weights(len(weights))
    return tuple(sorted(weights))


def _weights_in(item: object) -> list[Fraction]:
    """A range is first:last:step, and includes `last` if a step lands on it."""
    if not isinstance(item, str) or ":" not in item:
        return [_number("weight", item)]
    first, last, step, *more = [*(_number("weight", part) for part in item.split(":", 3)), 1]
    if len(more) > 1 or not step or last < first:
        raise InvalidInput(
            "a range of weights is first:last:step, rising, such as 1:4:1/4", "weight"
        )
    _require_few_weights(count := (last - first) // step + 1)
    return [_number("weight", first + k * step) for k in range(count)]


def _require_few_weights(count: int) -> None:
    if count > MOST_WEIGHTS:
        raise InvalidInput(f"a scan has at most {MOST_WEIGHTS} weights, not {count}", "weight")


def _listed(name: str, value: object, most: int, what: str) -> Sequence[object]:
    """A list, or the text of one as a flag or a form gives it: "11/16, 1, 11/8"."""
    if isinstance(value, str):
        value = value.replace(",", " ").split(maxsplit=most)
    elif isinstance(value, int | float | Fraction):
        value = [value]
    if not isinstance(value, list | tuple) or not 1 <= len(value) <= most:
        raise InvalidInput(f"{name} must be a list of 1 to {most} {what}", name)
    return value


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
