"""λ, γ and A from fits with a ladder of correction exponents Δ_i.

    c_n ~ A λ^n n^(γ−1) (1 + Σ b_i n^(−Δ_i))

More corrections leave less bias but amplify whatever the form lacks. So each constant is taken from
the number of corrections at which it is steadiest, and its error is how far it still moves there.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from worker.analysis.basics.estimate import Estimate, NotApplicable, as_fields
from worker.analysis.basics.options import Options
from worker.analysis.fits.tail import Floats, Tail
from worker.analysis.fits.trend import Trend

MOST_CORRECTIONS = 8

# A drift over the last quarter of the terms is about half of what is still to come.
_DRIFT_TO_COME = 2
_ROUNDING = 1e-13


def ladders(deltas: Floats | Sequence[float], corrections: int) -> Floats:
    """A row for each Δ: Δ itself, then the other values of kΔ + j in rising order."""
    delta = np.array(deltas, dtype=float)[:, None]
    k, j = np.indices((corrections + 1, corrections + 1)).reshape(2, -1)[:, 1:]
    others = np.sort(k * delta + j)
    others[(np.diff(others, prepend=0) < 1e-9) | (abs(others - delta) < 1e-9)] = np.inf
    return np.hstack([delta, np.sort(others)])[:, :corrections]


def with_leading(exponents: Floats) -> Floats:
    """The rows of exponents, each after the 0 of the leading term."""
    return np.hstack([np.zeros((len(exponents), 1)), exponents])


def steadiest(
    constant: Literal["growth", "gamma", "amplitude"],
    rising: Floats,
    tail: Tail,
    shifted: Sequence[Tail] = (),
    of_correction: bool = False,
) -> Estimate | None:
    """The constant by the first row of `rising`, whose first 1, 2, … exponents are fitted.

    Its error covers the other rows, the `shifted` tails, fewer terms and the neighbouring fits.
    With `of_correction`, the amplitude is that of the first exponent.
    """
    values, spreads = [], []
    for corrections in range(of_correction, rising.shape[1] + 1):
        if not (ends := tail.ends(corrections + 1)):
            break
        exponents = np.roll(with_leading(rising[:, :corrections]), -of_correction, axis=1)
        by_length = getattr(tail.fit(exponents[0], ends), constant)
        others = [getattr(tail.fit(exponents), constant)]
        others += [getattr(other.fit(exponents[0]), constant) for other in shifted]
        values.append(by_length[0])
        with np.errstate(all="ignore"):
            elsewhere = np.max(abs(np.concatenate(others) - by_length[0]))
            spreads.append(math.hypot(_DRIFT_TO_COME * np.ptp(by_length), elsewhere))
    return steadiest_of(values, spreads)


def steadiest_of(values: Sequence[float], spreads: Sequence[float]) -> Estimate | None:
    """Of a constant fitted with 0, 1, 2, … corrections: where it moves least."""
    found = []
    for k in range(1, len(values)):
        before, value, after = map(float, (values[k - 1], values[k], values[k:][:2][-1]))
        error = math.hypot(spreads[k], (value - before) / 2, after - value, _ROUNDING * value)
        found += [Estimate(value, error)] if math.isfinite(error) else []
    return min(found, key=lambda estimate: estimate.error, default=None)


def ladder_fits(trend: Trend, options: Options) -> dict[str, Any]:
    """The `ladder` section. λ is free whatever is assumed about it, and γ unless it is assumed."""
    if not trend.steadiest:
        raise NotApplicable("the last terms do not keep one sign and grow smoothly")
    gamma = trend.steadiest.value if options.gamma is None else float(options.gamma)
    tail = replace(trend.tail_at(gamma), free_gamma=options.gamma is None)
    exponents = [float(exponent) for exponent in options.ladder or ()]
    rising = np.array([exponents])
    growth = steadiest("growth", rising, tail)
    if growth is None:
        raise NotApplicable("the terms are too few, or too irregular, to fit λ and a correction")
    fits = []
    for corrections in range(1, len(exponents) + 1):
        if ends := tail.ends(corrections + 1):
            found = tail.fit(with_leading(rising[:, :corrections]), ends)
            fits += [
                {
                    "corrections": corrections,
                    "last_n": int(tail.n[end - 1]),
                    "lambda": float(found.growth[k]),
                    "gamma": float(found.gamma[k]),
                    "amplitude": float(found.amplitude[k]),
                    "residual": float(found.residual[k]),
                }
                for end, k in sorted({end: k for k, end in enumerate(ends)}.items())
            ]
    return {
        "exponents": exponents,
        **as_fields("lambda", growth),
        **as_fields("gamma", steadiest("gamma", rising, tail) if tail.free_gamma else None),
        **as_fields("amplitude", steadiest("amplitude", rising, tail)),
        "fits": fits,
    }
