"""The irreducible pieces of Conway and Guttmann (1993), by height.

A path falls into irreducible pieces at the gaps that it crosses once. The series of all paths of a
height, starred in the paper, is so the irreducible one plus products of lower ones:

    X*_K = X_K + Σ X_i w X*_j      E*_K = E_K + Σ E_i w X*_j      A*_K = I_K + Σ E_i w E*_jᵀ

over i + j = K − 1. This holds alike for plain series and for matrices by the caps' lengths.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, Self, TypeVar

from worker.problems.ensembles import Piece


class SeriesMatrix(Protocol):
    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __matmul__(self, other: Self, /) -> Self: ...
    @property
    def T(self) -> Self: ...
    def dot(self, lefts: Sequence[Self], rights: Sequence[Self], /) -> Self: ...
    def undirected(self) -> Self: ...
    def lifted(self) -> Self: ...


S = TypeVar("S", bound=SeriesMatrix)


class Pieces(dict[Piece, S]):
    """The paths of one height, of the sorts that are wanted: X from the bottom row to the top row,
    E from the bottom row, and I all, undirected. X is left out if no irreducible one fits."""

    def __init__(self, middle: S | None = None, end: S | None = None, routes: S | None = None):
        given: dict[Piece, S | None] = {"X": middle, "E": end, "I": routes}
        super().__init__({name: paths for name, paths in given.items() if paths is not None})

    def only(self, names: Sequence[Piece]) -> "Pieces[S]":
        return Pieces(*(self.get(name) if name in names else None for name in ("X", "E", "I")))

    middle = property(lambda self: self.get("X"))
    end = property(lambda self: self.get("E"))
    routes = property(lambda self: self.get("I"))


Trim = Callable[[str, int, int, S], S]
"""Takes a piece's name, its height, the fewest vertical bonds that it can have, and its series.
It checks that the terms with fewer vanish as far as they were counted, and drops them."""


def irreducible(heights: Iterable[Pieces[S]], bond: S, trim: Trim[S]) -> Iterator[Pieces[S]]:
    """The irreducible paths of each height, from all the paths of heights 0, 1, 2…"""
    # These stand on other pieces, and so away from any wall.
    middles: list[S] = []
    ends: list[S] = []
    # w X* and w E*ᵀ, highest first. They are put together again from their pieces, since a strip
    # is counted only as far in h as its irreducible paths can reach.
    crossings: list[S] = []
    tails: list[S] = []
    for height, whole in enumerate(heights):
        found = Pieces[S]()
        if "I" in whole:
            routes = whole["I"] - whole["I"].dot(ends, tails)
            found["I"] = trim("I", height, 2 * height, routes.undirected())
        if "E" in whole:
            stacked = whole["E"].dot(ends, crossings)
            found["E"] = trim("E", height, 2 * height, whole["E"] - stacked)
            ends.append(found["E"].lifted())
            if "I" in whole:
                tails.insert(0, bond @ (found["E"] + stacked).T)
        if "E" in whole or "X" in whole:
            stacked, middle = bond.dot(middles, crossings), bond - bond
            if "X" in whole:
                middle = found["X"] = trim("X", height, 3 * height, whole["X"] - stacked)
            middles.append(middle.lifted())
            crossings.insert(0, bond @ (middle + stacked))
        yield found
