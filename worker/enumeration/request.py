"""What to count: a problem, how far, and what to report of it."""

from dataclasses import asdict, dataclass, fields
from typing import Any, Self

from worker.errors import InvalidInput
from worker.problems import (
    EnsembleName,
    LatticeName,
    Model,
    ObservableName,
    Problem,
    problem_named,
)
from worker.problems.lattices import SQUARE
from worker.problems.observables import Observable, observable_for, observable_named
from worker.problems.problem import without_defaults

# What a signature can hold: see "Limits" in docs/method.md.
WIDEST_STRIP = 22
MAX_MODULUS = 2**64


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
    lattice: LatticeName = "square"
    ensemble: EnsembleName = "bulk"

    def __post_init__(self) -> None:
        problem = self.problem
        require_integer("steps", self.steps, 0, problem.most_steps, f" for {problem.title}")
        if self.modulus is not None:
            require_integer("modulus", self.modulus, 2, MAX_MODULUS)
        if self.observable is not None:
            observable_for(problem, self.observable)
        if self.components and (why := problem.why_no_components):
            raise InvalidInput(f"{problem.title} have no components, {why}", "components")
        if self.components and self.width > WIDEST_STRIP:
            most = problem.steps_for_width(WIDEST_STRIP)
            raise InvalidInput(f"with components, steps go up to {most}", "steps")

    @classmethod
    def of(cls, problem: Problem, steps: int, **others: Any) -> Self:
        return cls(steps=steps, **problem.names, **others)

    def to_record(self) -> dict[str, Any]:
        return without_defaults(asdict(self))

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        """It may hold other members too, and the modulus as a decimal string."""
        given = {field.name: record[field.name] for field in fields(cls) if field.name in record}
        given["modulus"] = int(given["modulus"]) if given.get("modulus") else None
        return cls(**given)

    @property
    def problem(self) -> Problem:
        return problem_named(self.model, self.lattice, self.ensemble)

    @property
    def closed(self) -> bool:
        return self.problem.ensemble.closed

    @property
    def width(self) -> int:
        """The height of the tallest irreducible path, which crosses each gap twice."""
        return self.max_vertical // 2

    @property
    def max_bonds(self) -> int:
        return self.problem.max_bonds(self.steps)

    @property
    def max_vertical(self) -> int:
        """On its lattice's first grid."""
        return self.problem.max_verticals(self.steps)[0]

    @property
    def working_modulus(self) -> int | None:
        """An observable is counted exactly and reduced last: its values halve a coefficient, or
        end at the last that is not zero. So are the lattices whose algebra halves."""
        is_halved = self.observable or self.problem.lattice is not SQUARE
        return None if is_halved else self.modulus

    @property
    def observed(self) -> Observable:
        return observable_named(self.observable, lattice=self.problem.lattice)

    @property
    def title(self) -> str:
        return self.problem.title + (f" with {self.observable}" if self.observable else "")


def steps_of_width(problem: Problem, width: int) -> int:
    """For a request that gives a width in place of its steps."""
    if not problem.is_the_papers:
        raise InvalidInput(
            f"a width is for the bulk of the square lattice; give steps for {problem.title}",
            "width",
        )
    require_integer("width", width, 0, problem.most_width)
    return problem.steps_for_width(width)


def require_integer(field: str, value: object, low: int, high: int, when: str = "") -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        raise InvalidInput(f"{field} must be an integer from {low} to {high}{when}", field)
