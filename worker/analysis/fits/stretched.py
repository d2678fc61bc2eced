"""λ and σ of a stretched exponential, from fits to

    ln c_n = a + n ln λ + s n^σ + g ln n + corrections.

The fits are made over several stretches of the last terms, and with more and more corrections.
Where the terms are too irregular for that, g is held within a range instead.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np

from worker.analysis.basics.estimate import Estimate
from worker.analysis.fits.ladder import steadiest_of
from worker.analysis.fits.tail import Fits, Floats, Tail, minima

_SIGMAS = np.arange(0.0237, 0.99, 0.04)
_WINDOWS = (0.3, 0.5)
_MOST_CORRECTIONS = 3
# A correction of the form exp(s n^(2σ−1)) is in none of the fits, and moves σ by about this much.
_LEAST_SIGMA_ERROR = 0.01
# The middle and the ends of the range of g: those of γ = 1/2, −1/2 and 3/2.
_HELD_POWERS = (-0.5, -1.5, 0.5)
# With g free, a σ as vague as this is only noise.
_IRREGULAR = 0.15

_Pair = tuple[float, float]  # σ and λ


def stretched_constants(logarithms: Tail) -> tuple[Estimate | None, Estimate | None, str]:
    """σ, λ, and how they were fitted."""
    by_corrections = []
    for corrections in range(_MOST_CORRECTIONS + 1):
        pairs = [
            _best(tail, corrections, in_sigma, end)
            for window, in_sigma in product(_WINDOWS, {False, corrections > 0})
            for tail in [replace(logarithms, window=window)]
            for end in tail.ends(corrections + 5)[::2]
        ]
        if pairs:
            by_corrections.append(np.array(pairs))
    sigma, growth = (
        steadiest_of(
            [float(np.median(pairs[:, k])) for pairs in by_corrections],
            [float(np.ptp(pairs[:, k])) for pairs in by_corrections],
        )
        for k in (0, 1)
    )
    if sigma and sigma.error < _IRREGULAR:
        return sigma.widened(_LEAST_SIGMA_ERROR), growth, "fits with a stretched exponential"
    return *_with_power_held(logarithms), "fits with a stretched exponential and −3/2 ≤ g ≤ 1/2"


def _with_power_held(logarithms: Tail) -> tuple[Estimate | None, Estimate | None]:
    wide = replace(logarithms, window=_WINDOWS[-1])
    log = np.log(wide.n / wide.n[-1])
    pairs = [_best(replace(wide, values=wide.values - g * log), None) for g in _HELD_POWERS]
    if not _SIGMAS[0] < pairs[0][0] < _SIGMAS[-1]:
        return None, None
    sigmas, growths = zip(*pairs, strict=True)
    return _over_range(sigmas), _over_range(growths)


def _over_range(values: Iterable[float]) -> Estimate | None:
    middle, *ends = values
    error = sum(abs(end - middle) for end in ends) / len(ends)
    return Estimate(middle, error) if math.isfinite(error) else None


def _best(tail: Tail, corrections: int | None, in_sigma: bool = False, end: int = 0) -> _Pair:
    """The corrections are powers of 1/n or of n^(−σ). None leaves out g too.

    With no best σ inside the range it is at an end, which then shows in the errors.
    """

    def fit(sigma: Floats) -> Fits:
        one = np.ones_like(sigma)
        exponents = [-one, 0 * one, -sigma]
        exponents += [j * (sigma if in_sigma else one) for j in range(1, (corrections or 0) + 1)]
        logarithms = [0] * len(exponents) + [1] * (corrections is not None)
        exponents += [0 * one] * (corrections is not None)
        return tail.fit(np.column_stack(exponents), [end or len(tail.n)], logarithms)

    found = minima(lambda sigma: fit(sigma).residual, _SIGMAS)
    sigma = found[0].parameter if found else float(_SIGMAS[np.argmin(fit(_SIGMAS).residual)])
    return sigma, tail.growth * math.exp(min(fit(np.array([sigma])).amplitude[0], 700))
