"""What can still be said when γ does not settle: λ, and σ of a stretched exponential."""

from worker.analysis.basics.estimate import Finding
from worker.analysis.conclusions.findings import APPROXIMANTS, Findings, position, withheld
from worker.analysis.differential.critical_point import CriticalPoint
from worker.analysis.fits.stretched import stretched_constants
from worker.analysis.fits.trend import Trend

_VAGUEST_GROWTH = 0.1
_VAGUEST_SIGMA = 0.35
# While γ is still on the move, ln λ lags by this much of γ's drift, over the number of terms.
_LAG = 0.4

_STRETCHED = "the terms seem to have a stretched exponential"
_STRETCHED_WARNING = (
    "The terms seem to have a stretched exponential, c_n ~ λ^n exp(s n^σ) n^g{}. It biases λ in "
    "the tables of the single methods, and their γ, A and Δ mean nothing."
)


def _rough_growth(*candidates: Finding) -> Findings:
    """The sharpest, unless even that says little."""
    usable = [(g, how) for g, how in candidates if g and g.error < _VAGUEST_GROWTH * g.value]
    growth, method = min(usable, key=lambda each: each[0].error, default=(None, ""))
    return position(growth.reciprocal(), method) if growth else {}


def _lagging(critical: CriticalPoint, drift: float, trend: Trend) -> Finding:
    """The approximants' λ, when their γ is not to be trusted. An assumed γ is of no use then."""
    growth = critical.x_c.reciprocal()
    lag = _LAG * growth.value * drift / trend.logarithms.n[-1]
    return Finding(growth.widened(lag), APPROXIMANTS + ", allowing for an unsettled γ")


def without_gamma(critical: CriticalPoint | str, trend: Trend) -> Findings:
    if isinstance(critical, str):
        return withheld(critical)
    growth = _rough_growth(_lagging(critical, critical.gamma_scatter, trend))
    return withheld("the approximants do not agree on γ even roughly") | growth


def of_stretched(critical: CriticalPoint | None, trend: Trend) -> tuple[Findings, list[str]]:
    sigma, growth, method = stretched_constants(trend.logarithms)
    if sigma and not sigma.error < _VAGUEST_SIGMA:
        sigma = None
    candidates = [Finding(growth, method)]
    candidates += [_lagging(critical, trend.first_drift, trend)] if critical else []
    findings = withheld(_STRETCHED) | _rough_growth(*candidates)
    findings["sigma"] = Finding(sigma, method if sigma else "the fits do not agree on it")
    near = f", with σ near {sigma.value:.2f}" if sigma else ""
    return findings, [_STRETCHED_WARNING.format(near)]
