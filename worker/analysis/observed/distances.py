"""ν and the amplitude D of the mean squared end-to-end distance, ⟨R²⟩_n ~ D n^(2ν).

The mean is the ratio of two series with the same λ, so it is fitted directly, with no λ at all.
"""

import math
from dataclasses import replace
from fractions import Fraction

from worker.analysis.basics.estimate import Estimate, Finding, is_far, unless_vague
from worker.analysis.basics.limits import MIN_TERMS
from worker.analysis.basics.options import Options
from worker.analysis.basics.precision import ln
from worker.analysis.basics.series import END_TO_END, Series
from worker.analysis.conclusions.corrections import effective_delta, plausible_ladders
from worker.analysis.fits.ladder import steadiest
from worker.analysis.fits.tail import Tail
from worker.analysis.fits.trend import LOGARITHMIC_BIAS, Trend

_VAGUEST_EXPONENT = 1
_NO_POWER = "the mean squared distance does not grow as a power of n"


def distance_estimates(series: Series, options: Options) -> dict[str, Finding]:
    """`nu` and `distance_amplitude`, from the squared distances summed over all paths."""
    sums = series.observed[END_TO_END]
    means = {
        n: Fraction(sums[n][0]) / count
        for n, count in series.by_n().items()
        if n > 0 and count and n in sums
    }
    if len(means) < MIN_TERMS:
        return _withheld(f"the counts and the distances share fewer than {MIN_TERMS} terms")
    if min(means.values()) <= 0:
        return _withheld("a mean squared distance is not positive")
    ns, terms = list(means), list(means.values())
    trend = Trend(ns, terms)
    if not trend.steadiest or trend.stretched:
        return _withheld(_NO_POWER)

    # In the terms of the other fits, λ = 1 and γ = 1 + 2ν.
    slope = (ln(terms[-1]) - ln(terms[-3])) / math.log(ns[-1] / ns[-3])
    tail = free = replace(Tail.of(ns, terms, Fraction(1), 1 + slope), free_gamma=True)
    if options.nu is not None:
        tail = Tail.of(ns, terms, Fraction(1), float(1 + 2 * options.nu))
    delta = effective_delta(tail) if options.delta is None else Estimate(float(options.delta), 0)
    rising = plausible_ladders(delta, None)
    gamma, size = steadiest("gamma", rising, free), steadiest("amplitude", rising, tail)
    if not gamma or not size or gamma.error > _VAGUEST_EXPONENT:
        return _withheld(_NO_POWER)

    nu = Estimate((gamma.value - 1) / 2, gamma.error / 2)
    method = "fits to the mean squared distance"
    amplitude = Finding(size, method + f", at the {'estimated' if tail is free else 'assumed'} ν")
    if trend.is_logarithmic and options.delta is None:
        nu = nu.widened(LOGARITHMIC_BIAS * trend.steadiest.error / 2)
        amplitude = Finding(None, "the mean squared distance seems to have a logarithm")
    elif options.nu is not None and is_far(options.nu, nu):
        amplitude = Finding(None, f"the assumed ν is far from the series' own {nu.value:.6g}")
    return {"nu": Finding(nu, method), "distance_amplitude": unless_vague(amplitude)}


def _withheld(reason: str) -> dict[str, Finding]:
    return dict.fromkeys(("nu", "distance_amplitude"), Finding(None, reason))
