"""What to count."""

from dataclasses import dataclass
from typing import Literal, get_args

from worker.errors import InvalidInput

Model = Literal["walks", "trails"]
MODELS: tuple[Model, ...] = get_args(Model)

MAX_WIDTH = 21
MAX_STEPS = 4 * MAX_WIDTH + 3
MAX_MODULUS = 2**64


def steps_for_width(width: int) -> int:
    """The longest series that strips up to this width give."""
    _require_integer("width", width, 0, MAX_WIDTH)
    return 4 * width + 3


@dataclass(frozen=True)
class Request:
    """A valid enumeration request. Counts are exact unless there is a modulus."""

    model: Model
    steps: int
    modulus: int | None = None
    components: bool = False

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise InvalidInput(f"model must be one of: {', '.join(MODELS)}", "model")
        _require_integer("steps", self.steps, 0, MAX_STEPS)
        if self.modulus is not None:
            _require_integer("modulus", self.modulus, 2, MAX_MODULUS)

    @property
    def width(self) -> int:
        """The widest strip that the series needs."""
        return self.steps // 4

    @property
    def max_vertical(self) -> int:
        """Paths with more vertical bonds than this follow from the lattice's symmetry."""
        return self.steps // 2


def _require_integer(field: str, value: object, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        raise InvalidInput(f"{field} must be an integer from {low} to {high}", field)
