"""A problem: one site rule and one ensemble, on one lattice."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from worker.errors import InvalidInput
from worker.problems.ensembles import ENSEMBLES, Ensemble
from worker.problems.lattices import LATTICES, SQUARE, Lattice, Table, Weight
from worker.problems.site_rules import SITE_RULES, Model, SiteRule

DEFAULTS = {"lattice": "square", "ensemble": "bulk"}
"""What a request or a record means if it leaves these out."""

# What the kernel can hold: see "Limits" in docs/method.md.
_MOST_STEPS_AT_A_WALL = 79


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

    @property
    def period(self) -> int:
        """Its numbers of steps are multiples of this."""
        return 2 if self.ensemble.closed and self.lattice.is_bipartite else 1

    def max_bonds(self, steps: int) -> int:
        return steps - steps % self.period

    def max_verticals(self, steps: int) -> tuple[int, ...]:
        """On each grid, the most vertical bonds for which strips are counted."""
        bonds, closed = self.max_bonds(steps), self.ensemble.closed
        if not self.ensemble.symmetric:
            return (bonds,)
        # A closed path crosses each gap an even number of times.
        return tuple(v - v % 2 * closed for v in self.lattice.max_verticals(bonds, closed))

    @property
    def most_steps(self) -> int:
        if not self.ensemble.symmetric:
            return _MOST_STEPS_AT_A_WALL
        return self.lattice.most_steps(self.ensemble.closed, self.rule.strands_cross)

    @property
    def is_the_papers(self) -> bool:
        """Whether Conway and Guttmann's `width` and `components` have a meaning for it."""
        return self.fields.keys() == {"model"}

    def steps_for_width(self, width: int) -> int:
        """The longest series of the paper's problems that strips up to this width give."""
        return 4 * width + 3

    @property
    def most_width(self) -> int:
        """Negative if it has none."""
        return self.most_steps // 4 if self.is_the_papers else -1

    @property
    def why_no_components(self) -> str:
        elsewhere = "which are those of the square lattice" * (not self.is_the_papers)
        return self.ensemble.why_no_components or elsewhere

    # What symmetry gives.

    def images(self, tables: Sequence[Table]) -> Iterator[tuple[int, Weight]]:
        """Numbers of steps and weights, which add up to those of all paths."""
        return self.lattice.images(tables) if self.ensemble.symmetric else tables[0].by_length()

    @property
    def residue(self) -> tuple[int, int] | None:
        """(r, m) if every count from n = 1 is r modulo m: the symmetries group the other paths."""
        if self.ensemble.closed:
            return None
        return self.lattice.residue if self.ensemble.symmetric else (1, 2)


PROBLEMS = tuple(
    Problem(lattice, rule, ensemble)
    for lattice in LATTICES
    for ensemble in ENSEMBLES
    for rule in SITE_RULES
    if ensemble.symmetric or lattice is SQUARE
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
