"""What to bound: a problem, and the widest span of its bridges."""

from dataclasses import asdict, dataclass, fields
from typing import Any, Self

from worker.enumeration.request import Request, require_integer
from worker.errors import InvalidInput
from worker.problems import LatticeName, Model, Problem, problem_named
from worker.problems.site_rules import SITE_RULES

MODELS = tuple(rule.open_model for rule in SITE_RULES)

# What a signature can hold. Strands that cross have far more patterns, each of which is tabulated.
_MOST_STRANDS = 24
_MOST_CROSSING_STRANDS = 17
# With diagonals a row has three contents or four, and each set of them is listed.
_MOST_ROWS_WITH_DIAGONALS = 17


@dataclass(frozen=True)
class BoundRequest:
    """A valid request for a lower bound and, with `steps`, an upper one."""

    model: Model
    span: int
    lattice: LatticeName = "square"
    steps: int | None = None
    confirm: bool = False
    """Whether to enclose the last span's sums a second time, another way."""

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise InvalidInput(f"model must be one of: {', '.join(MODELS)}", "model")
        problem = self.problem
        require_integer("span", self.span, 1, self.most_span, f" for {problem.title}")
        if self.steps is not None:
            require_integer("steps", self.steps, 2, problem.most_steps, f" for {problem.title}")

    def to_record(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        """It may hold other members too."""
        names = (field.name for field in fields(cls))
        return cls(**{name: record[name] for name in names if name in record})

    @property
    def problem(self) -> Problem:
        return problem_named(self.model, self.lattice)

    @property
    def title(self) -> str:
        return self.problem.title

    @property
    def most_span(self) -> int:
        problem = self.problem
        diagonals = problem.lattice.grids[0].diagonals
        if bridges_cross(problem):
            return (_MOST_CROSSING_STRANDS - 1) // (1 + diagonals)
        return _MOST_ROWS_WITH_DIAGONALS if diagonals else _MOST_STRANDS - 1

    @property
    def key(self) -> str:
        """Of its sweeps, in the store and in a scratch directory."""
        return f"bound-{self.model}-k{self.span}-{self.lattice}" + "-confirmed" * self.confirm

    @property
    def series(self) -> Request | None:
        """What the upper bound needs."""
        return None if self.steps is None else Request.of(self.problem, self.steps)


def bridges_cross(problem: Problem) -> bool:
    """Even the ends of a bridge have two bonds, so at a site of three its trails are walks."""
    return problem.rule.strands_cross and problem.lattice.neighbours > 3
