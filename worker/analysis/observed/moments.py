"""The mean and variance of a table's m, such as its revisits, when a path has the weight t^m.

The variance is the specific heat, whose peak grows with n and closes in on a transition.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from worker.analysis.basics.estimate import NotApplicable
from worker.analysis.basics.series import Series
from worker.analysis.fits.tail import Floats

_LENGTHS = 5
_LARGEST_WEIGHT = 8
_INTERVALS = 80
_ZOOM, _ZOOMS = 32, 9


def table_moments(series: Series, weight: Fraction | None) -> dict[str, Any]:
    """The section named after the table. Its lengths keep one parity, as the moments alternate."""
    rows = series.rows
    at = 1.0 if weight is None else float(weight)
    weights = np.arange(_INTERVALS + 1) * max(_LARGEST_WEIGHT, math.ceil(at)) / _INTERVALS
    gap = 2 * series.step * max(1, len(series) // 14)
    ns = sorted(series.last_n - k * gap for k in range(_LENGTHS))
    lengths = [
        _of_length(n, rows[n], weights, at) for n in ns if sum(map(bool, rows.get(n, ()))) > 1
    ]
    if not lengths:
        raise NotApplicable("no length has paths with different m")
    return {"weight": at, "weights": weights.tolist(), "lengths": lengths}


def _of_length(n: int, row: Sequence[int], weights: Floats, at: float) -> dict[str, Any]:
    mean, variance = moments_at(row, at)
    means, variances, _ = _cumulants(row, weights)
    return {
        "n": n,
        "mean": mean,
        "variance": variance,
        "peak_weight": peak_of(row, weights),
        "means": means.tolist(),
        "variances": variances.tolist(),
    }


def moments_at(row: Sequence[int], weight: float) -> tuple[float, float]:
    (mean,), (variance,), _ = _cumulants(row, np.array([weight]))
    return float(mean), float(variance)


def _cumulants(row: Sequence[int], weights: Floats) -> tuple[Floats, Floats, Floats]:
    """The first three. By logarithms, since a count may be past the range of doubles."""
    ms = np.array([m for m, count in enumerate(row) if count])
    with np.errstate(all="ignore"):
        powers = np.where(ms > ms[0], np.log(weights)[:, None] * (ms - ms[0]), 0)  # 0^0 is 1
    logarithms = powers + np.array([math.log(count) for count in row if count])
    chances = np.exp(logarithms - logarithms.max(axis=1, keepdims=True))
    chances /= chances.sum(axis=1, keepdims=True)
    means = chances @ ms
    squares = chances * (deviations := ms - means[:, None]) ** 2
    return means, squares.sum(axis=1), (squares * deviations).sum(axis=1)


def peak_of(row: Sequence[int], weights: Floats) -> float | None:
    """The weight of the largest variance, unless that is at an end of the range.

    There the third cumulant changes sign, which places it far more sharply than the variance can.
    """
    top = int(np.argmax(_cumulants(row, weights)[1]))
    if top in (0, len(weights) - 1):
        return None
    low, high = weights[top - 1], weights[top + 1]
    for _ in range(_ZOOMS):
        weights = np.linspace(low, high, _ZOOM + 1)
        past = 1 + int(np.argmax(_cumulants(row, weights[1:])[2] <= 0))
        low, high = weights[past - 1], weights[past]
    return float(high)
