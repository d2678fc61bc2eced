"""Matrices of truncated series in u, w and t, modulo a prime.

Only this file knows how they are stored: as an array [h, t, v, row, column]. Products in u are
taken by evaluating at enough points, multiplying there, and interpolating. Those in w and t are
short, and are summed directly.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from worker.enumeration.algebra.field import MOST_PRODUCTS, Field, Residues, pieces

Indices = NDArray[np.integer[Any]]

_H, _T, _V, _ROW, _COLUMN = range(5)
# Matrices are joined along their inner dimension up to this size, below which BLAS idles.
_WIDE = 32


class MatrixRing:
    """The series up to a number of horizontal bonds, with a number of powers of t."""

    def __init__(
        self,
        field: Field,
        max_horizontal: int,
        orders: int,
        directed: bool | Sequence[int],
        is_at_the_wall: bool = False,
    ) -> None:
        """`directed` lists the powers of t that change sign when a route is reversed. True stands
        for the odd ones."""
        self.field, self.orders, self.is_at_the_wall = field, orders, is_at_the_wall
        self.directed = range(1, orders * directed, 2) if isinstance(directed, bool) else directed
        self.size = max_horizontal + 1
        evaluation, interpolation = field.vandermonde(2 * max_horizontal + 1)
        self.evaluation = np.ascontiguousarray(evaluation[:, : self.size])
        self.interpolation = interpolation[: self.size]

    @cached_property
    def of_squares(self) -> "MatrixRing":
        """The same series in u²."""
        most = (self.size - 1) // 2
        return MatrixRing(self.field, most, self.orders, self.directed, self.is_at_the_wall)

    def from_terms(
        self,
        shape: tuple[int, int],
        powers: range,
        places: tuple[Indices, Indices, Indices, Indices],
        weights: Sequence[Residues],
    ) -> "Matrix":
        """The sum of terms at these h, v, rows and columns, with a weight for each power of t."""
        h, v, rows, columns = places
        sizes = self.size, len(powers), *shape
        flat = np.ravel_multi_index((h, v - powers.start, rows, columns), sizes)
        slices = [np.bincount(flat, weight, np.prod(sizes)).reshape(sizes) for weight in weights]
        array = slices[0][:, None] if len(slices) == 1 else np.stack(slices, _T)
        return Matrix(self, array.astype(float, copy=False), lowest=powers.start)

    def monomial(
        self, length: int, v: int, weight: Sequence[int], spacing: int = 1, h: int = 0
    ) -> "Matrix":
        array = np.zeros((self.size, len(weight), length, 1, 1))
        array[h, :, v : v + 1] = np.reshape(weight, (-1, 1, 1, 1))
        return Matrix(self, array, spacing)


class Matrix:
    """Rows, columns and powers of t that a matrix lacks are zero. Powers of w that it lacks are
    unknown, so a result is known as far as its operands are. With a spacing of 2, the odd powers of
    w are zero and are left out. One whose `lowest` power is not 0 cannot be a factor."""

    def __init__(
        self, ring: MatrixRing, array: Residues, spacing: int = 1, lowest: int = 0
    ) -> None:
        self.ring, self._array, self._spacing, self._lowest = ring, array, spacing, lowest

    def _like(self, array: Residues) -> "Matrix":
        return Matrix(self.ring, array, self._spacing, self._lowest)

    @property
    def _length(self) -> int:
        return int(self._array.shape[_V])

    @property
    def shape(self) -> tuple[int, int]:
        return int(self._array.shape[_ROW]), int(self._array.shape[_COLUMN])

    def __add__(self, other: Self) -> "Matrix":
        return self._combine(other, np.add)

    def __sub__(self, other: Self) -> "Matrix":
        return self._combine(other, np.subtract)

    def _combine(self, other: Self, operation: np.ufunc) -> "Matrix":
        assert (self._spacing, self._lowest) == (other._spacing, other._lowest)
        length = min(self._length, other._length)
        mine, theirs = self._array[:, :, :length], other._array[:, :, :length]
        if mine.shape == theirs.shape:
            return self._like(operation(mine, theirs))
        result = _padded(mine, tuple(map(max, mine.shape, theirs.shape)))
        corner = result[tuple(map(slice, theirs.shape))]
        operation(corner, theirs, out=corner)
        return self._like(result)

    def take_away(self, smaller: Self) -> None:
        """In place, so before this matrix is multiplied."""
        self._array[tuple(map(slice, smaller._array.shape))] -= smaller._array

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

    def times(self, numbers: Residues) -> "Matrix":
        """The product with a square matrix of residues, which has few in each column."""
        reduce = self.ring.field.reduce
        return self._like(reduce(reduce(self._array.copy()) @ numbers))

    def scaled(self, factors: Residues) -> "Matrix":
        """Each row times its own small factor."""
        return self._like(self._array * factors[: self.shape[0], None])

    def in_squares(self, odd: Indices) -> "Matrix":
        """As a series in u², if h is as odd as its row and column together. Each entry is first
        multiplied by u for an odd row and divided for an odd column, which cancels in a product."""
        ring, (rows, columns) = self.ring.of_squares, self.shape
        array = np.zeros((ring.size, *self._array.shape[1:]))
        for shift in -1, 0, 1:
            some = self._array[shift % 2 :: 2][: ring.size - (shift < 0)]
            is_shifted = odd[:columns] - odd[:rows, None] == shift
            np.copyto(array[shift < 0 :][: len(some)], some, where=is_shifted)
        return Matrix(ring, array, self._spacing, self._lowest)

    def from_squares(self, ring: MatrixRing, odd: Indices) -> "Matrix":
        """Its inverse, where every row is even."""
        array = np.zeros((ring.size, *self._array.shape[1:]))
        for shift in 0, 1:
            some = array[shift::2]
            np.copyto(some, self._array[: len(some)], where=odd[: self.shape[1]] == shift)
        return Matrix(ring, array, self._spacing, self._lowest)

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
        if not (odd := self.ring.directed):
            return self
        array = self._array.copy()
        array[:, [order for order in odd if order < array.shape[_T]]] = 0
        return self._like(array)

    def lifted(self) -> "Matrix":
        """The same paths, away from a wall."""
        if not self.ring.is_at_the_wall:
            return self
        return self._like(self._array.sum(_T, keepdims=True))

    def _place_of(self, vertical: int) -> int:
        return -((self._lowest - vertical) // self._spacing)

    def terms_below(self, vertical: int) -> tuple[Indices, ...]:
        """The h, v, rows and columns of the terms with fewer vertical bonds that are not zero."""
        lower = self._array[:, :, : self._place_of(vertical)]
        h, v, rows, columns = np.nonzero(self.ring.field.reduce(lower.copy()).any(axis=_T))
        return h, self._lowest + v * self._spacing, rows, columns

    def from_power(self, vertical: int) -> "Matrix":
        """Without the terms that have fewer vertical bonds. It takes over this matrix's storage."""
        self._array[:, :, : self._place_of(vertical)] = 0
        return self._like(self._array)

    def over_gaps(self, gaps: int, excess: int, spacing: int = 1) -> "Matrix":
        """Divides out two vertical bonds for each gap, and keeps the powers up to the excess."""
        first = self._place_of(2 * gaps)
        kept = self._array[:, :, first : first + excess + 1 : spacing]
        return Matrix(self.ring, kept.copy(), spacing)

    def coefficients(self, length: int) -> Residues:
        """Of a column, indexed [row, h, v, t], for v below the length."""
        rows = self._array.shape[_ROW]
        array = np.zeros((self.ring.size, self.ring.orders, length, rows))
        array[:, : self._array.shape[_T], :: self._spacing] = self._array[..., 0]
        return self.ring.field.reduce(array).transpose(3, 0, 2, 1)

    @cached_property
    def _values(self) -> Residues:
        """The array with points in place of h. Residues are exact in half the bytes."""
        return self.ring.field.transform(self.ring.evaluation, self._array, np.float32)

    @cached_property
    def _zero_powers(self) -> int:
        """How many of those that are stored vanish, from the lowest on."""
        return next((v for v in range(self._length) if self._values[:, :, v].any()), self._length)

    def __matmul__(self, other: Self) -> "Matrix":
        finer = min(self, other, key=lambda matrix: (matrix._spacing, matrix._length))
        return finer.dot([self], [other], (self.shape[0], other.shape[1]))

    def dot(
        self, lefts: Sequence[Self], rights: Sequence[Self], shape: tuple[int, int] | None = None
    ) -> "Matrix":
        """The sum of their products, as far in w as this matrix is known, and by default in its
        shape."""
        if not lefts:
            return self._like(np.zeros((self.ring.size, 1, self._length, 1, 1)))
        rows, columns = shape or self.shape
        orders = _orders_of(lefts, rights)
        total = _Total(
            self.ring.field, (len(self.ring.evaluation), orders, self._length, rows, columns)
        )
        # A series in w² keeps the even and the odd powers of the other apart.
        apart = max(lefts[0]._spacing, rights[0]._spacing) // self._spacing
        for batch in _batches(lefts):
            pairs = [
                (a._values[..., :rows, : b.shape[0]], b._values[..., : a.shape[1], :columns])
                for a, b in zip(lefts[batch], rights[batch], strict=True)
            ]
            left = _joined([a for a, _ in pairs], _COLUMN)
            right = _joined([b for _, b in pairs], _ROW)
            for parity in range(apart):
                (one, first), (other, second) = (
                    self._powers_in_use(values, side[batch], parity, apart)
                    for values, side in ((left, lefts), (right, rights))
                )
                start = parity + (first + second) * apart - self._lowest
                total.add_product(one, other, slice(max(start, 0), None, apart), max(-start, 0))
        return self._from_values(total.values)

    def _powers_in_use(
        self, values: Residues, factors: Sequence[Self], parity: int, apart: int
    ) -> tuple[Residues, int]:
        """Those of this parity from the first that does not vanish, and how many do."""
        zeros = min(factor._zero_powers for factor in factors)
        if factors[0]._spacing == self._spacing:
            values, zeros = values[:, :, parity::apart], len(range(parity, zeros, apart))
        return values[:, :, zeros:], zeros

    def _from_values(self, values: Residues) -> "Matrix":
        return self._like(self.ring.field.transform(self.ring.interpolation, values))


