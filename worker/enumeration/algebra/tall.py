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
from itertools import accumulate

from worker.enumeration.algebra.capped import CappedStrips
from worker.enumeration.algebra.checks import require_vanishing
from worker.enumeration.algebra.matrix import Matrix
from worker.enumeration.algebra.peeling import Pieces, irreducible
from worker.enumeration.strips.strip import Kind
from worker.problems.ensembles import Piece

_SLAB = "slab"


class TallPaths:
    """The equations, modulo one prime. `advance` is told the fraction of the work of each stage."""

    def __init__(self, strips: CappedStrips, advance: Callable[[float], None]) -> None:
        self._strips, self._advance = strips, advance
        self._plan, self._ring = strips.plan, strips.ring
        self._excess, self._heights = self._plan.excess, self._plan.max_vertical // 2 + 1
        self._has_cores = "E" in self._plan.pieces
        self._caps_fraction = 0.2 if self._has_cores else 1.0
        self._y: list[Matrix] = []

    def by_height(self) -> dict[Piece, Matrix]:
        """Columns by height, of the routes and the end pieces that are wanted. It may be called
        again for another t."""
        if not self._has_cores:
            # A stack of n rows that ends with no cap is a closed path of height n − 1.
            return {"I": _total(self._stacks(self._slabs()))[1:, :1]}
        if not self._y or self._plan.observed.revisit():
            # y_0 is every cap by its rows, and y_i minus those whose last slab has i rows.
            stacks = self._stacks(self._slabs())
            last = [-1 * stack[: self._heights, :].without_first_column() for stack in stacks]
            y = [self._no_cap() - _total(last), *last]
            self._y = [peeler[i:, :] for i, peeler in enumerate(y)]
        else:
            self._advance(self._caps_fraction)
        return self._cores_in_caps(self._y)

    def _slabs(self) -> list[Matrix]:
        """M_n = L_n − Σ M_i L_{n−i}, where the loops L and the slabs M have n rows. Each is glued
        to what comes below it."""
        heights = self._plan.widths(self._plan.loop_kind)
        slabs: list[Matrix] = []
        lower: list[Matrix] = []  # Highest first. Two bonds always lead into them.
        for height in heights:
            loops = self._strips.of_height(self._plan.loop_kind, height)
            loops = loops.over_gaps(height, self._excess, spacing=2)
            slab = loops - loops.dot(slabs, lower)
            slabs.append(self._strips.glued(self._trim(_SLAB, height, 2 * height, slab)))
            lower.insert(0, loops.T.without_first_column().T)
            self._advance(self._caps_fraction * (height + 1) / sum(heights, len(heights)) / 2)
        return [slab[:, :] for slab in slabs]  # without their cached values

    def _stacks(self, slabs: list[Matrix]) -> list[Matrix]:
        """For each i, the stacks ℓ_{n−i} M_i in row n, where the caps are ℓ_n = Σ ℓ_{n−i} M_i."""
        edges = [0, *accumulate(slab.shape[1] for slab in slabs)]
        every_slab, nothing = Matrix.beside(slabs), 0 * self._no_cap()
        stacks = [[nothing] * rows for rows in range(1, len(slabs) + 1)]
        cap = self._no_cap()
        for rows in range(1, self._heights + 1):
            longer = cap @ every_slab
            for i, stack in enumerate(stacks):
                stack.append(longer[:, edges[i] : edges[i + 1]])
            cap = _total([stack[rows] for stack in stacks]).without_first_column()
            self._advance(self._caps_fraction / self._heights / 2)
        return [Matrix.above(stack[: self._heights + 1]) for stack in stacks]

    def _cores_in_caps(self, y: list[Matrix]) -> dict[Piece, Matrix]:
        """Σ y_i I_k y_jᵀ and Σ y_i E_k, for each height of the core, i + k + j.

        I_k holds slabs as well as a core, and the y_i peel i and j rows of those off it. So y_i
        comes without its first i rows.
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
        narrower = 0 * still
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
                paths["I"] = strips.of_height(Kind.CAPPED, height)
            yield paths

    def _no_cap(self) -> Matrix:
        return self._ring.monomial(self._excess // 2 + 1, 0, [1], spacing=2)

    def _trim(self, name: str, height: int, least: int, series: Matrix) -> Matrix:
        """See peeling.Trim. Loops for open paths are counted whatever their bottom cap."""
        plan, length = self._plan, self._plan.grid.cap_length
        kind = plan.loop_kind if name == _SLAB else Kind.CAPPED
        h, v, top, bottom = series.terms_below(least)
        charge = h + length(top) + (0 if kind is Kind.LOOPS else length(bottom))
        vertical = v + 2 * height * (name == _SLAB)  # A slab's v is already its excess.
        known = charge <= min(plan.longest_capped(kind, height), plan.max_bonds - least)
        known &= charge + vertical <= plan.most_capped_bonds(
            kind, 0 if plan.grid.diagonals else height
        )
        require_vanishing(f"capped {name}", height, zip(h[known], v[known], strict=True))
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
