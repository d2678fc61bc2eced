"""A value with its spread, and the ways of getting one from many values."""

import math
import statistics
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, ParamSpec

from worker.errors import TrailmillError

# Results are doubles, so no spread is taken to be smaller than this fraction of its value.
ROUNDING = 4e-16
_SUSPICIOUS_ERRORS = 3
_VAGUEST_AMPLITUDE = 0.3

Arguments = ParamSpec("Arguments")


class NotApplicable(TrailmillError):
    """A method has nothing to say about this series. The analysis records why, and goes on."""


class Estimate(NamedTuple):
    value: float
    error: float

    def reciprocal(self) -> "Estimate":
        return Estimate(1 / self.value, self.error / self.value / self.value)

    def widened(self, error: float) -> "Estimate":
        return Estimate(self.value, math.hypot(self.error, error))

    def at_least(self, error: float) -> "Estimate":
        return Estimate(self.value, max(self.error, error))


class Finding(NamedTuple):
    """A headline value and its method, or no value and the reason."""

    estimate: Estimate | None
    note: str

    def to_json(self) -> dict[str, Any] | None:
        return self.estimate._asdict() | {"method": self.note} if self.estimate else None


def as_fields(name: str, estimate: Estimate | None) -> dict[str, Any]:
    value, error = estimate or (None, None)
    return {name: value, f"{name}_error": error}


def mean_and_spread(values: Sequence[float]) -> Estimate:
    """The mean and two standard deviations, of two values or more."""
    return Estimate(statistics.mean(values), 2 * statistics.stdev(values))


def median_and_spread(values: Sequence[float]) -> Estimate:
    """As `mean_and_spread` for normal data, but unmoved by a few wild values."""
    median = statistics.median(values)
    return Estimate(median, 2 * 1.4826 * statistics.median(abs(v - median) for v in values))


def combine(estimates: Sequence[Estimate]) -> Estimate:
    """The mean weighted by 1/error².

    The estimates come from the same terms, so their errors do not average out: the error is the
    root of the weighted mean of each one's squared error and squared distance from the mean.
    """
    errors = [max(error, ROUNDING * abs(value), 1e-300) for value, error in estimates]
    weights = [(min(errors) / error) ** 2 for error in errors]
    best = estimates[errors.index(min(errors))].value
    mean = best + statistics.fmean([value - best for value, _ in estimates], weights)
    squares = [error**2 + (value - mean) ** 2 for value, error in estimates]
    return Estimate(mean, math.sqrt(statistics.fmean(squares, weights)))


def is_far(assumed: Fraction, estimate: Estimate, negligible: float = 1e-4) -> bool:
    return abs(assumed - estimate.value) > max(_SUSPICIOUS_ERRORS * estimate.error, negligible)


def unless_vague(amplitude: Finding) -> Finding:
    """An amplitude errs by a factor, which a symmetric error describes only while it is small."""
    found = amplitude.estimate
    if found and not found.error < _VAGUEST_AMPLITUDE * abs(found.value):
        return Finding(None, "the fits do not agree on it even roughly")
    return amplitude


def attempt(
    method: Callable[Arguments, dict[str, Any]], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> dict[str, Any]:
    """A method's section of the result, whose `unavailable` is null or says why it is empty."""
    try:
        return {"unavailable": None, **method(*args, **kwargs)}
    except NotApplicable as reason:
        return {"unavailable": str(reason)}
