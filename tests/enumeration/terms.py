from collections import Counter
from dataclasses import replace

from worker.enumeration.strips.strip import KERNEL_TERM, SUM_BYTES


def routes_by_place(result):
    """A strip's counts by (tally number, top cap, bottom cap, h, v), and by any diagonals."""
    routes = Counter()
    for *place, count, diagonals in KERNEL_TERM.iter_unpack(result.packed_terms):
        routes[*place, *[diagonals] * (diagonals > 0)] += int.from_bytes(count, "little")
    return dict(routes)


def with_error(result, place, error):
    routes = routes_by_place(result)
    routes[place] += error
    packed = b"".join(
        KERNEL_TERM.pack(*at[:5], count.to_bytes(SUM_BYTES, "little"), sum(at[5:]))
        for at, count in routes.items()
    )
    return replace(result, packed_terms=packed)
