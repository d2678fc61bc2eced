"""Which strips a request needs. docs/method.md derives every limit here."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from worker.enumeration.request import WIDEST_STRIP, Request
from worker.enumeration.strips.strip import Kind, Strip
from worker.errors import InvalidInput
from worker.problems.ensembles import Piece
from worker.problems.grids import Grid
from worker.problems.observables import Observable, observable_named

# The 500 largest primes that algebra/field.py takes have more bits than this.
_PRIME_BITS = 21.99
# The widest plain strips leave their longest paths to the capped ones, which makes the algebra
# larger. Narrower ones cost too little for that to pay.
_RELIEVED_WIDTHS = 2
# Trails have two strands in each site of a grid with diagonals, and a signature holds 24.
_WIDEST_WITH_TWO_STRANDS = 10


@dataclass(frozen=True)
class Plan:
    """Irreducible paths up to `widest` come from plain strips, and taller ones from capped strips.

    The tall ones have at most `excess` vertical bonds beyond two for each gap. Any split gives the
    same counts, by a different computation. A recount also has looser limits and other primes.

    Its limits are for the lattice's first grid, and `parts` has the plans for all its grids.
    """

    request: Request
    widest: int
    recount: bool = False
    part: int = 0

    def __post_init__(self) -> None:
        allowed = splits(self.request, self.part)
        if self.widest not in allowed:
            raise InvalidInput(f"widest must be from {allowed[0]} to {allowed[-1]}", "widest")

    @property
    def parts(self) -> list["Plan"]:
        """A second grid has two rows for each of the first's."""
        found, wider = [self], self.widest - splits(self.request)[0]
        for part in range(1, len(self.request.problem.lattice.grids)):
            allowed = splits(self.request, part)
            found.append(replace(self, widest=min(allowed[0] + 2 * wider, allowed[-1]), part=part))
        return found

    @property
    def strips(self) -> list[Strip]:
        return [
            part.strip(kind, width)
            for part in self.parts
            for kind in Kind
            for width in part.widths(kind)
        ]

    # What is counted.

    @cached_property
    def grid(self) -> Grid:
        return self.request.problem.lattice.grids[self.part]

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        return self.request.problem.ensemble.pieces

    @cached_property
    def observed(self) -> Observable:
        lattice = self.request.problem.lattice
        return observable_named(self.request.observable, lattice=lattice, grid=self.grid)

    @cached_property
    def max_bonds(self) -> int:
        return self.request.max_bonds

    @cached_property
    def max_vertical(self) -> int:
        return self.request.problem.max_verticals(self.request.steps)[self.part]

    @property
    def _has_cores(self) -> bool:
        """A core holds the ends of a tall path. Without ends it is a stack of slabs."""
        return "E" in self.pieces

    @property
    def _is_like_the_square(self) -> bool:
        """Whether half the bonds are left for h, and a cap's length is paid for in those alone."""
        return self.request.problem.ensemble.symmetric and not self.grid.diagonals

    # The tall paths.

    @property
    def excess(self) -> int:
        """Negative if no path is tall."""
        return self.max_vertical - 2 * (self.widest + 1)

    @property
    def tall_sorts(self) -> list[Piece]:
        """Middle pieces are never tall."""
        return [name for name in self.pieces if name != "X"]

    @property
    def highest_core(self) -> int:
        return min(self.excess, self.max_bonds // 3)

    @property
    def spare_bonds(self) -> int:
        """The most bonds that a path from the capped strips has beyond two for each gap."""
        return self.reach(0)

    def reach(self, excess: int) -> int:
        """The same, for this excess. Only low excesses are counted for heights up to `widest`."""
        widths_to_spare = self.excess // self._gap_excess - excess // self._gap_excess
        least_height = self.widest + 1 - min(max(widths_to_spare, 0), self._relieved_widths)
        return self.max_bonds - 2 * least_height

    @property
    def _gap_excess(self) -> int:
        """The least, in a part that cannot be cut."""
        return 1 if self._has_cores else 2

    @property
    def _relieved_widths(self) -> int:
        return min(_RELIEVED_WIDTHS, self.widest) * self._is_like_the_square

    @property
    def prime_count(self) -> int:
        """Enough to recover the tall paths."""
        steps = max(self.request.steps, 1)
        paths = self.request.problem.lattice.most_paths(steps) * self.grid.phases
        return math.ceil(math.log2(paths * self.observed.largest_coefficient(steps)) / _PRIME_BITS)

    @property
    def orders(self) -> int:
        """The powers of t that a tall path can have."""
        return self.observed.orders or self.observed.degree_of_a_piece(self.request.steps) + 1

    @property
    def evaluations(self) -> int:
        """At how many values of t they are assembled, for each prime. That is cheaper than to
        multiply whole polynomials, unless only one factor has any."""
        return 1 if self.observed.orders or self.observed.is_at_the_wall else self.orders

    @property
    def most_diagonals(self) -> int:
        """They are assembled at one more value of x than this."""
        return self.max_vertical * self.grid.diagonals

    # How far each strip is counted.

    def longest_plain(self, height: int) -> int:
        """The most horizontal bonds for which its plain strip gives the paths of a height."""
        below_tall = self.widest + 1 - height
        capped_widths = self.excess // self._gap_excess + 1 - below_tall
        relief = max(capped_widths, 0) if 0 < below_tall <= self._relieved_widths else 0
        return self.max_bonds - 2 * height - self._gap_excess * relief

    def longest_capped(self, kind: Kind, width: int) -> int:
        """The same for a capped strip, caps included. Each of its gaps takes some excess."""
        if kind is Kind.LOOPS and self.request.problem.ensemble.symmetric:
            return self.most_capped_bonds(kind, 0)
        least_excess = (2 if kind is Kind.LOOPS else self._gap_excess) * width
        # With diagonals each bond of excess also goes half a step across.
        least_excess //= 1 + self.grid.diagonals
        return self.most_capped_bonds(kind, width) - 2 * width - least_excess

    def most_capped_bonds(self, kind: Kind, height: int) -> int:
        """In a part of this height, with its caps. Diagonals shorten a cap by one in each row."""
        if self.grid.diagonals:
            return self.max_bonds - self.widest - 1 + height
        reach = self.reach(0 if kind is Kind.LOOPS else self._gap_excess * height)
        return min(reach + 2 * height, self.max_bonds)

    def longest_cap(self, kind: Kind, width: int) -> int:
        """A closed path has at least as many horizontal bonds below a gap as above it."""
        longest = self.longest_capped(kind, width)
        if self.grid.diagonals and self.loop_kind is kind:
            longest = self.max_bonds - self.widest
        return longest // self._gap_excess

    @property
    def rim_vertical(self) -> int:
        """A middle piece has a bond on either side, or at a wall on one, so fewer are needed."""
        bonds_beside = 0 if self.request.components else 2 if "I" in self.pieces else 1
        return self.max_vertical - bonds_beside

    def _limits(self, kind: Kind, width: int) -> tuple[int, int, int]:
        """On v, on h and on both."""
        if kind in (Kind.ALL, Kind.TOP, Kind.RISING):
            return self.max_vertical, self.longest_plain(width), self.max_bonds
        if kind is Kind.RIM:
            return self.rim_vertical, self.max_bonds - 3 * width, self.max_bonds
        highest = self._highest_served(kind, width)
        vertical = min(2 * highest + self.excess, self.max_bonds)
        return vertical, self.longest_capped(kind, width), self.most_capped_bonds(kind, highest)

    def strip(self, kind: Kind, width: int) -> Strip:
        request = self.request
        vertical, horizontal, bonds = self._limits(kind, width)
        # A recount goes as far as the next term that the strip could have.
        slack = self.recount * request.problem.period
        horizontal, bonds = horizontal + slack, bonds + slack
        # Tall paths are assembled modulo primes of their own, so their strips must be exact.
        is_plain = kind in (Kind.ALL, Kind.TOP, Kind.RISING) or (
            kind is Kind.RIM and width >= self.highest_core
        )
        # Loops have no ends and meet no wall, so only a revisit can change their weight.
        is_seen = kind is not Kind.LOOPS or self.observed.revisit()
        return Strip(
            request.model,
            kind,
            width,
            vertical,
            horizontal,
            bonds,
            request.working_modulus if is_plain else None,
            request.observable if is_seen else None,
            self.recount,
            self.grid.name,
        )

    # Which strips there are.

    @property
    def plain_kind(self) -> Kind:
        """ALL is cheaper, as it keeps one of two mirror images, but has no wall to measure from."""
        return Kind.RISING if self.request.observable and "I" not in self.pieces else Kind.ALL

    @property
    def loop_kind(self) -> Kind:
        """The strips that slabs come from."""
        return Kind.LOOPS if self._has_cores else Kind.CAPPED

    def narrower_kind(self, kind: Kind) -> Kind:
        """The strips that are subtracted from these, where a side has no cap."""
        return Kind.HANGING if kind is Kind.CAPPED and self._has_cores else kind

    def _highest_served(self, kind: Kind, width: int) -> int:
        """The highest piece that a capped strip is needed for."""
        if kind is Kind.HANGING:
            return self.highest_core
        return min(width + 2, self.widths(kind)[-1]) if self.narrower_kind(kind) is kind else width

    def widths(self, kind: Kind) -> range:
        match kind:
            case Kind.RIM if "X" in self.pieces:
                return range(1, self.rim_vertical // 3 + 1)
            case self.plain_kind if self.pieces != ("X",):
                return range(1, self.widest + 1)
            case Kind.TOP if self.request.components:
                return range(1, self.widest + 1)
            case self.loop_kind:
                return range(min(self.excess // 2, self.max_bonds // 4) + 1)
            case Kind.CAPPED if "I" in self.pieces:
                return range(self.highest_core + 1)
            case Kind.HANGING if self._has_cores:
                return range(self.highest_core + 1)
            case _:
                return range(0)


def splits(request: Request, part: int = 0) -> range:
    """The values that `Plan.widest` may take. At the tallest path's height, no cap is used."""
    problem = request.problem
    pieces, grid = problem.ensemble.pieces, problem.lattice.grids[part]
    vertical = problem.max_verticals(request.steps)[part]
    tallest = vertical // 2
    if pieces == ("X",):  # Its strips are all from edge to edge.
        return range(tallest, tallest + 1)
    if request.components:  # They are by height, so each needs a plain strip.
        narrowest = tallest
    elif "I" not in pieces:  # Cores are as high as the bonds allow, whatever the split.
        narrowest = vertical // 8
    elif "E" in pieces:  # Any less, and capped strips would be wider than the plain ones.
        narrowest = vertical // 3
    else:
        narrowest = (tallest + 1) // 2
    widest = 2 * WIDEST_STRIP - 1 if grid.alternate_right else WIDEST_STRIP
    if grid.diagonals and problem.rule.strands_cross:
        widest = _WIDEST_WITH_TWO_STRANDS
    return range(narrowest, min(tallest, widest) + 1)
