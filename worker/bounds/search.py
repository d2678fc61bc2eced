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
# Of the window: what the widest strip may leave uncertain, and the next. Those below share less.
_WIDEST_FRACTION = 0.4
_NEXT_FRACTION = 0.025


def tolerances(span: int, window: float) -> list[float]:
    """For each span, so that the sum of the irreducible bridges is known to within its window."""
    narrower = [_NEXT_FRACTION / (span - each) ** 2 for each in range(1, span)]
    return [window * fraction for fraction in (*narrower, _WIDEST_FRACTION)]


def window_of_sum(problem: Problem, proofs: Sequence[Proof], window: float) -> float:
    """A low guess at how far past 1 the sum may be, if the bound may be `window` short."""
    return window * (1 + 0.4 * len(proofs)) / (problem.lattice.neighbours - 1)


def find_proof(
    problem: Problem,
    proofs: Sequence[Proof],
    window: float,
    sum_bridges: Callable[[int, float, float], Sum],
) -> Proof:
    """That of the next span, whose bound is at most `window` below the best that it can give."""
    span = len(proofs) + 1
    wanted = tolerances(span, window_of_sum(problem, proofs, window))
    best, last = _first_guess(problem, [proof.estimate for proof in proofs]), None
    for _ in range(_MOST_TRIALS):
        x = round(2**_X_BITS / (best - window / 2)) / 2**_X_BITS
        sums = [sum_bridges(each + 1, x, wanted[each]) for each in range(span)]
        pieces = irreducible([value for _, value in sums])
        growth, surplus = 1 / x, sum(pieces) - 1
        if last and abs(last[0] - growth) > window:
            slope = (surplus - last[1]) / (last[0] - growth)
        elif not last:
            # The narrower spans add up to 1 at the last bound, and fall short of it here.
            slope = (1 - sum(pieces[:-1])) / (growth - proofs[-1].estimate) if proofs else 1
        best, last = growth + surplus / slope, (growth, surplus)
        proof = Proof.of(Fraction(x), [enclosure for enclosure, _ in sums], best)
        if best - growth < window and irreducible_sum(proof.bridges).low >= 1:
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
