"""Truncated series with integer coefficients, on FLINT's polynomials.

z counts bonds, w vertical bonds, x diagonal ones, and t the observable. Only exact counts are ever
divided, so with a modulus any integers of the right residues will do.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from worker.enumeration.errors import CheckFailed
from worker.problems.observables import Observable, Weight

Term = tuple[int, int, int, int, int]
"""h, v, the powers of x and of t, and the coefficient."""

_CONTEXT = fmpz_mpoly_ctx.get(("w", "z", "x", "t"), "lex")
_w, _z, _, _t = _CONTEXT.gens()


@dataclass(frozen=True)
class Ring:
    """The series that are kept up to a number of bonds and of vertical bonds."""

    max_bonds: int
    max_vertical: int
    modulus: int | None
    observable: Observable

    def from_terms(self, terms: Iterable[Term]) -> "Series":
        sums: dict[tuple[int, ...], int] = {}
        for h, v, x, k, count in terms:
            place = v, h + v, x, k
            sums[place] = sums.get(place, 0) + count
        return self.cut(_CONTEXT.from_dict(sums))

    def monomial(self, h: int, v: int, weight: Weight = (1,), diagonals: int = 0) -> "Series":
        return self.from_terms((h, v, diagonals, k, count) for k, count in enumerate(weight))

    @cached_property
    def zero(self) -> "Series":
        return self.from_terms(())

    @cached_property
    def one(self) -> "Series":
        return self.monomial(0, 0)

    @cached_property
    def bond(self) -> "Series":
        """A vertical bond between two pieces."""
        observable = self.observable
        bond = self.monomial(0, 1, observable.bond)
        if observable.grid.diagonals:
            bond += self.monomial(0, 1, observable.diagonal, 1)
        return _HalfBond(self, bond._polynomial) if observable.grid.fits_half else bond

    def total(self, parts: Iterable["Series"]) -> "Series":
        return sum(parts, self.zero)

    def cut(self, polynomial: fmpz_mpoly) -> "Series":
        for past in self._past:
            polynomial %= past
        return Series(self, polynomial % self.modulus if self.modulus else polynomial)

    @cached_property
    def _past(self) -> list[fmpz_mpoly]:
        past = [_w ** (self.max_vertical + 1), _z ** (self.max_bonds + 1)]
        orders = self.observable.orders or 1
        return [*past, _t**orders] if orders > 1 else past


@dataclass(frozen=True)
class Series:
    """It multiplies with @, as the 1 × 1 matrix that it is."""

    ring: Ring
    _polynomial: fmpz_mpoly

    def __bool__(self) -> bool:
        return bool(self._polynomial)

    def __add__(self, other: Self) -> "Series":
        return Series(self.ring, self._polynomial + other._polynomial)

    def __sub__(self, other: Self) -> "Series":
        return Series(self.ring, self._polynomial - other._polynomial)

    def __rmul__(self, factor: int) -> "Series":
        return Series(self.ring, factor * self._polynomial)

    def __matmul__(self, other: Self) -> "Series":
        return self.dot([self], [other])

    @property
    def T(self) -> Self:
        return self

    def dot(self, lefts: Sequence[Self], rights: Sequence[Self]) -> "Series":
        """The sum of their products, as far as this series is kept."""
        pairs = zip(lefts, rights, strict=True)
        products = (self._product(a, b) for a, b in pairs if a and b)
        return self.ring.cut(sum(products, _CONTEXT.constant(0)))

    def _product(self, a: Self, b: Self) -> fmpz_mpoly:
        """High pieces begin late, so most of their product would be past the limits."""
        shift = a._lowest * b._lowest
        vertical, bonds, *_ = map(int, shift.degrees())
        if vertical > self.ring.max_vertical or bonds > self.ring.max_bonds:
            return _CONTEXT.constant(0)
        past_w, past_z = self.ring.max_vertical + 1 - vertical, self.ring.max_bonds + 1 - bonds
        left, right = (x._polynomial / x._lowest % _w**past_w % _z**past_z for x in (a, b))
        return left * right % _w**past_w * shift

    @cached_property
    def _lowest(self) -> fmpz_mpoly:
        """The highest monomial that divides every term."""
        return _CONTEXT.term(1, self._polynomial.deflation_index()[1])

    def undirected(self) -> "Series":
        """The mean over both directions of the routes."""
        if not (odd := self.ring.observable.odd_orders):
            return self
        return self.ring.from_terms(term for term in self.terms() if term[3] not in odd)

    def lifted(self) -> "Series":
        """The same paths, away from a wall."""
        if not self.ring.observable.is_at_the_wall:
            return self
        return Series(self.ring, self._polynomial.subs({"t": 1}))

    def halved(self) -> "Series":
        if self._polynomial % 2:
            raise CheckFailed("the paths from the two sites of a cell are not as many")
        return Series(self.ring, self._polynomial / 2)

    def split_at(self, vertical: int) -> tuple["Series", "Series"]:
        """The terms with fewer vertical bonds than this, and the rest."""
        fewer = self._polynomial % _w**vertical
        return Series(self.ring, fewer), Series(self.ring, self._polynomial - fewer)

    def terms(self) -> Iterator[Term]:
        """Those that are not zero, with coefficients from 0 up to any modulus."""
        modulus = self.ring.modulus
        for (v, bonds, x, k), coefficient in self._polynomial.terms():
            if count := int(coefficient) % modulus if modulus else int(coefficient):
                yield int(bonds - v), int(v), int(x), int(k), count

    def weights(self) -> dict[tuple[int, int, int], list[int]]:
        """The summed weight of the paths, by h, v and their diagonals."""
        table: dict[tuple[int, int, int], list[int]] = {}
        orders = self.ring.observable.degree(self.ring.max_bonds) + 1
        for h, v, x, k, count in self.terms():
            weight = table.setdefault((h, v, x), [0] * orders)
            weight += [0] * (k + 1 - len(weight))
            weight[k] = count
        return table


class _HalfBond(Series):
    """It fits half the pieces that follow, and their mirror images are the other half."""

    def __matmul__(self, other: Series) -> Series:
        return Series(self.ring, self._polynomial).__matmul__(other).halved()
