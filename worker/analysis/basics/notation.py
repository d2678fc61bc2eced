"""Values with errors, and polynomials, as people write them."""

import math
from collections.abc import Iterable

from flint import fmpz_poly

_DOUBLE_DIGITS = 14
_HIGHEST_FACTORED = 60


def with_error(value: float | None, error: float | None) -> str:
    """2.720603(15) for 2.7206027 ± 0.0000145. An error below rounding is left out."""
    if value is None:
        return "-"
    if not error or error < abs(value) * 10**-_DOUBLE_DIGITS:
        return f"{value:.{_DOUBLE_DIGITS}g}"
    size = max(abs(value), error)
    power = 0 if 1e-4 <= size < 1e5 else math.floor(math.log10(size))
    value, error = value / 10.0**power, float(f"{error / 10.0**power:.2g}")
    places = max(0, 1 - math.floor(math.log10(error)))
    digits = f"{error:.{places}f}" if error >= 1 else str(round(error * 10**places))
    return f"{value:.{places}f}({digits})" + (f"e{power:+d}" if power else "")


def polynomial_sum(terms: Iterable[tuple[fmpz_poly, str]], variable: str, rising: bool) -> str:
    """Each polynomial, in factors, times its symbol: n c(n) − 2 (2n − 1) c(n−1).

    The powers in each factor are `rising` or falling, and the first of them is positive.
    """
    products = []
    for polynomial, symbol in filter(lambda term: term[0], terms):
        is_small = polynomial.degree() <= _HIGHEST_FACTORED
        content, factors = polynomial.factor() if is_small else (1, [(polynomial, 1)])
        number, texts = int(content), []
        for factor, times in sorted(factors, key=lambda pair: (len(pair[0]), abs(pair[0][0]))):
            monomials = [(int(c), _power(variable, k)) for k, c in enumerate(factor.coeffs()) if c]
            monomials = monomials if rising else monomials[::-1]
            sign = 1 if monomials[0][0] > 0 else -1
            number *= sign**times
            text = _signed_sum(((sign * c, power) for c, power in monomials), "")
            texts.append(_power(f"({text})" if len(monomials) > 1 else text, times))
        products.append((number, " ".join([*texts, symbol]).strip()))
    return _signed_sum(products, " ")


def _power(base: str, exponent: int) -> str:
    return f"{base}^{exponent}" if exponent > 1 else base * exponent


def _signed_sum(terms: Iterable[tuple[int, str]], times: str) -> str:
    text = ""
    for number, factor in terms:
        sign = (" − " if number < 0 else " + ") if text else "−" * (number < 0)
        text += sign + (factor if factor and abs(number) == 1 else f"{abs(number)}{times}{factor}")
    return text.strip() or "0"
