"""Tall irreducible paths, from strips far narrower than they are.

A tall path has few vertical bonds to spare, so it crosses most gaps exactly twice. Cut there, it
falls into a core, which holds both ends, and a cap above and below. A cap is a stack of blocks of
a closed loop. Every gap inside a core has a bond to spare, and every gap inside a block two, so
both are low. They meet at two bonds, of which only the distance matters.

So series here are matrices indexed by that distance, with 0 for no cap. Once two bonds for each gap
are divided out, v counts the excess; caps have only even excess, and count it in twos.
docs/method.md has the equations.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
from threadpoolctl import threadpool_limits

from worker.enumeration.checks import require_vanishing
from worker.enumeration.errors import Stopped
from worker.enumeration.field import Field, Series, from_residues, primes_beyond
from worker.enumeration.pieces import Results
from worker.enumeration.planning import Plan
from worker.enumeration.ring import Polynomial, from_terms
from worker.enumeration.strip import COUNT_BYTES, Kind

_TERM = np.dtype(
    [(name, "u1") for name in ("mark", "top", "bottom", "h", "v")]
    + [("limbs", "<u2", COUNT_BYTES // 2)]
)


def tall_pieces(
    plan: Plan, results: Results, checkpoint: Callable[[], None], threads: int
) -> tuple[list[Polynomial], list[Polynomial]]:
    """Irreducible routes and ends by height, over two bonds a gap, up to the plan's excess."""
    # No path turns straight back, which bounds every count that is used.
    primes = list(primes_beyond(4 * 3 ** (plan.request.steps - 1)))
    abandoned = Event()

    def carry_on() -> None:
        if abandoned.is_set():
            raise Stopped("the other primes are no longer needed")
        checkpoint()

    jobs = [_Residues(plan, results, prime, carry_on) for prime in primes]
    # The matrices are too small for BLAS's own threads, which spin on cores that others need.
    with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:
        try:
            residues = list(pool.map(_Residues.routes_and_ends, jobs))
        finally:
            abandoned.set()
    routes, ends = (
        [
            from_terms((h, excess, count) for (h, excess), count in np.ndenumerate(series))
            for series in piece
        ]
        for piece in from_residues(primes, residues).transpose(0, 3, 1, 2)
    )
    return routes, ends


