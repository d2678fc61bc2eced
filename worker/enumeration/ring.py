"""Truncated series with integer coefficients, on FLINT's polynomials.

t marks bonds and w marks vertical bonds. Nothing is divided, so with a modulus any
integers of the right residues will do.
"""

from collections.abc import Iterable, Iterator

from flint import fmpz_mpoly, fmpz_mpoly_ctx

Polynomial = fmpz_mpoly

_CONTEXT = fmpz_mpoly_ctx.get(("w", "t"), "lex")
w, t = _CONTEXT.gens()
ZERO = _CONTEXT.constant(0)
ONE = _CONTEXT.constant(1)
VERTICAL_BOND = w * t


def from_terms(terms: Iterable[tuple[int, int, int]]) -> Polynomial:
    """From (h, v, count) terms, no two at the same place."""
    return _CONTEXT.from_dict({(v, h + v): count for h, v, count in terms})


def total(parts: Iterable[Polynomial]) -> Polynomial:
    return sum(parts, ZERO)


class Truncation:
    """Keeps the terms up to a number of bonds and of vertical bonds, reduced by the modulus."""

    def __init__(self, max_bonds: int, max_vertical: int, modulus: int | None) -> None:
        self.max_bonds = max_bonds
        self.max_vertical = max_vertical
        self.modulus = modulus
        self._past_bonds = t ** (max_bonds + 1)
        self._past_vertical = w ** (max_vertical + 1)

    def __call__(self, series: Polynomial) -> Polynomial:
        kept = series % self._past_vertical % self._past_bonds
        return kept % self.modulus if self.modulus else kept

    def terms(self, series: Polynomial) -> Iterator[tuple[int, int, int]]:
        """The nonzero (h, v, count) terms that are kept, with counts from 0 up to the modulus."""
        for (v, bonds), coefficient in self(series).terms():
            count = int(coefficient) % self.modulus if self.modulus else int(coefficient)
            if count:
                yield int(bonds - v), int(v), count
