"""The irreducible paths of each height that has a plain strip."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from worker.enumeration.algebra.checks import require_vanishing
from worker.enumeration.algebra.peeling import Pieces, irreducible
from worker.enumeration.algebra.series import Ring, Series, Term
from worker.enumeration.planning import Plan
from worker.enumeration.strips.strip import KERNEL_TERM, MARKS, Kind, StripResult
from worker.enumeration.strips.tallies import numbered
from worker.problems.ensembles import Piece

Results = Mapping[str, StripResult]
_PIECES: tuple[Piece, ...] = "I", "E", "X"


def one_row(plan: Plan, piece: Piece, longest: int) -> Iterator[Term]:
    """The pieces of height 0 need no counting."""
    grid = plan.grid
    for bonds in range(0 if plan.request.closed else longest + 1):
        paths = grid.straight_paths(bonds, from_below=piece != "I", upward=piece == "X")
        paths = paths if piece != "I" else paths // 2 * (bonds > 0)
        for k, count in enumerate(plan.observed.straight(bonds)):
            if paths * count:
                yield bonds, 0, 0, k, paths * count


class PlainStrips:
    def __init__(self, plan: Plan, results: Results, ring: Ring) -> None:
        self._plan, self._results, self._ring = plan, results, ring
        self.heights = 1 + max(len(plan.widths(kind)) for kind in (plan.plain_kind, Kind.RIM))

    def pieces(self) -> Iterator[Pieces[Series]]:
        """For heights 0, 1, 2…"""
        return irreducible(self._paths(), self._ring.bond, self._trim)

    def by_mark(self, kind: Kind, width: int) -> list[Series]:
        """A strip's routes."""
        ring, strip = self._ring, self._plan.strip(kind, width)
        tallies, observed = [*numbered(strip)], strip.observed
        by_number: dict[int, list[Term]] = defaultdict(list)
        packed = self._results[strip.key].packed_terms
        for number, _, _, h, v, count, diagonals in KERNEL_TERM.iter_unpack(packed):
            by_number[number].append((h, v, diagonals, 0, int.from_bytes(count, "little")))
        sums = [ring.zero] * MARKS
        for number, terms in by_number.items():
            routes, (tally, mark, *_) = ring.from_terms(terms), tallies[number]
            weight = observed.weight(tally)
            sums[mark] += routes if weight == (1,) else ring.monomial(0, 0, weight) @ routes
        return sums

    def _paths(self) -> Iterator[Pieces[Series]]:
        """All the paths of each height, by differences between strips."""
        plan, ring = self._plan, self._ring
        row = {name: ring.from_terms(one_row(plan, name, ring.max_bonds)) for name in _PIECES}
        still = ring.from_terms(one_row(plan, "E", 0))
        within, from_edge = [ring.zero, row["I"]], [row["E"]]
        yield Pieces(row["X"], row["E"], row["I"]).only(plan.pieces)
        for height in range(1, self.heights):
            paths = Pieces[Series]()
            if height in plan.widths(plan.plain_kind):
                # Turning a route half round makes its first end its second. So the routes of ALL
                # whose second end is on either edge are as many as the paths from one.
                unmarked, once, twice = self.by_mark(plan.plain_kind, height)
                from_edge.append(still + once + 2 * twice)
                within.append(unmarked + once)
                paths["E"] = from_edge[-1] - from_edge[-2]
                paths["I"] = within[-1] - 2 * within[-2] + within[-3]
            if height in plan.widths(Kind.RIM):
                paths["X"] = self.by_mark(Kind.RIM, height)[1]
            yield paths.only(plan.pieces)

    def _trim(self, name: str, height: int, least: int, series: Series) -> Series:
        fewer, rest = series.split_at(least)
        longest = min(self._ring.max_bonds - least, self._plan.longest_plain(height))
        require_vanishing(name, height, ((h, v) for h, v, *_ in fewer.terms() if h <= longest))
        return rest
