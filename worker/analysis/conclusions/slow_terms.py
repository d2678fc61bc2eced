"""What a logarithm, or a correction as slow as one, does to γ, whether or not it shows."""

import math

from worker.analysis.basics.estimate import Finding
from worker.analysis.conclusions.findings import APPROXIMANTS
from worker.analysis.differential.critical_point import CriticalPoint
from worker.analysis.fits.trend import LOGARITHMIC_BIAS, Trend

SLIGHT_GAMMA = 1e-2
# A slow term too faint to be seen moves γ by up to this many scatters, and this much in all.
_UNSEEN_SCATTERS = 20
_UNSEEN_AT_MOST = 0.15
_FADING_BIAS = 7e-4  # an allowance fades away below this, where the series has settled
# x_c follows a slight bias of γ so far along the approximants' line, but not a logarithm's.
_X_C_FOLLOWS = 0.5
_ALLOWING = ", allowing for a logarithm"


def own_gamma(critical: CriticalPoint, trend: Trend) -> Finding:
    if trend.is_logarithmic:
        if gamma := trend.gamma_under_logarithm():
            return Finding(gamma, "fits with a factor ln n")
        value, drift = trend.steadiest or critical.gamma
        bias = math.hypot(LOGARITHMIC_BIAS * drift, value - critical.gamma.value)
        return Finding(critical.gamma.widened(bias), APPROXIMANTS + _ALLOWING)
    gamma = allowing_for_slow_terms(critical, trend).gamma
    is_telling = gamma.error > max(critical.gamma.error, SLIGHT_GAMMA)
    return Finding(gamma, APPROXIMANTS + _ALLOWING * is_telling)


def allowing_for_slow_terms(critical: CriticalPoint, trend: Trend) -> CriticalPoint:
    """With errors that cover an unseen bias of γ, and the bias of x_c that goes with it."""
    unseen = unseen_bias(critical, trend)
    bias = unseen**2 / (unseen + _FADING_BIAS)
    of_x_c = _X_C_FOLLOWS * abs(critical.slope or 0) * min(bias, SLIGHT_GAMMA)
    return critical._replace(gamma=critical.gamma.at_least(bias), x_c=critical.x_c.at_least(of_x_c))


def unseen_bias(critical: CriticalPoint, trend: Trend) -> float:
    """How far a logarithm or a slow correction could have moved γ, without showing in the terms.

    The approximants' drift misses it where it turns, as it does for trails near n = 60.
    """
    # One fit can be steady by chance, where its drift changes sign.
    drift = math.sqrt(math.prod(trend.doubt(critical.gamma.value, rank) for rank in (0, 1)))
    return min(LOGARITHMIC_BIAS * drift, _UNSEEN_SCATTERS * critical.gamma_scatter, _UNSEEN_AT_MOST)
