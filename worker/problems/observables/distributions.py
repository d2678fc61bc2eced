"""Tables that sort the paths of each length by a number: revisits, contacts or height."""

from collections.abc import Iterator

from worker.problems.lattices import SQUARE, Weight
from worker.problems.observables.observable import Feed, Observable
from worker.problems.problem import Problem


class _Distribution(Observable):
    """A path with m of something has the weight t^m. Tally m counts those."""

    orders = None
    is_triangle = True

    def weight(self, tally: int) -> Weight:
        return (*[0] * tally, 1)

    def count(self, total: Weight) -> int:
        return sum(total)

    def values(self, total: Weight) -> tuple[int, ...]:
        most = max((m for m, count in enumerate(total) if count), default=0)
        return tuple(total[: most + 1])

    def _raised(self, by: int) -> list[Feed]:
        return [Feed(tally, tally + by) for tally in self.tallies if tally + by in self.tallies]


class Revisits(_Distribution):
    name = "revisits"
    purpose = "Revisits, which take a weight"
    meaning = "The trails of n steps with m revisits, which have n + 1 − m distinct sites."
    why_not = (
        "a walk or a polygon never revisits a site, "
        "and they are counted for open trails in the bulk only"
    )

    @staticmethod
    def suits(problem: Problem) -> bool:
        return (
            problem.rule.strands_cross
            and problem.ensemble.symmetric
            and not problem.ensemble.closed
        )

    def adapt(self) -> None:
        sets = {6: "sixes", 8: "eights", 12: "twelves"}[self.lattice.symmetries]
        self.check = f"revisiting_trails_come_in_{sets}"
        self.check_meaning = f"Revisiting trails come in {sets}, as the lattice's symmetry demands"

    @property
    def tallies(self) -> range:
        if self.lattice is SQUARE:
            # A revisit takes an end, or the bond below its site, which may lead to a cap.
            return range(self.max_vertical + 5)
        # The legs of two caps make two more visits.
        bonds = min(
            self.max_vertical + self.max_horizontal, self.lattice.most_steps(False, True) + 1
        )
        return range(self.lattice.most_revisits(bonds) + 1 + 2 * self.grid.diagonals)

    def revisit(self) -> list[Feed]:
        return self._raised(1)

    def degree(self, steps: int) -> int:
        return self.lattice.most_revisits(steps)

    place = "m"
    check = "revisiting_trails_come_in_eights"

    def faults(self, steps: int, total: Weight) -> Iterator[str]:
        for m, count in enumerate(total):
            if m and (rest := count % self.lattice.symmetries):
                yield (
                    f"the count for {steps} steps and {m} revisits is {rest} "
                    f"modulo {self.lattice.symmetries}"
                )


class _FromAWall(_Distribution):
    check = "paths_come_in_mirror_pairs"
    check_meaning = "Each entry is even, but for that of the one path that goes straight up"

    def degree(self, steps: int) -> int:
        return steps

    def faults(self, steps: int, total: Weight) -> Iterator[str]:
        upright = (len(self.bond) - 1) * steps
        for m, count in enumerate(total):
            if count % 2 != (m == upright):
                yield f"the count for {steps} steps and {self.place} = {m} has the wrong parity"


class SurfaceContacts(_FromAWall):
    name = "surface_contacts"
    purpose = "Contacts with the wall, which take a weight"
    meaning = "The paths of n steps of which m steps end on the wall."
    why_not = "only those come back to a wall"
    place = "m"
    is_at_the_wall = True

    @staticmethod
    def suits(problem: Problem) -> bool:
        return not problem.ensemble.symmetric and "E" in problem.ensemble.pieces

    @property
    def tallies(self) -> range:
        # A site on the wall has three bonds, so only an end can revisit it.
        return range(self.max_horizontal + 4)

    def visit(self, row: int) -> list[Feed]:
        return self._raised(1) if row == self.width else []

    def weight(self, tally: int) -> Weight:
        """No step leads to the first visit."""
        return super().weight(tally - 1) if tally else ()

    def straight(self, bonds: int) -> Weight:
        return super().weight(bonds)


class EndHeight(_FromAWall):
    """A piece has one end on its bottom row, so the heights of both add up to that of the other."""

    name = "end_height"
    purpose = "The height of the end, which takes a weight"
    meaning = "The paths of n steps that end at a height h above the wall."
    why_not = "a height is measured from a wall"
    place = "h"
    bond = (0, 1)

    @staticmethod
    def suits(problem: Problem) -> bool:
        return not problem.ensemble.symmetric

    @property
    def tallies(self) -> range:
        return range(self.width + 1)

    def first_end(self, row: int) -> list[Feed]:
        return self._raised(self.width - row)

    def second_end(self, row: int, edge: int | None, mark: int = 0) -> list[Feed]:
        return self._raised(self.width - row)

    def degree_of_a_piece(self, steps: int) -> int:
        """It crosses each gap below its end three times."""
        return steps // 3
