"""Run every method on a series, each later one with the constants that the earlier ones found."""

import math
from collections.abc import Sequence
from typing import Any

from worker import __version__
from worker.analysis.basics.estimate import NotApplicable, attempt
from worker.analysis.basics.limits import analysed_part, require_analysable
from worker.analysis.basics.method import method_digest
from worker.analysis.basics.options import Options
from worker.analysis.basics.precision import real, working_precision
from worker.analysis.basics.progress import OnProgress, Stage
from worker.analysis.basics.series import END_TO_END, REVISITS, Series
from worker.analysis.conclusions.constants import Constants, choose_constants
from worker.analysis.conclusions.corrections import Corrections, find_corrections
from worker.analysis.conclusions.headline import CAVEAT, vetted_headline, warnings
from worker.analysis.conclusions.rescaling import rescaled
from worker.analysis.differential.approximants import (
    Approximant,
    best_of,
    consensus_near,
    fit_approximants,
    judged,
)
from worker.analysis.differential.critical_point import CriticalPoint, order_report, overall
from worker.analysis.differential.predictions import predict_terms
from worker.analysis.differential.singularities import (
    nearest_positive,
    recurring,
    singularity_report,
)
from worker.analysis.fits.amplitudes import amplitude_fits
from worker.analysis.fits.ladder import ladder_fits
from worker.analysis.fits.ratios import ratio_estimates
from worker.analysis.fits.trend import Trend
from worker.analysis.observed.distances import distance_estimates
from worker.analysis.observed.revisits import revisit_moments
from worker.analysis.transforms.adler_moshe_privman import adler_moshe_privman
from worker.analysis.transforms.baker_hunter import baker_hunter
from worker.commit import source_commit

FORMAT_VERSION = 1

_NEED_CONSTANTS = ("corrections", "amplitudes", "baker_hunter", "adler_moshe_privman")


def analyse(
    series: Series, options: Options | None = None, on_progress: OnProgress | None = None
) -> dict[str, Any]:
    """The whole analysis, ready for JSON. An exception from `on_progress` passes through."""
    options = options or Options()
    require_analysable(series, options)
    series = analysed_part(series, options)

    ratios = attempt(ratio_estimates, series, options.gamma)
    stage = Stage(on_progress, "differential approximants", 0, 0.65)
    approximants = fit_approximants(series, options.orders, stage)
    consensus = _locate_x_c(series, approximants, ratios.get("lambda"))
    approximants = judged(approximants, consensus)
    singularities = attempt(singularity_report, series, approximants, consensus)
    stage = Stage(on_progress, "predicted terms", 0.65, 0.68)
    predictions = attempt(predict_terms, series, approximants, options.predict, stage)

    trend = Trend.of(series)
    critical: CriticalPoint | None = None
    reason = ""
    try:
        critical = overall(series, approximants, options.gamma, trend)
    except NotApplicable as error:
        reason = str(error)
    constants = choose_constants(critical, best_of(approximants), options)
    needed = f"x_c and γ are needed, but {reason}; give them as options"
    fits = {name: {"unavailable": needed} for name in _NEED_CONSTANTS}
    corrections = None
    if constants:
        with working_precision(len(series)):
            corrections, fits = _fit_at(constants, series, options, on_progress)

    findings, of_form = vetted_headline(critical or reason, constants, corrections, trend, options)
    if corrections:
        fits["corrections"] = corrections.to_json(findings["amplitude"], findings["delta"])
    if END_TO_END in series.observed:
        findings |= distance_estimates(series, options)

    result = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "commit": source_commit(),
        "method": method_digest(),
        "series": series.to_json() | {"last_n": series.last_n},
        "options": options.to_json(),
        "estimates": {name: finding.to_json() for name, finding in findings.items()},
        "withheld": {name: note for name, (found, note) in findings.items() if not found},
        "caveat": CAVEAT,
        "warnings": of_form + warnings(critical, options, singularities),
        "approximants": [
            order_report(series, [a for a in approximants if a.order == k], k, options.gamma)
            for k in options.orders
        ],
        "singularities": singularities,
        **fits,
        "ratios": ratios,
        "predictions": predictions,
    }
    if options.ladder:
        result["ladder"] = attempt(ladder_fits, trend, options)
    if REVISITS in series.observed:
        result[REVISITS] = attempt(revisit_moments, series, options.single_weight)
    Stage(on_progress, "done", 1, 1).report(1)
    return rescaled({name: _finite(section) for name, section in result.items()}, series)


def _locate_x_c(
    series: Series, approximants: Sequence[Approximant], ratio_lambda: float | None
) -> float | None:
    """Near where the ratios point or, failing that, at the first recurring positive singularity."""
    if ratio_lambda and (found := consensus_near(approximants, ratio_lambda**-series.step)):
        return found
    guess = nearest_positive(recurring(approximants))
    return guess and consensus_near(approximants, guess)


def _fit_at(
    constants: Constants, series: Series, options: Options, on_progress: OnProgress | None
) -> tuple[Corrections, dict[str, dict[str, Any]]]:
    x_c, gamma = real(constants.x_c), constants.gamma
    stage = Stage(on_progress, "Baker–Hunter transform", 0.68, 0.72)
    transform = attempt(baker_hunter, series, x_c, gamma, stage)
    stage = Stage(on_progress, "Adler–Moshe–Privman scan", 0.72, 0.96)
    scan = attempt(adler_moshe_privman, series, x_c, gamma, stage)
    Stage(on_progress, "correction to scaling", 0.96, 0.99).report(0)
    corrections = find_corrections(series, constants, options, transform, scan)
    # With no sign of any other correction, the leading one is the analytic 1/n.
    delta = corrections.delta.estimate.value if corrections.delta.estimate else 1.0
    stage = Stage(on_progress, "amplitudes", 0.99, 1)
    amplitudes = attempt(amplitude_fits, series, x_c, gamma, delta, options, stage)
    sections = {"amplitudes": amplitudes, "baker_hunter": transform, "adler_moshe_privman": scan}
    return corrections, sections


def _finite(value: Any) -> Any:
    """JSON has no infinity or NaN, which a wild approximant can give."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
