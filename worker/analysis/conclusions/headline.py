"""Which of the many estimates stand for λ, γ, A and Δ, and when to distrust them.

Each value is given or withheld on its own merits.
"""

import math
from fractions import Fraction
from typing import Any

from worker.analysis.basics.estimate import Estimate, Finding, is_far
from worker.analysis.basics.options import Options
from worker.analysis.conclusions.constants import Constants
from worker.analysis.conclusions.corrections import Corrections
from worker.analysis.differential.critical_point import CriticalPoint
from worker.analysis.fits.stretched import stretched_constants
from worker.analysis.fits.trend import LOGARITHMIC_BIAS, SLOW_DELTA, Trend

CAVEAT = (
    "Errors are calibrated on series with known constants, and are not rigorous bounds. "
    "A series unlike those may be further off."
)

_NAMES = ("lambda", "x_c", "gamma", "amplitude", "delta")
_WILDEST_SCATTER = 1
_VAGUEST_GROWTH = 0.1
_VAGUEST_SIGMA = 0.35
# While γ is still on the move, ln λ lags by this much of γ's drift, over the number of terms.
_LAG = 0.4
_SLIGHT_GAMMA = 1e-2
# A slow term too faint to be seen moves γ by up to this many scatters, and this much in all.
_UNSEEN_SCATTERS = 20
_UNSEEN_AT_MOST = 0.15
_FADING_BIAS = 7e-4  # an allowance fades away below this, where the series has settled
# x_c follows a slight bias of γ so far along the approximants' line, but not a logarithm's.
_X_C_FOLLOWS = 0.5
_APPROXIMANTS = "differential approximants"
_ALLOWING = ", allowing for a logarithm"

_STRETCHED = "the terms seem to have a stretched exponential"
_LOGARITHM = "the terms seem to have a logarithm, or a correction too slow to tell from one"
_TOO_FEW = "too few terms to rule out a logarithm; assume γ if you know it"
_CONTRADICTED = "the terms do not follow the assumed γ: it is wrong, or comes with a logarithm"
_STRETCHED_WARNING = (
    "The terms seem to have a stretched exponential, c_n ~ λ^n exp(s n^σ) n^g{}. It biases λ in "
    "the tables of the single methods, and their γ, A and Δ mean nothing."
)
_LOGARITHM_WARNING = (
    "The terms seem to have a logarithm, c_n ~ λ^n n^(γ−1) (ln n)^β, or a correction too "
    "slow to tell from one. Either biases γ in the tables of the single methods."
)

Findings = dict[str, Finding]


def vetted_headline(
    critical: CriticalPoint | str,
    constants: Constants | None,
    corrections: Corrections | None,
    trend: Trend,
    options: Options,
) -> tuple[Findings, list[str]]:
    """The values, and warnings about the series' form. `critical` may say why there is none."""
    found = None if isinstance(critical, str) else critical
    exact = bool(constants and constants.exact)
    if not exact and (trend.stretched or (found and trend.runs_away_to(found.gamma))):
        return _of_stretched(found, trend)
    if found is None or found.gamma_scatter > _WILDEST_SCATTER:
        findings = _without_gamma(critical, trend)
        if corrections and options.gamma is not None and options.assumed_x_c:
            findings |= {"amplitude": corrections.amplitude, "delta": corrections.delta}
        return findings, []

    # No assumption enters the series' own γ.
    gamma = Finding(found.gamma, _APPROXIMANTS) if exact else _own_gamma(found, trend)
    findings = withheld("") | critical_findings(allowing_for_slow_terms(found, trend), options)
    findings["gamma"] = gamma
    if not constants or not corrections:
        return findings, []
    reason = _why_no_amplitude(found, constants, corrections, trend, options)
    findings["amplitude"] = Finding(None, reason) if reason else corrections.amplitude
    keeps_delta = not reason or options.delta is not None
    findings["delta"] = corrections.delta if keeps_delta else findings["amplitude"]
    return findings, [_LOGARITHM_WARNING] * (reason == _LOGARITHM)


def withheld(reason: str) -> Findings:
    return dict.fromkeys(_NAMES, Finding(None, reason))


def critical_findings(critical: CriticalPoint, options: Options) -> Findings:
    bias = f", biased at γ = {options.to_json()['gamma']}" if critical.biased_x_c else ""
    position = _position(critical.biased_x_c or critical.x_c, _APPROXIMANTS + bias)
    return position | {"gamma": Finding(critical.gamma, _APPROXIMANTS)}


def _position(x_c: Estimate, method: str) -> Findings:
    return {"lambda": Finding(x_c.reciprocal(), method), "x_c": Finding(x_c, method)}


def _rough_growth(*candidates: Finding) -> Findings:
    """The sharpest, unless even that says little."""
    usable = [(g, how) for g, how in candidates if g and g.error < _VAGUEST_GROWTH * g.value]
    growth, method = min(usable, key=lambda each: each[0].error, default=(None, ""))
    return _position(growth.reciprocal(), method) if growth else {}


def _lagging(critical: CriticalPoint, drift: float, trend: Trend) -> Finding:
    """The approximants' λ, when their γ is not to be trusted. An assumed γ is of no use then."""
    growth = critical.x_c.reciprocal()
    lag = _LAG * growth.value * drift / trend.logarithms.n[-1]
    return Finding(growth.widened(lag), _APPROXIMANTS + ", allowing for an unsettled γ")


