"""Short paths on any lattice, one by one, in true coordinates. Shares nothing with the product."""

from collections import Counter
from functools import cache

# A site is (a, b), at a + b e^(iπ/3), or at a + bi on the square lattice. The honeycomb is the
# triangular lattice without one of its three sublattices.
SIX = (1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)
FOUR = (1, 0), (0, 1), (-1, 0), (0, -1)
STEPS = {"square": 9, "honeycomb": 16, "triangular": 7}


def neighbours(lattice, site):
    around = [(site[0] + a, site[1] + b) for a, b in (FOUR if lattice == "square" else SIX)]
    return [(a, b) for a, b in around if lattice != "honeycomb" or (a - b) % 3 != 2]


@cache
def trails(lattice):
    """Each as its sites."""
    found = []

    def extend(sites, bonds):
        found.append(sites)
        for site in neighbours(lattice, sites[-1]) if len(bonds) < STEPS[lattice] else ():
            if (bond := frozenset((sites[-1], site))) not in bonds:
                extend((*sites, site), bonds | {bond})

    extend(((0, 0),), frozenset())
    return found


def paths(model, lattice, ensemble):
    is_closed = model in ("polygons", "closed_trails")
    for sites in trails(lattice):
        if is_closed and (len(sites) == 1 or sites[0] != sites[-1]):
            continue
        if model in ("walks", "polygons") and len(set(sites)) < len(sites) - is_closed:
            continue
        if ensemble == "half_plane" and any(y < 0 for _, y in sites):
            continue
        if ensemble != "bridges" or all(0 < y <= sites[-1][1] for _, y in sites[1:]):
            yield sites


MEASURES = {
    "revisits": lambda sites: len(sites) - len(set(sites)),
    "surface_contacts": lambda sites: sum(y == 0 for _, y in sites[1:]),
    "end_height": lambda sites: sites[-1][1],
}


@cache
def series(model, lattice, ensemble, observable):
    """The counts, and the rows of any observable."""
    by_length = [[] for _ in range(STEPS[lattice] + 1)]
    for sites in paths(model, lattice, ensemble):
        by_length[len(sites) - 1].append(sites)
    counts = tuple(map(len, by_length))
    if model in ("polygons", "closed_trails"):
        # One is met from each of its bonds, both ways, and a cell of the honeycomb has two sites.
        sites = 2 if lattice == "honeycomb" else 1
        return tuple(sites * count // (2 * n or 1) for n, count in enumerate(counts)), None
    if observable == "end_to_end":
        ends = ([sites[-1] for sites in each] for each in by_length)
        return counts, tuple((sum(a * a + a * b + b * b for a, b in each),) for each in ends)
    if observable:
        tables = (Counter(map(MEASURES[observable], each)) for each in by_length)
        return counts, tuple(tuple(table[m] for m in range(max(table) + 1)) for table in tables)
    return counts, None
