"""The capped strips' results, as matrices by the lengths of their top and bottom caps."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from worker.enumeration.algebra.field import Residues
from worker.enumeration.algebra.matrix import Matrix, MatrixRing
from worker.enumeration.algebra.plain import Results
from worker.enumeration.observables import Weight
from worker.enumeration.planning import Plan
from worker.enumeration.strips.strip import COUNT_BYTES, MARKS, Kind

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
        """A side without a cap need not touch its edge, so narrower strips are subtracted."""
        length = 2 * height + self.plan.excess + 1
        exact = self.strip(kind, height, length, caps=2)
        if height >= 1:
            narrower = self.strip(kind, height - 1, length, caps=1)
            corner = self.strip(kind, height - 2, length, caps=0) if height >= 2 else 0 * narrower
            exact = exact - (narrower - corner) - narrower.T
        return exact

    def strip(
        self, kind: Kind, width: int, length: int, caps: int, marks: Sequence[int] = (1, 0, 0)
    ) -> Matrix:
        """The routes with at most so many caps and v below `length`, times a factor by mark."""
        strip = self.plan.strip(kind, width)
        terms, counts = self._residues(strip.key)
        distances = self.plan.longest_cap + 1
        shape = distances if caps >= 1 else 1, distances if caps == 2 else 1
        wanted = (terms["h"] < self.ring.size) & (terms["v"] < length)
        wanted &= (terms["top"] < shape[0]) & (terms["bottom"] < shape[1])
        chosen = np.flatnonzero(wanted)
        h, v, top, bottom = (terms[name][chosen] for name in ("h", "v", "top", "bottom"))
        if caps == 2:  # The kernel reports one of two mirror images.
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
        return self.ring.from_terms(shape, length, (h, v, top, bottom), by_power)

    def _read(self, key: str) -> tuple[np.ndarray, Residues]:
        terms = np.frombuffer(self._results[key].packed_terms, _TERM)
        return terms, self.ring.field.from_limbs(terms["limbs"])
