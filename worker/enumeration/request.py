"""What to count."""

from dataclasses import dataclass

from worker.enumeration.models import ALL_MODELS, MODELS, Model, is_closed
from worker.enumeration.observables import OBSERVABLES, ObservableName
from worker.errors import InvalidInput

__all__ = ["MAX_MODULUS", "MAX_STEPS", "MAX_WIDTH", "MODELS", "Model", "Request", "steps_for_width"]

# The limits are what a signature and a coefficient can hold: see "Limits" in docs/method.md.
WIDEST_STRIP = 22
MAX_WIDTH = 31
MAX_STEPS = 4 * MAX_WIDTH + 3
MAX_CLOSED_WIDTH = 37
MAX_CLOSED_STEPS = 4 * MAX_CLOSED_WIDTH + 3
MAX_COMPONENT_STEPS = 4 * WIDEST_STRIP + 3
MAX_MODULUS = 2**64


def most_steps(model: Model) -> int:
    return MAX_CLOSED_STEPS if is_closed(model) else MAX_STEPS


def steps_for_width(width: int, model: Model = "walks") -> int:
    """The longest series that strips up to this width give."""
    _require_integer("width", width, 0, most_steps(model) // 4)
    return 4 * width + 3


@dataclass(frozen=True)
class Request:
    """A valid enumeration request. Counts are exact unless there is a modulus."""

    model: Model
    steps: int
    modulus: int | None = None
    components: bool = False
    observable: ObservableName | None = None
    confirm: bool = False
    """Whether to count a second time, another way."""

    def __post_init__(self) -> None:
        if self.model not in ALL_MODELS:
            raise InvalidInput(f"model must be one of: {', '.join(ALL_MODELS)}", "model")
        _require_integer("steps", self.steps, 0, most_steps(self.model))
        if self.modulus is not None:
            _require_integer("modulus", self.modulus, 2, MAX_MODULUS)
        if self.observable is not None:
            require_observable(self.model, self.observable)
        if self.components and self.closed:
            raise InvalidInput(
                f"{self.model} have no components, which sort paths by where their ends lie",
                "components",
            )
        if self.components and self.steps > MAX_COMPONENT_STEPS:
            raise InvalidInput(f"with components, steps go up to {MAX_COMPONENT_STEPS}", "steps")

    @property
    def closed(self) -> bool:
        return is_closed(self.model)

    @property
    def width(self) -> int:
        """The height of the tallest irreducible path that the series needs."""
        return self.steps // 4

    @property
    def max_bonds(self) -> int:
        """A closed path has an even number of bonds in each direction."""
        return self.steps - self.steps % 2 if self.closed else self.steps

    @property
    def max_vertical(self) -> int:
        """Paths with more vertical bonds than this follow from the lattice's symmetry."""
        return 2 * self.width if self.closed else self.steps // 2

    @property
    def working_modulus(self) -> int | None:
        """An observable is counted exactly and reduced last: its values halve a coefficient, or
        end at the last that is not zero."""
        return None if self.observable else self.modulus

    @property
    def title(self) -> str:
        return series_title(self.model, self.observable)


def series_title(model: Model, observable: ObservableName | None) -> str:
    return model + (f" with {observable}" if observable else "")


def require_observable(model: Model, name: ObservableName) -> None:
    if not isinstance(name, str) or name not in OBSERVABLES:
        raise InvalidInput(f"observable must be one of: {', '.join(OBSERVABLES)}", "observable")
    observable = OBSERVABLES[name]
    if model not in observable.models:
        raise InvalidInput(
            f"observable {name} is for {' and '.join(observable.models)}, not {model}: "
            + observable.why_not,
            "observable",
        )


def _require_integer(field: str, value: object, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        raise InvalidInput(f"{field} must be an integer from {low} to {high}", field)