class _Residues:
    """The computation modulo one prime."""

    def __init__(
        self, plan: Plan, results: Results, prime: int, checkpoint: Callable[[], None]
    ) -> None:
        self.plan, self.results, self.checkpoint = plan, results, checkpoint
        self.field = Field(prime, plan.spare_bonds)
        self.size = plan.spare_bonds + 1  # in h, and in distance
        self.heights = plan.request.width + 1

    def routes_and_ends(self) -> Series:
        """Indexed [piece, h, excess, height]."""
        # A strip holds blocks of the caps besides a core. Peeling i rows of blocks off the top
        # and j off the bottom makes up the cores of height k + i + j, at most the excess.
        peeled = self.field.values(self._peeled_caps())
        up_to = self.field.reduce(np.cumsum(peeled, axis=2))
        deepest, excess = peeled.shape[2] - 1, self.plan.excess
        pieces = np.zeros((2, self.size, excess + 1, 2 * self.heights + excess))
        all_ends, ends = self._ends()
        for height in range(excess + 1):
            room = excess - height
            end = self._over_gaps("capped E", height, ends[height])
            capped = self._capped(up_to[:, :, min(room, deepest)], end)
            pieces[1, ..., height : height + self.heights] += capped[..., 0]

            tops = range(min(room // 2, deepest) + 1)
            routes = self._routes(height, all_ends, ends)
            above = self._capped(np.concatenate([peeled[:, :, i] for i in tops], axis=2), routes)
            for i, upper in zip(tops, np.split(above, len(tops), axis=2), strict=True):
                # Each pair i < j stands for its mirror image too.
                lower = 2 * (up_to[:, :, min(room - i, deepest)] - up_to[:, :, i]) + peeled[:, :, i]
                both = self._capped(self.field.reduce(lower), upper.swapaxes(2, 3))
                for rows in range(self.heights):
                    pieces[0, ..., height + rows : height + rows + self.heights] += both[..., rows]
        return self.field.reduce(pieces[..., : self.heights])

    def _capped(self, cap_values: Series, matrix: Series) -> Series:
        """Caps times a matrix, whose even and odd excesses they keep apart."""
        self.checkpoint()
        product = np.zeros((*matrix.shape[:2], cap_values.shape[2], matrix.shape[3]))
        for parity in range(min(2, matrix.shape[1])):
            part = self.field.values(matrix[:, parity::2])
            product[:, parity::2] = self.field.product(cap_values, part)
        return product

    def _peeled_caps(self) -> Series:
        """Indexed [h, excess / 2, i, rows, distance]. At i = 0 is every cap; after it, minus those
        whose last block has i rows."""
        loops, blocks = list[Series](), list[Series]()
        for height in self.plan.widths(Kind.LOOPS):
            loop = self._exact_height(Kind.LOOPS, height)
            loop[..., 0] = 0  # a block has two bonds below it, always
            loop = self._over_gaps("loops", height, loop)[:, ::2]
            parts = zip(blocks, reversed(loops), strict=True)
            blocks.append(self.field.values(loop - sum(self.field.product(*p) for p in parts)))
            loops.append(self.field.values(loop))

        every_block = np.concatenate(blocks, axis=3)
        shape = self.size, every_block.shape[1], len(blocks) + 1, self.heights + len(blocks)
        caps = np.zeros((*shape, self.size))
        caps[0, 0, 0, 0, 0] = 1
        for rows in range(self.heights - 1):
            self.checkpoint()
            longer = self.field.product(self.field.values(caps[:, :, :1, rows]), every_block)
            for i, cap in enumerate(np.split(longer[:, :, 0], len(blocks), axis=2), start=1):
                caps[:, :, 0, rows + i] += cap
                caps[:, :, i, rows + i] = -cap
        return caps[:, :, :, : self.heights]

    def _ends(self) -> tuple[list[Series], list[Series]]:
        """Paths from the bottom row, by height, as columns by top cap: all, and irreducible."""
        length = 3 * self.plan.excess + 1
        all_ends, ends, crossings = list[Series](), list[Series](), list[Series]()
        narrower = np.zeros((self.size, length))
        narrower[0, 0] = -1  # adds the path of no steps
        for height in self.plan.widths(Kind.HANGING):
            strip = self._strip(Kind.HANGING, height, length, mark_weights=(0, 1, 2))
            paths = strip.copy()
            paths[..., 0, 0] -= narrower
            narrower = strip[..., 0, 0]
            all_ends.append(paths)
            ends.append(paths - self._stacked(ends, crossings, length))
            if height == 0:
                crossings.append(paths[:, :, :1])
            elif height < self.plan.excess:
                crossings.append(self._strip(Kind.RIM, height, length, mark_weights=(0, 1, 0)))
        return all_ends, ends

    def _routes(self, height: int, all_ends: list[Series], ends: list[Series]) -> Series:
        routes = self._exact_height(Kind.CAPPED, height)
        below = [paths.swapaxes(2, 3) for paths in all_ends[:height]]
        routes -= self._stacked(ends[:height], below, routes.shape[1])
        return self._over_gaps("capped I", height, routes)

    def _stacked(self, upper: list[Series], lower: list[Series], length: int) -> Series | float:
        """The sum of a column above a row, joined by one bond, with heights that add up."""
        if not upper:
            return 0.0
        columns = self.field.values(np.concatenate(upper, axis=3)[:, : length - 1])
        rows = self.field.values(np.concatenate(lower[::-1], axis=2)[:, : length - 1])
        return np.pad(self.field.product(columns, rows), ((0, 0), (1, 0), (0, 0), (0, 0)))

    def _over_gaps(self, name: str, height: int, series: Series) -> Series:
        """Divides out two bonds a gap. What has fewer must vanish, as far as it was counted."""
        h, v, top, bottom = np.nonzero(self.field.reduce(series[:, : 2 * height]))
        charge = h + (np.minimum(top, bottom) if name == "loops" else top + bottom)
        wrong = np.flatnonzero(charge <= self.plan.spare_bonds)
        require_vanishing(name, height, ((h[i], v[i], 1) for i in wrong), self.plan.spare_bonds)
        return series[:, 2 * height : 2 * height + self.plan.excess + 1]

    def _exact_height(self, kind: Kind, height: int) -> Series:
        """A side without a cap need not touch its edge, so narrower strips are subtracted."""
        length = 2 * height + self.plan.excess + 1
        exact = self._strip(kind, height, length)
        if height >= 1:
            narrower = self._strip(kind, height - 1, length, one_cap=True)
            exact[..., :1] -= narrower
            exact[..., :1, :] -= narrower.swapaxes(2, 3)
        if height >= 2:
            exact[..., 0, 0] += self._strip(kind, height - 2, length, one_cap=True)[..., 0, 0]
        return exact

    def _strip(
        self,
        kind: Kind,
        width: int,
        length: int,
        mark_weights: Sequence[int] = (1,),
        one_cap: bool = False,
    ) -> Series:
        """A strip's routes by their caps, weighted by mark, for v below `length`."""
        self.checkpoint()
        two_caps = kind in (Kind.CAPPED, Kind.LOOPS) and not one_cap
        shape = (
            self.size,
            length,
            1 if kind is Kind.RIM else self.size,
            self.size if two_caps else 1,
        )
        terms = np.frombuffer(self.results[self.plan.strip(kind, width).key].packed_terms, _TERM)
        terms = terms[
            (terms["h"] < shape[0]) & (terms["v"] < length) & (terms["bottom"] < shape[3])
        ]
        h, v, top, bottom = (terms[name] for name in ("h", "v", "top", "bottom"))
        counts = self.field.from_limbs(terms["limbs"]) * np.array(mark_weights)[terms["mark"]]
        series = np.zeros(shape)
        np.add.at(series, (h, v, top, bottom), counts)
        if two_caps:
            series[h, v, bottom, top] = counts
        return series
