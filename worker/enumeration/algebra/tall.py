"""Tall irreducible paths, from strips far narrower than they are.

A tall path has few vertical bonds to spare, so it crosses most gaps exactly twice. Cut there, it
falls into a core, which holds both ends, and a cap above and below. A cap is a stack of slabs, and
a closed path is nothing else. Every gap inside a core has a bond to spare, and every gap inside a
slab two, so both are low. They meet at two bonds, of which only the distance matters.

So series here are matrices indexed by that distance, with 0 for no cap. Once two bonds for each gap
are divided out, w counts the excess. docs/method.md has a drawing, and the equations.
"""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from worker.enumeration.algebra.capped import CappedStrips
from worker.enumeration.algebra.caps import Caps
from worker.enumeration.algebra.checks import require_vanishing
from worker.enumeration.algebra.matrix import Matrix
from worker.enumeration.algebra.peeling import Pieces, irreducible
from worker.enumeration.strips.strip import Kind
from worker.problems.ensembles import Piece


class TallPaths:
    """The equations, modulo one prime. `advance` is told the fraction of the work of each stage."""

    def __init__(self, strips: CappedStrips, advance: Callable[[float], None]) -> None:
        self._strips, self._advance = strips, advance
        self._plan = strips.plan
        self._excess, self._heights = self._plan.excess, self._plan.max_vertical // 2 + 1
        self._has_cores = "E" in self._plan.pieces
        self._caps_fraction = 0.2 if self._has_cores else 1.0
        self._y: list[Matrix] = []

    def by_height(self) -> dict[Piece, Matrix]:
        """Columns by height, of the routes and the end pieces that are wanted. It may be called
        again for another t."""
        caps = Caps(self._strips, lambda part: self._advance(part * self._caps_fraction))
        if not self._has_cores:
            return {"I": caps.closed_paths()}
        if not self._y or self._plan.observed.revisit():
            self._y = caps.peelers()
        else:
            self._advance(self._caps_fraction)
        return self._cores_in_caps(self._y)

    def _cores_in_caps(self, y: list[Matrix]) -> dict[Piece, Matrix]:
        """Σ y_i I_k y_jᵀ and Σ y_i E_k, for each height of the core, i + k + j.

        I_k holds slabs as well as a core, and the y_i peel i and j rows of those off it. So y_i
        comes without its first i rows. The sum is the same upside down, so I_k has columns for the
        shorter cap alone, and a row past those stands for its column too.
        """
        plan = self._plan
        powers = range(2 * plan.highest_core + self._excess + 1)
        bond = self._strips.bond(powers)
        bottoms = [peeler.T for peeler in y]
        found: dict[Piece, list[Matrix]] = {name: [] for name in plan.tall_sorts}
        # Highest first, and only as many as there are y_i: I_k, E_k, and Σ y_i I_k by i + k.
        wholes, hanging, tops = (deque[Matrix](maxlen=len(y)) for _ in range(3))
        for height, piece in enumerate(irreducible(self._paths(powers), bond, self._trim)):
            hanging.appendleft(piece["E"].over_gaps(height, self._excess))
            rows, count = self._heights - height, len(hanging)
            capped = hanging[0].dot(y[:count], [*hanging], (rows, 1))
            found["E"].append(self._trim_core("E", height, capped))
            if "I" in piece:
                whole = piece["I"].over_gaps(height, self._excess)
                whole = whole.scaled(np.where(np.arange(whole.shape[0]) < whole.shape[1], 1.0, 2.0))
                wholes.appendleft(whole)
                tops.appendleft(whole.dot(y[:count], [*wholes], (rows, whole.shape[1])))
                both = whole.dot([*tops], bottoms[:count], (rows, rows))
                found["I"].append(self._trim_core("I", height, both))
            self._advance((1 - self._caps_fraction) / (plan.highest_core + 1))
        return {name: _total(cores) for name, cores in found.items()}

    def _paths(self, powers: range) -> Iterator[Pieces[Matrix]]:
        """All the paths of each height, by their caps."""
        plan, strips = self._plan, self._strips
        still = strips.one_row("E", 0, powers)  # the paths of no steps
        narrower, shorter_caps = 0 * still, strips.caps(Kind.CAPPED, 0, shorter=True)
        for height in plan.widths(Kind.HANGING):
            # A route is as many paths from the bottom row as it has ends there.
            column = strips.caps(Kind.HANGING, height), 1
            within = still + strips.strip(Kind.HANGING, height, powers, column, (0, 1, 2))
            paths = Pieces(end=within - narrower)
            narrower = within[:1, :]
            if height == 0:
                paths["X"] = strips.one_row("X", plan.max_bonds, powers)
            elif height < plan.highest_core:
                paths["X"] = strips.strip(Kind.RIM, height, powers, (1, 1), (0, 1, 0))
            if "I" in plan.pieces:
                paths["I"] = strips.of_height(Kind.CAPPED, height, shorter_caps)
            yield paths

    def _trim(self, name: str, height: int, least: int, series: Matrix) -> Matrix:
        """See peeling.Trim."""
        self._strips.require_vanishing(name, Kind.CAPPED, height, least, series.terms_below(least))
        return series.from_power(least)

    def _trim_core(self, name: str, height: int, series: Matrix) -> Matrix:
        """Each gap of a core has some excess. Past the limit of its strip, the terms with less do
        not cancel, and would spoil those of the lower cores."""
        plan, series = self._plan, series.antidiagonals(height, self._heights)
        h, excess, whole_height, _ = series.terms_below(height)
        known = h <= plan.longest_capped(Kind.CAPPED, height)
        if plan.grid.diagonals:
            known &= h + excess + whole_height + height <= plan.most_capped_bonds(Kind.CAPPED, 0)
        require_vanishing(f"a core of {name}", height, zip(h[known], excess[known], strict=True))
        return series.from_power(height)


def _total(parts: list[Matrix]) -> Matrix:
    return sum(parts[1:], parts[0])
