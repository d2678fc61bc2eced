"""Predicted next terms: each approximant's equation is also a recurrence for the coefficients."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import pairwise
from statistics import median_high, median_low
from typing import Any

from flint import arb, ctx

from worker.analysis.basics.estimate import NotApplicable
from worker.analysis.basics.progress import Stage
from worker.analysis.basics.series import Series
from worker.analysis.differential.approximants import Approximant, best_of

_FEWEST_PREDICTORS = 3
_DEVIATIONS = 3  # median absolute deviations, which for normal data make two standard ones
_NOTE = "These are predictions, not counts, and their errors are not bounds."


def predict_terms(
    series: Series, approximants: Sequence[Approximant], count: int, stage: Stage
) -> dict[str, Any]:
    exact = _are_exact(approximants)
    runs = []
    with _precision(series, count):
        for run in _continuations(series, approximants, count, stage):
            rounded = [(value + 0.5).mid().floor().unique_fmpz() for value in run]
            if all(value is not None and value.bit_length() < 10_000 for value in rounded):
                runs.append([int(value) for value in rounded if value is not None])
    if len(runs) < (1 if exact else _FEWEST_PREDICTORS):
        raise NotApplicable("too few approximants give a recurrence that can be continued")

    terms = []
    for k, values in enumerate(zip(*runs, strict=True), len(series)):
        middle = median_low(values)
        # A recurrence with a spurious root soon runs wild, so the spread must be a robust one.
        deviation = median_high(abs(value - middle) for value in values)
        error = 0 if exact else max(1, _DEVIATIONS * deviation)
        places = min(0, 2 - len(str(error)))
        terms.append(
            {
                "n": series.n(k),
                "predicted_count": str(round(middle, places)),
                "error": str(round(error, places)),
            }
        )
    return {"note": _NOTE, "terms": terms}


def predict_ratios(
    series: Series, approximants: Sequence[Approximant], count: int, stage: Stage
) -> list[list[float]]:
    """The next ratios by each recurrence, or by none if they are too few to show an error."""
    with _precision(series, count):
        runs = [
            [
                float((term / before).mid())
                for before, term in pairwise([arb(series.terms[-1]), *run])
            ]
            for run in (_continuations(series, approximants, count, stage) if count else ())
        ]
    return runs if _are_exact(approximants) or len(runs) >= _FEWEST_PREDICTORS else []


def _are_exact(approximants: Sequence[Approximant]) -> bool:
    return any(a.equation.exact for a in best_of(approximants))


def _continuations(
    series: Series, approximants: Sequence[Approximant], count: int, stage: Stage
) -> Iterator[list[arb]]:
    predictors = best_of(approximants)
    for approximant in stage.track(predictors[-1:] if _are_exact(approximants) else predictors):
        yield approximant.equation.extend(series.terms, count)


def _precision(series: Series, count: int) -> AbstractContextManager[Any]:
    bits = max(term.bit_length() for term in series.terms)
    return ctx.workprec(512 + bits * (2 + 2 * count // len(series)))
