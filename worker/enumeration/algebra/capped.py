"""The capped strips' results, as matrices by the lengths of their top and bottom caps."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from worker.enumeration.algebra.field import Residues
from worker.enumeration.algebra.matrix import Matrix, MatrixRing
from worker.enumeration.algebra.plain import Results
from worker.enumeration.planning import Plan
from worker.enumeration.strips.strip import COUNT_BYTES, MARKS, Kind
from worker.problems.observables import Weight

_TERM = np.dtype(
    [(name, "u1") for name in ("tally", "top", "bottom", "h", "v")]
    + [("limbs", "<u2", COUNT_BYTES // 2)]
)


class CappedStrips:
    """Modulo one prime. Unless `t` is None, the weights are evaluated there."""

    def __init__(self, plan: Plan, results: Results, ring: MatrixRing) -> None:
        self.plan, self.ring, self._results = plan, ring, results
        self.t: int | None = None
        self._residues = cache(self._read)

    def weight(self, weight: Weight) -> list[int]:
        prime = self.ring.field.prime
        if self.t is not None:
            return [sum(n * pow(self.t, k, prime) for k, n in enumerate(weight) if n) % prime]
        return [n % prime for n in weight]

    def of_height(self, kind: Kind, height: int) -> Matrix:
        """From two vertical bonds for each gap on.

        A side without a cap need not touch its edge, so narrower strips are subtracted.
        """
        powers = range(2 * height, 2 * height + self.plan.excess + 1)
        distances = self.plan.longest_cap(kind, height) + 1
        exact = self.strip(kind, height, powers, (distances, distances))
        subtracted = self.plan.narrower_kind(kind)
        if height >= 1:
            narrower = self.strip(subtracted, height - 1, powers, (distances, 1))
            exact.take_away(narrower)
            exact.take_away(narrower.T)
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
        terms, counts = self._residues(strip.key)
        wanted = (
            (terms["h"] < self.ring.size)
            & (powers.start <= terms["v"])
            & (terms["v"] < powers.stop)
        )
        wanted &= (terms["top"] < shape[0]) & (terms["bottom"] < shape[1])
        chosen = np.flatnonzero(wanted)
        h, v, top, bottom = (terms[name][chosen] for name in ("h", "v", "top", "bottom"))
        if shape[1] > 1:  # The kernel reports one of two mirror images.
            unequal = top != bottom
            chosen, h, v = (np.concatenate([a, a[unequal]]) for a in (chosen, h, v))
            top, bottom = (
                np.concatenate([a, b[unequal]]) for a, b in ((top, bottom), (bottom, top))
            )

        weights = [self.weight(strip.observed.weight(tally)) for tally in strip.observed.tallies]
        factors = np.zeros((max(map(len, weights)), len(weights), MARKS))
        for tally, weight in enumerate(weights):
            factors[: len(weight), tally] = np.outer(weight, marks)
        tallies, counts = terms["tally"][chosen], counts[chosen]
        by_power = [self.ring.field.reduce(counts * f.reshape(-1)[tallies]) for f in factors]
        return self.ring.from_terms(shape, powers, (h, v, top, bottom), by_power)

    def _read(self, key: str) -> tuple[np.ndarray, Residues]:
        terms = np.frombuffer(self._results[key].packed_terms, _TERM)
        return terms, self.ring.field.from_limbs(terms["limbs"])
