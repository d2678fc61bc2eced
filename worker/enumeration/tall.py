"""Tall irreducible paths, from strips far narrower than they are.

A tall path has few vertical bonds to spare, so it crosses most gaps exactly twice. Cut there, it
falls into a core, which holds both ends, and a cap above and below. A cap is a stack of blocks of
a closed loop. Every gap inside a core has a bond to spare, and every gap inside a block two, so
both are low. They meet at two bonds, of which only the distance matters.

So series here are vectors and matrices indexed by that distance, with 0 for no cap, and two bonds
for each gap are divided out. docs/method.md has the equations.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

from worker.enumeration.checks import require_vanishing
from worker.enumeration.pieces import Results, stacked
from worker.enumeration.planning import Plan
from worker.enumeration.ring import (
    ONE,
    VERTICAL_BOND,
    ZERO,
    Polynomial,
    Truncation,
    from_terms,
    t,
    total,
    z,
)
from worker.enumeration.strip import Kind

Vector = list[Polynomial]
Matrix = dict[tuple[int, int], Polynomial]
"""Symmetric, and stored for top >= bottom."""


class TallPaths:
    """Irreducible routes and ends of every height, as far as `cut` keeps their excess."""

    def __init__(self, plan: Plan, results: Results, checkpoint: Callable[[], None]) -> None:
        self.plan, self.results, self.checkpoint = plan, results, checkpoint
        self.distances = range(plan.spare_bonds + 1)
        self.cuts = [
            Truncation(bonds, plan.excess, plan.request.modulus) for bonds in self.distances
        ]
        self.cut = self.cuts[-1]

    def by_height(self, crossings: Vector) -> tuple[Vector, Vector]:
        """Routes and ends, each by height. `crossings` is X* by height."""
        ends, routes = self._irreducible_strips(crossings)
        peeled = self._peeled_caps()
        # ends[k] and routes[k] hold blocks besides a core. Cutting i and j rows of those off leaves
        # the cores of height k + i + j, and higher cores than the excess are out of reach.
        excess = self.plan.excess
        up_to = [peeled[0]]
        for cap in peeled[1:]:
            up_to.append([a + b for a, b in zip(up_to[-1], cap, strict=True)])
        all_routes = all_ends = ZERO
        for height in range(excess + 1):
            room = excess - height
            all_ends += z**height * self._dot(up_to[min(room, len(up_to) - 1)], ends[height])
            for i, upper in enumerate(peeled[: room // 2 + 1]):
                # Each pair i < j stands for its mirror image too.
                most = up_to[min(room - i, len(up_to) - 1)]
                lower = [2 * (a - b) + c for a, b, c in zip(most, up_to[i], upper, strict=True)]
                all_routes += z**height * self._dot(self._times(upper, routes[height]), lower)
        return self._split_heights(all_routes), self._split_heights(all_ends)

    def _split_heights(self, series: Polynomial) -> Vector:
        heights = []
        for _ in range(self.plan.request.width + 1):
            series, lowest = divmod(series, z)
            heights.append(lowest)
        return heights

    def _strip(self, kind: Kind, width: int, weights: Sequence[int] = (1,)) -> Matrix:
        """A strip's routes by their caps, weighted by mark."""
        terms = defaultdict(list)
        if width >= 0:
            for term in self.results[self.plan.strip(kind, width).key].terms:
                caps = term.top_cap, term.bottom_cap
                terms[caps].append((term.h, term.v, weights[term.mark] * term.routes))
        self.checkpoint()
        return {caps: from_terms(listed) for caps, listed in terms.items()}

    def _exact_heights(self, kind: Kind) -> list[Matrix]:
        """A side without a cap need not touch its edge, so narrower strips are subtracted."""
        strips = [{}, {}, *(self._strip(kind, width) for width in self.plan.widths(kind))]
        heights = []
        for twice_narrower, narrower, strip in zip(strips, strips[1:], strips[2:], strict=False):
            exact = dict(strip)
            for caps in ((top, 0) for top in self.distances):
                exact[caps] = strip.get(caps, ZERO) - narrower.get(caps, ZERO)
            exact[0, 0] -= narrower.get((0, 0), ZERO) - twice_narrower.get((0, 0), ZERO)
            heights.append(exact)
        return heights

    def _over_gaps(self, name: str, height: int, series: Polynomial, caps: int) -> Polynomial:
        """Divides out two bonds for each gap. Caps of this length leave it less room."""
        room = self.plan.spare_bonds - caps
        keep = Truncation(room + 2 * height, self.plan.excess + 2 * height, self.cut.modulus)
        quotient, unreachable = divmod(keep(series), VERTICAL_BOND ** (2 * height))
        require_vanishing(name, height, keep.terms(unreachable), room)
        return quotient

    def _irreducible_strips(self, crossings: Vector) -> tuple[list[Vector], list[Matrix]]:
        """Ends and routes with caps, by height, with the gaps crossed once peeled off."""
        plan, heights = self.plan, self.plan.widths(Kind.HANGING)
        hanging = [self._strip(Kind.HANGING, width, weights=(0, 1, 2)) for width in heights]
        all_ends = [[strip.get((top, 0), ZERO) for strip in hanging] for top in self.distances]
        all_ends[0] = [a - b for a, b in zip(all_ends[0], [-ONE, *all_ends[0]], strict=False)]

        ends: list[Vector] = [[] for _ in heights]
        whole_ends: list[Vector] = [[] for _ in self.distances]
        limits = plan.strip(Kind.HANGING, 0)
        for top in self.distances:
            cut = Truncation(limits.max_bonds - top, limits.max_vertical, limits.modulus)
            for height in heights:
                end = cut(all_ends[top][height] - stacked(whole_ends[top], crossings, height))
                whole_ends[top].append(end)
                ends[height].append(self._over_gaps("capped E", height, end, top))

        routes = self._exact_heights(Kind.CAPPED)
        for top in self.distances:
            self.checkpoint()
            for bottom in range(min(top, plan.spare_bonds - top) + 1):
                room = t ** (limits.max_bonds - top - bottom + 1)
                lower = [end % room for end in all_ends[bottom]]
                for height, strip in enumerate(routes):
                    route = strip.get((top, bottom), ZERO) - stacked(whole_ends[top], lower, height)
                    strip[top, bottom] = self._over_gaps("capped I", height, route, top + bottom)
        return ends, routes

    def _peeled_caps(self) -> list[Vector]:
        """Entry 0 is every cap, by height and distance. Entry i is minus those whose last block has
        i rows, so adding it to the entries before leaves the caps that end in a higher block."""
        blocks: list[Matrix] = [
            {
                caps: self._over_gaps("loops", height, series, min(caps))
                for caps, series in strip.items()
                if caps != (0, 0)
            }
            for height, strip in enumerate(self._exact_heights(Kind.LOOPS))
        ]
        nothing = [ZERO for _ in self.distances]
        peeled = [nothing] * (len(blocks) + 1)
        waiting = defaultdict(lambda: nothing, {0: [ONE, *nothing[1:]]})
        for rows in range(self.plan.request.width + 1):
            chain = [waiting.pop(rows, nothing)]
            for i in range(1, len(blocks) + 1):
                parts = [self._times(chain[j], blocks[i - j - 1], loops=True) for j in range(i)]
                chain.append([-total(column) for column in zip(*parts, strict=True)])
                waiting[rows + i] = [
                    a - b for a, b in zip(waiting[rows + i], chain[i], strict=True)
                ]
            peeled = [
                [a + z ** (rows + i) * b for a, b in zip(peeled[i], chain[i], strict=True)]
                for i in range(len(chain))
            ]
        return peeled

    def _times(self, caps: Vector, matrix: Matrix, loops: bool = False) -> Vector:
        """Puts the caps on top. What comes out still owes a bottom cap, unless it is one itself."""
        product = []
        for bottom in self.distances:
            self.checkpoint()
            cut = self.cut if loops else self.cuts[-1 - bottom]
            past = t ** (cut.max_bonds + 1)
            entries = (
                (cap, matrix.get((max(top, bottom), min(top, bottom))))
                for top, cap in enumerate(caps)
                if cap and (bottom or not loops)
            )
            product.append(cut(total(cap % past * entry for cap, entry in entries if entry)))
        return product

    def _dot(self, upper: Vector, lower: Vector) -> Polynomial:
        self.checkpoint()
        return self.cut(total(a * b for a, b in zip(upper, lower, strict=True)))
