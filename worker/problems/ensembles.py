"""Which paths are counted. An ensemble says how they are made of irreducible pieces.

Cut at the gaps that it crosses once, a path falls into end pieces E and middle pieces X, joined
by vertical bonds w. One with no such gap is a single route I. docs/method.md has the drawing.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from fractions import Fraction
from typing import ClassVar, Literal, Protocol, Self, TypeVar

EnsembleName = Literal["bulk", "half_plane", "bridges"]
Piece = Literal["I", "E", "X"]


class PathSeries(Protocol):
    """A truncated generating function, in which @ joins paths."""

    def __add__(self, other: Self, /) -> Self: ...
    def __rmul__(self, factor: int, /) -> Self: ...
    def __matmul__(self, other: Self, /) -> Self: ...
    def undirected(self) -> Self: ...
    def lifted(self) -> Self: ...


S = TypeVar("S", bound=PathSeries)


class Ensemble(ABC):
    name: ClassVar[EnsembleName] = "bulk"
    pieces: ClassVar[tuple[Piece, ...]]
    gamma: ClassVar[Fraction]
    """The exponent that its counts are believed to have: c_n ~ A λ^n n^(γ−1)."""
    closed: ClassVar[bool] = False
    symmetric: ClassVar[bool] = True
    """Whether it has all the symmetries of its lattice."""
    why_no_components: ClassVar[str] = ""

    @abstractmethod
    def paths(self, one: S, bond: S, pieces: Mapping[Piece, S]) -> S:
        """From its pieces, each summed over all heights."""


class OpenPaths(Ensemble):
    """From one site, anywhere in the plane."""

    pieces = ("I", "E", "X")
    gamma = Fraction(43, 32)

    def paths(self, one: S, bond: S, pieces: Mapping[Piece, S]) -> S:
        """C = 1 + 2(I + wE² / (1 − wX)), as a route is two paths."""
        reducible = chained(bond @ pieces["E"] @ pieces["E"], bond @ pieces["X"])
        return one + 2 * (pieces["I"] + reducible.undirected())


class ClosedPaths(Ensemble):
    """Up to translation. Each crosses every gap an even number of times, so is irreducible."""

    pieces = ("I",)
    gamma = Fraction(-3, 2)
    closed = True
    why_no_components = "which sort paths by where their ends lie"

    def paths(self, one: S, bond: S, pieces: Mapping[Piece, S]) -> S:
        return pieces["I"]


class _FromAWall(Ensemble):
    """From a site of the square lattice's bottom row. No turn maps these onto themselves."""

    symmetric = False
    why_no_components = "which sort paths that may lie anywhere"


class HalfPlane(_FromAWall):
    name = "half_plane"
    pieces = ("E", "X")
    gamma = Fraction(61, 64)

    def paths(self, one: S, bond: S, pieces: Mapping[Piece, S]) -> S:
        """E / (1 − wX), in which only the first piece meets the wall."""
        above = chained(pieces["E"].lifted(), bond @ pieces["X"].lifted())
        return pieces["E"] + bond @ pieces["X"] @ above


class Bridges(_FromAWall):
    """They never come back to the bottom row, and end in their top row."""

    name = "bridges"
    pieces = ("X",)
    gamma = Fraction(9, 16)

    def paths(self, one: S, bond: S, pieces: Mapping[Piece, S]) -> S:
        """1 / (1 − wX)"""
        return chained(one, bond @ pieces["X"])


def chained(start: S, link: S) -> S:
    """start / (1 − link), as start (1 + link)(1 + link²)(1 + link⁴)…, which divides nothing."""
    while link:
        start, link = start + start @ link, link @ link
    return start


ENSEMBLES: tuple[Ensemble, ...] = (OpenPaths(), ClosedPaths(), HalfPlane(), Bridges())
