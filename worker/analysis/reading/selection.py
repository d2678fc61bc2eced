"""What a user says about a file that the file does not say itself."""

from dataclasses import dataclass
from typing import Any

from worker.analysis.basics.limits import MAX_N, MAX_STEP
from worker.analysis.reading.term import Refusal
from worker.errors import InvalidInput

MAX_COLUMN_NAME = 100
# How messages name each choice, since the page, Python and the command line spell them differently.
WORDS = {"column": "the column", "first_n": "the first n", "step": "the step in n"}


@dataclass(frozen=True)
class Selection:
    column: str | int | None = None  # a name, or a position from 1
    first_n: int | None = None
    step: int | None = None
    last_n: int | None = None  # past which the terms need not be sound

    def __post_init__(self) -> None:
        for name, low, high in (("first_n", 0, MAX_N), ("step", 1, MAX_STEP)):
            value = getattr(self, name)
            if value is not None and (type(value) is not int or not low <= value <= high):
                raise InvalidInput(f"{WORDS[name]} must be an integer from {low} to {high}", name)
        column = self.column
        is_name = isinstance(column, str) and 0 < len(column.strip()) <= MAX_COLUMN_NAME
        if not (column is None or is_name or (type(column) is int and 1 <= column <= MAX_N)):
            raise InvalidInput("the column must be a name, or a number counted from 1", "column")


def take_selections(given: dict[str, Any], has_divisor: bool) -> tuple[Selection, Selection]:
    """Remove `column`, `divisor_column` and the like from a user's fields, as two selections.

    `last_n` stays, since it is an option of the analysis, which checks it.
    """
    last_n = given["last_n"] if type(given.get("last_n")) is int else None
    own = Selection(**{name: given.pop(name, None) for name in WORDS}, last_n=last_n)
    of_divisor = {name: given.pop(f"divisor_{name}", None) for name in WORDS}
    for name, value in of_divisor.items():
        if value is not None and not has_divisor:
            message = f"{WORDS[name]} of a divisor is given, but no series to divide by"
            raise InvalidInput(message, f"divisor_{name}")
    try:
        return own, Selection(**of_divisor, last_n=last_n)
    except InvalidInput as error:
        raise about_divisor(error) from None


def about_divisor(error: InvalidInput) -> Refusal:
    """The same refusal, with the divisor's fields in the place of the series'."""
    fields = {"series": "divide_by"} | {name: f"divisor_{name}" for name in WORDS}
    renamed = Refusal(f"the divisor: {error}", fields.get(error.field or "", error.field))
    if error.option:
        renamed.option = fields.get(error.option, error.option)
    return renamed
