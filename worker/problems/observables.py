"""What is summed over the paths. Each observable is one class, which all else follows.

An observable gives every path a weight, a polynomial in t, that multiplies when pieces are joined.
So every equation of the method holds for it unchanged. Its definition has three parts:

- tallies: the sums that the kernel keeps, and how each event along a route feeds them;
- weights: how those make up a polynomial in t, and the weights of what the kernel never sees;
- values: what to report from the polynomial for each number of steps, and how to check it.
"""

from collections.abc import Iterator, Sequence
from math import isqrt
from typing import ClassVar, Literal, NamedTuple

from worker.errors import InvalidInput
from worker.problems.problem import PROBLEMS, Problem
from worker.problems.site_rules import Model

ObservableName = Literal["end_to_end", "revisits"]
Weight = Sequence[int]
"""Coefficients of 1, t, t²…"""


class Feed(NamedTuple):
    """At some event, tally `target` gets `factor` times what tally `source` was."""

    source: int
    target: int
    factor: int = 1


class Observable:
    """The plain counts, in which every path has the weight 1."""

    name: ClassVar[ObservableName | None] = None
    purpose: ClassVar[str] = ""
    """What it is and what it is for, in a few words."""
    meaning: ClassVar[str] = ""
    """What its table holds, as a sentence."""
    why_not: ClassVar[str] = ""
    """Why the problems that it does not suit cannot have it."""
    models: ClassVar[tuple[Model, ...]] = tuple(dict.fromkeys(each.model for each in PROBLEMS))
    """Those of the problems that it suits."""

    @staticmethod
    def suits(problem: Problem) -> bool:
        return True

    def __init_subclass__(cls) -> None:
        cls.models = tuple(dict.fromkeys(each.model for each in PROBLEMS if cls.suits(each)))

    def __init__(self, width: int = 0, max_vertical: int = 0) -> None:
        """The tallies are those of a strip of this size. Nothing else depends on it."""
        self.width, self.max_vertical = width, max_vertical

    # Tallies. A route starts with 1 in tally 0.

    @property
    def tallies(self) -> range:
        return range(1)

    def first_end(self, row: int) -> list[Feed]:
        return [Feed(tally, tally) for tally in self.tallies]

    def second_end(self, row: int, edge: int | None) -> list[Feed]:
        """`edge` is the row from which the route will be read as a path, if it will be."""
        return [Feed(tally, tally) for tally in self.tallies]

    def new_column(self) -> list[Feed]:
        """Between the ends. With no feeds, here or at a revisit, nothing changes."""
        return []

    def revisit(self) -> list[Feed]:
        return []

    def upside_down(self, tally: int) -> int:
        """The tally that holds the same sum for the mirror images."""
        return tally

    # Weights.

    orders: ClassVar[int | None] = 1
    """How many powers of t are kept, or None for all."""
    directed: ClassVar[bool] = False
    """Whether reversing a path turns t into −t."""
    bond: ClassVar[Weight] = (1,)
    """The weight of a vertical bond between two pieces."""

    def weight(self, tally: int) -> Weight:
        """What each unit of a finished route's tally adds to its weight."""
        return (1,)

    def straight(self, bonds: int) -> Weight:
        """The weight of a straight horizontal path."""
        return (1,)

    def degree(self, steps: int) -> int:
        """No path of so many steps has a higher power of t."""
        return 0

    def largest_coefficient(self, steps: int) -> int:
        """In the weight of one path."""
        return 1

    # Values, from the summed weights of the paths of one length.

    is_triangle: ClassVar[bool] = False
    """Whether there is a row of values for each length, or just one."""
    place: ClassVar[str] = ""
    """The letter for a place in such a row."""
    check: ClassVar[str] = ""
    check_meaning: ClassVar[str] = ""

    def count(self, total: Weight) -> int:
        return total[0]

    def values(self, total: Weight) -> tuple[int, ...]:
        return ()

    def total(self, count: int, values: Sequence[int]) -> Weight:
        """The total that has this count and these values, for `faults` to check a saved result."""
        return values if self.is_triangle else (count,)

    def faults(self, steps: int, total: Weight) -> Iterator[str]:
        """What the self-check named `check` finds wrong. Such totals are always exact."""
        yield from ()


