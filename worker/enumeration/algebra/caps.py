"""Stacks of slabs: the caps of tall open paths, and the whole of tall closed ones.

Without diagonals, the horizontal bonds of a slab are as odd as its two caps together. So the
series here are in u², which halves their products.
"""

from collections.abc import Callable

import numpy as np

from worker.enumeration.algebra.capped import CappedStrips
from worker.enumeration.algebra.matrix import Matrix


class Caps:
    """Modulo one prime. `advance` is told the fraction of the work of each stage."""

    def __init__(self, strips: CappedStrips, advance: Callable[[float], None]) -> None:
        self._strips, self._plan, self._advance = strips, strips.plan, advance
        self._heights = self._plan.max_vertical // 2 + 1
        self._in_squares = not self._plan.grid.diagonals
        caps = np.arange(strips.caps(self._plan.loop_kind, 0))
        self._odd = self._plan.grid.cap_length(caps) % 2

    def closed_paths(self) -> Matrix:
        """A column by height. A stack of n rows with no cap below is a path of height n − 1."""
        return self._in_bonds(self._stacks(self._slabs())[1:, :1])

    def peelers(self) -> list[Matrix]:
        """y_0 is the caps ℓ, by their rows. y_i is −ℓ M_i, without the i rows of its last slab."""
        slabs = self._slabs()
        stacks = self._stacks(slabs)[1 : self._heights, :]
        caps = Matrix.above([self._no_cap(), stacks.without_first_column()])
        last = (caps[: self._heights - i, :] @ slab for i, slab in enumerate(slabs, start=1))
        return [*map(self._in_bonds, (caps, *(-1 * y.without_first_column() for y in last)))]

    def _slabs(self) -> list[Matrix]:
        """M_n = L_n − Σ M_i L_{n−i}, where the loops L and the slabs M have n rows. Each is glued
        to what comes below it."""
        kind = self._plan.loop_kind
        heights = self._plan.widths(kind)
        slabs: list[Matrix] = []
        lower: list[Matrix] = []  # Highest first. Two bonds always lead into them.
        for height in heights:
            loops = self._strips.of_height(kind, height)
            loops = loops.over_gaps(height, self._plan.excess, spacing=2)
            loops = loops.in_squares(self._odd) if self._in_squares else loops
            slabs.append(self._strips.glued(self._trim(height, loops - loops.dot(slabs, lower))))
            lower.insert(0, loops.T.without_first_column().T)
            self._advance((height + 1) / sum(heights, len(heights)) / 2)
        return slabs

    def _trim(self, height: int, slab: Matrix) -> Matrix:
        """Each of its gaps has an excess of at least 2."""
        h, excess, top, bottom = slab.terms_below(2 * height)
        if self._in_squares:
            h = 2 * h - self._odd[top] + self._odd[bottom]
        places = h, excess + 2 * height, top, bottom
        self._strips.require_vanishing("slab", self._plan.loop_kind, height, 2 * height, places)
        return slab.from_power(2 * height)

    def _stacks(self, slabs: list[Matrix]) -> Matrix:
        """Σ ℓ_{n−i} M_i in row n. Those with a cap below are ℓ_n."""
        no_cap, shape = self._no_cap(), (1, max(slab.shape[1] for slab in slabs))
        stacks, caps = [no_cap], [no_cap]  # The caps are highest first.
        for _ in range(self._heights):
            stacks.append(no_cap.dot(caps, slabs[: len(caps)], shape))
            caps = [stacks[-1].without_first_column(), *caps][: len(slabs)]
            self._advance(1 / self._heights / 2)
        return Matrix.above(stacks)

    def _no_cap(self) -> Matrix:
        ring = self._strips.ring.of_squares if self._in_squares else self._strips.ring
        return ring.monomial(self._plan.excess // 2 + 1, 0, [1], spacing=2)

    def _in_bonds(self, stacks: Matrix) -> Matrix:
        return stacks.from_squares(self._strips.ring, self._odd) if self._in_squares else stacks
