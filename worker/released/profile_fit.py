"""Fits of the last terms to the asymptotic form, one at a time and with Δ as an unknown.

This is a plain view of `tail.py`, for a program that explores one form by hand.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import arb

from worker.analysis.basics.options import Options
from worker.analysis.basics.progress import Stage
from worker.analysis.basics.series import Series
from worker.analysis.conclusions.constants import Constants
from worker.analysis.conclusions.corrections import DELTA_GRID
from worker.analysis.fits.ladder import ladders, with_leading
from worker.analysis.fits.tail import Fits, Floats, Tail, minima

DELTA_RESOLUTION = 1e-6
_ABSENT = 1e-3


class Fit(NamedTuple):
    delta: float
    amplitude: float
    residual: float
    x_c: arb
    gamma: arb
    corrections: list[tuple[float, float]]  # each one's exponent, and its size at the last term


class Form:
    """The form with so many corrections. With `refit`, estimated constants are unknowns too.

    A tail averages away any alternating part and converges by itself, so `options` and `start`
    change nothing.
    """

    def __init__(
        self, series: Series, constants: Constants, options: Options, corrections: int, refit: bool
    ) -> None:
        self.corrections = corrections
        self.description = f"fit, {corrections} correction{'s' * (corrections > 1)}"
        self.description += ", constants refitted" * refit
        values = series.by_n()
        self._tail = replace(
            Tail.of(list(values), list(values.values()), constants.x_c, constants.gamma),
            free_growth=refit and constants.x_c_error > 0,
            free_gamma=refit and constants.gamma_error > 0,
        )
        self.terms_needed = self._tail.span(corrections + 1)

    def fit(self, delta: float, start: Fit | None = None) -> Fit:
        growth, gamma, amplitude, sizes, residual = (x[0] for x in self._fits(np.array([delta])))
        exponents = ladders([delta], self.corrections)[0].tolist()
        corrections = list(zip(exponents, abs(sizes[1:]).tolist(), strict=True))
        x_c = arb(1 / growth)
        return Fit(delta, float(amplitude), float(residual), x_c, arb(gamma), corrections)

    def converged(self, delta: float) -> Fit:
        return self.fit(delta)

    def best(self, stage: Stage, above: float = 0) -> float | None:
        """The Δ of least residual. The form for Δ/2 fits too, but with its extra terms at zero."""
        stage.report(0)
        found = minima(lambda at: self._fits(at).residual, DELTA_GRID[above < DELTA_GRID])
        if not found:
            return None
        fit = self.fit(found[0].parameter)
        floor = _ABSENT * max(size for _, size in fit.corrections)
        return min((e for e, size in fit.corrections if size > floor and e % 1), default=None)

    def _fits(self, deltas: Floats) -> Fits:
        return self._tail.fit(with_leading(ladders(deltas, self.corrections)))
