"""The irreducible paths of each height that has a plain strip."""

from collections.abc import Iterator, Mapping

from worker.enumeration.algebra.checks import require_vanishing
from worker.enumeration.algebra.peeling import Pieces, irreducible
from worker.enumeration.algebra.series import Ring, Series
from worker.enumeration.planning import Plan
from worker.enumeration.strips.strip import MARKS, Kind, StripResult

Results = Mapping[str, StripResult]


class PlainStrips:
    def __init__(self, plan: Plan, results: Results, ring: Ring) -> None:
        self._plan, self._results, self._ring = plan, results, ring

    def pieces(self) -> Iterator[Pieces[Series]]:
        """For heights 0, 1, 2…"""
        if "X" in self._plan.request.problem.ensemble.pieces:
            return irreducible(self._open_paths(), self._ring.bond, self._trim)
        return (
            Pieces(None, self._ring.zero, self._trim("I", height, 2 * height, whole.routes))
            for height, whole in enumerate(self._paths())
        )

    def by_mark(self, kind: Kind, width: int) -> list[Series]:
        """A strip's routes. A single row needs no counting: they are straight, and marked 1."""
        ring = self._ring
        if width == 0:
            lengths = range(1, 0 if self._plan.request.closed else ring.max_bonds + 1)
            weights = ((h, ring.observable.straight(h)) for h in lengths)
            straight = ((h, 0, k, n) for h, weight in weights for k, n in enumerate(weight))
            return [ring.zero, ring.from_terms(straight), ring.zero]
        strip = self._plan.strip(kind, width)
        sums = [ring.zero] * MARKS
        for (mark, tally), terms in self._results[strip.key].uncapped_terms().items():
            routes, weight = ring.from_terms(terms), strip.observed.weight(tally)
            sums[mark] += routes if weight == (1,) else ring.monomial(0, 0, weight) @ routes
        return sums

    def _open_paths(self) -> Iterator[Pieces[Series]]:
        for height, whole in enumerate(self._paths()):
            if height in self._plan.widths(Kind.RIM):
                yield Pieces(self.by_mark(Kind.RIM, height)[1], whole.end, whole.routes)
            else:
                yield whole

    def _paths(self) -> Iterator[Pieces[Series]]:
        """All the paths of each height, by differences between strips."""
        ring = self._ring
        flat = self.by_mark(Kind.ALL, 0)[1]
        within, from_edge = [ring.zero, flat], [ring.one + 2 * flat]
        yield Pieces(from_edge[0], from_edge[0], flat)
        for width in self._plan.widths(Kind.ALL):
            # Turning a route half round makes its first end its second. So routes whose second end
            # is on either edge are as many as routes with either end on one: the paths from it.
            inside, on_edge, _ = self.by_mark(Kind.ALL, width)
            from_edge.append(ring.one + on_edge)
            within.append(inside + on_edge)
            routes = within[-1] - 2 * within[-2] + within[-3]
            yield Pieces(None, from_edge[-1] - from_edge[-2], routes)

    def _trim(self, name: str, height: int, least: int, series: Series) -> Series:
        fewer, rest = series.split_at(least)
        longest = min(self._ring.max_bonds - least, self._plan.longest_plain(height))
        require_vanishing(name, height, ((h, v) for h, v, _, _ in fewer.terms() if h <= longest))
        return rest
