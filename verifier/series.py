"""Power series in z, u and w modulo 2^16, whose coefficients are matrices by the lengths of caps.

This is only arithmetic. A series without caps has 1 × 1 matrices.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_UNLIMITED = 10**9


class Term(NamedTuple):
    """The axes of a series. A cap of length 0 is no cap."""

    height: Any
    h: Any
    v: Any
    top: Any
    bottom: Any


Condition = Callable[[Term], Any]


class Limits(NamedTuple):
    """The highest powers that are known. A result is known as far as both of its operands."""

    height: int = _UNLIMITED
    h: int = _UNLIMITED
    v: int = _UNLIMITED

    def __and__(self, other: "Limits") -> "Limits":
        return Limits(*map(min, self, other))

    def clip(self, shape: list[int]) -> list[int]:
        return [min(size, limit + 1) for size, limit in zip(shape, self, strict=False)]


@dataclass(frozen=True, eq=False)
class Series:
    MODULUS: ClassVar[int] = 2**16

    terms: Array  # Of int16, which wraps around by itself. Terms beyond its shape are zero.
    limits: Limits = Limits()  # noqa: RUF009

    @staticmethod
    def monomial(height: int = 0, v: int = 0) -> "Series":
        terms = np.zeros((height + 1, 1, v + 1, 1, 1), np.int16)
        terms[height, 0, v] = 1
        return Series(terms)

    @staticmethod
    def no_cap(longest_cap: int) -> "Series":
        """The row (1, 0, 0, …)."""
        return Series(np.eye(1, longest_cap + 1, dtype=np.int16)[None, None, None])

    def __getitem__(self, powers: tuple[int, int]) -> int:
        """The coefficient of u^h w^v."""
        h, v = powers
        return int(self.terms[0, h : h + 1, v : v + 1].sum()) % self.MODULUS

    def __bool__(self) -> bool:
        return bool(self.terms.any())

    def __add__(self, other: "Series") -> "Series":
        limits = self.limits & other.limits
        shape = limits.clip(list(map(max, self.terms.shape, other.terms.shape)))
        return Series(_resized(self.terms, shape) + _resized(other.terms, shape), limits)

    def __sub__(self, other: "Series") -> "Series":
        return self + -1 * other

    def __radd__(self, number: int) -> "Series":
        identity = np.eye(self.terms.shape[-1], dtype=np.int16)
        return Series(number * identity[None, None, None]) + self

    def __rsub__(self, number: int) -> "Series":
        return number + -1 * self

    def __rmul__(self, number: int) -> "Series":
        return replace(self, terms=number * self.terms)

    def __mul__(self, other: "Series") -> "Series":
        """A series without caps, times every entry of another."""
        *powers, tops, bottoms = other.terms.shape
        row = self @ replace(other, terms=other.terms.reshape(*powers, 1, tops * bottoms))
        return replace(row, terms=row.terms.reshape(*row.terms.shape[:3], tops, bottoms))

    def __matmul__(self, other: "Series") -> "Series":
        """One above the other, joined where the caps between them are of the same length."""
        limits = self.limits & other.limits
        upper, lower = _trimmed(self.terms), _trimmed(other.terms)
        shape = limits.clip([a + b - 1 for a, b in zip(upper.shape, lower.shape, strict=True)])
        return Series(_product(upper, lower, shape), limits)

    def __truediv__(self, other: "Series") -> "Series":
        """a / (1 − x) = a + ax + ax² + …, which ends because x has no constant term."""
        ratio, total, term = 1 - other, self, self
        while term:
            term = term @ ratio
            total = total + term
        return total

    def upside_down(self) -> "Series":
        return replace(self, terms=self.terms.swapaxes(3, 4))

    def where(self, condition: Condition) -> "Series":
        term = Term._make(np.indices(self.terms.shape, sparse=True))
        return replace(self, terms=self.terms * condition(term))

    def up_to(self, **powers: int) -> "Series":
        """Raising a limit asserts that the terms in between are zero, or do not matter."""
        limits = self.limits._replace(**powers)
        return Series(_resized(self.terms, limits.clip(list(self.terms.shape))), limits)

    def with_bonds_per_gap(self, more: int) -> "Series":
        """Puts z w^more for z."""
        heights, hs, vs = self.terms.shape[:3]
        room = _resized(self.terms, [heights, hs, vs + abs(more) * heights])
        moved = [np.roll(terms, more * height, axis=1) for height, terms in enumerate(room)]
        return replace(self, terms=np.stack(moved)).up_to()

    def of_any_height(self) -> "Series":
        """Puts 1 for z."""
        terms = self.terms.sum(axis=0, keepdims=True, dtype=np.int16)
        return Series(terms, self.limits._replace(height=0))


z, w = Series.monomial(height=1), Series.monomial(v=1)


def _resized(terms: Array, shape: list[int]) -> Array:
    """Cut, or padded with zeros, along the three powers."""
    resized = np.zeros((*shape, *terms.shape[3:]), terms.dtype)
    shared = tuple(slice(min(sizes)) for sizes in zip(shape, terms.shape, strict=False))
    resized[shared] = terms[shared]
    return resized


def _trimmed(terms: Array) -> Array:
    """Without the highest powers, where they are all zero."""
    used = np.nonzero(terms.any(axis=(3, 4)))
    return terms[tuple(slice(powers.max(initial=0) + 1) for powers in used)]


def _product(upper: Array, lower: Array, shape: list[int]) -> Array:
    """Long multiplication in z and u. The sums over v and the caps are one product of matrices."""
    heights, hs, vs = shape
    # Floating point is fast, and exact below 2^53. Each product is at most 2^30.
    assert heights * hs * vs * lower.shape[3] <= 2**23
    lower = np.ascontiguousarray(np.moveaxis(lower[:heights, :hs, :vs], 4, 2), float)
    total = np.zeros((heights, hs, lower.shape[2], vs, upper.shape[3]))  # Ends in bottom, v, top.
    upper = upper[:heights, :hs, :vs]
    # v of the product, less v of `lower`. A negative one indexes the zeros that are appended.
    v_of_upper = np.subtract.outer(range(vs), range(lower.shape[3]))
    for height, h in zip(*np.nonzero(upper.any(axis=(2, 3, 4))), strict=True):
        in_w = np.zeros((2 * vs, *upper.shape[3:]))
        in_w[: upper.shape[2]] = upper[height, h]
        part = np.tensordot(lower[: heights - height, : hs - h], in_w[v_of_upper], ([3, 4], [1, 3]))
        total[height : height + part.shape[0], h : h + part.shape[1]] += part
    return np.moveaxis(total, 2, 4).astype(np.int64).astype(np.int16)
