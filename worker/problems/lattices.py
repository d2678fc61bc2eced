"""Where paths lie. A lattice says how large a series is, and what its symmetry gives for free.

Strips count paths by their h horizontal and v vertical bonds, into a table C(h,v).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import ClassVar, Literal

LatticeName = Literal["square"]


class Lattice(ABC):
    name: ClassVar[LatticeName]
    neighbours: ClassVar[int]
    symmetries: ClassVar[int]
    """The rotations and reflections about a site."""
    symmetric_paths: ClassVar[int]
    """How many open paths of one length one of those leaves in place."""

    def most_paths(self, steps: int) -> int:
        """No path turns straight back."""
        return int(self.neighbours * (self.neighbours - 1) ** (steps - 1))

    @abstractmethod
    def max_vertical(self, steps: int) -> int:
        """Paths with more vertical bonds than this are images of paths with fewer."""

    @abstractmethod
    def longest_series(self, max_vertical: int) -> int:
        """The most steps for which so many vertical bonds are enough."""

    @abstractmethod
    def images(self, h: int, v: int) -> int:
        """How many times C(h,v) is added into the count for h + v steps."""

    @abstractmethod
    def asymmetries(
        self, table: Mapping[tuple[int, int], object], max_vertical: int
    ) -> Iterator[str]:
        """Where the table differs from its own image."""


class Square(Lattice):
    """A quarter turn exchanges h and v."""

    name = "square"
    neighbours = 4
    symmetries = 8
    symmetric_paths = 4

    def max_vertical(self, steps: int) -> int:
        return steps // 2

    def longest_series(self, max_vertical: int) -> int:
        return 2 * max_vertical + 1

    def images(self, h: int, v: int) -> int:
        return 2 if v < h else int(v == h)

    def asymmetries(
        self, table: Mapping[tuple[int, int], object], max_vertical: int
    ) -> Iterator[str]:
        for (h, v), weight in table.items():
            if h <= max_vertical and table.get((v, h)) != weight:
                yield f"C({h},{v}) differs from C({v},{h})"


SQUARE = Square()

LATTICES: tuple[Lattice, ...] = (SQUARE,)
