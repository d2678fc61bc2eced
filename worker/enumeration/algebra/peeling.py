"""The irreducible pieces of Conway and Guttmann (1993), by height.

A path falls into irreducible pieces at the gaps that it crosses once. The series of all paths of a
height, starred in the paper, is so the irreducible one plus products of lower ones:

    X*_K = X_K + Σ X_i w X*_j      E*_K = E_K + Σ E_i w X*_j      A*_K = I_K + Σ E_i w E*_jᵀ

over i + j = K − 1. This holds alike for plain series and for matrices by the caps' lengths.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, Self, TypeVar


class SeriesMatrix(Protocol):
    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __matmul__(self, other: Self, /) -> Self: ...
    @property
    def T(self) -> Self: ...
    def dot(self, lefts: Sequence[Self], rights: Sequence[Self], /) -> Self: ...
    def undirected(self) -> Self: ...


S = TypeVar("S", bound=SeriesMatrix)


@dataclass(frozen=True)
class Pieces(Generic[S]):
    """The paths of one height."""

    middle: S | None
    """X: from the bottom row to the top row. None if no irreducible one is within the limits."""
    end: S
    """E: from the bottom row."""
    routes: S
    """I: all of them, undirected."""


Trim = Callable[[str, int, int, S], S]
"""Takes a piece's name, its height, the fewest vertical bonds that it can have, and its series.
It checks that the terms with fewer vanish as far as they were counted, and drops them."""


def irreducible(heights: Iterable[Pieces[S]], bond: S, trim: Trim[S]) -> Iterator[Pieces[S]]:
    """The irreducible paths of each height, from all the paths of heights 0, 1, 2…"""
    middles: list[S] = []
    ends: list[S] = []
    # w X* and w E*ᵀ, highest first. They are put together again from their pieces, since a strip
    # is counted only as far in h as its irreducible paths can reach.
    crossings: list[S] = []
    tails: list[S] = []
    for height, whole in enumerate(heights):
        stacked = whole.routes.dot(ends, tails)
        routes = trim("I", height, 2 * height, (whole.routes - stacked).undirected())

        stacked = whole.end.dot(ends, crossings)
        ends.append(trim("E", height, 2 * height, whole.end - stacked))
        tails.insert(0, bond @ (ends[-1] + stacked).T)

        stacked = bond.dot(middles, crossings)
        middle = None
        if whole.middle is not None:
            middle = trim("X", height, 3 * height, whole.middle - stacked)
        middles.append(bond - bond if middle is None else middle)
        crossings.insert(0, bond @ (middles[-1] + stacked))
        yield Pieces(middle, ends[-1], routes)
