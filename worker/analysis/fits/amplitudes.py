"""Amplitudes from successive terms, fitted to

c_n = λ^n [a n^(γ−1) + Σ b_i n^(γ−1−Δ_i) + (−1)^n Σ d_j n^(−3/2−j)].
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import arb

from worker.analysis.basics.estimate import Estimate, NotApplicable
from worker.analysis.basics.options import Options
from worker.analysis.basics.precision import ln, real, solve
from worker.analysis.basics.progress import Stage
from worker.analysis.basics.series import Series
from worker.analysis.fits.ladder import ladders
from worker.analysis.fits.oscillation import may_alternate

_LAST_FITS = 6


def correction_exponents(delta: float, how_many: int) -> list[float]:
    """Δ itself, then the other values of kΔ + j in rising order: Δ, 1, 2Δ, 1 + Δ, 2, …"""
    return [float(exponent) for exponent in ladders([delta], how_many)[0]]


def amplitude_fits(
    series: Series, x_c: arb, gamma: float, delta: float, options: Options, stage: Stage
) -> dict[str, Any]:
    """One exact fit for each run of as many successive terms as there are amplitudes."""
    corrections = options.correction_terms
    if corrections is None:
        # An estimated Δ above 1 was found behind the analytic 1/n, so that must be fitted too.
        corrections = 2 if options.delta is None and delta > 1 else 1
    smooth = [gamma - 1 - d for d in [0, *correction_exponents(delta, corrections)]]
    alternating_terms = options.alternating_terms * _may_alternate(series, options)
    alternating = [float(options.alternating_exponent - j) for j in range(alternating_terms)]
    names = ["a"] + [f"b{i}" for i in range(1, len(smooth))]
    names += [f"d{j + 1}" for j in range(len(alternating))]

    ns = [series.n(k) for k in range(len(series)) if series.n(k) > 0]
    scaled = [term * x_c**n for n, term in zip(ns, series.terms[-len(ns) :], strict=True)]
    rows = [
        [arb(n) ** real(e) for e in smooth] + [(-1) ** n * arb(n) ** real(e) for e in alternating]
        for n in ns
    ]
    fits = []
    for end in stage.track(range(len(names), len(ns) + 1)):
        run = slice(end - len(names), end)
        try:
            solution = solve(rows[run], scaled[run])
        except ZeroDivisionError:
            continue
        fits.append({"n": ns[end - 1]} | dict(zip(names, map(float, solution), strict=True)))
    if not fits:
        raise NotApplicable(f"{len(names)} amplitudes cannot be fitted to {len(ns)} terms")
    return {
        "x_c": float(x_c),
        "lambda": float(1 / x_c),
        "gamma": gamma,
        "delta": delta,
        "terms": [
            {"name": name, "exponent": exponent, "alternating": name.startswith("d")}
            for name, exponent in zip(names, smooth + alternating, strict=True)
        ],
        "fits": fits,
        "limits": {name: _limit(fits, name)._asdict() for name in names if len(fits) >= _LAST_FITS},
    }


def _limit(fits: Sequence[dict[str, float]], name: str) -> Estimate:
    """Where the column leads if it settles as 1/n². Its error covers 1/n, and the last swing.

    A term that the form lacks can make it settle far more slowly, and elsewhere.
    """
    table = np.array([(fit["n"], fit[name]) for fit in fits[-_LAST_FITS:]])
    with np.errstate(all="ignore"):
        (early_n, early), (late_n, late) = table[:2].mean(axis=0), table[-2:].mean(axis=0)
        slow, fast = (late + (late - early) / ((late_n / early_n) ** power - 1) for power in (1, 2))
        return Estimate(float(fast), float(abs(slow - fast) + abs(table[-1, 1] - late)))


def _may_alternate(series: Series, options: Options) -> bool:
    """Where only every other term is there, (−1)^n does not alternate, whatever is asked for."""
    usual = Options()
    is_asked_for = (options.alternating_terms, options.alternating_exponent) != (
        usual.alternating_terms,
        usual.alternating_exponent,
    )
    is_positive = min(series.terms[len(series) // 4 :]) > 0
    logarithms = np.array([ln(term) for term in series.terms[len(series) // 4 :]])
    return series.step % 2 == 1 and (is_asked_for or not is_positive or may_alternate(logarithms))
