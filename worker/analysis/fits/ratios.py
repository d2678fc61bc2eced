"""The ratio method: c_n / c_(n−1) ≈ λ (1 + (γ − 1)/n)."""

from fractions import Fraction
from typing import Any

from worker.analysis.basics.estimate import Estimate, NotApplicable, as_fields
from worker.analysis.basics.series import Series

_FEWEST_POINTS = 4


def ratio_estimates(series: Series, assumed_gamma: Fraction | None) -> dict[str, Any]:
    """Ratios, and λ and γ from the line through each one and the one two places before it.

    Skipping a place keeps to one parity, which removes most of the effect of −x_c.
    """
    step, terms = series.step, series.terms
    first = len(series) - 1
    while first and terms[first - 1] * terms[-1] > 0:
        first -= 1
    ratios = {series.n(k): Fraction(terms[k], terms[k - 1]) for k in range(first + 1, len(series))}

    points = []
    for n, ratio in ratios.items():
        point: dict[str, Any] = {"n": n, "ratio": _per_step(ratio, step)}
        point |= {"lambda": None, "gamma": None}
        if (before := n - 2 * step) in ratios:
            intercept = (n * ratio - before * ratios[before]) / (n - before)
            if ratio / 1000 < intercept < ratio * 1000:
                point["lambda"] = _per_step(intercept, step)
                point["gamma"] = float(1 + n * (ratio / intercept - 1) / step)
        if assumed_gamma is not None:
            factor = 1 + step * (assumed_gamma - 1) / n
            point["biased_lambda"] = _per_step(ratio / factor, step) if factor > 0.01 else None
        points.append(point)

    last = points[-_FEWEST_POINTS:]
    if len(last) < _FEWEST_POINTS or any(point["lambda"] is None for point in last):
        raise NotApplicable("the last terms do not keep one sign and grow smoothly")
    result = {"points": points}
    for name in ("lambda", "gamma", "biased_lambda"):
        values = [point.get(name) for point in last]
        if None not in values:
            result |= as_fields(name, _limit(values, series.last_n / step))
    return result


def _per_step(ratio: Fraction, step: int) -> float:
    return float(float(ratio) ** (1 / step))


def _limit(last_four: list[Any], length: float) -> Estimate:
    """The last two's mean. Its error is their gap, plus the drift left if that dies as 1/√n."""
    earlier, latest = sum(last_four[:2]) / 2, sum(last_four[2:]) / 2
    return Estimate(latest, abs(last_four[3] - latest) + abs(latest - earlier) * length)
