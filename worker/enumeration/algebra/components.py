"""The routes that Conway and Guttmann (1993) tabulate, by where their ends lie."""

from collections.abc import Sequence

from worker.enumeration.algebra.peeling import Pieces
from worker.enumeration.algebra.plain import PlainStrips
from worker.enumeration.algebra.series import Series
from worker.enumeration.planning import Plan
from worker.enumeration.result import Components
from worker.enumeration.strips.strip import Kind


def components_of(
    plan: Plan, strips: PlainStrips, pieces: Sequence[Pieces[Series]], paths: Series
) -> Components:
    """From X = P + T, E = P + 2R + S + T and I = P + 2(Q + 2R + 2S + T)."""
    ring = paths.ring

    def counts(series: Series) -> dict[tuple[int, int], int]:
        return {
            (h, v): ring.observable.count(weight) for (h, v, _), weight in series.weights().items()
        }

    tables: Components = {name: {} for name in "PQRST"}
    tables["P"] = {(0, *at): count for at, count in counts(pieces[0]["E"]).items()}
    narrower = pieces[0]["I"]
    for height in plan.widths(Kind.TOP):
        piece, strip = pieces[height], strips.by_mark(Kind.TOP, height)[0]
        # The narrower strip was counted further in h, past what this height needs.
        both_on_top, narrower = (strip - narrower).split_at(2 * height)[1], strip
        across = piece.get("X", ring.zero)
        one_on_top = piece["E"] - 2 * both_on_top - across
        inside = piece["I"] - 2 * both_on_top - 2 * one_on_top - across
        for name, series in zip("QRST", (inside, both_on_top, one_on_top, across), strict=True):
            tables[name] |= {(height, *at): count for at, count in counts(series).items()}
    tables["C"] = {at: count for (h, v), count in counts(paths).items() for at in ((h, v), (v, h))}
    return tables
