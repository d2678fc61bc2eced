"""Encloses an infinite sum of sweeps, from the reports of the first hundred or so.

If a sweep multiplies every state by between ρ and ρ′, so do all later ones, as it has no negative
entry. The rest of the sum then lies between two geometric series. docs/bounds.md has the argument.
"""

from dataclasses import dataclass
from fractions import Fraction

from worker.bounds.exact import Enclosure
from worker.bounds.kernel import SKETCH_BITS, Dense, Era, Report
from worker.enumeration.errors import CheckFailed

_ROUNDING = Fraction(1, 2**52)
_MOST_SWEEPS = 2000
# The first era converges faster, on fewer states, so it is given little of the tolerance.
_FIRST_ERA_FRACTION = 1 / 16


@dataclass
class Summation:
    """One pass over one strip. With the states, this is all that must be saved."""

    x: float
    tolerance: float
    era: Era = Era.BEFORE_THE_ENDS
    sweeps: int = 0
    roundings: int = 0
    """The most that any term has been through."""
    finished: Fraction = Fraction(0)
    """The routes that the sweeps have completed."""
    least_scale: Fraction = Fraction(1)
    most_scale: Fraction = Fraction(1)
    """The true totals of the first era, over those that were taken."""
    last_finished: float = 0

    def advance(self, dense: Dense) -> tuple[Enclosure, float] | None:
        """One sweep. After the last, gives the sum's enclosure and its likeliest value."""
        report = dense.sweep(self.era, self.x)
        self.sweeps += 1
        self.roundings += report.roundings + 1
        self.finished += Fraction(report.finished)
        before, self.last_finished = self.last_finished, report.finished
        if self.era is Era.AT_THE_FIRST_END:
            self.era = Era.AFTER_THE_FIRST_END
        elif self.era is Era.BEFORE_THE_ENDS:
            if report.highest_fraction * _doubt(report) < self.tolerance * _FIRST_ERA_FRACTION:
                self._take_totals(dense, report)
        elif report.finished * _doubt(report) < self.tolerance:
            ratio = report.finished / before if before else report.lowest_ratio
            return self._enclosure(report), float(self.finished) + report.finished * _rest(ratio)
        if self.sweeps >= _MOST_SWEEPS:
            raise CheckFailed(f"the sum over bridges does not converge at x = {self.x}")
        return None

    def _take_totals(self, dense: Dense, report: Report) -> None:
        taken = _rest((report.lowest_ratio + report.highest_ratio) / 2)
        dense.take_totals(taken)
        rest, fraction = _enclosed_rest(report), Fraction(report.highest_fraction) / _kept(1)
        self.least_scale = 1 - fraction * abs(Fraction(taken) - rest.low)
        self.most_scale = 1 + fraction * abs(rest.high - Fraction(taken))
        self.roundings += 2
        self.era = Era.AT_THE_FIRST_END

    def _enclosure(self, report: Report) -> Enclosure:
        rest, last = _enclosed_rest(report), Fraction(report.finished)
        kept = _kept(self.roundings)
        return Enclosure(
            (self.finished + last * rest.low) * self.least_scale * kept,
            (self.finished + last * rest.high) * self.most_scale / kept,
        )


def _kept(roundings: int) -> Fraction:
    """The truth lies between a rounded result times this, and the same over this."""
    return 1 - roundings * _ROUNDING


def _rest(ratio: float) -> float:
    return ratio / (1 - ratio)


def _enclosed_rest(report: Report) -> Enclosure:
    """ρ + ρ² + …, for the least and the greatest ratio that later sweeps can have."""
    kept = _kept(report.roundings + 1)
    low = Fraction(report.lowest_ratio) * kept * (1 - Fraction(1, 2**SKETCH_BITS))
    high = Fraction(report.highest_ratio) / kept
    return Enclosure(low / (1 - low), high / (1 - high))


def _doubt(report: Report) -> float:
    """About the width of that. It only decides when to stop."""
    if not report.has_ratios or report.highest_ratio > 0.999:
        return float("inf")
    return _rest(report.highest_ratio) - _rest(report.lowest_ratio * (1 - 2**-SKETCH_BITS))
