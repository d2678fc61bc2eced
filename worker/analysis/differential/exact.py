"""The differential equation that fits every term, if there is one, and its recurrence.

The approximants try only a few shapes, of low order. Here every shape that leaves terms to spare
is tried, first modulo a prime, which is quick enough to do for any series.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import gcd
from typing import Any

from flint import fmpz_poly, nmod_mat

from worker.analysis.basics.notation import polynomial_sum
from worker.analysis.basics.series import Series
from worker.analysis.differential.approximants import Approximant
from worker.analysis.differential.equation import SURPLUS_FOR_EXACT, Equation, Shape

HIGHEST_ORDER = 12

_PRIME = 2**61 - 1
_INHOMOGENEOUS_DEGREES = (-1, 0, 1, 3, 7)  # −1 for P = 0


def with_exact(
    series: Series, approximants: Sequence[Approximant]
) -> tuple[list[Approximant], Equation | None]:
    """The simplest exact equation, which joins the approximants if none of them is exact."""
    known = [a.equation for a in approximants if a.combined and a.equation.exact]
    found = {shape: Equation.fit(series.terms, shape) for shape in _fitting_shapes(series.terms)}
    exact = [equation for equation in found.values() if equation.exact]
    simplest = min(exact + known, key=_size, default=None)
    if simplest is None or known:
        return list(approximants), simplest
    shape = next(shape for shape, equation in found.items() if equation is simplest)
    order, singularities = len(simplest.q) - 1, simplest.singularities()
    own = Approximant(order, len(series), shape, simplest, singularities, combined=True)
    return [*approximants, own], simplest


def _size(equation: Equation) -> tuple[int, int]:
    """How many coefficients it has, and then its order."""
    return len(equation.q) * max(map(len, equation.q)) + len(equation.p), len(equation.q)


def _fitting_shapes(terms: Sequence[int]) -> Iterator[Shape]:
    """For each order and P, the least degree that fits. None is larger than the last."""
    powers = [[n**k * c % _PRIME for n, c in enumerate(terms)] for k in range(HIGHEST_ORDER + 1)]
    most_unknowns = len(terms) - SURPLUS_FOR_EXACT + 1  # one of them is only the scale

    def fits(order: int, degree: int, first_row: int) -> bool:
        lags = product(powers[: order + 1], range(degree + 1))
        columns = [([0] * j + power)[first_row : len(terms)] for power, j in lags]
        return bool(nmod_mat(columns, _PRIME).rank() < len(columns))

    for order, inhomogeneous in product(range(HIGHEST_ORDER + 1), _INHOMOGENEOUS_DEGREES):
        first_row = inhomogeneous + 1
        degrees = range(1, (most_unknowns - first_row) // (order + 1))
        if degrees and fits(order, degrees[-1], first_row):
            least = next(degree for degree in degrees if fits(order, degree, first_row))
            most_unknowns = (order + 1) * (least + 1) + first_row
            yield Shape((least,) * (order + 1), inhomogeneous)


def equation_report(series: Series, equation: Equation) -> dict[str, Any]:
    """The `equation` section, in the series' own x and n, with the least whole coefficients."""
    by_lag, right = _in_n(series, equation)
    order, step = len(equation.q) - 1, series.step
    q = [[int(polynomial[k]) for polynomial in by_lag] for k in range(order + 1)]
    recurrence = [polynomial(fmpz_poly([-j * step, 1])) for j, polynomial in enumerate(by_lag)]
    from_n = series.n(max(len(right), len(by_lag) - 1))

    def in_x(coefficients: Sequence[int], first: int = 0) -> fmpz_poly:
        return fmpz_poly(list(coefficients)).inflate(step).left_shift(first)

    derivatives = ["F", "θF", *(f"θ^{k} F" for k in range(2, order + 1))]
    left = polynomial_sum([*zip(map(in_x, q), derivatives, strict=False)][::-1], "x", rising=True)
    lagged = ["c(n)", *(f"c(n−{j * step})" for j in range(1, len(by_lag)))]
    terms = [*zip(recurrence, lagged, strict=True)]
    other_side = polynomial_sum([(in_x(right, series.first_n), "")], "x", rising=True)
    return {
        "order": order,
        "coefficients": [[str(c) for c in row] for row in q],
        "inhomogeneous": [str(c) for c in right],
        "text": f"{left} = {other_side}",
        "recurrence": {
            "coefficients": [[str(p[k]) for k in range(order + 1)] for p in recurrence],
            "from_n": from_n,
            "text": f"{polynomial_sum(terms, 'n', rising=False)} = 0",
        },
    }


def _in_n(series: Series, equation: Equation) -> tuple[list[fmpz_poly], list[int]]:
    """For each power of x^step, the polynomial in θ that goes with it; and P.

    The equation was fitted to the scaled terms by their place k = (n − first_n)/step.
    """
    order, step = len(equation.q) - 1, series.step
    by_lag = [
        fmpz_poly([q[j] * series.scale * step ** (order - k) for k, q in enumerate(equation.q)])
        for j in range(max(map(len, equation.q)))
    ]
    by_lag = [polynomial(fmpz_poly([-series.first_n, 1])) for polynomial in by_lag]
    right = [int(c) * step**order for c in equation.p.coeffs()]
    while not by_lag[0]:  # then P has the same factor x
        by_lag, right = by_lag[1:], right[1:]
    common = gcd(*right, *(int(polynomial.content()) for polynomial in by_lag))
    common *= 1 if by_lag[0].coeffs()[-1] > 0 else -1
    return [polynomial // common for polynomial in by_lag], [c // common for c in right]
