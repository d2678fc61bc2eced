"""Least-squares fits of a series' last terms to A λ^n n^(γ−1) Σ b_i n^(−e_i) (ln n)^(p_i).

Terms and fitted functions alike are first averaged, which removes what oscillates. The arithmetic
is in doubles, and many fits are solved at once: errors are judged from thousands of them, with
other exponents, more corrections and fewer terms.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb, ctx

from worker.analysis.basics.precision import real
from worker.analysis.fits.oscillation import Floats as Floats
from worker.analysis.fits.oscillation import averaging, complex_pair

# The fractions of the series at which fits end, to show how they drift.
END_FRACTIONS = (1, 0.94, 0.88, 0.82, 0.76)

_SPARE_ROWS = 2
_NEWTON_STEPS = 4
_MOST_MINIMA = 4
_ZOOMS = 4


class Fits(NamedTuple):
    """One entry for each fit. A fit that failed has NaN."""

    growth: Floats
    gamma: Floats
    amplitude: Floats
    sizes: Floats  # of each fitted function at the last term, as a fraction of that term
    residual: Floats


class Minimum(NamedTuple):
    parameter: float
    residual: float


@dataclass(frozen=True)
class Tail:
    """`values` are the terms over scale · growth^n n^(γ−1). A free constant is fitted anew."""

    n: Floats
    values: Floats
    scale: float
    growth: float
    gamma: float
    free_growth: bool = False
    free_gamma: bool = False
    pair: complex | None = None  # q, if the values have a part in q^n
    window: float = 0.2  # the fraction of the terms that one fit uses

    @classmethod
    def of(
        cls, ns: Sequence[int], terms: Sequence[int | Fraction], x_c: Fraction, gamma: float
    ) -> "Tail":
        with ctx.workprec(128):
            scaled = [
                real(term) * real(x_c) ** n * arb(n) ** (1 - real(gamma))
                for n, term in zip(ns, terms, strict=True)
                if n > 0
            ]
            values = np.array([float(value / scaled[-1]) for value in scaled])
        n = np.array([n for n in ns if n > 0], dtype=float)
        with np.errstate(all="ignore"):
            pair = complex_pair(np.log(values))
        return cls(n, values, float(scaled[-1]), float(1 / x_c), gamma, pair=pair)

    def alternating(self, exponent: float) -> "Tail":
        """The tail whose leading term is this one's part in (−1)^n n^exponent."""
        values = self.values * (-1) ** self.n * self.n ** (self.gamma - 1 - exponent)
        return replace(self, values=values, gamma=1 + exponent, pair=self.pair and -self.pair)

    def ends(self, functions: int) -> list[int]:
        """The lengths at which so many functions can be fitted, longest first, or none."""
        size = len(self.n)
        shortest = max(self.span(functions) + size // 8, round(END_FRACTIONS[-1] * size))
        if shortest >= size:
            return []
        return [max(shortest, min(size - k, round(s * size))) for k, s in enumerate(END_FRACTIONS)]

    def fit(
        self, exponents: Floats, ends: Sequence[int] = (), logarithms: Sequence[int] = ()
    ) -> Fits:
        """One fit for each row of exponents, or for each end. The first function's gives A."""
        exponents = np.atleast_2d(exponents)
        functions = exponents.shape[1]
        span = self.span(functions)
        window = np.array(ends or [len(self.n)])[:, None] + np.arange(-span, 0)
        n, last = self.n[window], self.n[window[:, -1]]
        count = max(len(exponents), len(window))
        log, distance = np.log(n / last[:, None]), n - last[:, None]
        slopes = [distance] * self.free_growth + [log] * self.free_gamma
        shifts = np.zeros((count, len(slopes)))
        averages = _banded(self._weights, span)
        with np.errstate(all="ignore"):
            basis = np.exp(-exponents[:, None, :] * log[:, :, None])
            if logarithms:
                basis = basis * log[:, :, None] ** np.array(logarithms)
            columns = np.empty((count, len(averages), functions + len(slopes) + 1))
            columns[:, :, :functions] = averages @ basis
            # Gauss–Newton: everything but λ and γ is linear.
            for _ in range(_NEWTON_STEPS if slopes else 1):
                change = sum(shifts[:, [k]] * slope for k, slope in enumerate(slopes))
                y = self.values[window] * np.exp(-change)
                for k, factor in enumerate([*slopes, 1]):
                    columns[:, :, functions + k] = (y * factor) @ averages.T
                solution, residual = _least_squares(columns)
                shifts += solution[:, functions:]
            to_growth = shifts[:, 0] if self.free_growth else np.zeros(count)
            to_gamma = shifts[:, -1] if self.free_gamma else np.zeros(count)
            unshifted = np.exp(-to_growth * last - to_gamma * np.log(last))
            return Fits(
                self.growth * np.exp(to_growth),
                self.gamma + to_gamma,
                self.scale * solution[:, 0] * unshifted * last ** exponents[:, 0],
                solution[:, :functions] / y[:, -1:],
                residual / abs(y[:, -1]),
            )

    @cached_property
    def _weights(self) -> Floats:
        return averaging(len(self.n), self.pair)

    def span(self, functions: int) -> int:
        """How many terms a fit of so many functions uses."""
        unknowns = functions + self.free_growth + self.free_gamma
        return max(unknowns + _SPARE_ROWS, int(self.window * len(self.n))) + len(self._weights) - 1


def minima(residuals: Callable[[Floats], Floats], grid: Floats) -> list[Minimum]:
    """The deepest dips inside an evenly spaced grid, deepest first.

    Each is closed in on by parabolas through the squared residual. One that does not end with
    higher ground on both sides is a slope or a step, and is dropped.
    """
    scan = np.nan_to_num(residuals(grid), nan=np.inf)
    dips = 1 + np.flatnonzero((scan[1:-1] < scan[:-2]) & (scan[1:-1] <= scan[2:]))
    if not len(dips):
        return []
    dips = dips[np.argsort(scan[dips])][:_MOST_MINIMA]
    at, width = grid[dips], grid[1] - grid[0]
    around = np.array([scan[dips - 1], scan[dips], scan[dips + 1]])
    with np.errstate(all="ignore"):
        for _ in range(_ZOOMS):
            left, middle, right = around**2
            curvature = left - 2 * middle + right
            step = np.where(curvature > 0, (left - right) / (2 * curvature), 0)
            at = at + width * np.clip(np.nan_to_num(step), -2, 2)
            width /= 3
            around = residuals(np.concatenate([at - width, at, at + width])).reshape(3, -1)
    found = [
        Minimum(float(parameter), float(middle))
        for parameter, (left, middle, right) in zip(at, around.T, strict=True)
        if middle < min(left, right)
    ]
    return sorted(found, key=lambda minimum: minimum.residual)


def _banded(weights: Floats, span: int) -> Floats:
    rows = np.zeros((span - len(weights) + 1, span))
    for start, row in enumerate(rows):
        row[start : start + len(weights)] = weights
    return rows


def _least_squares(columns: Floats) -> tuple[Floats, Floats]:
    """The weights of the other columns that come nearest the last, and the distance left."""
    triangle = np.asarray(np.linalg.qr(columns, mode="r"))
    solution = np.zeros((len(columns), columns.shape[2] - 1))
    for k in reversed(range(solution.shape[1])):
        known = (triangle[:, k, :-1] * solution).sum(axis=1)
        solution[:, k] = (triangle[:, k, -1] - known) / triangle[:, k, k]
    return solution, abs(triangle[:, -1, -1])
