"""From plain strips to the irreducible pieces of Conway and Guttmann (1993), by height.

A path falls into irreducible pieces at the gaps that it crosses once. A series by height, starred
in the paper, is so the irreducible series plus products of lower ones, which are peeled off.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from worker.enumeration.checks import require_vanishing
from worker.enumeration.planning import Plan
from worker.enumeration.ring import (
    ONE,
    VERTICAL_BOND,
    ZERO,
    Polynomial,
    Truncation,
    from_terms,
    total,
    w,
)
from worker.enumeration.strip import PACKED_TERM, Kind, StripResult

Results = Mapping[str, StripResult]


@dataclass
class Pieces:
    """Each list is indexed by height."""

    routes: list[Polynomial]
    """Irreducible routes: half of I, without the path of no steps."""
    ends: list[Polynomial]
    """E: irreducible paths that start on their top row."""
    middles: list[Polynomial]
    """X: irreducible paths from their top row to their bottom row."""


def strip_series(plan: Plan, results: Results, kind: Kind, width: int, mark: int = 0) -> Polynomial:
    """The routes of a plain strip that have this mark."""
    if width == 0:
        return from_terms((h, 0, 1) for h in range(1, plan.request.steps + 1))
    terms = PACKED_TERM.iter_unpack(results[plan.strip(kind, width).key].packed_terms)
    return from_terms(
        [(h, v, int.from_bytes(n, "little")) for marked, _, _, h, v, n in terms if marked == mark]
    )


def stacked(upper: Sequence[Polynomial], lower: Sequence[Polynomial], height: int) -> Polynomial:
    """A piece above a piece, joined by one bond, of this height in all."""
    return VERTICAL_BOND * total(upper[i] * lower[height - 1 - i] for i in range(height))


def irreducible_pieces(plan: Plan, results: Results) -> Pieces:
    request = plan.request
    cut = Truncation(request.steps, request.max_vertical, request.modulus)
    cut_middle = Truncation(request.steps, max(plan.rim_vertical, 0), request.modulus)

    def peel(name: str, height: int, least: int, part: Polynomial, keep: Truncation) -> Polynomial:
        # Below the fewest vertical bonds that the piece can have, the strip was counted only as far
        # in h as the piece can reach. There it must vanish; beyond, it is unfinished.
        whole, unreachable = divmod(keep(part), w**least)
        require_vanishing(name, height, keep.terms(unreachable), request.steps - least)
        return whole * w**least

    flat_routes = strip_series(plan, results, Kind.ALL, 0)
    flat_paths = ONE + 2 * flat_routes
    pieces = Pieces([flat_routes], [flat_paths], [flat_paths])
    all_middles, all_ends = [flat_paths], [flat_paths]
    within, from_top = [ZERO, flat_routes], [flat_paths]
    for height in plan.widths(Kind.ALL):
        reducible = stacked(pieces.middles, all_middles, height)
        middle = ZERO
        if height in plan.widths(Kind.RIM):
            crossing = strip_series(plan, results, Kind.RIM, height, 1)
            middle = peel("X", height, 3 * height, crossing - reducible, cut_middle)
        pieces.middles.append(middle)
        all_middles.append(cut(middle + reducible))

        # Turning a route half round makes its first end its second. So routes whose second end is
        # on either edge are as many as routes with either end on the top edge: the paths from it.
        on_edge = strip_series(plan, results, Kind.ALL, height, 1)
        from_top.append(ONE + on_edge)
        reducible = stacked(pieces.middles, all_ends, height)
        end = peel("E", height, 2 * height, from_top[-1] - from_top[-2] - reducible, cut)
        pieces.ends.append(end)
        all_ends.append(cut(end + reducible))

        within.append(on_edge + strip_series(plan, results, Kind.ALL, height, 0))
        of_height = within[-1] - 2 * within[-2] + within[-3]
        reducible = stacked(pieces.ends, all_ends, height)
        pieces.routes.append(peel("I", height, 2 * height, of_height - reducible, cut))
    return pieces
