"""Which of the many estimates stand for λ, γ, A and Δ, and when to distrust them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from worker.analysis.approximants import Approximant
from worker.analysis.critical_point import CriticalPoint
from worker.analysis.estimate import Estimate
from worker.analysis.options import Options

CAVEAT = (
    "Errors are spreads among related estimates, not rigorous bounds. "
    "The estimates share their terms, and may share a larger systematic error."
)

_SUSPICIOUS_ERRORS = 5
# Spreads on long series are far smaller than the drift that is still to come.
_NEGLIGIBLE_GAMMA = 1e-4
_SLIGHT_GAMMA = 1e-2


class Constants(NamedTuple):
    """What the fits and transforms take as known. An assumed value has no error."""

    x_c: Fraction
    x_c_error: float
    gamma: float
    gamma_error: float
    delta: float | None
    exact: bool


def choose_constants(
    critical: CriticalPoint | None, best: Sequence[Approximant], options: Options
) -> Constants | None:
    """The user's values where given, and otherwise the approximants'."""
    x_c, x_c_error = options.assumed_x_c, 0.0
    if x_c is None and critical:
        found, x_c_error = critical.biased_x_c or critical.x_c
        x_c = Fraction(found)
    gamma = critical.gamma if critical else None
    if options.gamma is not None:
        gamma = Estimate(float(options.gamma), 0.0)
    if x_c is None or gamma is None:
        return None
    solved = next((a.physical for a in best if a.equation.exact and not a.defect), None)
    delta = None if options.delta is None else float(options.delta)
    if delta is None and solved:
        # An exact equation with a repeated root at x_c states its confluent exponents.
        gaps = [solved.gammas[0] - g for g in solved.gammas if not _is_analytic(g)]
        delta = next((gap.real for gap in gaps if abs(gap) > 1e-9 and not gap.imag), None)
    return Constants(x_c, x_c_error, *gamma, delta, exact=solved is not None)


def headline(
    critical: CriticalPoint | None, options: Options, corrections: dict[str, Any]
) -> dict[str, Any]:
    """Each estimate with its error and method, or null. Assumed values are in `options`."""
    estimates: dict[str, Any] = dict.fromkeys(("lambda", "x_c", "gamma", "amplitude", "delta"))
    if critical:
        x_c = critical.biased_x_c or critical.x_c
        method = "differential approximants"
        x_c_method = method + (
            f", biased at γ = {options.to_json()['gamma']}" * (x_c != critical.x_c)
        )
        estimates["lambda"] = _entry(x_c.reciprocal(), x_c_method)
        estimates["x_c"] = _entry(x_c, x_c_method)
        estimates["gamma"] = _entry(critical.gamma, method)
    for name in ("amplitude", "delta"):
        if corrections.get(name) is not None:
            estimate = Estimate(corrections[name], corrections[f"{name}_error"])
            estimates[name] = _entry(estimate, corrections[f"{name}_method"])
    return estimates


def warnings(
    critical: CriticalPoint | None, options: Options, singularities: dict[str, Any]
) -> list[str]:
    if critical is None:
        return []
    found = []
    gamma, x_c = critical.gamma, critical.x_c
    if options.gamma is not None and _is_far(options.gamma, gamma, _NEGLIGIBLE_GAMMA):
        own = f"the series' own {gamma.value:.6g}"
        if _is_far(options.gamma, gamma, _SLIGHT_GAMMA):
            verdict = f"is far from {own}, so the biased estimates and A are not to be trusted"
        else:
            verdict = (
                f"is close to {own} but well outside its spread. Strong corrections to scaling "
                "can do this; if the assumption is right, the spread of γ understates its error"
            )
        found.append(f"The assumed γ = {float(options.gamma):.6g} {verdict}.")
    if options.assumed_x_c is not None and _is_far(options.assumed_x_c, x_c, 1e-7 * x_c.value):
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


def _is_far(assumed: Fraction, estimate: Estimate, negligible: float) -> bool:
    return abs(assumed - estimate.value) > max(_SUSPICIOUS_ERRORS * estimate.error, negligible)


def _is_analytic(gamma: complex) -> bool:
    return gamma.real < 0.5 and abs(gamma - round(gamma.real)) < 1e-9


def _entry(estimate: Estimate, method: str) -> dict[str, Any]:
    return {"value": estimate.value, "error": estimate.error, "method": method}
