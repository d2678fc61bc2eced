"""Where paths lie. A lattice says how large a series is, and what its symmetry gives for free.

On each of its grids, strips count the paths by their h horizontal and v vertical bonds, into a
table C(h,v) that stops at some v.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count, zip_longest
from math import isqrt
from typing import ClassVar, Literal, NamedTuple

from worker.problems.grids import GRIDS, Grid

LatticeName = Literal["square", "honeycomb", "triangular"]


Weight = Sequence[int]
"""Coefficients of 1, t, t²…"""


class Table(NamedTuple):
    """The paths of one grid: their summed weights by h, v and the diagonals among the v."""

    weights: Mapping[tuple[int, int, int], Weight]
    max_vertical: int

    def by_length(self) -> Iterator[tuple[int, Weight]]:
        return ((h + v, weight) for (h, v, _), weight in self.weights.items())


class Lattice(ABC):
    name: ClassVar[LatticeName]
    grids: ClassVar[tuple[Grid, ...]]
    neighbours: ClassVar[int]
    is_bipartite: ClassVar[bool] = True
    symmetries: ClassVar[int]
    """The rotations and reflections about a site."""
    residue: ClassVar[tuple[int, int]]
    """(r, m) if those make every count of open paths from n = 1 equal to r modulo m."""
    distance_modulus: ClassVar[int]
    """Modulo this, the squared distance between the ends is 0 after an even number of steps, and
    1 after an odd number."""
    symmetry_checks: ClassVar[Mapping[str, str]]
    """What `asymmetries` tries, by name and in words."""

    def most_paths(self, steps: int) -> int:
        """No path turns straight back."""
        return int(self.neighbours * (self.neighbours - 1) ** (steps - 1))

    def symmetric_paths(self, steps: int) -> int:
        """How many open paths a symmetry leaves in place. They are straight."""
        return self.neighbours

    @abstractmethod
    def most_revisits(self, steps: int) -> int: ...

    @abstractmethod
    def most_steps(self, closed: bool, strands_cross: bool) -> int:
        """What the kernel can hold: see "Limits" in docs/method.md."""

    @abstractmethod
    def max_verticals(self, steps: int, closed: bool) -> tuple[int, ...]:
        """For each grid. The paths with more are images of paths that are counted."""

    @abstractmethod
    def images(self, tables: Sequence[Table]) -> Iterator[tuple[int, Weight]]:
        """Numbers of steps and weights, which add up to those of all paths."""

    @abstractmethod
    def asymmetries(self, tables: Sequence[Table]) -> Iterator[tuple[str, str]]:
        """Each check that fails, and where."""


def _most_revisits(steps: int, most_bonds: Callable[[int], int]) -> int:
    """Those of a trail on the fewest sites that can have so many bonds between them."""
    return steps + 1 - next(sites for sites in count(1) if most_bonds(sites) >= steps)


class Square(Lattice):
    """A quarter turn exchanges h and v."""

    name = "square"
    grids = (GRIDS["square"],)
    neighbours = 4
    symmetries = 8
    residue = 4, 8
    distance_modulus = 2
    symmetry_checks: ClassVar = {"rotation_symmetry": "C(h,v) = C(v,h) wherever both are known"}

    def most_revisits(self, steps: int) -> int:
        """S sites have at most 2S − 2√S bonds between them (Harary and Harborth 1976)."""
        return _most_revisits(steps, lambda sites: 2 * sites - (isqrt(4 * sites - 1) + 1))

    def most_steps(self, closed: bool, strands_cross: bool) -> int:
        return 151 if closed else 127

    def max_verticals(self, steps: int, closed: bool) -> tuple[int, ...]:
        return (steps // 2,)

    def images(self, tables: Sequence[Table]) -> Iterator[tuple[int, Weight]]:
        for (h, v, _), weight in tables[0].weights.items():
            yield from [(h + v, weight)] * (2 if v < h else v == h)

    def asymmetries(self, tables: Sequence[Table]) -> Iterator[tuple[str, str]]:
        weights, max_vertical = tables[0]
        for (h, v, _), weight in weights.items():
            if h <= max_vertical and weights.get((v, h, 0)) != weight:
                yield "rotation_symmetry", f"C({h},{v}) differs from C({v},{h})"


class Honeycomb(Lattice):
    """Paths with few bonds of one class are counted with that class vertical. The rest have few of
    the other two, and are counted after a quarter turn."""

    name = "honeycomb"
    grids = GRIDS["bricks"], GRIDS["upright_bricks"]
    neighbours = 3
    symmetries = 6
    residue = 0, 3
    distance_modulus = 3
    symmetry_checks: ClassVar = {
        "both_grids_agree": "The lattice and its quarter turn give the same terms where both count",
        "bond_classes_balance": "A third of the bonds of each length's paths are of each class",
    }

    def symmetric_paths(self, steps: int) -> int:
        return 3 if steps == 1 else 0

    def most_revisits(self, steps: int) -> int:
        """A site has three bonds, so only an end can revisit it."""
        return 2

    def most_steps(self, closed: bool, strands_cross: bool) -> int:
        return 199 if closed else 169

    def max_verticals(self, steps: int, closed: bool) -> tuple[int, ...]:
        # The turned strips have twice the rows, so they are spared a little.
        first = steps // 3 + steps // 80
        first += first % 2 * closed
        return first, max(steps - first - 1, 0)

    def _by_class(self, tables: Sequence[Table]) -> Iterator[tuple[int, int, Weight]]:
        first, turned = tables
        yield from ((h + v, v, weight) for (h, v, _), weight in first.weights.items())
        for (h, v, _), weight in turned.weights.items():
            if h > first.max_vertical:
                yield h + v, h, weight

    def images(self, tables: Sequence[Table]) -> Iterator[tuple[int, Weight]]:
        return ((steps, weight) for steps, _, weight in self._by_class(tables))

    def asymmetries(self, tables: Sequence[Table]) -> Iterator[tuple[str, str]]:
        first, turned = tables
        for h, v, _ in sorted({*first.weights, *((v, h, 0) for h, v, _ in turned.weights)}):
            is_shared = v <= first.max_vertical and h <= turned.max_vertical
            if is_shared and first.weights.get((h, v, 0)) != turned.weights.get((v, h, 0)):
                yield "both_grids_agree", f"they differ in C({h},{v})"
        surplus: dict[int, int] = {}
        for steps, in_class, weight in self._by_class(tables):
            surplus[steps] = surplus.get(steps, 0) + (3 * in_class - steps) * weight[0]
        for steps in filter(surplus.get, surplus):
            yield "bond_classes_balance", f"they do not for {steps} steps"


class Triangular(Lattice):
    """Its symmetries permute the three classes of bonds, so the commonest may be horizontal."""

    name = "triangular"
    grids = (GRIDS["triangular"],)
    neighbours = 6
    is_bipartite = False
    symmetries = 12
    residue = 6, 12
    distance_modulus = 1
    symmetry_checks: ClassVar = {
        "bond_classes_permute": "The counts by class of bond do not depend on the classes' order"
    }

    def most_revisits(self, steps: int) -> int:
        """S sites have at most 3S − √(12S − 3) bonds between them (Harary and Harborth 1976)."""
        return _most_revisits(steps, lambda sites: 3 * sites - (isqrt(12 * sites - 4) + 1))

    def most_steps(self, closed: bool, strands_cross: bool) -> int:
        return (58 if closed else 39) if strands_cross else (99 if closed else 79)

    def max_verticals(self, steps: int, closed: bool) -> tuple[int, ...]:
        return (2 * steps // 3,)

    def _by_class(self, table: Table) -> dict[tuple[int, int, int], Weight]:
        """With the horizontal class last. Distances come out only over a path and its mirror."""
        doubled: dict[tuple[int, int, int], Weight] = {}
        for (h, v, b), weight in table.weights.items():
            mirrored = table.weights.get((h, v, v - b), ())
            doubled[v - b, b, h] = [*map(sum, zip_longest(weight, mirrored, fillvalue=0))]
        return doubled

    def images(self, tables: Sequence[Table]) -> Iterator[tuple[int, Weight]]:
        for (a, b, c), doubled in self._by_class(tables[0]).items():
            if a <= b <= c:
                orders = {1: 1, 2: 3, 3: 6}[len({a, b, c})]
                yield a + b + c, [orders * each // 2 for each in doubled]

    def asymmetries(self, tables: Sequence[Table]) -> Iterator[tuple[str, str]]:
        doubled = self._by_class(tables[0])
        for (a, b, c), weight in doubled.items():
            is_mirrored = weight[0] == 2 * tables[0].weights[c, a + b, b][0]
            is_counted = b + c <= tables[0].max_vertical
            if not is_mirrored or (is_counted and doubled.get((b, c, a)) != weight):
                yield "bond_classes_permute", f"they are not for {a}, {b} and {c} bonds"


SQUARE = Square()

LATTICES: tuple[Lattice, ...] = (SQUARE, Honeycomb(), Triangular())
