"""Lists short paths one by one and sorts them by definition. Shares nothing with the product."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import pairwise

STEPS = 10


@cache
def paths(model, closed=False):
    """Every directed path from the origin, as its (x, y) sites. y grows downwards."""
    found = []

    def extend(sites, bonds):
        if not closed or (bonds and sites[-1] == sites[0]):
            found.append(sites)
        x, y = sites[-1]
        if len(bonds) == STEPS or (model == "walks" and bonds and sites[-1] == sites[0]):
            return
        for site in (x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1):
            bond = frozenset((sites[-1], site))
            revisits = model == "walks" and site in (sites[1:] if closed else sites)
            if bond not in bonds and not revisits:
                extend((*sites, site), bonds | {bond})

    extend(((0, 0),), frozenset())
    return found


@cache
def shapes(model, closed=False):
    """How many paths there are with the same ends, bonds in each row and crossings of each gap."""
    tally = Counter()
    for sites in paths(model, closed):
        top = min(y for _, y in sites)
        height = max(y for _, y in sites) - top
        along, across = [0] * (height + 1), [0] * height
        for (_, y), (_, next_y) in pairwise(sites):
            (along if y == next_y else across)[min(y, next_y) - top] += 1
        ends = tuple(y - top for _, y in sorted((sites[0], sites[-1])))
        tally[ends, tuple(along), tuple(across)] += 1
    return tally


def strip(model, kind, width):
    """Routes by (mark, top cap, bottom cap, h, v), as far as they have at most STEPS bonds."""
    closed = kind == "loops"
    first_row = -1 if kind in ("capped", "hanging", "loops") else 0
    last_row = width + 1 if kind in ("capped", "loops") else width
    routes = Counter()
    for (ends, along, across), number in shapes(model, closed).items():
        bonds = sum(along) + sum(across)
        for top in range(first_row, last_row - len(across) + 1) if bonds else ():
            in_row, below_row = Counter(dict(enumerate(along, top))), dict(enumerate(across, top))
            mark = 0 if closed else _mark(kind, width, *(end + top for end in ends))
            caps = in_row[-1], in_row[width + 1]
            to_caps = below_row.get(-1, 0), below_row.get(width, 0)
            one_segment_each = all(n == (2 if d else 0) for d, n in zip(caps, to_caps, strict=True))
            if mark is not None and one_segment_each and caps[0] >= caps[1]:
                term = mark, *caps, sum(along) - sum(caps), sum(across) - sum(to_caps)
                routes[term] += Fraction(number, 2 * bonds if closed else 2)
    return dict(routes)


def _mark(kind, width, first, second):
    """None if the kind has no routes with ends in these rows."""
    rows = {"rim": {0, width}, "top": {0}}.get(kind, set(range(width + 1)))
    if not {first, second} <= rows:
        return None
    if kind == "all":
        return int(second in (0, width))
    on_the_bottom = (first, second).count(width)
    if kind == "rising":
        return on_the_bottom or None
    return on_the_bottom if kind in ("rim", "hanging") else 0


def closed_counts(model):
    """Each closed path is met from each of its bonds, in both directions."""
    lengths = Counter(len(sites) - 1 for sites in paths(model, closed=True))
    return [Fraction(lengths[n], 2 * n) if n else 0 for n in range(STEPS + 1)]


def end_to_end(model):
    sums = [0] * (STEPS + 1)
    for sites in paths(model):
        sums[len(sites) - 1] += sites[-1][0] ** 2 + sites[-1][1] ** 2
    return sums


def revisits():
    found = Counter((len(sites) - 1, len(sites) - len(set(sites))) for sites in paths("trails"))
    most = [max(m for length, m in found if length == n) for n in range(STEPS + 1)]
    return [tuple(found[n, m] for m in range(most[n] + 1)) for n in range(STEPS + 1)]


def components(model):
    """The paper's P, Q, R, S and T by (height, h, v), and C by (h, v)."""
    tables = {name: Counter() for name in "PQRSTC"}
    for (ends, along, across), number in shapes(model).items():
        height, h, v = len(across), sum(along), sum(across)
        tables["C"][h, v] += number
        if height == 0:
            tables["P"][0, h, 0] += number
        elif min(across) >= 2:
            places = sorted("top" if y == 0 else "bottom" if y == height else "mid" for y in ends)
            name = {"mid mid": "Q", "top top": "R", "mid top": "S", "bottom top": "T"}
            if " ".join(places) in name:
                tables[name[" ".join(places)]][height, h, v] += Fraction(number, 2)
    return tables
