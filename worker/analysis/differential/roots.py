"""The roots of a polynomial with huge whole coefficients, to the working precision."""

import numpy as np
from flint import acb, acb_poly, arb, ctx, fmpz_poly

_TOLERANCE = 1e-60
_NEWTON_STEPS = 8
_DISTINCT = 1e-12


def nonzero_roots(squarefree: fmpz_poly) -> list[acb]:
    """A real root has an imaginary part of exactly zero."""
    coefficients = squarefree.coeffs()
    if coefficients[0] == 0:
        coefficients = coefficients[1:]
    if len(coefficients) < 2:
        return []
    # Rounding the coefficients first makes this several times faster.
    rounded = [(+arb(c)).mid() for c in coefficients]
    return _polished(rounded) or _isolated(acb_poly(rounded))


def _polished(coefficients: list[arb]) -> list[acb]:
    """Newton's method from the roots in doubles. Nothing, unless it finds every root."""
    largest = max(map(abs, coefficients))
    doubles = [float(c / largest) for c in reversed(coefficients)]
    if min(abs(doubles[0]), abs(doubles[-1])) < 1e-100:
        return []
    polynomial = acb_poly(coefficients)
    slope = polynomial.derivative()
    roots = []
    for guess in np.roots(doubles):
        if guess.imag < 0:
            continue
        root = acb(complex(guess))
        for _ in range(_NEWTON_STEPS):
            step = polynomial(root) / slope(root)
            root = (root - step).mid()
            if abs(complex(step)) < _TOLERANCE**0.6 * abs(guess):  # the next would be its square
                break
        else:
            return []
        if abs(float(root.real)) < _TOLERANCE * abs(guess):
            root = acb(0, root.imag)
        roots += [root, root.conjugate()] if guess.imag else [root]
    found = np.array([complex(root) for root in roots])
    coincide = abs(found[:, None] - found) <= _DISTINCT * abs(found)
    return roots if coincide.sum() == len(roots) == polynomial.degree() else []


def _isolated(polynomial: acb_poly) -> list[acb]:
    try:
        roots = polynomial.roots(tol=_TOLERANCE, maxprec=4 * ctx.prec)
    except ValueError:
        # Roots too close to separate can take minutes; without any, the approximant is defective.
        return []
    return [acb(root.real.mid()) if root.imag.contains(0) else root.mid() for root in roots]
