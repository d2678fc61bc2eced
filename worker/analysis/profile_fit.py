"""Least-squares fits of the last terms to the asymptotic form, with Δ as a non-linear unknown."""

import math
from typing import NamedTuple

from flint import arb, arb_mat

from worker.analysis.amplitudes import correction_exponents
from worker.analysis.headline import Constants
from worker.analysis.options import Options
from worker.analysis.precision import real
from worker.analysis.progress import Stage
from worker.analysis.series import Series

# No multiple of these is near a whole number, where two terms of the form would coincide.
_DELTA_GRID = [0.2137 + 0.05 * k for k in range(48)]
_SPARE_TERMS = 6
DELTA_RESOLUTION = 1e-6
_ABSENT = 1e-3
_GOLDEN_STEPS = 24
_GOLDEN = (math.sqrt(5) - 1) / 2


class Fit(NamedTuple):
    delta: float
    amplitude: float
    residual: float
    x_c: arb
    gamma: arb
    corrections: list[tuple[float, float]]  # each one's exponent, and its size at the last term


class Form:
    """The form with so many corrections. With `refit`, estimated constants are unknowns too."""

    def __init__(
        self, series: Series, constants: Constants, options: Options, corrections: int, refit: bool
    ) -> None:
        self.corrections = corrections
        self.description = f"fit, {corrections} correction{'s' * (corrections > 1)}"
        self.description += ", constants refitted" * refit
        self._x_c, self._gamma = real(constants.x_c), real(constants.gamma)
        self._free_x_c = refit and constants.x_c_error > 0
        self._free_gamma = refit and constants.gamma_error > 0
        alternating = corrections + 1 if series.step % 2 and options.alternating_terms else 0
        unknowns = 1 + corrections + alternating + self._free_x_c + self._free_gamma
        self.terms_needed = unknowns + _SPARE_TERMS
        last = range(max(1, len(series) - self.terms_needed), len(series))
        self._ns = [series.n(k) for k in last]
        self._terms = [series.terms[k] for k in last]
        self._logs = [arb(n).log() for n in self._ns]
        self._scan: list[Fit] = []
        self._refined: dict[float, float | None] = {}
        self._alternating = [real(options.alternating_exponent - j) for j in range(alternating)]

    def fit(self, delta: float, start: Fit | None = None) -> Fit:
        """One Gauss–Newton step in x_c and γ; everything else is linear."""
        x_c, gamma = (start.x_c, start.gamma) if start else (self._x_c, self._gamma)
        exponents = correction_exponents(delta, self.corrections)
        smooth = [arb(), *(-real(e) for e in exponents)]
        rows, scaled = [], []
        for n, term, log in zip(self._ns, self._terms, self._logs, strict=True):
            y = (term * x_c**n * ((1 - gamma) * log).exp()).mid()
            row = [(e * log).exp() for e in smooth]
            row += [(-1) ** n * ((e + 1 - gamma) * log).exp() for e in self._alternating]
            rows.append(row + [y * log] * self._free_gamma + [y * n] * self._free_x_c)
            scaled.append([y])
        design, target = arb_mat(rows).mid(), arb_mat(scaled)
        transposed = design.transpose()
        try:
            solution = (transposed * design).solve(transposed * target, algorithm="approx")
        except ZeroDivisionError:
            return Fit(delta, math.nan, math.inf, x_c, gamma, [])
        misfit = design * solution - target
        residual = float((misfit.transpose() * misfit)[0, 0] / (target.transpose() * target)[0, 0])
        values = solution.entries()
        if self._free_x_c:
            x_c = (x_c * (-values.pop()).exp()).mid()
        if self._free_gamma:
            gamma = (gamma + values.pop()).mid()
        residual = math.sqrt(residual) if residual >= 0 else math.inf
        sizes = [abs(float(b * power)) for b, power in zip(values[1:], rows[-1][1:], strict=False)]
        corrections = list(zip(exponents, sizes, strict=False))
        return Fit(delta, float(values[0]), residual, x_c, gamma, corrections)

    def converged(self, delta: float) -> Fit:
        found = self.fit(delta)
        for _ in range(2 * (self._free_x_c or self._free_gamma)):
            found = self.fit(delta, found)
        return found

    def best(self, stage: Stage, above: float = 0) -> float | None:
        """The Δ of least residual, unless that is at an end of the range searched."""
        self._scan = self._scan or [self.fit(delta) for delta in stage.track(_DELTA_GRID)]
        scan = [found for found in self._scan if found.delta > above]
        least = min(range(len(scan)), key=lambda i: scan[i].residual, default=0)
        if least in (0, len(scan) - 1):
            return None
        low, middle, high = (found.delta for found in scan[least - 1 : least + 2])
        if middle not in self._refined:
            self._refined[middle] = self._refine(low, middle, high)
        return self._refined[middle]

    def _refine(self, low: float, middle: float, high: float) -> float | None:
        """Golden-section search, which finds Δ to within DELTA_RESOLUTION."""
        start = self.converged(middle)
        inner = self.fit(low + _GOLDEN * (high - low), start)
        for _ in range(_GOLDEN_STEPS):
            other = self.fit(low + high - inner.delta, start)
            if other.residual < inner.residual:
                inner, other = other, inner
            low, high = (other.delta, high) if other.delta < inner.delta else (low, other.delta)
        return _first_present(inner)


def _first_present(fit: Fit) -> float | None:
    """The form for Δ/2 or Δ − 1 contains the form for Δ, and fits with its extra terms at zero."""
    floor = _ABSENT * max((size for _, size in fit.corrections), default=0)
    present = [e for e, size in fit.corrections if size > floor and (e % 1 or e == fit.delta)]
    return min(present, default=None)
