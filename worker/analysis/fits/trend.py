"""How the effective γ of the terms drifts with n, which shows whether they have our form at all.

    ln c_n = a + n ln λ + (γ − 1) ln n + s n^σ + b/n + …

is fitted with σ free. A correction to scaling has σ = −Δ, and a stretched exponential σ > 0. A
logarithm looks like a large correction that dies very slowly, at any length that can be counted.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from worker.analysis.basics.estimate import Estimate
from worker.analysis.basics.precision import ln
from worker.analysis.basics.series import Series
from worker.analysis.fits.tail import Fits, Floats, Tail, minima

# The drift of γ, as n grows by a factor e, below which no logarithm is suspected.
_SLIGHT_DRIFT = 3e-3
# Under a logarithm the effective γ is off by about five times its drift. An error covers 3.
LOGARITHMIC_BIAS = 3
# A large correction with a smaller Δ cannot be told from a logarithm, unless that Δ is known.
SLOW_DELTA = 0.6

_SIGMAS = np.arange(-0.9363, 0.95, 0.05)
_MOST_ANALYTIC = 6
_LEAST_GAIN = 10
_STRETCHED_ABOVE = 0.1
_SAME_SIGMA = 0.2
_RUNAWAY = 0.5
_REGULAR = 5  # times the drift, with one more correction; an irregular part gives far more
_SHIFTS = np.arange(-0.6137, 0.6, 0.04)
_SAME_GAMMA = 5e-4


class Power(NamedTuple):
    """The term s n^σ: the drift of γ that it causes, and the λ that goes with it."""

    sigma: float
    drift: float
    growth: float


class Trend:
    def __init__(self, ns: Sequence[int], terms: Sequence[int | Fraction]) -> None:
        self._ns, self._terms = ns, terms
        self.logarithms = _logarithms(ns, terms)
        # For 1, 2, … analytic corrections: the effective γ and its drift.
        self._effective = [
            found for analytic in range(1, _MOST_ANALYTIC + 1) if (found := self._gamma(analytic))
        ]
        self._powers = [power for analytic in (1, 2, 3) if (power := self._power(analytic))]

    @classmethod
    def of(cls, series: Series) -> "Trend":
        return cls(list(series.by_n()), series.terms)

    def doubt(self, gamma: float, rank: int = 0) -> float:
        """The least over the fits, or the next, of γ's drift or of their distance from this γ."""
        doubts = sorted(max(e.error, abs(e.value - gamma)) for e in self._effective)
        return doubts[: rank + 1][-1] if doubts else math.inf

    @property
    def steadiest(self) -> Estimate | None:
        """The effective γ that drifts least, with that drift for its error."""
        return min(self._effective, key=lambda found: found.error, default=None)

    @property
    def stretched(self) -> Power | None:
        rising = [power for power in self._powers if power.sigma > _STRETCHED_ABOVE]
        if len(rising) > 1 and abs(rising[0].sigma - rising[1].sigma) < _SAME_SIGMA:
            return rising[1] if rising[1].drift > _SLIGHT_DRIFT else None
        return None

    @property
    def first_drift(self) -> float:
        """Of γ with one correction: the fit that irregular terms upset least."""
        return self._effective[0].error if self._effective else math.inf

    def runs_away_to(self, gamma: Estimate) -> bool:
        """Whether γ moves on with every better method, towards this one of the approximants.

        That shows a stretched exponential in terms that are too few or irregular to fit one.
        """
        if len(self._effective) < 2:
            return False
        first, second = self._effective[:2]
        return (
            (second.value - first.value) * (gamma.value - second.value) > 0
            and abs(gamma.value - first.value) > _RUNAWAY
            and min(first.error, gamma.error) > _RUNAWAY / 3
            and second.error < _REGULAR * first.error
        )

    @property
    def is_logarithmic(self) -> bool:
        slow = [
            power
            for power in self._powers
            if -SLOW_DELTA < power.sigma < _STRETCHED_ABOVE and power.drift > _SLIGHT_DRIFT
        ]
        lasts = self.steadiest is not None and self.steadiest.error > _SLIGHT_DRIFT / 2
        return lasts and 2 * len(slow) > len(self._powers)

    def tail_at(self, gamma: float) -> Tail:
        """For fits with λ free, which start from the last terms' growth."""
        x_c = math.exp((gamma - 1) / self._ns[-2]) / self.logarithms.growth
        return replace(Tail.of(self._ns, self._terms, Fraction(x_c), gamma), free_growth=True)

    def gamma_under_logarithm(self) -> Estimate | None:
        """γ, if the terms follow λ^n n^(γ−1) (a ln n + b), with analytic corrections to both."""
        if not (effective := self.steadiest):
            return None
        tail = self.tail_at(effective.value)

        if not (ends := tail.ends(6)):
            return None

        def shifts(pairs: int, end: int) -> list[float]:
            def residuals(at: Floats) -> Floats:
                exponents = at[:, None] + np.arange(2 * pairs) // 2
                return tail.fit(exponents, [end], logarithms=[1, 0] * pairs).residual

            return [minimum.parameter for minimum in minima(residuals, _SHIFTS)]

        # Any other power of ln n gives a γ that moves with more corrections, or with fewer terms.
        runs = product(shifts(3, ends[0]), shifts(2, ends[0])[:1], shifts(3, ends[-1]))
        gap, shift = min(((max(run) - min(run), run[0]) for run in runs), default=(1, 0))
        if gap > _SAME_GAMMA:
            return None
        return Estimate(effective.value - shift, gap + _SAME_GAMMA / 2)

    def _fit(self, extra: Floats, analytic: int, ends: list[int]) -> Fits:
        """The functions are ln n, n, 1, so many powers of 1/n, and n^σ for each extra σ."""
        fixed = np.tile([0, -1, *range(analytic + 1)], (len(extra), 1))
        exponents = np.hstack([fixed, -extra])
        return self.logarithms.fit(exponents, ends, [1] + [0] * (exponents.shape[1] - 1))

    def _gamma(self, analytic: int) -> Estimate | None:
        if not (ends := self.logarithms.ends(analytic + 3)):
            return None
        gammas = 1 + self._fit(np.empty((1, 0)), analytic, ends).amplitude
        n = self.logarithms.n
        drift = float(np.ptp(gammas)) / math.log(n[ends[0] - 1] / n[ends[-1] - 1])
        return Estimate(float(gammas[0]), drift) if drift < 1e3 and abs(gammas[0]) < 100 else None

    def _power(self, analytic: int) -> Power | None:
        """The best σ, if it explains the terms much better than one more power of 1/n."""
        if not self.logarithms.ends(analytic + 4):
            return None
        found = minima(lambda at: self._fit(at[:, None], analytic, []).residual, _SIGMAS)
        plain = self._fit(np.empty((1, 0)), analytic + 1, []).residual[0]
        if not found or not _LEAST_GAIN * found[0].residual < plain:
            return None
        sigma = found[0].parameter
        sizes = self._fit(np.array([[sigma]]), analytic, []).sizes[0]
        rate = math.log(self.logarithms.growth) + sizes[1] / self.logarithms.n[-1]
        drift = abs(sizes[-1]) * sigma**2 * (1 - sigma)
        return Power(sigma, float(drift), math.exp(min(rate, 700)))


def _logarithms(ns: Sequence[int], terms: Sequence[int | Fraction]) -> Tail:
    """1 + ln(c_n/c_last), less the growth of the last terms. A change of sign gives NaN."""
    rate = (ln(terms[-1]) - ln(terms[-3])) / (ns[-1] - ns[-3])
    tail = Tail.of(ns, terms, Fraction(math.exp(-rate) if abs(rate) < 700 else 1), 1)
    with np.errstate(all="ignore"):
        return replace(tail, values=1 + np.log(tail.values), scale=1.0)