def _without_gamma(critical: CriticalPoint | str, trend: Trend) -> Findings:
    if isinstance(critical, str):
        return withheld(critical)
    growth = _rough_growth(_lagging(critical, critical.gamma_scatter, trend))
    return withheld("the approximants do not agree on γ even roughly") | growth


def _of_stretched(critical: CriticalPoint | None, trend: Trend) -> tuple[Findings, list[str]]:
    sigma, growth, method = stretched_constants(trend.logarithms)
    if sigma and not sigma.error < _VAGUEST_SIGMA:
        sigma = None
    candidates = [Finding(growth, method)]
    candidates += [_lagging(critical, trend.first_drift, trend)] if critical else []
    findings = withheld(_STRETCHED) | _rough_growth(*candidates)
    findings["sigma"] = Finding(sigma, method if sigma else "the fits do not agree on it")
    near = f", with σ near {sigma.value:.2f}" if sigma else ""
    return findings, [_STRETCHED_WARNING.format(near)]


def _own_gamma(critical: CriticalPoint, trend: Trend) -> Finding:
    if trend.is_logarithmic:
        if gamma := trend.gamma_under_logarithm():
            return Finding(gamma, "fits with a factor ln n")
        value, drift = trend.steadiest or critical.gamma
        bias = math.hypot(LOGARITHMIC_BIAS * drift, value - critical.gamma.value)
        return Finding(critical.gamma.widened(bias), _APPROXIMANTS + _ALLOWING)
    gamma = allowing_for_slow_terms(critical, trend).gamma
    is_telling = gamma.error > max(critical.gamma.error, _SLIGHT_GAMMA)
    return Finding(gamma, _APPROXIMANTS + _ALLOWING * is_telling)


def allowing_for_slow_terms(critical: CriticalPoint, trend: Trend) -> CriticalPoint:
    """With errors that cover an unseen bias of γ, and the bias of x_c that goes with it."""
    unseen = _unseen_bias(critical, trend)
    bias = unseen**2 / (unseen + _FADING_BIAS)
    of_x_c = _X_C_FOLLOWS * abs(critical.slope or 0) * min(bias, _SLIGHT_GAMMA)
    return critical._replace(gamma=critical.gamma.at_least(bias), x_c=critical.x_c.at_least(of_x_c))


def _unseen_bias(critical: CriticalPoint, trend: Trend) -> float:
    """How far a logarithm or a slow correction could have moved γ, without showing in the terms.

    The approximants' drift misses it where it turns, as it does for trails near n = 60.
    """
    # One fit can be steady by chance, where its drift changes sign.
    drift = math.sqrt(math.prod(trend.doubt(critical.gamma.value, rank) for rank in (0, 1)))
    return min(LOGARITHMIC_BIAS * drift, _UNSEEN_SCATTERS * critical.gamma_scatter, _UNSEEN_AT_MOST)


def _why_no_amplitude(
    critical: CriticalPoint,
    constants: Constants,
    corrections: Corrections,
    trend: Trend,
    options: Options,
) -> str:
    delta = corrections.known_delta
    is_explained = constants.exact or (delta is not None and delta.value < SLOW_DELTA)
    if constants.has_logarithm or (trend.is_logarithmic and not is_explained):
        return _LOGARITHM
    if options.gamma is not None:  # under a logarithm the series would hardly agree with it
        return _CONTRADICTED * _contradicts(options.gamma, critical, trend)
    return _TOO_FEW * (not is_explained and _unseen_bias(critical, trend) > _SLIGHT_GAMMA)


def _contradicts(gamma: Fraction, critical: CriticalPoint, trend: Trend) -> bool:
    own = [Estimate(critical.gamma.value, critical.gamma_scatter), trend.steadiest]
    return any(found and is_far(gamma, found, _SLIGHT_GAMMA) for found in own)


def warnings(
    critical: CriticalPoint | None,
    options: Options,
    singularities: dict[str, Any],
    own_gamma: Estimate | None = None,
) -> list[str]:
    """Warnings of assumptions that the approximants contradict, and of rival singularities."""
    if critical is None:
        return []
    found = []
    gamma, x_c = critical.gamma, critical.x_c
    if options.gamma is not None:
        assumed = f"The assumed γ = {float(options.gamma):.6g}"
        own = f"the series' own {gamma.value:.6g}"
        if is_far(options.gamma, gamma, _SLIGHT_GAMMA):
            found.append(
                f"{assumed} is far from {own}, so the biased estimates are not to be trusted."
            )
        elif is_far(options.gamma, own_gamma or gamma):
            found.append(
                f"{assumed} is close to {own} but well outside its error. Strong corrections to "
                "scaling can do this; if the assumption is right, the error of γ is too small."
            )
    if options.assumed_x_c is not None and is_far(options.assumed_x_c, x_c, 1e-7 * x_c.value):
        found.append(
            f"The assumed x_c = {float(options.assumed_x_c):.9g} is far from the series' own "
            f"{x_c.value:.9g}, so the amplitudes will drift with n."
        )
    for other in singularities.get("recurring", []):
        x = complex(other["real"], other["imag"])
        is_mirror = abs(x + x_c.value) < 0.05 * x_c.value
        rivals = abs(x) + other["error"] < 1.001 * x_c.value and other["share"] > 0.9
        if rivals and x.real < 0.9 * x_c.value and not (is_mirror or other["may_be_apparent"]):
            found.append(
                f"The singularity at {x:.4g} is as near the origin as x_c, so the terms do not "
                "follow the fitted form, and A and Δ are not to be trusted."
            )
            break
    return found
