"""Which of the many estimates stand for λ, γ, A and Δ, and when to distrust them."""

import math
from fractions import Fraction
from typing import Any

from worker.analysis.basics.estimate import Estimate, Finding, is_far
from worker.analysis.basics.options import Options
from worker.analysis.conclusions.constants import Constants
from worker.analysis.conclusions.corrections import Corrections
from worker.analysis.differential.critical_point import CriticalPoint
from worker.analysis.fits.trend import LOGARITHMIC_BIAS, SLOW_DELTA, Trend

CAVEAT = (
    "Errors are calibrated on series with known constants, and are not rigorous bounds. "
    "A series unlike those may be further off."
)

_NAMES = ("lambda", "x_c", "gamma", "amplitude", "delta")
_WILDEST_SCATTER = 1
_SLIGHT_GAMMA = 1e-2
# A logarithm too faint to be seen moves γ by up to this many scatters, and this much in all.
_UNSEEN_SCATTERS = 20
_UNSEEN_AT_MOST = 0.15
_NEGLIGIBLE_BIAS = 3e-3  # a smaller one is left out of the error
_APPROXIMANTS = "differential approximants"
_ALLOWING = ", allowing for a logarithm"
_TOO_FEW = "too few terms to rule out a logarithm; assume γ if you know it"

Findings = dict[str, Finding]


def vetted_headline(
    critical: CriticalPoint | str,
    constants: Constants | None,
    corrections: Corrections | None,
    trend: Trend,
    options: Options,
) -> tuple[Findings, list[str]]:
    """The five values, and warnings about the series' form. `critical` may say why there is none.

    λ, x_c and γ are given or withheld together.
    """
    if (power := trend.stretched) and not (constants and constants.exact):
        warning = (
            f"The terms seem to have a stretched exponential, c_n ~ λ^n exp(s n^σ) n^g, with σ "
            f"near {power.sigma:.2f} and λ near {power.growth:.3g}. No method here allows for one."
        )
        return withheld("the terms seem to have a stretched exponential"), [warning]
    if not isinstance(critical, str) and critical.gamma_scatter > _WILDEST_SCATTER:
        critical = "the approximants do not agree on γ even roughly"
    findings = (
        withheld(critical) if isinstance(critical, str) else critical_findings(critical, options)
    )
    if not constants or not corrections:
        return findings, []
    if not isinstance(critical, str) or (options.gamma is not None and options.assumed_x_c):
        findings |= {"amplitude": corrections.amplitude, "delta": corrections.delta}
    if isinstance(critical, str):
        return findings, []

    delta = corrections.known_delta
    is_explained = constants.exact or (delta is not None and delta.value < SLOW_DELTA)
    cautions, reason = [], None
    if constants.has_logarithm or (trend.is_logarithmic and not is_explained):
        reason = "the terms seem to have a logarithm, or a correction too slow to tell from one"
        cautions.append(
            "The terms seem to have a logarithm, c_n ~ λ^n n^(γ−1) (ln n)^β, or a correction too "
            "slow to tell from one. Either biases γ in the tables of the single methods."
        )
        if not constants.exact:
            findings["gamma"] = _under_logarithm(critical, trend)
    else:
        unseen = 0 if is_explained else _unseen_bias(critical, trend)
        if options.gamma is None:
            reason = _TOO_FEW if unseen > _SLIGHT_GAMMA else None
        elif _contradicts(options.gamma, critical, trend):
            reason = "the terms do not follow the assumed γ: it is wrong, or comes with a logarithm"
        else:  # under a logarithm the series would hardly agree with an assumed γ
            unseen = 0
        if unseen > max(_NEGLIGIBLE_BIAS, critical.gamma.error):
            gamma = Estimate(critical.gamma.value, unseen)
            findings["gamma"] = Finding(gamma, _APPROXIMANTS + _ALLOWING)
    if reason:
        findings["amplitude"] = Finding(None, reason)
        if options.delta is None:
            findings["delta"] = Finding(None, reason)
    return findings, cautions


def withheld(reason: str) -> Findings:
    return dict.fromkeys(_NAMES, Finding(None, reason))


def critical_findings(critical: CriticalPoint, options: Options) -> Findings:
    x_c, method = critical.biased_x_c or critical.x_c, _APPROXIMANTS
    bias = f", biased at γ = {options.to_json()['gamma']}" if critical.biased_x_c else ""
    return {
        "lambda": Finding(x_c.reciprocal(), method + bias),
        "x_c": Finding(x_c, method + bias),
        "gamma": Finding(critical.gamma, method),
    }


def _under_logarithm(critical: CriticalPoint, trend: Trend) -> Finding:
    if gamma := trend.gamma_under_logarithm():
        return Finding(gamma, "fits with a factor ln n")
    value, drift = trend.steadiest or critical.gamma
    bias = math.hypot(LOGARITHMIC_BIAS * drift, value - critical.gamma.value)
    return Finding(critical.gamma.widened(bias), _APPROXIMANTS + _ALLOWING)


def _unseen_bias(critical: CriticalPoint, trend: Trend) -> float:
    """How far a logarithm could have moved γ, if the terms are too irregular to show one."""
    # One fit can be steady by chance, where its drift changes sign.
    drift = math.sqrt(math.prod(trend.doubt(critical.gamma.value, rank) for rank in (0, 1)))
    return min(LOGARITHMIC_BIAS * drift, _UNSEEN_SCATTERS * critical.gamma_scatter, _UNSEEN_AT_MOST)


def _contradicts(gamma: Fraction, critical: CriticalPoint, trend: Trend) -> bool:
    own = [Estimate(critical.gamma.value, critical.gamma_scatter), trend.steadiest]
    return any(found and is_far(gamma, found, _SLIGHT_GAMMA) for found in own)


def warnings(
    critical: CriticalPoint | None, options: Options, singularities: dict[str, Any]
) -> list[str]:
    """Warnings of assumptions that the approximants contradict, and of rival singularities."""
    if critical is None:
        return []
    found = []
    gamma, x_c = critical.gamma, critical.x_c
    if options.gamma is not None and is_far(options.gamma, gamma):
        own = f"the series' own {gamma.value:.6g}"
        if is_far(options.gamma, gamma, _SLIGHT_GAMMA):
            verdict = f"is far from {own}, so the biased estimates are not to be trusted"
        else:
            verdict = (
                f"is close to {own} but well outside its error. Strong corrections to scaling "
                "can do this; if the assumption is right, the error of γ is too small"
            )
        found.append(f"The assumed γ = {float(options.gamma):.6g} {verdict}.")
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
