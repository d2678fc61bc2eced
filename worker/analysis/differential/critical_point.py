"""From many approximants to x_c and γ: for each length, for each order, and overall."""

import math
import statistics
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, groupby
from typing import Any, NamedTuple

from worker.analysis.basics.estimate import (
    ROUNDING,
    Estimate,
    NotApplicable,
    as_fields,
    combine,
    mean_and_spread,
    median_and_spread,
)
from worker.analysis.basics.series import Series
from worker.analysis.differential.approximants import Approximant
from worker.analysis.fits.trend import Trend

_FEWEST_FOR_SPREAD = 3
# These are set on the tuning half of benchmarks/analysis_calibration.py. The first are the
# fractions of the drift, as the length grows by a factor e, that are taken to be still to come.
_DRIFT_TO_COME = {"x_c": 0.16, "biased_x_c": 0.18, "gamma": 0.3}
_SCATTERS_WITHOUT_DRIFT = 3
_OVERSHOOT = 0.7
_MOST_SHARPENING = 5


class CriticalPoint(NamedTuple):
    x_c: Estimate
    gamma: Estimate
    biased_x_c: Estimate | None = None
    slope: float | None = None  # of x_c against γ
    gamma_scatter: float = 0.0  # among the longest approximants, before any drift is added


class _Point(NamedTuple):
    x_c: float
    gamma: float


def order_report(
    series: Series, family: Sequence[Approximant], order: int, assumed_gamma: Fraction | None
) -> dict[str, Any]:
    """The entry of `approximants` for one order."""
    longest = [a for a in family if a.combined]
    found = _of_family(series, longest, assumed_gamma)
    report: dict[str, Any] = {"order": order, "unavailable": None if found else _why_not(longest)}
    report |= _position_fields("", found.x_c if found else None)
    report |= as_fields("gamma", found.gamma if found else None)
    if assumed_gamma is not None:
        report |= _position_fields("biased_", found.biased_x_c if found else None)
        report["slope"] = found.slope if found else None
    return report | {
        "exact": any(a.equation.exact for a in longest),
        "accepted": sum(not a.defect for a in longest),
        "total": len(longest),
        "by_length": [_length_report(series, group) for group in _by_length(family)],
        "individual": [_individual_report(series, a) for a in family],
    }


def overall(
    series: Series,
    approximants: Sequence[Approximant],
    assumed_gamma: Fraction | None,
    trend: Trend | None = None,
) -> CriticalPoint:
    """All orders together.

    Approximants of one length share their systematic error, so their scatter understates it, and
    they can rest on a false value for many terms. So the errors follow the drift with length.
    """
    longest = [a for a in approximants if a.combined]
    exact = [a for a in longest if a.equation.exact and not a.defect]
    latest = _of_orders(series, exact or longest, assumed_gamma)
    if latest is None:
        raise NotApplicable(_why_not(longest))
    if exact:
        return _with_assumption_error(latest)
    trend = trend or Trend.of(series)
    earlier = {
        math.log(len(series) / length): found
        for length in {a.length for a in approximants if not a.combined}
        for group in [[a for a in approximants if a.length == length]]
        if (found := _of_orders(series, group, assumed_gamma))
    }

    def with_drift(name: str, at_most: float = math.inf) -> Any:
        if (last := getattr(latest, name)) is None:
            return None
        before = ((span, getattr(found, name)) for span, found in earlier.items())
        rates = [abs(found.value - last.value) / span for span, found in before if found]
        drift = _SCATTERS_WITHOUT_DRIFT * last.error
        if rates:
            drift = _DRIFT_TO_COME[name] * statistics.median(rates)
        scatter = max(last.error, ROUNDING * (abs(last.value) or 1))
        return Estimate(last.value, scatter).widened(min(drift, at_most))

    return _with_assumption_error(
        CriticalPoint(
            with_drift("x_c"),
            # Short approximants can be wild where direct fits already hold γ still.
            with_drift("gamma", at_most=trend.doubt(latest.gamma.value)),
            with_drift("biased_x_c"),
            _regress(_sound_points(series, longest), latest.gamma.value)[1],
            latest.gamma.error,
        )
    )


def _with_assumption_error(found: CriticalPoint) -> CriticalPoint:
    """Moving x_c along the approximants' line to the assumed γ often overshoots.

    And where its drift turns, a biased x_c seems at rest while the unbiased one is far from it.
    """
    if (biased := found.biased_x_c) is None:
        return found
    biased = biased.widened(_OVERSHOOT * (biased.value - found.x_c.value))
    return found._replace(biased_x_c=biased.at_least(found.x_c.error / _MOST_SHARPENING))


