"""The Baker–Hunter transform, which turns confluent exponents into poles.

Put x = x_c (1 − e^(−z)), so that F = Σ A_i (1 − x/x_c)^(−γ_i) becomes Σ A_i e^(γ_i z). Multiplying
the coefficient of z^k by k! gives Σ A_i / (1 − γ_i z), whose poles Padé approximants find.
"""

from collections.abc import Sequence
from math import factorial
from typing import Any

from flint import acb_poly, arb, arb_poly, fmpz

from worker.analysis.basics.estimate import NotApplicable, as_fields, attempt, median_and_spread
from worker.analysis.basics.progress import Stage
from worker.analysis.basics.series import Series
from worker.analysis.transforms.pade import (
    derivatives_to_diverge,
    near_diagonal_pades,
    scaled_derivative,
)

_FEWEST_TERMS = 6
_FAINTEST_POLE = 1e-3
_LEADING_WITHIN = 0.5
_DEEPEST_CORRECTION = 3
_MOST_LEADING_ZEROS = 10


def baker_hunter(series: Series, x_c: arb, gamma: float, stage: Stage) -> dict[str, Any]:
    """The whole series, and its even and odd parts, in which −x_c no longer masks anything."""
    zeros = series.first_n // series.step
    zeros = zeros if zeros <= _MOST_LEADING_ZEROS else 0
    whole = [0] * zeros + list(series.terms)
    radius = x_c**series.step
    report = {"whole": attempt(_exponents, whole, radius, gamma, stage.part(0, 3))}
    for parity, name in enumerate(("even", "odd")):
        if series.step > 1:
            report[name] = {"unavailable": f"n rises in steps of {series.step}: no need to split"}
        else:
            part = whole[(parity + series.first_n - zeros) % 2 :: 2]
            report[name] = attempt(_exponents, part, radius**2, gamma, stage.part(1 + parity, 3))
    return report


def _exponents(terms: Sequence[int], radius: arb, gamma: float, stage: Stage) -> dict[str, Any]:
    derivatives = derivatives_to_diverge(gamma)
    scaled = scaled_derivative(terms, radius, derivatives)
    if len(scaled) < _FEWEST_TERMS:
        raise NotApplicable("too few terms")
    individual = []
    for numerator, denominator in stage.track(near_diagonal_pades(_transformed(scaled))):
        poles = [(g - derivatives, weight) for g, weight in _real_poles(numerator, denominator)]
        individual.append(
            {
                "degrees": [numerator.degree(), denominator.degree()],
                "poles": _significant(poles, gamma),
            }
        )
    found = [[pole["gamma"] for pole in pade["poles"]] for pade in individual]  # type: ignore
    leading = [gammas[0] for gammas in found if gammas]
    if 2 * len(leading) < len(found):
        raise NotApplicable("most Padé approximants have no pole near the leading exponent")
    pairs = [gammas[:2] for gammas in found if len(gammas) > 1]
    confluent = 2 * len(pairs) >= len(found)
    return {
        **as_fields("gamma", median_and_spread(leading)),
        **as_fields("next_gamma", median_and_spread([b for _, b in pairs]) if confluent else None),
        **as_fields("delta", median_and_spread([a - b for a, b in pairs]) if confluent else None),
        "individual": individual,
    }


def _transformed(scaled: Sequence[arb]) -> list[arb]:
    """Since (1 − e^(−z))^n = n! Σ_k (−1)^(k−n) S(k, n) z^k / k!, with Stirling numbers S."""
    weighted = [(-1) ** n * factorial(n) * value for n, value in enumerate(scaled)]
    return [
        (-1) ** k * sum((fmpz.stirling_s2(k, n) * weighted[n] for n in range(k + 1)), arb()).mid()
        for k in range(len(scaled))
    ]


def _real_poles(numerator: arb_poly, denominator: arb_poly) -> list[tuple[float, float]]:
    """Each real γ_i, with its A_i."""
    try:
        roots = acb_poly(denominator.coeffs()[::-1]).roots(tol=1e-40, maxprec=4096)
    except ValueError:  # a repeated pole, as a logarithm gives
        return []
    slope = denominator.derivative()
    gammas = [root.real.mid() for root in roots if root.imag.contains(0)]
    return [
        (float(g), float(-g * numerator(1 / g) / slope(1 / g))) for g in gammas if abs(g) > 1e-9
    ]


def _significant(poles: list[tuple[float, float]], gamma: float) -> list[dict[str, float]]:
    """The heaviest pole near γ, and those below it that are not faint beside it."""
    near = [pole for pole in poles if abs(pole[0] - gamma) < _LEADING_WITHIN and pole[1]]
    if not near:
        return []
    heaviest = max(abs(weight) for _, weight in near)
    top, top_weight = max(pole for pole in near if abs(pole[1]) >= 0.05 * heaviest)
    return [
        {"gamma": g, "relative_amplitude": weight / top_weight}
        for g, weight in sorted(poles, reverse=True)
        if top - _DEEPEST_CORRECTION < g <= top and abs(weight / top_weight) > _FAINTEST_POLE
    ]
