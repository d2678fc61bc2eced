"""A value and its error as people write them."""

import math

_DOUBLE_DIGITS = 14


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