def _of_orders(
    series: Series, approximants: Sequence[Approximant], assumed_gamma: Fraction | None
) -> CriticalPoint | None:
    families = ([a for a in approximants if a.order == k] for k in {a.order for a in approximants})
    found = [f for family in families if (f := _of_family(series, family, assumed_gamma))]
    if not found:
        return None
    biased = [f.biased_x_c for f in found if f.biased_x_c]
    return CriticalPoint(
        combine([f.x_c for f in found]),
        combine([f.gamma for f in found]),
        combine(biased) if biased else None,
    )


def _of_family(
    series: Series, family: Sequence[Approximant], assumed_gamma: Fraction | None
) -> CriticalPoint | None:
    # Where no one length has enough sound approximants, all of them together may.
    means = [m for group in _by_length(family) if (m := _mean(series, group))]
    means = means or [m for m in [_mean(series, family)] if m]
    if not means:
        return None
    found = CriticalPoint(combine([m.x_c for m in means]), combine([m.gamma for m in means]))
    if assumed_gamma is None:
        return found
    biased_x_c, slope = _regress(_sound_points(series, family), float(assumed_gamma))
    # A far-off assumed exponent can carry the line past the origin.
    return found._replace(biased_x_c=biased_x_c if biased_x_c.value > 0 else None, slope=slope)


def _mean(series: Series, group: Sequence[Approximant]) -> CriticalPoint | None:
    points = _sound_points(series, group)
    if len(points) >= _FEWEST_FOR_SPREAD:
        x_cs, gammas = zip(*points, strict=True)
        return CriticalPoint(mean_and_spread(x_cs), mean_and_spread(gammas))
    if points and all(a.equation.exact for a in group if not a.defect):
        return CriticalPoint(Estimate(points[0].x_c, 0.0), Estimate(points[0].gamma, 0.0))
    return None


def _regress(points: Sequence[_Point], gamma: float) -> tuple[Estimate, float]:
    """x_c at the given γ, and the slope, by Theil–Sen regression.

    Least squares would not do: one stray approximant far along the γ axis sets its slope.
    """
    slopes = [
        (b.x_c - a.x_c) / (b.gamma - a.gamma)
        for a, b in combinations(points, 2)
        if abs(b.gamma - a.gamma) > 1e-14
    ]
    slope = statistics.median(slopes) if slopes else 0.0
    x_c, scatter = median_and_spread([p.x_c + slope * (gamma - p.gamma) for p in points])
    # The slope's own error matters when the assumed γ lies outside the cloud of points.
    centre, width = median_and_spread([p.gamma for p in points])
    leverage = (2 * (gamma - centre) / width) ** 2 / len(points) if width else 0.0
    return Estimate(x_c, scatter * math.sqrt(1 + leverage)), slope


def _by_length(family: Sequence[Approximant]) -> list[list[Approximant]]:
    return [list(group) for _, group in groupby(family, lambda a: a.length)]


def _sound_points(series: Series, group: Sequence[Approximant]) -> list[_Point]:
    return [point for a in group if not a.defect and (point := _point(series, a))]


def _point(series: Series, approximant: Approximant) -> _Point | None:
    physical = approximant.physical
    if physical is None or not physical.gammas:
        return None
    return _Point(physical.position.real ** (1 / series.step), physical.gammas[0].real)


def _why_not(longest: Sequence[Approximant]) -> str:
    if not longest:
        return "the series is too short for approximants of this order"
    if not any(a.physical for a in longest):
        return "the approximants agree on no singularity on the positive axis"
    sound = sum(not a.defect for a in longest)
    return f"only {sound} of the {len(longest)} longest approximants are not defective"


def _position_fields(prefix: str, x_c: Estimate | None) -> dict[str, Any]:
    return as_fields(f"{prefix}x_c", x_c) | as_fields(f"{prefix}lambda", x_c and x_c.reciprocal())


def _length_report(series: Series, group: Sequence[Approximant]) -> dict[str, Any]:
    mean = _mean(series, group)
    return {
        "terms": group[0].length,
        "last_n": series.n(group[0].length - 1),
        "combined": group[0].combined,
        "accepted": sum(not a.defect for a in group),
        "total": len(group),
        **as_fields("x_c", mean.x_c if mean else None),
        **as_fields("gamma", mean.gamma if mean else None),
    }


def _individual_report(series: Series, approximant: Approximant) -> dict[str, Any]:
    x_c, gamma = _point(series, approximant) or (None, None)
    return {
        "terms": approximant.length,
        "degrees": list(approximant.shape.degrees),
        "inhomogeneous_degree": approximant.shape.inhomogeneous_degree,
        "x_c": x_c,
        "gamma": gamma,
        "combined": approximant.combined,
        "exact": approximant.equation.exact,
        "defect": approximant.defect,
    }
