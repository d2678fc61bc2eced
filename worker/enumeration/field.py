"""Matrices of truncated series modulo a small prime, multiplied by BLAS.

A series is an array of floats indexed [h, v, row, column]. Residues are kept between -p/2 and p/2,
so a sum of 2,048 products is below 2^53 and floating point is exact. Products in h are taken by
evaluating at enough points, multiplying there, and interpolating.
"""

from collections.abc import Iterator, Sequence
from math import prod
from typing import Any

import numpy as np
from flint import fmpz, nmod_mat
from numpy.typing import NDArray

Series = NDArray[np.float64]

_PRIME_LIMIT = 2**22 - 16  # leaves room for a quotient that is rounded the other way
_MOST_PRODUCTS = 2048
_PIECE = 32768


class Field:
    def __init__(self, prime: int, max_horizontal: int) -> None:
        self.prime = prime
        points = range(2 * max_horizontal + 1)
        powers = [[pow(point, h, prime) for h in points] for point in points]
        inverse = nmod_mat(powers, prime).inv().tolist()[: max_horizontal + 1]
        self._evaluation = self.reduce(np.array(powers, float)[:, : max_horizontal + 1])
        self._interpolation = self.reduce(np.array([list(map(int, row)) for row in inverse], float))

    def reduce(self, series: Series) -> Series:
        """In place if the array is contiguous, and a piece at a time so that it stays in cache."""
        flat = series.reshape(-1)
        multiples = np.empty(min(_PIECE, len(flat)))
        for start in range(0, len(flat), _PIECE):
            piece = flat[start : start + _PIECE]
            multiple = np.multiply(piece, 1 / self.prime, out=multiples[: len(piece)])
            np.rint(multiple, out=multiple)
            multiple *= self.prime
            piece -= multiple
        return flat.reshape(series.shape)

    def from_limbs(self, limbs: NDArray[np.uint16]) -> Series:
        """The residues of integers that are given as rows of little-endian limbs."""
        weights = [pow(2, 16 * i, self.prime) for i in range(limbs.shape[1])]
        return self.reduce(limbs @ np.array(weights, float))

    def values(self, series: Series) -> Series:
        """The form that `product` takes, with points in place of h."""
        return self._transform(self._evaluation, self.reduce(series))

    def product(self, left: Series, right: Series) -> Series:
        """Multiplies two results of `values`, as far in v as the right one goes."""
        points, length, inner, columns = right.shape
        if length * inner > _MOST_PRODUCTS:
            raise OverflowError("too many products for exact floating point")
        # With v reversed on the right, each power of w is a single matrix product.
        across = left[:, :length].transpose(0, 2, 1, 3).reshape(points, left.shape[2], -1)
        down = right[:, ::-1].reshape(points, -1, columns)
        result = np.empty((points, length, left.shape[2], columns))
        for v in range(length):
            used = (v + 1) * inner
            np.matmul(across[:, :, :used], down[:, -used:], out=result[:, v])
        return self._transform(self._interpolation, self.reduce(result))

    def _transform(self, matrix: Series, series: Series) -> Series:
        flat = matrix @ series.reshape(len(series), -1)
        return self.reduce(flat).reshape(len(matrix), *series.shape[1:])


def primes_beyond(bound: int) -> Iterator[int]:
    """Primes whose product exceeds the bound."""
    candidate = _PRIME_LIMIT
    while bound > 0:
        candidate -= 1
        if fmpz(candidate).is_prime():
            yield candidate
            bound //= candidate


def from_residues(primes: Sequence[int], residues: Sequence[Series]) -> NDArray[Any]:
    """Python integers, by the Chinese remainder theorem."""
    whole = prod(primes)
    integers: NDArray[Any] = np.zeros(residues[0].shape, object)
    for prime, series in zip(primes, residues, strict=True):
        others = whole // prime
        integers += series.astype(np.int64).astype(object) * (others * pow(others, -1, prime))
    integers %= whole
    return integers
