"""The ratio method: c_n / c_(n−1) ≈ λ (1 + (γ − 1)/n).

Predicted ratios may follow the exact ones. Their errors go together from one n to the next, so the
method is run on each predictor's ratios, and only its results are averaged.
"""

import cmath
import statistics
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from worker.analysis.basics.estimate import Estimate, NotApplicable, as_fields, median_and_spread
from worker.analysis.basics.precision import ln
from worker.analysis.basics.series import Series
from worker.analysis.fits.oscillation import complex_pair

_CONSTANTS = ("lambda", "gamma", "biased_lambda")
# Predictions are used while they blur λ by less than this part of its error without them.
_MOST_BLUR = 0.5

_Point = dict[str, Any]


def ratio_estimates(
    series: Series, assumed_gamma: Fraction | None, predicted: Sequence[Sequence[float]] = ()
) -> dict[str, Any]:
    """Ratios, and λ and γ from the line through each one and the one a period before it.

    `predicted` has the further ratios of each predictor.
    """
    terms = series.terms
    first = len(series) - 1
    while first and terms[first - 1] * terms[-1] > 0:
        first -= 1
    ratios = [terms[k] / terms[k - 1] for k in range(first + 1, len(series))]
    period = _period(terms[first:])

    def points_of(ratios: Sequence[float]) -> list[_Point]:
        earlier = [None] * period + list(ratios)
        return [
            _point(series.n(k), series.step, period, ratio, before, assumed_gamma)
            for k, (ratio, before) in enumerate(zip(ratios, earlier, strict=False), first + 1)
        ]

    points = points_of(ratios)
    limits = _limits(points, period, series.step)
    if "lambda" not in limits:
        raise NotApplicable("the last terms do not keep one sign and grow smoothly")
    runs = [points_of([*ratios, *run]) for run in predicted]
    extension = _extension([run[len(points) :] for run in runs], limits["lambda"].error)
    if extension:
        each = [_limits(run[: len(points) + len(extension)], period, series.step) for run in runs]
        limits = {
            name: _pooled([of[name] for of in each if name in of]) or limit
            for name, limit in limits.items()
        }
    result: dict[str, Any] = {"points": points + extension, "predicted": len(extension)}
    for name, limit in limits.items():
        result |= as_fields(name, limit)
    return result


def _period(terms: Sequence[int]) -> int:
    """An even number of places, to skip the effect of −x_c, and whole turns of a complex pair."""
    pair = complex_pair(np.array([ln(term) for term in terms]))
    turn = cmath.rect(1, cmath.phase(pair or -1))
    return min((2, 4, 6), key=lambda period: round(abs(turn**period - 1) * period, 9))


def _point(
    n: int, step: int, period: int, ratio: float, before: float | None, gamma: Fraction | None
) -> _Point:
    point: _Point = {"n": n, "ratio": ratio ** (1 / step) if ratio > 0 else None}
    point |= {"lambda": None, "gamma": None, "predicted": False}
    if before is not None:
        intercept = before + (ratio - before) * n / (period * step)
        if ratio / 1000 < intercept < ratio * 1000:
            point["lambda"] = intercept ** (1 / step)
            point["gamma"] = 1 + n * (ratio / intercept - 1) / step
    if gamma is not None:
        factor = 1 + step * float(gamma - 1) / n
        is_sound = factor > 0.01 and ratio > 0
        point["biased_lambda"] = (ratio / factor) ** (1 / step) if is_sound else None
    return point


def _limits(points: Sequence[_Point], period: int, step: int) -> dict[str, Estimate]:
    """The last period's mean. Its error is the swing, plus the drift left if that dies as 1/√n."""
    limits = {}
    for name in _CONSTANTS:
        values: list[Any] = [point.get(name) for point in points[-2 * period :]]
        if len(values) == 2 * period and None not in values:
            earlier, latest = sum(values[:period]) / period, sum(values[period:]) / period
            drift = abs(latest - earlier) * 2 * points[-1]["n"] / (period * step)
            limits[name] = Estimate(latest, abs(values[-1] - latest) + drift)
    return limits


def _extension(runs: Sequence[Sequence[_Point]], error: float) -> list[_Point]:
    """The predictors' consensus on each further point, for as long as it is good enough."""
    extension = []
    for points in zip(*runs, strict=True):
        point: _Point = {"n": points[0]["n"], "predicted": True}
        for name in filter(points[0].__contains__, ("ratio", *_CONSTANTS)):
            values = [Estimate(each[name], 0) for each in points if each[name] is not None]
            point |= as_fields(name, _pooled(values) if 2 * len(values) > len(runs) else None)
        if point["lambda"] is None or not point["lambda_error"] <= _MOST_BLUR * error:
            break
        extension.append(point)
    return extension


def _pooled(estimates: Sequence[Estimate]) -> Estimate | None:
    if not estimates:
        return None
    values, errors = zip(*estimates, strict=True)
    middle, scatter = median_and_spread(values)
    return Estimate(middle, statistics.median(errors)).widened(scatter)