def _orders_of(lefts: Sequence[Matrix], rights: Sequence[Matrix]) -> int:
    most = (max(m._array.shape[_T] for m in side) for side in (lefts, rights))
    return int(min(sum(most) - 1, lefts[0].ring.orders))


def _batches(lefts: Sequence[Matrix]) -> Iterator[slice]:
    together = max(1, _WIDE // lefts[0]._array.shape[_COLUMN])
    return (slice(first, first + together) for first in range(0, len(lefts), together))


class _Total:
    """A sum of products at each point. It is reduced only when it could grow inexact."""

    def __init__(self, field: Field, shape: tuple[int, ...]) -> None:
        self.values, self._field, self._products = np.zeros(shape), field, 0

    def add_product(self, left: Residues, right: Residues, powers: slice, unwanted: int) -> None:
        """Adds it to these powers, without its lowest `unwanted`."""
        total = self.values[:, :, powers, : left.shape[_ROW], : right.shape[_COLUMN]]
        points, orders, length, rows, columns = total.shape
        inner = left.shape[_COLUMN]
        if length == 0:
            return
        length += unwanted
        if length * inner >= MOST_PRODUCTS:
            for half in slice(inner // 2), slice(inner // 2, None):
                self.add_product(left[..., half], right[..., half, :], powers, unwanted)
            return
        for i in range(min(left.shape[_T], orders)):
            self._make_room(length * inner)
            for some in pieces(points, length * inner * max(rows, columns) // 2):
                # With v reversed on the left, each power of w is a single matrix product.
                backwards = left[some, i, length - 1 :: -1].swapaxes(1, 2)
                across = backwards.astype(float, "C").reshape(-1, rows, length * inner)
                for j in range(min(right.shape[_T], orders - i)):
                    down = right[some, j, :length].astype(float, "C")
                    down = down.reshape(-1, length * inner, columns)
                    _convolve(across, down, inner, total[some, i + j])

    def _make_room(self, products: int) -> None:
        if self._products + products > MOST_PRODUCTS:
            self._field.reduce(self.values)
            self._products = 1
        self._products += products


def _convolve(across: Residues, down: Residues, inner: int, total: Residues) -> None:
    """Adds the highest powers, as many as the total has."""
    points, length, rows, _ = total.shape
    widths = range(inner, down.shape[1] + 1, inner)[-length:]
    if rows > 1:
        for v, used in enumerate(widths):
            total[:, v] += across[:, :, -used:] @ down[:, :used]
        return
    # A single row would read the right-hand side once for each power, at the speed of memory.
    shifted = np.zeros((points, length, down.shape[1]))
    for v, used in enumerate(widths):
        shifted[:, v, :used] = across[:, 0, -used:]
    total[:, :, 0] += shifted @ down


def _joined(arrays: Sequence[Residues], axis: int) -> Residues:
    if len(arrays) == 1:
        return arrays[0]
    largest = [max(sizes) for sizes in zip(*(array.shape for array in arrays), strict=True)]
    shapes = ((*largest[:axis], array.shape[axis], *largest[axis + 1 :]) for array in arrays)
    parts = [a if a.shape == s else _padded(a, s) for a, s in zip(arrays, shapes, strict=True)]
    return np.concatenate(parts, axis)


def _padded(array: Residues, shape: tuple[int, ...]) -> Residues:
    result = np.zeros(shape, array.dtype)
    result[tuple(map(slice, array.shape))] = array
    return result
