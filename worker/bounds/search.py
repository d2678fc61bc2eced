"""Finds an x at which the irreducible bridges up to a span add up to 1, and hardly more.

Nothing here is part of the proof: a poor guess only costs another trial. A trial of a wide span
takes minutes, so its x is extrapolated from the narrower ones, and nearly always serves.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import comb

from worker.bounds.bridges import Sum
from worker.bounds.exact import irreducible, irreducible_sum
from worker.bounds.result import Proof
from worker.enumeration.errors import CheckFailed
from worker.problems import Problem

_X_BITS = 44
_MOST_TRIALS = 12
# The bounds approach their limit as L^(−4/3), so this power of their steps is nearly linear in L.
_STRAIGHTENING_POWER = -3 / 7
_MOST_STEPS_USED = 5
# Span L makes the sum steeper by about this over L, as measured for every problem.
_STEEPENING = 0.73
_LEAST_SECANT = 1e-7
# Of the shortfall: where a trial aims, and what its widest strip and the next may leave open.
_AIM = 0.6
_WIDEST_FRACTION = 0.4
_NEXT_FRACTION = 0.025


def tolerances(problem: Problem, span: int, shortfall: float) -> list[float]:
    """For the bridges of each span up to this one, given how far its bound may fall short."""
    # The sum grows with the logarithm of x at about the mean length of an irreducible bridge.
    least_slope = 1.25 * span ** (7 / 12) / (problem.lattice.neighbours - 1)
    narrower = [_NEXT_FRACTION / (span - each) ** 2 for each in range(1, span)]
    return [shortfall * least_slope * fraction for fraction in (*narrower, _WIDEST_FRACTION)]


def find_proof(
    problem: Problem,
    proofs: Sequence[Proof],
    shortfall: float,
    sum_bridges: Callable[[int, float, float], Sum],
) -> Proof:
    """That of the next span, whose bound is at most `shortfall` below the best that it can give."""
    span = len(proofs) + 1
    wanted = tolerances(problem, span, shortfall)
    best, last = _first_guess(problem, [proof.estimate for proof in proofs]), None
    slope = 1.0
    for _ in range(_MOST_TRIALS):
        x = round(2**_X_BITS / (best - _AIM * shortfall)) / 2**_X_BITS
        sums = [sum_bridges(each + 1, x, wanted[each]) for each in range(span)]
        pieces = irreducible([value for _, value in sums])
        growth, surplus = 1 / x, sum(pieces) - 1
        if last and abs(last[0] - growth) > _LEAST_SECANT:
            slope = (surplus - last[1]) / (last[0] - growth)
        elif proofs and not last:
            # The narrower spans add up to 1 at the last bound, and fall short of it here.
            slope = (1 - sum(pieces[:-1])) / (growth - proofs[-1].estimate)
            slope *= 1 + _STEEPENING / span
        best, last = growth + surplus / slope, (growth, surplus)
        proof = Proof.of(Fraction(x), [enclosure for enclosure, _ in sums], best)
        if best - growth < shortfall and irreducible_sum(proof.bridges).low >= 1:
            return proof
    raise CheckFailed(f"no x was found at which the bridges up to span {span} add up to 1")


def _first_guess(problem: Problem, found: Sequence[float]) -> float:
    if len(found) < 2:
        return 1.04 * found[0] if found else 0.85 * (problem.lattice.neighbours - 1)
    steps = [later - earlier for earlier, later in pairwise(found)]
    recent = [step**_STRAIGHTENING_POWER for step in reversed(steps[-_MOST_STEPS_USED:])]
    following = sum((-1) ** i * comb(len(recent), i + 1) * each for i, each in enumerate(recent))
    following *= 1.4 if len(recent) == 1 else 1
    return float(found[-1] + following ** (1 / _STRAIGHTENING_POWER))
