"""Which of the many estimates stand for λ, γ, A and Δ, and when to distrust them.

Each value is given or withheld on its own merits.
"""

from fractions import Fraction

from worker.analysis.basics.estimate import Estimate, Finding, is_far
from worker.analysis.basics.options import Options
from worker.analysis.conclusions.constants import Constants
from worker.analysis.conclusions.corrections import Corrections
from worker.analysis.conclusions.findings import APPROXIMANTS, Findings, position, withheld
from worker.analysis.conclusions.slow_terms import (
    SLIGHT_GAMMA,
    allowing_for_slow_terms,
    own_gamma,
    unseen_bias,
)
from worker.analysis.conclusions.unsettled import of_stretched, without_gamma
from worker.analysis.differential.critical_point import CriticalPoint
from worker.analysis.fits.trend import SLOW_DELTA, Trend

CAVEAT = (
    "Errors are calibrated on series with known constants, and are not rigorous bounds. "
    "A series unlike those may be further off."
)

_WILDEST_SCATTER = 1

_LOGARITHM = "the terms seem to have a logarithm, or a correction too slow to tell from one"
_TOO_FEW = "too few terms to rule out a logarithm; assume γ if you know it"
_CONTRADICTED = "the terms do not follow the assumed γ: it is wrong, or comes with a logarithm"
_LOGARITHM_WARNING = (
    "The terms seem to have a logarithm, c_n ~ λ^n n^(γ−1) (ln n)^β, or a correction too "
    "slow to tell from one. Either biases γ in the tables of the single methods."
)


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
        return of_stretched(found, trend)
    if found is None or found.gamma_scatter > _WILDEST_SCATTER:
        findings = without_gamma(critical, trend)
        if corrections and options.gamma is not None and options.assumed_x_c:
            findings |= {"amplitude": corrections.amplitude, "delta": corrections.delta}
        return findings, []

    findings = withheld("") | critical_findings(allowing_for_slow_terms(found, trend), options)
    if not exact:  # no assumption enters the series' own γ
        findings["gamma"] = own_gamma(found, trend)
    if not constants or not corrections:
        return findings, []
    reason = _why_no_amplitude(found, constants, corrections, trend, options)
    findings["amplitude"] = Finding(None, reason) if reason else corrections.amplitude
    keeps_delta = not reason or options.delta is not None
    findings["delta"] = corrections.delta if keeps_delta else findings["amplitude"]
    return findings, [_LOGARITHM_WARNING] * (reason == _LOGARITHM)


def critical_findings(critical: CriticalPoint, options: Options) -> Findings:
    bias = f", biased at γ = {options.to_json()['gamma']}" if critical.biased_x_c else ""
    found = position(critical.biased_x_c or critical.x_c, APPROXIMANTS + bias)
    return found | {"gamma": Finding(critical.gamma, APPROXIMANTS)}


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
    return _TOO_FEW * (not is_explained and unseen_bias(critical, trend) > SLIGHT_GAMMA)


def _contradicts(gamma: Fraction, critical: CriticalPoint, trend: Trend) -> bool:
    own = [Estimate(critical.gamma.value, critical.gamma_scatter), trend.steadiest]
    return any(found and is_far(gamma, found, SLIGHT_GAMMA) for found in own)
