"""Amplitudes from successive terms, fitted to

c_n = λ^n [a n^(γ−1) + Σ b_i n^(γ−1−Δ_i) + (−1)^n Σ d_j n^(−3/2−j)].
"""

from typing import Any

from flint import arb

from worker.analysis.basics.estimate import NotApplicable
from worker.analysis.basics.options import Options
from worker.analysis.basics.precision import real, solve
from worker.analysis.basics.progress import Stage
from worker.analysis.basics.series import Series
from worker.analysis.fits.ladder import ladders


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
    # Where only every other term is there, (−1)^n does not alternate.
    alternating_terms = options.alternating_terms if series.step % 2 else 0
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
    }
