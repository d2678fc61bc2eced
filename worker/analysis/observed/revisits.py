"""The mean and variance of m, the number of revisits, when a trail has the weight t^m.

The variance is the specific heat, whose peak grows with n and closes in on the collapse.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from worker.analysis.basics.estimate import NotApplicable
from worker.analysis.basics.series import REVISITS, Series
from worker.analysis.fits.tail import Floats

_LENGTHS = 5
_LARGEST_WEIGHT = 8
_INTERVALS = 80
_ZOOMS = 3


def revisit_moments(series: Series, weight: Fraction | None) -> dict[str, Any]:
    """The `revisits` section. The lengths keep one parity, since the moments alternate."""
    rows = series.observed[REVISITS]
    at = 1.0 if weight is None else float(weight)
    weights = np.arange(_INTERVALS + 1) * max(_LARGEST_WEIGHT, math.ceil(at)) / _INTERVALS
    gap = 2 * series.step * max(1, len(series) // 14)
    ns = [n for k in range(_LENGTHS) if len(rows.get(n := series.last_n - k * gap, ())) > 1]
    lengths = [_of_length(n, rows[n], weights, at) for n in sorted(ns) if rows[n][0]]
    if not lengths:
        raise NotApplicable("no length has paths both with and without revisits")
    return {"weight": at, "weights": weights.tolist(), "lengths": lengths}


def _of_length(n: int, row: Sequence[int], weights: Floats, at: float) -> dict[str, Any]:
    (mean,), (variance,) = _moments(row, np.array([at]))
    means, variances = _moments(row, weights)
    return {
        "n": n,
        "mean": float(mean),
        "variance": float(variance),
        "peak_weight": _peak(row, weights),
        "means": means.tolist(),
        "variances": variances.tolist(),
    }


def _moments(row: Sequence[int], weights: Floats) -> tuple[Floats, Floats]:
    """By logarithms, since a count may be past the range of doubles."""
    ms = np.array([m for m, count in enumerate(row) if count])
    with np.errstate(all="ignore"):
        powers = np.where(ms > 0, np.log(weights)[:, None] * ms, 0)  # 0^0 is 1
    logarithms = powers + np.array([math.log(count) for count in row if count])
    chances = np.exp(logarithms - logarithms.max(axis=1, keepdims=True))
    chances /= chances.sum(axis=1, keepdims=True)
    means = chances @ ms
    return means, (chances * (ms - means[:, None]) ** 2).sum(axis=1)


def _peak(row: Sequence[int], weights: Floats) -> float | None:
    """The weight of the largest variance, unless that is at an end of the range."""
    for _ in range(_ZOOMS + 1):
        top = int(np.argmax(_moments(row, weights)[1]))
        if top in (0, len(weights) - 1):
            return None
        peak = float(weights[top])
        weights = np.linspace(weights[top - 1], weights[top + 1], 21)
    return peak
