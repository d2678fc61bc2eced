"""A problem: one site rule and one ensemble, on one lattice."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from worker.errors import InvalidInput
from worker.problems.ensembles import ENSEMBLES, Ensemble
from worker.problems.lattices import LATTICES, Lattice
from worker.problems.site_rules import SITE_RULES, Model, SiteRule

DEFAULTS = {"lattice": "square", "ensemble": "bulk"}
"""What a request or a record means if it leaves these out."""


@dataclass(frozen=True)
class Problem:
    lattice: Lattice
    rule: SiteRule
    ensemble: Ensemble

    # Its names.

    @property
    def model(self) -> Model:
        return self.rule.closed_model if self.ensemble.closed else self.rule.open_model

    @property
    def names(self) -> dict[str, Any]:
        """Its choice for each field of a request."""
        return {"model": self.model, "lattice": self.lattice.name, "ensemble": self.ensemble.name}

    @property
    def fields(self) -> dict[str, Any]:
        """The same without the defaults, as a record has them."""
        return without_defaults(self.names)

    @property
    def key(self) -> str:
        """In the store's keys and in file names. No two problems have the same."""
        return "_".join(self.fields.values())

    @property
    def title(self) -> str:
        model, *others = self.fields.values()
        return str(model) + f" ({', '.join(others)})" * bool(others)

    # Its sizes.

    def max_bonds(self, steps: int) -> int:
        return steps - steps % self.ensemble.period

    def max_vertical(self, steps: int) -> int:
        """The most vertical bonds for which strips are counted."""
        return self.max_bonds(
            self.lattice.max_vertical(steps) if self.ensemble.symmetric else steps
        )

    def width(self, steps: int) -> int:
        """The height of the tallest irreducible path, which crosses each gap twice."""
        return self.max_vertical(steps) // 2

    def steps_for_width(self, width: int) -> int:
        """The longest series that strips up to this width give."""
        vertical = 2 * width + 1
        return self.lattice.longest_series(vertical) if self.ensemble.symmetric else vertical

    @property
    def most_width(self) -> int:
        return self.ensemble.most_vertical // 2

    @property
    def most_steps(self) -> int:
        return self.steps_for_width(self.most_width)

    # What symmetry gives.

    def images(self, h: int, v: int) -> int:
        """How many times C(h,v) is added into the count for h + v steps."""
        return self.lattice.images(h, v) if self.ensemble.symmetric else 1

    @property
    def residue(self) -> tuple[int, int] | None:
        """(r, m) if every count from n = 1 is r modulo m: the symmetries group the other paths."""
        if self.ensemble.closed or not self.ensemble.symmetric:
            return None
        return self.lattice.symmetric_paths, self.lattice.symmetries


PROBLEMS = tuple(
    Problem(lattice, rule, ensemble)
    for lattice in LATTICES
    for ensemble in ENSEMBLES
    for rule in SITE_RULES
)

CHOICES: dict[str, tuple[str, ...]] = {
    field: tuple(dict.fromkeys(problem.names[field] for problem in PROBLEMS))
    for field in PROBLEMS[0].names
}
"""The values that each of those fields can have."""

_BY_NAMES = {tuple(problem.names.values()): problem for problem in PROBLEMS}


def problem_named(model: object, lattice: object = "square", ensemble: object = "bulk") -> Problem:
    names = model, lattice, ensemble
    with suppress(KeyError, TypeError):
        return _BY_NAMES[names]
    for (field, choices), name in zip(CHOICES.items(), names, strict=True):
        if name not in choices:
            raise InvalidInput(f"{field} must be one of: {', '.join(choices)}", field)
    possible = ", ".join(problem.title for problem in PROBLEMS if problem.model == model)
    raise InvalidInput(
        f"{model} are not counted in the ensemble {ensemble} on the {lattice} lattice; "
        f"what is possible: {possible}",
        "ensemble",
    )


def without_defaults(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Leaves out a default lattice and ensemble, which earlier releases would refuse."""
    return {name: value for name, value in fields.items() if (name, value) not in DEFAULTS.items()}
