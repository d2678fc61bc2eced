"""Which paths are counted. An ensemble says how they are made of irreducible pieces.

Cut at the gaps that it crosses once, a path falls into end pieces E and middle pieces X, joined
by vertical bonds w. One with no such gap is a single route I. docs/method.md has the drawing.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from fractions import Fraction
from typing import ClassVar, Literal, Protocol, Self, TypeVar

EnsembleName = Literal["bulk"]
Piece = Literal["I", "E", "X"]


class PathSeries(Protocol):
    """A truncated generating function, in which @ joins paths."""

    def __add__(self, other: Self, /) -> Self: ...
    def __rmul__(self, factor: int, /) -> Self: ...
    def __matmul__(self, other: Self, /) -> Self: ...
    def undirected(self) -> Self: ...


S = TypeVar("S", bound=PathSeries)


class Ensemble(ABC):
    name: ClassVar[EnsembleName] = "bulk"
    pieces: ClassVar[tuple[Piece, ...]]
    gamma: ClassVar[Fraction]
    """The exponent that its counts are believed to have: c_n ~ A λ^n n^(γ−1)."""
    most_vertical: ClassVar[int]
    """What the kernel can hold: see "Limits" in docs/method.md."""
    closed: ClassVar[bool] = False
    symmetric: ClassVar[bool] = True
    """Whether it has all the symmetries of its lattice."""
    why_no_components: ClassVar[str] = ""

    @property
    def period(self) -> int:
        """h, v and the crossings of each gap are multiples of this."""
        return 2 if self.closed else 1

    @abstractmethod
    def paths(self, one: S, bond: S, pieces: Mapping[Piece, S]) -> S:
        """From its pieces, each summed over all heights."""


class OpenPaths(Ensemble):
    """From one site, anywhere in the plane."""

    pieces = ("I", "E", "X")
    gamma = Fraction(43, 32)
    most_vertical = 63

    def paths(self, one: S, bond: S, pieces: Mapping[Piece, S]) -> S:
        """C = 1 + 2(I + wE² / (1 − wX)), as a route is two paths."""
        reducible = chained(bond @ pieces["E"] @ pieces["E"], bond @ pieces["X"])
        return one + 2 * (pieces["I"] + reducible.undirected())


class ClosedPaths(Ensemble):
    """Up to translation. Each crosses every gap an even number of times, so is irreducible."""

    pieces = ("I",)
    gamma = Fraction(-3, 2)
    most_vertical = 75
    closed = True
    why_no_components = "which sort paths by where their ends lie"

    def paths(self, one: S, bond: S, pieces: Mapping[Piece, S]) -> S:
        return pieces["I"]


def chained(start: S, link: S) -> S:
    """start / (1 − link), as start (1 + link)(1 + link²)(1 + link⁴)…, which divides nothing."""
    while link:
        start, link = start + start @ link, link @ link
    return start


ENSEMBLES: tuple[Ensemble, ...] = (OpenPaths(), ClosedPaths())
