"""What singularities off the positive axis add to the terms, and the averages that remove it.

One at −x_c adds a part in (−1)^n, as on the square and honeycomb lattices but not the triangular.
A complex pair adds a part in q^n and its conjugate, as on the honeycomb. Both are found in the
terms themselves, which show a pair long before the approximants agree on it.
"""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_MOST_AVERAGINGS = 12
_DIFFERENCES = 5
_FEWEST_POINTS = 6
_ROUNDING = 1e-13
# A pair counts if two terms predict the next this well, and it dies and turns at these rates.
_LARGEST_MISFIT = 0.15
_SIZES = (0.6, 1.1)
_ANGLES = (0.7, 2.8)


def may_alternate(logarithms: Floats) -> bool:
    """Whether the high differences of ln c_n change sign at most steps, or a pair hides that."""
    last = np.diff(logarithms, _DIFFERENCES)[-_FEWEST_POINTS:]
    changes = (last[1:] * last[:-1] < 0) & (abs(last[1:]) > _ROUNDING)
    return 2 * int(changes.sum()) >= len(changes) or complex_pair(logarithms) is not None


def complex_pair(logarithms: Floats) -> complex | None:
    """q, by Prony's method on what is left of ln c_n without its smooth and alternating parts."""
    if len(logarithms) <= _DIFFERENCES + _FEWEST_POINTS:
        return None
    left = np.convolve(np.diff(logarithms, _DIFFERENCES), averaging(len(logarithms)), "valid")
    left = left[-max(_FEWEST_POINTS, len(logarithms) // 4) - 2 :]
    if len(left) < _FEWEST_POINTS + 2 or not _ROUNDING < abs(left).max() < math.inf:
        return None
    earlier = np.column_stack([left[1:-1], left[:-2]])
    weights = np.linalg.lstsq(earlier, left[2:], rcond=None)[0]
    misfit = np.linalg.norm(earlier @ weights - left[2:]) / np.linalg.norm(left)
    q = complex(np.roots([1, *-weights])[0])
    is_pair = _SIZES[0] < abs(q) < _SIZES[1] and _ANGLES[0] < abs(np.angle(q)) < _ANGLES[1]
    return q if is_pair and misfit < _LARGEST_MISFIT else None


def averaging(length: int, pair: complex | None = None) -> Floats:
    """Weights for successive terms: a polynomial with repeated zeros at −1 and at the pair.

    Repeating a zero removes its part whatever power of n goes with it.
    """
    times = min(_MOST_AVERAGINGS, length // 6)
    zeros = [-1] * times + ([pair, pair.conjugate()] * min(3, times // 2) if pair else [])
    weights = np.atleast_1d(np.poly(zeros)).real[::-1]
    return np.array(weights / weights.sum())
