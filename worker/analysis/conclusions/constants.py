"""The constants that the fits and transforms take as known."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from worker.analysis.basics.estimate import Estimate
from worker.analysis.basics.options import Options
from worker.analysis.differential.approximants import Approximant
from worker.analysis.differential.critical_point import CriticalPoint

_SAME_EXPONENT = 1e-9


class Constants(NamedTuple):
    """An assumed value has no error. An exact equation also tells what its corrections are."""

    x_c: Fraction
    x_c_error: float
    gamma: float
    gamma_error: float
    delta: float | None
    exact: bool
    has_logarithm: bool = False


def choose_constants(
    critical: CriticalPoint | None, best: Sequence[Approximant], options: Options
) -> Constants | None:
    """The user's values where given, and otherwise the approximants'."""
    x_c, x_c_error = options.assumed_x_c, 0.0
    if x_c is None and critical:
        found, x_c_error = critical.biased_x_c or critical.x_c
        x_c = Fraction(found)
    gamma = critical.gamma if critical else None
    if options.gamma is not None:
        gamma = Estimate(float(options.gamma), 0.0)
    if x_c is None or gamma is None:
        return None

    delta, has_logarithm = None, False
    if solved := next((a.physical for a in best if a.equation.exact and not a.defect), None):
        # A repeated root at x_c states the confluent exponents, and two equal ones a logarithm.
        first, *others = solved.gammas
        has_logarithm = bool(others) and abs(first - others[0]) < _SAME_EXPONENT
        gaps = [first - other for other in others if not _is_analytic(other)]
        delta = next((gap.real for gap in gaps if abs(gap) > _SAME_EXPONENT and not gap.imag), None)
    if options.delta is not None:
        delta = float(options.delta)
    return Constants(x_c, x_c_error, *gamma, delta, solved is not None, has_logarithm)


def _is_analytic(gamma: complex) -> bool:
    return gamma.real < 0.5 and abs(gamma - round(gamma.real)) < _SAME_EXPONENT
