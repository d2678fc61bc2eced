"""B_L(x) as an exact rational, from a transfer matrix that shares nothing with the product.

A state is the past: which cut bonds, and which of the two bonds out of the strip, are joined.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations

START, END = "start", "end"
FINISHED = frozenset({frozenset({START, END})})


def has_bond_up(lattice, column, row):
    return lattice != "honeycomb" or (column + row) % 2 == 0


def later_neighbours(lattice, span, column, row):
    found = [(column + 1, row)] + [(column, row + 1)] * has_bond_up(lattice, column, row)
    found += [(column + 1, row + 1)] * (lattice == "triangular")
    return [site for site in found if site[1] < span]


def subsets(items):
    return (each for size in range(len(items) + 1) for each in combinations(items, size))


def pairings(items):
    if not items:
        yield []
    for other in items[1:]:
        for rest in pairings([each for each in items[1:] if each != other]):
            yield [(items[0], other), *rest]


def joined(strands, pairs):
    """None if that closes a loop."""
    strands = set(strands)
    for pair in pairs:
        touching = {strand for strand in strands if strand & set(pair)}
        ends = frozenset(pair)
        for strand in touching:
            ends ^= strand
        if not ends:
            return None
        strands = strands - touching | {ends}
    return frozenset(strands)


def through_site(model, lattice, span, site, state):
    """Each state that can follow, and how many bonds it lays."""
    used = {end for strand in state for end in strand}
    coming = [end for end in used - {START, END} if end[1] == site]
    going = [(site, other) for other in later_neighbours(lattice, span, *site)]
    outer = [START] * (site[1] == 0 and has_bond_up(lattice, site[0], -1))
    outer += [END] * (site[1] == span - 1 and has_bond_up(lattice, *site))
    for chosen in subsets(going + [end for end in outer if end not in used]):
        halves = [*coming, *chosen]
        if model == "trails" or len(halves) <= 2:
            for pairs in pairings(halves):
                after = joined(state, pairs)
                if after is not None and (after == FINISHED or not after >= FINISHED):
                    yield after, len(set(chosen) - {START, END})


def through_period(model, lattice, span, x, state):
    period = 1 + (lattice == "honeycomb")
    weights = {state: Fraction(1)}
    for site in ((column, row) for column in range(period) for row in range(span)):
        before, weights = weights, Counter()
        for old, weight in before.items():
            for new, bonds in through_site(model, lattice, span, site, old):
                weights[new] += weight * x**bonds

    def moved(end):
        return end if end in (START, END) else tuple((column - period, row) for column, row in end)

    return {
        frozenset(frozenset(map(moved, strand)) for strand in new): weight
        for new, weight in weights.items()
        if new
    }


@cache
def bridges(model, lattice, span, x):
    """Eliminates every state but the empty one and the finished one."""
    moves, waiting = {}, [frozenset()]
    while waiting:
        if (state := waiting.pop()) not in moves and state != FINISHED:
            moves[state] = Counter(through_period(model, lattice, span, x, state))
            waiting += moves[state]
    for state in sorted(moves, key=len, reverse=True)[:-1]:
        leaving = moves.pop(state)
        stays = leaving.pop(state, 0)
        for row in moves.values():
            if arriving := row.pop(state, 0):
                row.update({to: arriving * each / (1 - stays) for to, each in leaving.items()})
    return (2 if lattice == "triangular" else 1) * x * moves[frozenset()][FINISHED]
