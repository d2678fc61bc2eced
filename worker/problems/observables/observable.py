"""The class that each observable extends, and which all else follows.

An observable gives every path a weight, a polynomial in t, that multiplies when pieces are joined.
So every equation of the method holds for it unchanged. Its definition has three parts:

- tallies: the sums that the kernel keeps, and how each event along a route feeds them;
- weights: how those make up a polynomial in t, and the weights of what the kernel never sees;
- values: what to report from the polynomial for each number of steps, and how to check it.
"""

from collections.abc import Iterator, Sequence
from typing import ClassVar, Literal, NamedTuple

from worker.problems.grids import GRIDS, Grid
from worker.problems.lattices import SQUARE, Lattice, Weight
from worker.problems.problem import PROBLEMS, Problem
from worker.problems.site_rules import Model

ObservableName = Literal["end_to_end", "revisits", "surface_contacts", "end_height"]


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

    def __init__(
        self,
        width: int = 0,
        max_vertical: int = 0,
        max_horizontal: int = 0,
        lattice: Lattice = SQUARE,
        grid: Grid = GRIDS["square"],
    ) -> None:
        """The tallies are those of a strip of this size. Nothing else depends on its size."""
        self.width, self.max_vertical, self.max_horizontal = width, max_vertical, max_horizontal
        self.lattice, self.grid = lattice, grid
        self.adapt()

    def adapt(self) -> None:
        """Sets what differs from the square lattice."""

    # Tallies. A route starts with 1 in tally 0.

    @property
    def tallies(self) -> range:
        return range(1)

    def first_end(self, row: int) -> list[Feed]:
        return [Feed(tally, tally) for tally in self.tallies]

    def second_end(self, row: int, edge: int | None, mark: int = 0) -> list[Feed]:
        """`edge` is the row from which the route will be read as a path, if it will be. `mark` is
        1 if that path may start from the first end."""
        return [Feed(tally, tally) for tally in self.tallies]

    def new_column(self) -> list[Feed]:
        """Between the ends. With no feeds, here or at a visit or revisit, nothing changes."""
        return []

    def revisit(self) -> list[Feed]:
        return []

    def visit(self, row: int) -> list[Feed]:
        return []

    def upside_down(self, tally: int) -> int:
        """The tally that holds the same sum for the mirror images."""
        return tally

    # Weights.

    orders: ClassVar[int | None] = 1
    """How many powers of t are kept, or None for all."""
    directed: ClassVar[bool] = False
    """Whether reversing a path changes its weight."""
    odd_orders: ClassVar[tuple[int, ...]] = ()
    """The powers of t whose sign it changes."""
    is_at_the_wall: ClassVar[bool] = False
    """Whether only the first piece has a weight, so that t = 1 for those above it."""
    bond: Weight = (1,)
    """The weight of a vertical bond between two pieces."""
    diagonal: ClassVar[Weight] = (1,)

    def weight(self, tally: int) -> Weight:
        """What each unit of a finished route's tally adds to its weight."""
        return (1,)

    def straight(self, bonds: int) -> Weight:
        """The weight of a straight horizontal path."""
        return (1,)

    def degree(self, steps: int) -> int:
        """No path of so many steps has a higher power of t."""
        return 0

    def degree_of_a_piece(self, steps: int) -> int:
        """The same for an irreducible one."""
        return self.degree(steps)

    def largest_coefficient(self, steps: int) -> int:
        """In the weight of one path."""
        return 1

    # Values, from the summed weights of the paths of one length.

    is_triangle: ClassVar[bool] = False
    """Whether there is a row of values for each length, or just one."""
    place: ClassVar[str] = ""
    """The letter for a place in such a row."""
    check = ""
    check_meaning = ""

    def summed(self, total: Weight) -> Weight:
        """What a sum of weights on its grid stands for, on any grid."""
        return total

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
