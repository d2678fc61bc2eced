"""Arithmetic modulo small primes, in floating point so that BLAS can do it.

Residues are kept between −p/2 and p/2, so a sum of MOST_PRODUCTS products is exact.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np
from flint import fmpz, nmod_mat
from numpy.typing import NDArray

Residues = NDArray[np.float64]

MOST_PRODUCTS = 2048
_PRIME_LIMIT = 2**22 - 16  # leaves room for a quotient that is rounded the other way
_PIECE = 32768


class Field:
    def __init__(self, prime: int) -> None:
        self.prime = prime

    def residue(self, number: Fraction) -> int:
        return number.numerator * pow(number.denominator, -1, self.prime) % self.prime

    def reduce(self, numbers: Residues) -> Residues:
        """In place if the array is contiguous, and a piece at a time so that it stays in cache."""
        flat = numbers.reshape(-1)
        multiples = np.empty(min(_PIECE, len(flat)))
        for start in range(0, len(flat), _PIECE):
            piece = flat[start : start + _PIECE]
            multiple = np.multiply(piece, 1 / self.prime, out=multiples[: len(piece)])
            np.rint(multiple, out=multiple)
            multiple *= self.prime
            piece -= multiple
        return flat.reshape(numbers.shape)

    def from_limbs(self, limbs: NDArray[np.uint16]) -> Residues:
        """The residues of integers that are given as rows of little-endian limbs."""
        weights = np.array([pow(2, 16 * i, self.prime) for i in range(limbs.shape[1])], float)
        residues = np.empty(len(limbs))
        for piece in pieces(*limbs.shape):
            residues[piece] = limbs[piece].astype(float) @ weights
        return self.reduce(residues)

    def vandermonde(self, points: int) -> tuple[Residues, Residues]:
        """The matrix that evaluates a polynomial at 0, 1, 2…, and its inverse."""
        powers = np.ones((points, points), np.int64)
        for degree in range(1, points):
            powers[:, degree] = powers[:, degree - 1] * np.arange(points) % self.prime
        inverse = nmod_mat(powers.tolist(), self.prime).inv().entries()
        return (
            self.reduce(powers.astype(float)),
            self.reduce(np.array(list(map(int, inverse)), float).reshape(points, points)),
        )

    def interpolate(self, values: Residues) -> Residues:
        """A polynomial's coefficients from its values at 0, 1, 2…, along the first axis."""
        return self.transform(self.vandermonde(len(values))[1], values)

    def transform(self, matrix: Residues, array: Residues, dtype: type = np.float64) -> Residues:
        """Applies a reduced matrix along the array's first axis, a piece at a time."""
        flat = array.reshape(len(array), -1)
        result: Residues = np.empty((len(matrix), flat.shape[1]), dtype)
        for piece in pieces(flat.shape[1], max(matrix.shape)):
            result[:, piece] = self.reduce(matrix @ self.reduce(flat[:, piece].copy()))
        return result.reshape(len(matrix), *array.shape[1:])


def pieces(count: int, numbers_each: int) -> Iterator[slice]:
    """Of so many things, as many at a time as stay in cache."""
    together = max(1, _PIECE // max(1, numbers_each))
    return (slice(first, first + together) for first in range(0, count, together))


def primes() -> Iterator[int]:
    """Downwards from the largest that will do."""
    return (number for number in range(_PRIME_LIMIT, 1, -1) if fmpz(number).is_prime())


def from_residues(moduli: Sequence[int], residues: Sequence[Residues]) -> NDArray[Any]:
    """The Python integers that are nearest to zero, by the Chinese remainder theorem."""
    whole = prod(moduli)
    integers: NDArray[Any] = np.zeros(residues[0].shape, object)
    for prime, array in zip(moduli, residues, strict=True):
        others = whole // prime
        integers += array.astype(np.int64).astype(object) * (others * pow(others, -1, prime))
    return np.asarray((integers + whole // 2) % whole - whole // 2)
