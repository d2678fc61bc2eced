"""All that the differential approximants say about one series."""

from collections.abc import Sequence
from typing import NamedTuple

from worker.analysis.basics.estimate import NotApplicable, attempt
from worker.analysis.basics.options import Options
from worker.analysis.basics.progress import Stage
from worker.analysis.basics.series import Series
from worker.analysis.differential.approximants import (
    Approximant,
    consensus_near,
    fit_approximants,
    judged,
)
from worker.analysis.differential.critical_point import CriticalPoint, overall
from worker.analysis.differential.equation import Equation
from worker.analysis.differential.exact import with_exact
from worker.analysis.differential.singularities import nearest_positive, recurring
from worker.analysis.fits.ratios import ratio_estimates
from worker.analysis.fits.trend import Trend


class Survey(NamedTuple):
    approximants: list[Approximant]
    equation: Equation | None  # if one fits every term
    consensus: float | None  # on x_c^step
    trend: Trend
    critical: CriticalPoint | str  # or why there is none

    @classmethod
    def of(cls, series: Series, options: Options, stage: Stage) -> "Survey":
        approximants, equation = with_exact(series, fit_approximants(series, options.orders, stage))
        consensus = _locate_x_c(series, approximants)
        approximants = judged(approximants, consensus)
        trend = Trend.of(series)
        try:
            critical = overall(series, approximants, options.gamma, trend)
        except NotApplicable as reason:
            return cls(approximants, equation, consensus, trend, str(reason))
        return cls(approximants, equation, consensus, trend, critical)

    @property
    def found(self) -> CriticalPoint | None:
        return None if isinstance(self.critical, str) else self.critical


def _locate_x_c(series: Series, approximants: Sequence[Approximant]) -> float | None:
    """Near where the ratios point or, failing that, at the first recurring positive singularity."""
    growth = attempt(ratio_estimates, series, None).get("lambda")
    if growth and (found := consensus_near(approximants, growth**-series.step)):
        return found
    guess = nearest_positive(recurring(approximants))
    return guess and consensus_near(approximants, guess)
