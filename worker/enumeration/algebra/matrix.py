"""Matrices of truncated series in u, w and t, modulo a prime.

Only this file knows how they are stored: as an array [h, t, v, row, column]. Products in u are
taken by evaluating at enough points, multiplying there, and interpolating. Those in w and t are
short, and are summed directly.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from worker.enumeration.algebra.field import MOST_PRODUCTS, Field, Residues

Indices = NDArray[np.intp]

_H, _T, _V, _ROW, _COLUMN = range(5)
# Matrices are joined along their inner dimension up to this size, below which BLAS idles.
_WIDE = 32


class MatrixRing:
    """The series up to a number of horizontal bonds, with a number of powers of t."""

    def __init__(self, field: Field, max_horizontal: int, orders: int, directed: bool) -> None:
        self.field, self.orders, self.directed = field, orders, directed
        self.size = max_horizontal + 1
        evaluation, interpolation = field.vandermonde(2 * max_horizontal + 1)
        self.evaluation = np.ascontiguousarray(evaluation[:, : self.size])
        self.interpolation = interpolation[: self.size]

    def from_terms(
        self,
        shape: tuple[int, int],
        length: int,
        places: tuple[Indices, Indices, Indices, Indices],
        weights: Sequence[Residues],
    ) -> "Matrix":
        """The sum of terms at these h, v, rows and columns, with a weight for each power of t."""
        sizes = self.size, length, *shape
        flat = np.ravel_multi_index(places, sizes)
        slices = [np.bincount(flat, weight, np.prod(sizes)).reshape(sizes) for weight in weights]
        array = slices[0][:, None] if len(slices) == 1 else np.stack(slices, _T)
        return Matrix(self, array.astype(float, copy=False))

    def monomial(self, length: int, v: int, weight: Sequence[int], spacing: int = 1) -> "Matrix":
        array = np.zeros((self.size, len(weight), length, 1, 1))
        array[0, :, v : v + 1] = np.reshape(weight, (-1, 1, 1, 1))
        return Matrix(self, array, spacing)


class Matrix:
    """Rows, columns and powers of t that a matrix lacks are zero. Powers of w that it lacks are
    unknown, so a result is known as far as its operands are. With a spacing of 2, the odd powers of
    w are zero and are left out."""

    def __init__(self, ring: MatrixRing, array: Residues, spacing: int = 1) -> None:
        self.ring, self._array, self._spacing = ring, array, spacing

    def _like(self, array: Residues) -> "Matrix":
        return Matrix(self.ring, array, self._spacing)

    @property
    def _length(self) -> int:
        return int(self._array.shape[_V])

    def __add__(self, other: Self) -> "Matrix":
        return self._combine(other, np.add)

    def __sub__(self, other: Self) -> "Matrix":
        return self._combine(other, np.subtract)

    def _combine(self, other: Self, operation: np.ufunc) -> "Matrix":
        assert self._spacing == other._spacing
        length = min(self._length, other._length)
        mine, theirs = self._array[:, :, :length], other._array[:, :, :length]
        if mine.shape == theirs.shape:
            return self._like(operation(mine, theirs))
        result = _padded(mine, tuple(map(max, mine.shape, theirs.shape)))
        corner = result[tuple(map(slice, theirs.shape))]
        operation(corner, theirs, out=corner)
        return self._like(result)

    def __rmul__(self, factor: int) -> "Matrix":
        return self._like(factor * self._array)

    def __getitem__(self, where: tuple[slice, slice]) -> "Matrix":
        return self._like(self._array[..., where[0], where[1]])

    @property
    def T(self) -> "Matrix":
        return self._like(self._array.swapaxes(_ROW, _COLUMN))

    @staticmethod
    def above(parts: Sequence["Matrix"]) -> "Matrix":
        """One above another."""
        return parts[0]._like(_joined([part._array for part in parts], _ROW))

    @staticmethod
    def beside(parts: Sequence["Matrix"]) -> "Matrix":
        return parts[0]._like(_joined([part._array for part in parts], _COLUMN))

    def without_first_column(self) -> "Matrix":
        array = self._array.copy()
        array[..., 0] = 0
        return self._like(array)

    def antidiagonals(self, first: int, count: int) -> "Matrix":
        """A column of `count` sums. In row first + n is the sum of the entries at i + j = n."""
        *series, rows, columns = self._array.shape
        sums = np.zeros((*series, max(first + rows + columns, count), 1))
        for column in range(columns):
            sums[..., first + column : first + column + rows, 0] += self._array[..., column]
        return self._like(sums[..., :count, :])

    def undirected(self) -> "Matrix":
        """The mean over both directions of the routes."""
        if not self.ring.directed:
            return self
        array = self._array.copy()
        array[:, 1::2] = 0
        return self._like(array)

    def terms_below(self, vertical: int) -> tuple[Indices, ...]:
        """The h, v, rows and columns of the terms with fewer vertical bonds that are not zero."""
        lower = self._array[:, :, : -(-vertical // self._spacing)]
        h, v, rows, columns = np.nonzero(self.ring.field.reduce(lower.copy()).any(axis=_T))
        return h, v * self._spacing, rows, columns

    def from_power(self, vertical: int) -> "Matrix":
        """Without the terms that have fewer vertical bonds. It takes over this matrix's storage."""
        self._array[:, :, : -(-vertical // self._spacing)] = 0
        return self._like(self._array)

    def over_gaps(self, gaps: int, excess: int, spacing: int = 1) -> "Matrix":
        """Divides out two vertical bonds for each gap, and keeps the powers up to the excess."""
        kept = self._array[:, :, 2 * gaps : 2 * gaps + excess + 1 : spacing]
        return Matrix(self.ring, kept.copy(), spacing)

    def coefficients(self, length: int) -> Residues:
        """Of a column, indexed [row, h, v, t], for v below the length."""
        rows = self._array.shape[_ROW]
        array = np.zeros((self.ring.size, self.ring.orders, length, rows))
        array[:, : self._array.shape[_T], :: self._spacing] = self._array[..., 0]
        return self.ring.field.reduce(array).transpose(3, 0, 2, 1)

    @cached_property
    def _values(self) -> Residues:
        """The array with points in place of h."""
        field = self.ring.field
        return field.transform(self.ring.evaluation, field.reduce(self._array.copy()))

    def __matmul__(self, other: Self) -> "Matrix":
        if self._spacing == other._spacing:
            shorter = self if self._length <= other._length else other
            return shorter.dot([self], [other])
        # A series in w² keeps the even and the odd powers of the other apart.
        fine = self if self._spacing == 1 else other
        orders = _orders_of([self], [other])
        shape = orders, fine._length, self._array.shape[_ROW], other._array.shape[_COLUMN]
        values = np.zeros((len(self.ring.evaluation), *shape))
        for parity in range(min(2, fine._length)):
            left, right = (
                m._values[:, :, parity::2] if m is fine else m._values for m in (self, other)
            )
            _add_product(self.ring.field, values[:, :, parity::2], left, right, first=True)
        return fine._from_values(values)

    def dot(self, lefts: Sequence[Self], rights: Sequence[Self]) -> "Matrix":
        """The sum of their products, as far in w as this matrix is known."""
        if not lefts:
            return self.ring.monomial(self._length, 0, [0], self._spacing)
        shape = lefts[0]._array.shape[_ROW], rights[0]._array.shape[_COLUMN]
        orders = _orders_of(lefts, rights)
        values = np.zeros((len(self.ring.evaluation), orders, self._length, *shape))
        for number, batch in enumerate(_batches(lefts)):
            left = _joined([m._values for m in lefts[batch]], _COLUMN)
            right = _joined([m._values for m in rights[batch]], _ROW)
            _add_product(self.ring.field, values, left, right, first=number == 0)
        return self._from_values(values)

    def _from_values(self, values: Residues) -> "Matrix":
        field = self.ring.field
        return self._like(field.transform(self.ring.interpolation, field.reduce(values)))


def _orders_of(lefts: Sequence[Matrix], rights: Sequence[Matrix]) -> int:
    most = (max(m._array.shape[_T] for m in side) for side in (lefts, rights))
    return int(min(sum(most) - 1, lefts[0].ring.orders))


def _batches(lefts: Sequence[Matrix]) -> Iterator[slice]:
    together = max(1, _WIDE // lefts[0]._array.shape[_COLUMN])
    return (slice(first, first + together) for first in range(0, len(lefts), together))


def _add_product(
    field: Field, total: Residues, left: Residues, right: Residues, first: bool
) -> None:
    """At each point. `first` says that the total is still zero."""
    points, orders, length, rows, columns = total.shape
    inner = min(left.shape[_COLUMN], right.shape[_ROW])
    if length * inner > MOST_PRODUCTS:
        raise OverflowError("too many products for exact floating point")
    for i in range(min(left.shape[_T], orders)):
        # With v reversed on the left, each power of w is a single matrix product.
        across = left[:, i, length - 1 :: -1, :, :inner].swapaxes(1, 2).reshape(points, rows, -1)
        for j in range(min(right.shape[_T], orders - i)):
            down = right[:, j, :length, :inner].reshape(points, -1, columns)
            if first and i == 0:
                _convolve(across, down, total[:, j])
            else:
                product = np.empty((points, length, rows, columns))
                _convolve(across, down, product)
                total[:, i + j] = field.reduce(total[:, i + j]) + field.reduce(product)


def _convolve(across: Residues, down: Residues, product: Residues) -> None:
    points, length, rows, _ = product.shape
    inner = down.shape[1] // length
    if rows > 1:
        for v in range(length):
            used = (v + 1) * inner
            np.matmul(across[:, :, -used:], down[:, :used], out=product[:, v])
        return
    # A single row would read the right-hand side once for each power, at the speed of memory.
    shifted = np.zeros((points, length, length * inner))
    for v in range(length):
        shifted[:, v, : (v + 1) * inner] = across[:, 0, -(v + 1) * inner :]
    np.matmul(shifted, down, out=product[:, :, 0])


def _joined(arrays: Sequence[Residues], axis: int) -> Residues:
    if len(arrays) == 1:
        return arrays[0]
    largest = [max(sizes) for sizes in zip(*(array.shape for array in arrays), strict=True)]
    shapes = ((*largest[:axis], array.shape[axis], *largest[axis + 1 :]) for array in arrays)
    parts = [a if a.shape == s else _padded(a, s) for a, s in zip(arrays, shapes, strict=True)]
    return np.concatenate(parts, axis)


def _padded(array: Residues, shape: tuple[int, ...]) -> Residues:
    result = np.zeros(shape)
    result[tuple(map(slice, array.shape))] = array
    return result
