"""The capped strips' results, as matrices by the lengths of their top and bottom caps."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from worker.enumeration.algebra.checks import require_vanishing
from worker.enumeration.algebra.field import Residues
from worker.enumeration.algebra.matrix import Indices, Matrix, MatrixRing
from worker.enumeration.algebra.plain import Results, one_row
from worker.enumeration.planning import Plan
from worker.enumeration.strips.strip import SUM_BYTES, Kind, Strip
from worker.enumeration.strips.tallies import numbered
from worker.problems.ensembles import Piece
from worker.problems.observables import Weight

_TERM = np.dtype(
    [(name, "u1") for name in ("tally", "top", "bottom", "h", "v")]
    + [("limbs", "<u2", SUM_BYTES // 2), ("highest", "u1"), ("diagonals", "u1")]
)
# A height takes its own strips, and those of the two heights below it.
_STRIPS_IN_USE = 5


class _Terms(NamedTuple):
    """A strip's, with each cap as its index."""

    tally: NDArray[np.uint8]
    h: Indices
    v: Indices
    top: Indices
    bottom: Indices
    diagonals: NDArray[np.uint8]
    counts: Residues


class CappedStrips:
    """Modulo one prime, at one value of x. Unless `t` is None, the weights are evaluated there."""

    def __init__(self, plan: Plan, results: Results, ring: MatrixRing) -> None:
        self.plan, self.ring, self._results = plan, ring, results
        self.x = 1
        self.t: int | None = None
        is_read_again = plan.evaluations > 1 or plan.grid.diagonals
        self._residues = lru_cache(None if is_read_again else _STRIPS_IN_USE)(self._read)

    def weight(self, weight: Weight) -> list[int]:
        prime = self.ring.field.prime
        if self.t is not None:
            return [sum(n * pow(self.t, k, prime) for k, n in enumerate(weight) if n) % prime]
        return [n % prime for n in weight[: self.ring.orders]]

    def bond(self, powers: range) -> Matrix:
        """A vertical bond between two pieces."""
        observed, grid = self.plan.observed, self.plan.grid
        ways = self.ring.field.residue(Fraction(1, 1 + grid.fits_half))
        both = zip_longest(observed.bond, observed.diagonal if grid.diagonals else (), fillvalue=0)
        weight = self.weight([ways * (upright + self.x * diagonal) for upright, diagonal in both])
        return self.ring.monomial(len(powers), 1, weight)

    def glued(self, part: Matrix) -> Matrix:
        """With each bottom cap as it is seen from the far side of its gap."""
        caps, field = part.shape[1], self.ring.field
        glue = np.zeros((caps, caps))
        for index in range(caps):
            for way in self.plan.grid.glue(index):
                if way.cap < caps:
                    glue[index, way.cap] += field.residue(way.weight * self.x**way.diagonals)
        return part if np.array_equal(glue, np.eye(caps)) else part.times(glue)

    def caps(self, kind: Kind, height: int, shorter: bool = False) -> int:
        """How many a part of this height can have on one side, no cap included, or on the side of
        its shorter cap."""
        grid, longest = self.plan.grid, self.plan.longest_cap(kind, height) // (1 + shorter)
        return 1 + int(max(grid.cap_index(longest, each) for each in range(grid.cap_kinds)))

    def one_row(self, piece: Piece, longest: int, powers: range) -> Matrix:
        total = self.ring.monomial(len(powers), 0, [0])
        for h, v, _, k, count in one_row(self.plan, piece, longest):
            if h < self.ring.size:
                total += self.ring.monomial(len(powers), v, self.weight([0] * k + [count]), h=h)
        return total

    def of_height(self, kind: Kind, height: int, columns: int | None = None) -> Matrix:
        """From two vertical bonds for each gap on, and for so many bottom caps.

        A side without a cap need not touch its edge, so narrower strips are subtracted.
        """
        powers = range(2 * height, 2 * height + self.plan.excess + 1)
        distances = self.caps(kind, height)
        columns = min(columns or distances, distances)
        exact = self.strip(kind, height, powers, (distances, columns))
        subtracted = self.plan.narrower_kind(kind)
        if height >= 1:
            narrower = self.strip(subtracted, height - 1, powers, (distances, 1))
            exact.take_away(narrower)
            exact.take_away(narrower.T[:, :columns])
        if height >= 2:
            exact.take_away(-1 * self.strip(subtracted, height - 2, powers, (1, 1)))
        return exact

    def strip(
        self,
        kind: Kind,
        width: int,
        powers: range,
        shape: tuple[int, int],
        marks: Sequence[int] = (1, 1, 1),
    ) -> Matrix:
        """The routes with caps within the shape and v among the powers, times a factor by mark."""
        strip = self.plan.strip(kind, width)
        terms = self._residues(strip)
        wanted = (terms.h < self.ring.size) & (powers.start <= terms.v) & (terms.v < powers.stop)
        wanted &= (terms.top < shape[0]) & (terms.bottom < shape[1])
        chosen: Indices = np.flatnonzero(wanted)
        h, v, top, bottom = (place[chosen] for place in (terms.h, terms.v, terms.top, terms.bottom))
        if shape[1] > 1:  # The kernel reports one of two mirror images.
            length = self.plan.grid.cap_length
            unequal = (length(top) != length(bottom)) & (top < shape[1])
            chosen, h, v = (np.concatenate([a, a[unequal]]) for a in (chosen, h, v))
            top, bottom = (
                np.concatenate([a, b[unequal]]) for a, b in ((top, bottom), (bottom, top))
            )

        observed, every = strip.observed, numbered(strip)
        weights = [self.weight(observed.weight(tally)) for tally in observed.tallies]
        factors = np.zeros((max(map(len, weights)), len(every)))
        for tally, number in every.items():
            weight = weights[tally.observed]
            factors[: len(weight), number] = np.multiply(weight, marks[tally.mark])
        tallies, counts = terms.tally[chosen], terms.counts[chosen]
        if self.plan.grid.diagonals:
            at_x = [pow(self.x, power, self.ring.field.prime) for power in range(powers.stop)]
            counts = self.ring.field.reduce(counts * np.array(at_x)[terms.diagonals[chosen]])
        by_power = [self.ring.field.reduce(counts * each[tallies]) for each in factors]
        return self.ring.from_terms(shape, powers, (h, v, top, bottom), by_power)

    def require_vanishing(
        self, name: str, kind: Kind, height: int, least: int, places: Sequence[Indices]
    ) -> None:
        """These h, v, top and bottom caps have terms with fewer vertical bonds than the least. None
        may be within the strips' limits. Loops for open paths have none on their bottom cap."""
        plan, length = self.plan, self.plan.grid.cap_length
        h, v, top, bottom = places
        charge = h + length(top) + (0 if kind is Kind.LOOPS else length(bottom))
        known = charge <= min(plan.longest_capped(kind, height), plan.max_bonds - least)
        known &= charge + v <= plan.most_capped_bonds(kind, 0 if plan.grid.diagonals else height)
        require_vanishing(f"capped {name}", height, zip(h[known], v[known], strict=True))

    def _read(self, strip: Strip) -> _Terms:
        terms, grid = np.frombuffer(self._results[strip.key].packed_terms, _TERM), self.plan.grid
        tally, h, v, top, bottom = (terms[name] for name in ("tally", "h", "v", "top", "bottom"))
        kinds = np.array([(each.top_kind, each.bottom_kind) for each in numbered(strip)], np.int16)
        top, bottom = (
            grid.cap_index(length.astype(np.int16), kinds[:, side][tally])
            for side, length in enumerate((top, bottom))
        )
        counts = self.ring.field.from_limbs(np.column_stack([terms["limbs"], terms["highest"]]))
        return _Terms(tally, h, v, top, bottom, terms["diagonals"], counts)
