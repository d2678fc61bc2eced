"""The whole method: from paths in narrow strips to all paths. Read this file first.

A path with h horizontal and v vertical bonds has the weight z^height u^h w^v. Its height is the
number of gaps between its rows. Each set of paths is the sum of their weights, so laying one path
above another multiplies two series, and taking paths apart divides them.

A quarter turn swaps h and v, so paths of up to N steps need only v <= N/2. Cutting them at gaps
that are crossed once leaves pieces at most N/4 high. Cutting those at gaps that are crossed twice
leaves only strips about N/6 wide to be counted, which sweep.c does.
"""

from typing import NamedTuple

from verifier.series import Condition, Series, w, z
from verifier.strips import Strips

BOND = z * w  # The only one across its gap.


class CheckFailed(Exception):
    """Something that holds for every true count does not."""


class Pieces(NamedTuple):
    """Irreducible paths, which cross each of their gaps at least twice."""

    ends: Series  # Those that start on their bottom row.
    wholes: Series  # Those that start anywhere.


def count_open(strips: Strips, steps: int, widest: int) -> list[int]:
    """The directed paths of each length. `widest` is the width of the widest strip without caps."""
    max_v = steps // 2

    def fits(height: int) -> int:
        """The most horizontal bonds that a piece can have."""
        return steps - 2 * height

    # A bridge runs from its bottom row to its top row. It is a middle piece, and then perhaps a
    # bond and another bridge. A middle piece crosses each gap at least three times.
    bridges = strips.count("bridges", highest_middle(steps), fits, max_v)
    middles = (bridges / (1 + BOND * bridges)).where(lambda t: t.h <= fits(t.height))
    middles = middles.up_to(height=steps // 4)

    low = cut_at_single_bonds(
        strips.count("rooted", widest, fits, max_v),
        strips.count("all", widest, fits, max_v),
        middles,
    )
    ends, wholes = (irreducible(x, lambda t: t.h <= fits(t.height)).of_any_height() for x in low)
    if 2 * (widest + 1) <= max_v:
        tall = tall_pieces(strips, steps, widest, middles)
        ends, wholes = ends + tall.ends, wholes + tall.wholes

    # A path is one piece, or a chain of them that is walked up or down.
    return by_length(wholes + 2 * w * ends * ends / (1 - w * middles.of_any_height()), steps)


def count_closed(strips: Strips, steps: int) -> list[int]:
    """The undirected loops of each length. They cross no gap once, and are counted uncut."""
    loops = strips.count("loops", steps // 4, lambda height: steps - 2 * height, steps // 2)
    loops = irreducible(touching_both_edges(loops), lambda t: t.h <= steps - 2 * t.height)
    return by_length(loops.of_any_height(), steps)


def highest_middle(steps: int) -> int:
    """One that is higher has too many vertical bonds to be joined to anything."""
    return max(steps // 2 - 1, 0) // 3


def cut_at_single_bonds(rooted: Series, every: Series, middles: Series) -> Pieces:
    """From the paths in each strip that start on its bottom row, and those that start anywhere."""
    rooted, every = touching_top(rooted), touching_both_edges(every)
    # A rooted path is an end piece, or a middle piece, a bond and another rooted path.
    ends = rooted - BOND * middles * rooted
    # Any path is one piece, or an end piece, a bond and a rooted path upside down, in either order.
    return Pieces(ends, every - 2 * BOND * ends @ rooted.upside_down())


def tall_pieces(strips: Strips, steps: int, widest: int, middles: Series) -> Pieces:
    """The pieces that are higher than `widest`. They have few bonds beyond two in each gap.

    Cut one at the gaps that it crosses exactly twice. A gap between its ends is crossed an odd
    number of times, so both ends lie in one part, the core. Above and below it may be a cap: one
    strand that leaves, winds through a stack of slabs, and returns some distance away.

    That distance is all that the rest needs to know of a cap. So a strip gets an extra row on each
    side, where a straight segment stands in for the cap. Its series is then a matrix, by the
    lengths of the two segments, and stacking parts multiplies their matrices.
    """
    spare = steps // 2 - 2 * (widest + 1)
    max_h = steps - 2 * (widest + 1)

    def capped(kind: str, height: int, caps: int) -> Series:
        return strips.count(kind, height, lambda _: max_h, 3 * spare, caps)

    def by_spare_bonds(paths: Series, known: Condition) -> Series:
        """From here on z includes two bonds across its gap, and w counts only the others."""
        return irreducible(paths, known).with_bonds_per_gap(-2).up_to(v=spare)

    # A stack is a loop with a cap below, where the rest of the piece will be. It is a slab, and
    # then perhaps another stack. Each gap within a slab takes at least two spare bonds.
    stacks = touching_both_edges(capped("loops", spare // 2, caps=2))
    stacks = by_spare_bonds(stacks, lambda t: (t.bottom > 0) & (t.top + t.h <= max_h))
    slabs = (stacks / (1 + z * stacks)).up_to(height=steps // 4)
    caps = Series.no_cap(max_h) / (1 - z * slabs)

    def without_top_blocks(pieces: Series) -> Series:
        return pieces - z * slabs @ pieces

    # Each gap within a core takes at least one spare bond, so the low pieces show every core.
    low = cut_at_single_bonds(capped("rooted", spare, 1), capped("all", spare, 2), middles)
    ends, wholes = (by_spare_bonds(x, lambda t: t.top + t.h + t.bottom <= max_h) for x in low)
    end_cores = without_top_blocks(ends)
    whole_cores = without_top_blocks(without_top_blocks(wholes).upside_down())
    for cores in end_cores, whole_cores:
        if cores.where(lambda t: (t.top + t.h + t.bottom <= max_h) & (t.v < t.height)):
            raise CheckFailed("a core has a gap that is crossed only twice")

    def if_tall(pieces: Series) -> Series:
        pieces = pieces.where(lambda t: t.height > widest).up_to(h=steps, v=steps // 2)
        return pieces.with_bonds_per_gap(2).of_any_height()

    return Pieces(
        if_tall(caps @ end_cores.up_to(height=steps // 4)),
        if_tall(caps @ whole_cores.up_to(height=steps // 4) @ caps.upside_down()),
    )


def touching_top(paths: Series) -> Series:
    """A path that misses the top row, and so has no cap there, also fits the next lower strip."""
    return paths - z * paths.where(lambda t: t.top == 0)


def touching_both_edges(paths: Series) -> Series:
    return touching_top(touching_top(paths).upside_down()).upside_down()


def irreducible(pieces: Series, known: Condition) -> Series:
    """The terms that the strips were long enough to give."""
    pieces = pieces.where(known)
    if pieces.where(lambda t: t.v < 2 * t.height):
        raise CheckFailed("a piece has a gap that is crossed less than twice")
    return pieces


def by_length(paths: Series, steps: int) -> list[int]:
    known = range(steps // 2 + 1)
    if any(paths[h, v] != paths[v, h] for h in known for v in known):
        raise CheckFailed("a quarter turn changes the number of paths")
    return [
        sum(paths[max(v, n - v), min(v, n - v)] for v in range(n + 1)) % Series.MODULUS
        for n in range(steps + 1)
    ]
