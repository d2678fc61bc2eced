"""The Adler–Moshe–Privman scan over the correction exponent Δ.

With y = 1 − (1 − x/x_c)^Δ, a correction (1 − x/x_c)^Δ is analytic in y. So at the right Δ, Padé
approximants to Δ (1 − y) d(ln F)/dy agree with each other at y = 1, and give γ there.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from flint import arb, arb_series

from worker.analysis.basics.estimate import Estimate, NotApplicable, as_fields, median_and_spread
from worker.analysis.basics.progress import Stage
from worker.analysis.basics.series import Series
from worker.analysis.transforms.pade import (
    derivatives_to_diverge,
    near_diagonal_pades,
    scaled_derivative,
)

_DELTAS = [k / 20 for k in range(4, 41)]
_FEWEST_TERMS = 7
_REFINEMENTS = 6
_MOST_CROSSINGS = 6
_FLAT = 2e-7
# Not quite y = 1: rounding x_c leaves a pole and a zero 1e-16 apart there, which Padé can resolve.
_EVALUATED_AT = 1 - 1e-8


def adler_moshe_privman(series: Series, x_c: arb, gamma: float, stage: Stage) -> dict[str, Any]:
    """γ against Δ, and each Δ at which it equals the given γ."""
    derivatives = derivatives_to_diverge(gamma)
    scaled = scaled_derivative(series.terms, x_c**series.step, derivatives)
    while scaled and scaled[0] == 0:
        scaled = scaled[1:]
    size = len(scaled) - 1
    if size < _FEWEST_TERMS:
        raise NotApplicable("too few terms")
    function = arb_series(scaled, prec=size + 1)
    falling = arb_series([1, -1], prec=size)
    # The function of y above is this one of z = x/x_c, so it is the same for every Δ.
    logarithmic = falling * function.derivative() / function

    def gamma_at(delta: float) -> Estimate:
        z = (1 - (falling.log() / arb(delta)).exp()).coeffs()
        transformed = logarithmic(arb_series([0, *z[1:]], prec=size))
        pades = near_diagonal_pades([transformed[k].mid() for k in range(size)])
        values = [
            float(top(_EVALUATED_AT) / bottom(_EVALUATED_AT)) - derivatives for top, bottom in pades
        ]
        finite = [value for value in values if math.isfinite(value)]
        return median_and_spread(finite) if finite else Estimate(math.nan, math.nan)

    scan = [(delta, gamma_at(delta)) for delta in stage.part(0, 2).track(_DELTAS)]
    if all(math.isnan(found.value) for _, found in scan):
        raise NotApplicable("every Padé approximant has a pole at x_c")
    brackets = [
        (low, high)
        for low, high in pairwise(scan)
        if (low[1].value - gamma) * (high[1].value - gamma) <= 0
        and abs(low[1].value - high[1].value) > _FLAT
    ]
    brackets.sort(key=lambda pair: pair[0][1].error + pair[1][1].error)
    crossings = [
        _crossing(gamma_at, gamma, low, high)
        for low, high in stage.part(1, 2).track(brackets[:_MOST_CROSSINGS])
    ]
    # At an exact Δ the curve may only touch the target. A pure power law meets it at every Δ.
    touches = [d for d, found in scan if abs(found.value - gamma) + found.error < _FLAT]
    if 2 * len(touches) > len(scan):
        crossings = []
    else:
        crossings = [c for c in crossings if all(abs(c.value - d) > 1e-4 for d in touches)]
        crossings += [Estimate(delta, 0.0) for delta in touches]
    # Δ/2 and Δ/3 make the correction analytic too, so of equally sharp crossings take the largest.
    best = min(crossings, key=lambda c: (max(c.error, 1e-5), -c.value), default=None)
    return {
        "target_gamma": gamma,
        **as_fields("delta", best),
        "crossings": [as_fields("delta", crossing) for crossing in sorted(set(crossings))],
        "scan": [{"delta": delta, **as_fields("gamma", found)} for delta, found in scan],
    }


def _crossing(
    gamma_at: Callable[[float], Estimate],
    gamma: float,
    low: tuple[float, Estimate],
    high: tuple[float, Estimate],
) -> Estimate:
    """Regula falsi. The error is the Padé approximants' disagreement over the curve's slope."""
    slope = abs(high[1].value - low[1].value) / (high[0] - low[0])
    for _ in range(_REFINEMENTS):
        fraction = (gamma - low[1].value) / (high[1].value - low[1].value)
        delta = low[0] + fraction * (high[0] - low[0])
        found = gamma_at(delta)
        if not abs(found.value - gamma) > 1e-13:
            break
        if (found.value - gamma) * (low[1].value - gamma) > 0:
            low = delta, found
        else:
            high = delta, found
    return Estimate(delta, math.hypot(found.error, found.value - gamma) / slope)
