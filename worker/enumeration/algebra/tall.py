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
from worker.problems.observables import observable_named

_SLAB = "a slab"


class TallPaths:
    """The equations, modulo one prime. `advance` is told the fraction of the work of each stage."""

    def __init__(self, strips: CappedStrips, advance: Callable[[float], None]) -> None:
        self._strips, self._advance = strips, advance
        self._plan, self._ring = strips.plan, strips.ring
        self._excess, self._heights = self._plan.excess, self._plan.request.width + 1
        self._has_cores = "E" in self._plan.request.problem.ensemble.pieces
        self._caps_fraction = 0.2 if self._has_cores else 1.0

    def by_height(self) -> list[Matrix]:
        """Columns by height: the irreducible routes and then, if they are open, the end pieces."""
        stacks = self._stacks(self._slabs())
        if not self._has_cores:
            # A stack of n rows that ends with no cap is a closed path of height n − 1.
            return [_total(stacks)[1:, :1]]
        # y_0 is every cap by its rows, and y_i minus those whose last slab has i rows.
        last_slabs = [-1 * stack[: self._heights, :].without_first_column() for stack in stacks]
        y = [self._no_cap() - _total(last_slabs), *last_slabs]
        return self._cores_in_caps([peeler[i:, :] for i, peeler in enumerate(y)])

    def _slabs(self) -> list[Matrix]:
        """M_n = L_n − Σ M_i L_{n−i}, where the loops L and the slabs M have n rows."""
        heights = self._plan.widths(self._plan.loop_kind)
        slabs: list[Matrix] = []
        lower: list[Matrix] = []  # Highest first. Two bonds always lead into them.
        for height in heights:
            loops = self._strips.of_height(self._plan.loop_kind, height)
            loops = loops.over_gaps(height, self._excess, spacing=2)
            slab = loops - loops.dot(slabs, lower)
            slabs.append(self._trim(_SLAB, height, 2 * height, slab))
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

    def _cores_in_caps(self, y: list[Matrix]) -> list[Matrix]:
        """Σ y_i I_k y_jᵀ and Σ y_i E_k, for each height of the core, i + k + j.

        I_k holds slabs as well as a core, and the y_i peel i and j rows of those off it. So y_i
        comes without its first i rows.
        """
        observable = observable_named(self._plan.request.observable)
        bond = self._ring.monomial(3 * self._excess + 1, 1, self._strips.weight(observable.bond))
        bottoms = [peeler.T for peeler in y]
        routes, ends = [], []
        # Highest first, and only as many as there are y_i: I_k, E_k, and Σ y_i I_k by i + k.
        wholes, hanging, tops = (deque[Matrix](maxlen=len(y)) for _ in range(3))
        for height, piece in enumerate(irreducible(self._paths(), bond, self._trim)):
            whole = piece.routes.over_gaps(height, self._excess)
            wholes.appendleft(whole)
            hanging.appendleft(piece.end.over_gaps(height, self._excess))
            rows, count = self._heights - height, len(wholes)
            tops.appendleft(whole.dot(y[:count], [*wholes], (rows, whole.shape[1])))
            both = whole.dot([*tops], bottoms[:count], (rows, rows))
            routes.append(self._trim_core("I", height, both))
            capped = whole.dot(y[:count], [*hanging], (rows, 1))
            ends.append(self._trim_core("E", height, capped))
            self._advance((1 - self._caps_fraction) / (self._excess + 1))
        return [_total(routes), _total(ends)]

    def _paths(self) -> Iterator[Pieces[Matrix]]:
        """All the paths of each height, by their caps."""
        powers = range(3 * self._excess + 1)
        still = self._ring.monomial(len(powers), 0, [1])  # the path of no steps
        narrower = 0 * still
        for height in self._plan.widths(Kind.CAPPED):
            # A route is as many paths from the bottom row as it has ends there.
            column = self._plan.longest_cap(Kind.HANGING, height) + 1, 1
            within = still + self._strips.strip(Kind.HANGING, height, powers, column, (0, 1, 2))
            end, narrower = within - narrower, within[:1, :]
            middle = None
            if height == 0:
                middle = end[:1, :]
            elif height < self._excess:
                middle = self._strips.strip(Kind.RIM, height, powers, (1, 1), (0, 1, 0))
            yield Pieces(middle, end, self._strips.of_height(Kind.CAPPED, height))

    def _no_cap(self) -> Matrix:
        return self._ring.monomial(self._excess // 2 + 1, 0, [1], spacing=2)

    def _trim(self, name: str, height: int, least: int, series: Matrix) -> Matrix:
        """See peeling.Trim. Loops for open paths are counted whatever their bottom cap."""
        plan = self._plan
        kind = plan.loop_kind if name == _SLAB else Kind.CAPPED
        h, v, top, bottom = series.terms_below(least)
        charge = h + top + (0 if kind is Kind.LOOPS else bottom)
        known = charge <= min(plan.longest_capped(kind, height), plan.request.steps - least)
        if name == _SLAB:  # Its v is already the excess.
            known &= charge + v <= plan.spare_bonds
        require_vanishing(f"capped {name}", height, zip(h[known], v[known], strict=True))
        return series.from_power(least)

    def _trim_core(self, name: str, height: int, series: Matrix) -> Matrix:
        """Each gap of a core has some excess. Past the limit of its strip, the terms with less do
        not cancel, and would spoil those of the lower cores."""
        series = series.antidiagonals(height, self._heights)
        h, excess, _, _ = series.terms_below(height)
        known = h <= self._plan.longest_capped(Kind.CAPPED, height)
        require_vanishing(f"a core of {name}", height, zip(h[known], excess[known], strict=True))
        return series.from_power(height)


def _total(parts: list[Matrix]) -> Matrix:
    return sum(parts[1:], parts[0])
