"""What a user says about a file that the file does not say itself."""

from dataclasses import dataclass, fields
from typing import Any

from worker.analysis.basics.limits import MAX_N, MAX_STEP
from worker.errors import InvalidInput

MAX_COLUMN_NAME = 100


@dataclass(frozen=True)
class Selection:
    column: str | int | None = None  # a name, or a position from 1
    first_n: int | None = None
    step: int | None = None

    def __post_init__(self) -> None:
        for name, low, high in (("first_n", 0, MAX_N), ("step", 1, MAX_STEP)):
            value = getattr(self, name)
            if value is not None and (type(value) is not int or not low <= value <= high):
                raise InvalidInput(f"{name} must be an integer from {low} to {high}", name)
        column = self.column
        is_name = isinstance(column, str) and 0 < len(column.strip()) <= MAX_COLUMN_NAME
        if not (column is None or is_name or (type(column) is int and 1 <= column <= MAX_N)):
            raise InvalidInput("column must be a name, or a number counted from 1", "column")


def take_selections(given: dict[str, Any], has_divisor: bool) -> tuple[Selection, Selection]:
    """Remove `column`, `divisor_column` and the like from a user's fields, as two selections."""
    names = [field.name for field in fields(Selection)]
    own = Selection(**{name: given.pop(name, None) for name in names})
    of_divisor = {name: given.pop(f"divisor_{name}", None) for name in names}
    for name, value in of_divisor.items():
        if value is not None and not has_divisor:
            raise InvalidInput(f"divisor_{name} needs divide_by", f"divisor_{name}")
    try:
        return own, Selection(**of_divisor)
    except InvalidInput as error:
        raise InvalidInput(f"divisor_{error}", f"divisor_{error.field}") from None
