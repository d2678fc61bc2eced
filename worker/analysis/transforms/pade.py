"""Padé approximants, and the series that the confluent-singularity methods feed them."""

import math
from collections.abc import Sequence

from flint import arb, arb_poly

from worker.analysis.basics.precision import solve

# Beyond this the error in x_c, not the number of terms, limits these methods.
MAX_PADE_TERMS = 100


def near_diagonal_pades(coefficients: Sequence[arb]) -> list[tuple[arb_poly, arb_poly]]:
    """Numerator and denominator of [L/M] with |L − M| ≤ 1 that leave out three terms at most."""
    size = len(coefficients)
    return [
        _pade(coefficients, total - m, m)
        for total in range(max(3, size - 4), size)
        for m in sorted({total // 2, (total + 1) // 2})
    ]


def _pade(c: Sequence[arb], top: int, bottom: int) -> tuple[arb_poly, arb_poly]:
    rows = [
        [c[n - j] if n >= j else arb() for j in range(1, bottom + 1)]
        for n in range(top + 1, top + bottom + 1)
    ]
    try:
        tail = solve(rows, [-value for value in c[top + 1 : top + bottom + 1]]) if bottom else []
    except ZeroDivisionError:  # the series is a rational function of lower degree
        return _pade(c, max(0, top - 1), bottom - 1)
    denominator = arb_poly([arb(1), *tail])
    product = (arb_poly(list(c[: top + 1])) * denominator).coeffs()
    return arb_poly([value.mid() for value in product[: top + 1]]), denominator


def derivatives_to_diverge(gamma: float) -> int:
    """A weak singularity hides behind the analytic background until it is differentiated."""
    return 0 if gamma >= 0.45 else math.ceil(0.95 - gamma)


def scaled_derivative(terms: Sequence[int], radius: arb, derivatives: int) -> list[arb]:
    """Coefficients of a derivative of Σ terms[k] (radius·z)^k, which is singular at z = 1."""
    return [
        (term * math.perm(k, derivatives) * radius**k).mid()
        for k, term in enumerate(terms[:MAX_PADE_TERMS])
        if k >= derivatives
    ]
