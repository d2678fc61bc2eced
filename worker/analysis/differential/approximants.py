"""Fit the families of differential approximants, find x_c in each and reject the defective ones."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace

from worker.analysis.basics.limits import COMBINED_LENGTHS, approximant_lengths
from worker.analysis.basics.progress import Stage
from worker.analysis.basics.series import Series
from worker.analysis.differential.equation import Equation, Shape, Singularity, near_diagonal_shapes

_SEARCH_RADIUS = 0.05
_MARGIN = 0.1
_MOST_REJECTED = 0.75


@dataclass(frozen=True)
class Approximant:
    """Positions are in the variable x^step, in which the series has no regular zeros."""

    order: int
    length: int
    shape: Shape
    equation: Equation
    singularities: list[Singularity]
    combined: bool
    physical: Singularity | None = None
    defect: str | None = None


def fit_approximants(series: Series, orders: Sequence[int], stage: Stage) -> list[Approximant]:
    plan = [
        (order, length, shape)
        for length in approximant_lengths(series)
        for order in orders
        for shape in near_diagonal_shapes(order, length)
    ]
    fitted = []
    for order, length, shape in stage.track(plan):
        equation = Equation.fit(series.terms, shape)
        combined = length > len(series) - COMBINED_LENGTHS
        singularities = equation.singularities(length)
        fitted.append(Approximant(order, length, shape, equation, singularities, combined))
    return fitted


def best_of(approximants: Sequence[Approximant]) -> list[Approximant]:
    """Of the longest approximants: the exact ones, or else the sound ones, or else all."""
    longest = [a for a in approximants if a.combined]
    exact = [a for a in longest if a.equation.exact]
    return exact or [a for a in longest if not a.defect] or longest


def consensus_near(approximants: Sequence[Approximant], guess: float) -> float | None:
    """Where the real roots near the guess crowd most closely: the tightest run of a third."""
    voters = best_of(approximants)
    roots = sorted(s.position.real for a in voters for s in _real_roots_near(a, guess))
    run = max(1, len(voters) // 3)
    if len(roots) < run:
        return None
    start = min(range(len(roots) - run + 1), key=lambda i: roots[i + run - 1] - roots[i])
    return statistics.median(roots[start : start + run])


def judged(approximants: Sequence[Approximant], consensus: float | None) -> list[Approximant]:
    """Give each approximant its physical singularity and, if it has one, its defect."""
    located = [_located(a, consensus) for a in approximants]
    verdicts = []
    for order in sorted({a.order for a in located}):
        family = [a for a in located if a.order == order]
        longest = [a for a in family if a.combined and a.physical]
        radius = _defect_radius(longest)
        solved = any(a.equation.exact for a in longest)
        verdicts += [replace(a, defect=_defect(a, radius, solved)) for a in family]
    return verdicts


def _defect_radius(longest: Sequence[Approximant]) -> float:
    """How far along the positive axis, in units of x_c, a second root counts as a defect.

    A root that nearly every approximant has is no accident: on long series they put roots beside
    x_c to imitate a confluent singularity.
    """
    for radius in (1 + _MARGIN, 1 - _MARGIN):
        if sum(_has_root_before(a, radius) for a in longest) <= _MOST_REJECTED * len(longest):
            return radius
    return 0


def _located(approximant: Approximant, consensus: float | None) -> Approximant:
    if consensus is None:
        return approximant
    candidates = _real_roots_near(approximant, consensus)
    nearest = min(candidates, key=lambda s: abs(s.position - consensus), default=None)
    return replace(approximant, physical=nearest)


def _defect(approximant: Approximant, radius: float, solved: bool) -> str | None:
    if approximant.physical is None:
        return "no real root near x_c"
    gammas = approximant.physical.gammas
    if not gammas or not abs(gammas[0]) < 1e6 or abs(gammas[0].imag) > 1e-9:
        return "no real exponent at x_c"
    if approximant.equation.exact:
        return None
    if solved:
        return "others of this order are exact"
    if _has_root_before(approximant, radius):
        return "spurious root near the positive axis"
    return None


def _real_roots_near(approximant: Approximant, point: float) -> list[Singularity]:
    return [
        s
        for s in approximant.singularities
        if s.position.imag == 0 and abs(s.position.real - point) < _SEARCH_RADIUS * point
    ]


def _has_root_before(approximant: Approximant, radius: float) -> bool:
    """Whether another root lies close to the positive axis, short of radius · x_c."""
    physical = approximant.physical
    assert physical is not None
    others = (
        s.position / physical.position for s in approximant.singularities if s is not physical
    )
    return any(0 < z.real < radius and abs(z.imag) < _MARGIN for z in others)
