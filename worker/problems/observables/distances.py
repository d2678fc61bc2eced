"""The squared distance between the ends of a path."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

from worker.problems.lattices import Weight
from worker.problems.observables.observable import Feed, Observable
from worker.problems.problem import Problem


class EndToEnd(Observable):
    """The squared distance between the ends.

    A piece that goes down by y and across by x has the weight 1 + 2y t + 2(x² + y²) t², which is
    e^(2yt) to that order. The x add in squares alone, as each piece is as often mirrored as not.
    The honeycomb's three axes make any one direction give half, so x or y is enough. Its unit is
    √3/2.
    """

    name = "end_to_end"
    purpose = "End-to-end distances, which give ν"
    meaning = "The squared distance between the ends, summed over all paths of n steps."
    why_not = "a closed path has no ends, and at a wall there is end_height"

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.ensemble.symmetric and not problem.ensemble.closed

    def adapt(self) -> None:
        if not self.grid.measures_down:
            self.width, self.bond = 0, (1,)
        self._modulus = self.lattice.symmetries * self.lattice.distance_modulus
        self.check = f"distances_fit_counts_mod_{self._modulus}"
        self.check_meaning = (
            f"Distances fit the counts modulo {self._modulus}, as the lattice's symmetry demands"
        )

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
        row *= self.grid.measures_down
        return [
            Feed(self.COUNT, self.COUNT),
            Feed(self.COUNT, self.ABOVE, row),
            Feed(self.COUNT, self.BELOW, self.width - row),
            Feed(self.COUNT, self.SQUARE, self._slack(row)),
        ]

    def new_column(self) -> list[Feed]:
        if not self.grid.measures_across:
            return []
        return [
            *(Feed(tally, tally) for tally in self.tallies),
            Feed(self.COUNT, self.ACROSS),
            Feed(self.COUNT, self.SQUARE),
            Feed(self.ACROSS, self.SQUARE, 2),
        ]

    def second_end(self, row: int, edge: int | None, mark: int = 0) -> list[Feed]:
        row *= self.grid.measures_down
        feeds = [
            Feed(self.COUNT, self.COUNT),
            Feed(self.SQUARE, self.SQUARE),
            Feed(self.ABOVE, self.SQUARE, self.width - row),
            Feed(self.BELOW, self.SQUARE, row),
            Feed(self.COUNT, self.SQUARE, self._slack(row)),
        ]
        if edge is not None and self.grid.measures_down:
            # One end lies on the edge, so y is the sum of both their distances from it.
            feeds.append(Feed(self.ABOVE if edge == 0 else self.BELOW, self.DEPTH))
            feeds.append(Feed(self.COUNT, self.DEPTH, abs(row - edge)))
        return feeds

    def upside_down(self, tally: int) -> int:
        return {self.ABOVE: self.BELOW, self.BELOW: self.ABOVE}.get(tally, tally)

    orders: ClassVar[int | None] = 3
    directed = True
    odd_orders: ClassVar[tuple[int, ...]] = (1,)
    bond: Weight = (1, 2, 2)

    def weight(self, tally: int) -> Weight:
        weights = {
            self.COUNT: (1, 0, -4 * self._slack()),
            self.DEPTH: (0, 2),
            self.SQUARE: (0, 0, 2),
        }
        return weights.get(tally, ())

    def straight(self, bonds: int) -> Weight:
        return 1, 0, 2 * bonds**2 * self.grid.measures_across

    def degree(self, steps: int) -> int:
        return 2

    def largest_coefficient(self, steps: int) -> int:
        return 2 * steps**2

    check = "distances_fit_counts_mod_16"

    def summed(self, total: Weight) -> Weight:
        is_whole = self.grid.measures_across and self.grid.measures_down
        return total if is_whole else (total[0], total[1], 3 * total[2] // 2)

    def values(self, total: Weight) -> tuple[int, ...]:
        return (total[2] // 2,)

    def total(self, count: int, values: Sequence[int]) -> Weight:
        return count, 0, 2 * values[0]

    def faults(self, steps: int, total: Weight) -> Iterator[str]:
        """Bent paths come in whole sets of images, which have the same squared distance."""
        straight, distances = self.lattice.symmetric_paths(steps), total[2] // 2
        if (distances - straight * steps**2 - steps % 2 * (total[0] - straight)) % self._modulus:
            modulus = self._modulus
            yield f"the sum for {steps} steps is {distances % modulus} modulo {modulus}"


class EndToEndWithDiagonals(EndToEnd):
    """Here a mirror exchanges two classes of bonds, so the x no longer cancel piece by piece.

    A piece that goes down by y and across by x columns has the weight e^(2xt² + 2yt³), up to t⁵.
    Over a whole path and its mirror image, x² − xy is the squared distance.
    """

    # ROW is that of the first end. CROSS becomes x(W − y), in which no term is negative. A path
    # from an edge goes to the RIGHT or to the LEFT.
    COUNT, ROW, ACROSS, SQUARE, CROSS, DEPTH, RIGHT, LEFT = range(8)

    @property
    def tallies(self) -> range:
        return range(8)

    def first_end(self, row: int) -> list[Feed]:
        return [
            Feed(self.COUNT, self.COUNT),
            Feed(self.COUNT, self.ROW, row),
            Feed(self.COUNT, self.DEPTH, self.width - row),
        ]

    def new_column(self) -> list[Feed]:
        return [*super().new_column(), Feed(self.ROW, self.CROSS)]

    def second_end(self, row: int, edge: int | None, mark: int = 0) -> list[Feed]:
        feeds = [Feed(tally, tally) for tally in (self.COUNT, self.ACROSS, self.SQUARE, self.CROSS)]
        feeds.append(Feed(self.ACROSS, self.CROSS, self.width - row))
        if edge is not None:
            is_top = edge != self.width
            feeds += [
                Feed(self.ROW if is_top else self.DEPTH, self.DEPTH),
                Feed(self.COUNT, self.DEPTH, abs(row - edge)),
                Feed(self.ACROSS, self.RIGHT, row == self.width),
                Feed(self.ACROSS, self.LEFT, mark + is_top),
            ]
        return feeds

    orders = 6
    odd_orders = (2, 3)
    bond = (1, 0, 0, 2)
    diagonal = (1, 0, -2, 2, 2, -4)

    def weight(self, tally: int) -> Weight:
        terms = {
            self.COUNT: (0, 1),
            self.RIGHT: (2, 2),
            self.LEFT: (2, -2),
            self.DEPTH: (3, 2),
            self.SQUARE: (4, 2),
            self.ACROSS: (5, 4 * self.width),
            self.CROSS: (5, -4),
        }
        power, factor = terms.get(tally, (0, 0))
        return (*[0] * power, factor)

    def straight(self, bonds: int) -> Weight:
        return 1, 0, 0, 0, 2 * bonds**2

    def degree(self, steps: int) -> int:
        return 5

    def largest_coefficient(self, steps: int) -> int:
        return 4 * steps**2

    def summed(self, total: Weight) -> Weight:
        return total[0], 0, total[4] - total[5] // 2
