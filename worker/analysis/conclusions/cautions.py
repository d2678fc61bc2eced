"""Warnings that change no value."""

from typing import Any

from worker.analysis.basics.estimate import Estimate, is_far
from worker.analysis.basics.options import Options
from worker.analysis.conclusions.slow_terms import SLIGHT_GAMMA
from worker.analysis.differential.critical_point import CriticalPoint

_WEAKER = 0.9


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
        if is_far(options.gamma, gamma, SLIGHT_GAMMA):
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
        # The fits remove a weaker pair, as they do −x_c.
        is_weaker = other["imag"] and (other["gamma"] or 0) < gamma.value - _WEAKER
        if (
            rivals
            and x.real < 0.9 * x_c.value
            and not (is_mirror or is_weaker or other["may_be_apparent"])
        ):
            found.append(
                f"The singularity at {x:.4g} is as near the origin as x_c, so the terms do not "
                "follow the fitted form, and A and Δ are not to be trusted."
            )
            break
    return found