class EndToEnd(Observable):
    """The squared distance between the ends.

    A piece that goes down by y and across by x has the weight 1 + 2y t + 2(x² + y²) t², which is
    e^(2yt) to that order. The x add in squares alone, as each piece is as often mirrored as not.
    """

    name = "end_to_end"
    purpose = "End-to-end distances, which give ν"
    meaning = "The squared distance between the ends, summed over all paths of n steps."
    why_not = "a closed path has no ends"

    @staticmethod
    def suits(problem: Problem) -> bool:
        return not problem.ensemble.closed

    # The first end has ABOVE rows above it, BELOW rows below it, and ACROSS columns since. SQUARE
    # becomes x² + y² + 2 * slack, by a route on which no term is negative:
    # (r − s)² = r(W − s) + (W − r)s − r(W − r) − s(W − s).
    COUNT, ABOVE, BELOW, ACROSS, SQUARE, DEPTH = range(6)

    @property
    def tallies(self) -> range:
        return range(6)

    def _slack(self, row: int = 0) -> int:
        return self.width**2 // 4 - row * (self.width - row)

    def first_end(self, row: int) -> list[Feed]:
        return [
            Feed(self.COUNT, self.COUNT),
            Feed(self.COUNT, self.ABOVE, row),
            Feed(self.COUNT, self.BELOW, self.width - row),
            Feed(self.COUNT, self.SQUARE, self._slack(row)),
        ]

    def new_column(self) -> list[Feed]:
        return [
            *(Feed(tally, tally) for tally in self.tallies),
            Feed(self.COUNT, self.ACROSS),
            Feed(self.COUNT, self.SQUARE),
            Feed(self.ACROSS, self.SQUARE, 2),
        ]

    def second_end(self, row: int, edge: int | None) -> list[Feed]:
        feeds = [
            Feed(self.COUNT, self.COUNT),
            Feed(self.SQUARE, self.SQUARE),
            Feed(self.ABOVE, self.SQUARE, self.width - row),
            Feed(self.BELOW, self.SQUARE, row),
            Feed(self.COUNT, self.SQUARE, self._slack(row)),
        ]
        if edge is not None:
            # One end lies on the edge, so y is the sum of both their distances from it.
            feeds.append(Feed(self.ABOVE if edge == 0 else self.BELOW, self.DEPTH))
            feeds.append(Feed(self.COUNT, self.DEPTH, abs(row - edge)))
        return feeds

    def upside_down(self, tally: int) -> int:
        return {self.ABOVE: self.BELOW, self.BELOW: self.ABOVE}.get(tally, tally)

    orders = 3
    directed = True
    bond = (1, 2, 2)

    def weight(self, tally: int) -> Weight:
        weights = {
            self.COUNT: (1, 0, -4 * self._slack()),
            self.DEPTH: (0, 2),
            self.SQUARE: (0, 0, 2),
        }
        return weights.get(tally, ())

    def straight(self, bonds: int) -> Weight:
        return 1, 0, 2 * bonds**2

    def degree(self, steps: int) -> int:
        return 2

    def largest_coefficient(self, steps: int) -> int:
        return 2 * steps**2

    check = "distances_fit_counts_mod_16"
    check_meaning = "Distances fit the counts modulo 16, as the lattice's symmetry demands"

    def values(self, total: Weight) -> tuple[int, ...]:
        return (total[2] // 2,)

    def total(self, count: int, values: Sequence[int]) -> Weight:
        return count, 0, 2 * values[0]

    def faults(self, steps: int, total: Weight) -> Iterator[str]:
        """Bent paths come in eights, each with a squared distance as odd or even as its length."""
        bent_paths, their_distances = total[0] - 4, total[2] // 2 - 4 * steps**2
        if (their_distances - steps * bent_paths) % 16:
            yield f"the sum for {steps} steps is {total[2] // 2 % 16} modulo 16"


class Revisits(Observable):
    """A trail with m revisits has the weight t^m. Tally m counts those."""

    name = "revisits"
    purpose = "Revisits, which take a weight"
    meaning = "The trails of n steps with m revisits, which have n + 1 − m distinct sites."
    why_not = "a walk or a polygon never revisits a site, and they are defined for open trails only"

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.rule.strands_cross and not problem.ensemble.closed

    @property
    def tallies(self) -> range:
        # A revisit takes an end, or the bond below its site, which may lead to a cap.
        return range(self.max_vertical + 5)

    def revisit(self) -> list[Feed]:
        return [Feed(tally, tally + 1) for tally in self.tallies[:-1]]

    orders = None

    def weight(self, tally: int) -> Weight:
        return (*[0] * tally, 1)

    def degree(self, steps: int) -> int:
        """S sites have at most 2S − 2√S bonds between them (Harary and Harborth 1976)."""
        sites = 1
        while 2 * sites - (isqrt(4 * sites - 1) + 1) < steps:
            sites += 1
        return steps + 1 - sites

    is_triangle = True
    place = "m"
    check = "revisiting_trails_come_in_eights"
    check_meaning = "Revisiting trails come in eights, as the lattice's symmetry demands"

    def count(self, total: Weight) -> int:
        return sum(total)

    def values(self, total: Weight) -> tuple[int, ...]:
        most = max((m for m, count in enumerate(total) if count), default=0)
        return tuple(total[: most + 1])

    def faults(self, steps: int, total: Weight) -> Iterator[str]:
        for m, count in enumerate(total):
            if m and count % 8:
                yield f"the count for {steps} steps and {m} revisits is {count % 8} modulo 8"


OBSERVABLES: dict[ObservableName, type[Observable]] = {
    observable.name: observable for observable in (EndToEnd, Revisits) if observable.name
}


def observable_named(
    name: ObservableName | None, width: int = 0, max_vertical: int = 0
) -> Observable:
    return (OBSERVABLES[name] if name else Observable)(width, max_vertical)


def observable_for(problem: Problem, name: object) -> type[Observable]:
    """Refuses a name that is unknown, or that means nothing for this problem."""
    observable = next((each for each in OBSERVABLES.values() if each.name == name), None)
    if observable is None:
        raise InvalidInput(f"observable must be one of: {', '.join(OBSERVABLES)}", "observable")
    if not observable.suits(problem):
        suited = " and ".join(each.title for each in PROBLEMS if observable.suits(each))
        raise InvalidInput(
            f"observable {name} is for {suited}, not {problem.title}: {observable.why_not}",
            "observable",
        )
    return observable
