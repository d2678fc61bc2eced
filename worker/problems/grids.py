"""The ways to lay a lattice in rows and columns. The kernel reads one, and so does the algebra.

Each is the square grid, with some bonds left out or added. Its sites have two colours, like a
chessboard's, and a column's phase is the colour of its top site. docs/lattices.md has drawings.
"""

from fractions import Fraction
from typing import Any, ClassVar, Literal, NamedTuple

GridName = Literal["square", "bricks", "upright_bricks", "triangular"]
Numbers = Any
"""An integer, or an array of them."""


class Way(NamedTuple):
    """To cross a gap from one cap to another."""

    cap: int
    diagonals: int = 0
    weight: Fraction = Fraction(1)


class Sides(NamedTuple):
    """Whether a site has a bond up, and whether it has one down."""

    up: bool
    down: bool


class Grid:
    """The square lattice."""

    name: ClassVar[GridName] = "square"
    label: ClassVar[str] = ""
    """What tells its strips from those of its lattice's other grid."""

    # Its bonds, as in `tm_grid`. One that alternates is at the sites of colour 0.

    alternate_right: ClassVar[bool] = False
    alternate_down: ClassVar[bool] = False
    diagonals: ClassVar[bool] = False
    """Up and to the right. They are counted among the v, and by themselves as the power of x."""

    @property
    def phases(self) -> int:
        """Also the sites of a cell: strips count routes up to the lattice's translations."""
        return 1 + (self.alternate_right or self.alternate_down)

    def sides(self, colour: int) -> Sides:
        every = not self.alternate_down
        return Sides(every or colour % 2 == 1, every or colour % 2 == 0)

    def mirrored_phase(self, phase: int, width: int) -> int:
        return (phase + width + self.alternate_down) % self.phases

    def straight_paths(self, bonds: int, *, from_below: bool = False, upward: bool = False) -> int:
        """Those in one row; if asked, only from a site with a bond down, or to one with one up."""
        ways = 1 if bonds == 0 else int(bonds == 1) if self.alternate_right else 2
        return ways * sum(
            self.sides(start).down >= from_below and self.sides(start + bonds).up >= upward
            for start in range(self.phases)
        )

    # How parts fit together.

    fits_half: ClassVar[bool] = False
    """Whether a piece can be joined to only one of two mirror images."""
    cap_kinds: ClassVar[int] = 1
    """Of each length."""

    def cap_index(self, length: Numbers, kind: Numbers) -> Numbers:
        """Its row in a matrix, which is 0 for no cap and grows with its length."""
        return length

    def cap_length(self, index: Numbers) -> Numbers:
        return index

    def glue(self, index: int) -> list[Way]:
        """The caps that this one meets on the far side of a gap."""
        return [Way(index)]

    # Which of the two displacements the distance between the ends is found from.

    measures_across: ClassVar[bool] = True
    measures_down: ClassVar[bool] = True


class Bricks(Grid):
    """The honeycomb, with one of its three classes of bonds vertical."""

    name = "bricks"
    alternate_down = True
    measures_down = False

    def cap_index(self, length: Numbers, kind: Numbers) -> Numbers:
        return length // 2

    def cap_length(self, index: Numbers) -> Numbers:
        return 2 * index


class UprightBricks(Grid):
    """The honeycomb after a quarter turn, so that the same class is horizontal.

    A site has its horizontal bond on the left or on the right, and fits under one of the other
    sort. A cap's kind is the colour at its second leg, and its index the true distance between its
    legs: 1 or 2, 3, 4 or 5, 6…
    """

    name = "upright_bricks"
    label = "turned"
    alternate_right = True
    fits_half = True
    cap_kinds = 2
    measures_across = False

    def cap_index(self, length: Numbers, kind: Numbers) -> Numbers:
        return (3 * length + length % 2 * (1 - 2 * kind)) // 2

    def cap_length(self, index: Numbers) -> Numbers:
        return (2 * index + 1) // 3

    def glue(self, index: int) -> list[Way]:
        """An index that stands for two mirror images fits half of them."""
        length = self.cap_length(index)
        is_two = index > 0 and length % 2 == 0
        return [Way(3 * length - index, weight=Fraction(1, 1 + is_two))]


class Diagonals(Grid):
    """The triangular lattice. A cap of kind 1 is a point: both its legs meet one site."""

    name = "triangular"
    diagonals = True
    cap_kinds = 2

    def cap_index(self, length: Numbers, kind: Numbers) -> Numbers:
        return length + (length + kind > 0)

    def cap_length(self, index: Numbers) -> Numbers:
        return index - (index > 0)

    def glue(self, index: int) -> list[Way]:
        """Either leg may be a diagonal, but the two cannot be the same bond."""
        if index <= 1:
            return [Way(2 * index, index)]
        return [Way(index, 0), Way(index - 1, 1), Way(index + 1, 1), Way(index, 2)]


GRIDS: dict[GridName, Grid] = {
    grid.name: grid for grid in (Grid(), Bricks(), UprightBricks(), Diagonals())
}
