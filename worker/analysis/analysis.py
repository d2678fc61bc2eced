"""Run every method on a series, each later one with the constants that the earlier ones found."""

import math
from collections.abc import Sequence
from typing import Any

from worker import __version__
from worker.analysis.basics.estimate import attempt
from worker.analysis.basics.limits import analysed_part, require_analysable
from worker.analysis.basics.method import method_digest
from worker.analysis.basics.options import Options
from worker.analysis.basics.precision import real, working_precision
from worker.analysis.basics.progress import OnProgress, Stage
from worker.analysis.basics.series import END_TO_END, Series
from worker.analysis.conclusions.cautions import warnings
from worker.analysis.conclusions.constants import Constants, choose_constants
from worker.analysis.conclusions.correction_amplitudes import correction_amplitudes
from worker.analysis.conclusions.corrections import Corrections, find_corrections
from worker.analysis.conclusions.findings import Findings
from worker.analysis.conclusions.headline import CAVEAT, vetted_headline
from worker.analysis.conclusions.rescaling import rescaled
from worker.analysis.conclusions.slow_terms import allowing_for_slow_terms
from worker.analysis.differential.approximants import best_of
from worker.analysis.differential.critical_point import order_report
from worker.analysis.differential.exact import equation_report
from worker.analysis.differential.predictions import predict_ratios, predict_terms
from worker.analysis.differential.singularities import singularity_report
from worker.analysis.differential.survey import Survey
from worker.analysis.fits.amplitudes import amplitude_fits
from worker.analysis.fits.ladder import ladder_fits
from worker.analysis.fits.ratios import ratio_estimates
from worker.analysis.observed.distances import distance_estimates
from worker.analysis.observed.moments import table_moments
from worker.analysis.observed.scan import scan_here, scan_inputs
from worker.analysis.observed.transition import locate_transition
from worker.analysis.transforms.adler_moshe_privman import adler_moshe_privman
from worker.analysis.transforms.baker_hunter import baker_hunter
from worker.commit import source_commit

FORMAT_VERSION = 1

Json = dict[str, Any]

_NEED_CONSTANTS = ("corrections", "amplitudes", "baker_hunter", "adler_moshe_privman")


def analyse(
    series: Series,
    options: Options | None = None,
    on_progress: OnProgress | None = None,
    *,
    processes: int = 1,
    scan: Sequence[Json] | None = None,
) -> Json:
    """The whole analysis, ready for JSON. An exception from `on_progress` passes through.

    A scan of weights runs in so many `processes`, unless its entries are given.
    """
    options = options or Options()
    require_analysable(series, options)
    series = analysed_part(series, options)
    weights = len(options.scanned_weights) if scan is None else 0
    scanning = Stage(on_progress, "weights", 0, weights / (weights + 1.5 * processes))
    if weights:
        scan = scan_here(list(scan_inputs(series, options)), processes, scanning)
    rest = Stage(on_progress, "", scanning.end, 1)
    split = 0.9 if options.transition else 1

    findings, cautions, sections = _of_counts(series, options, rest.within("", 0, split))
    if END_TO_END in series.observed:
        findings |= distance_estimates(series, options)
    if series.table:
        sections[series.table] = attempt(table_moments, series, options.single_weight)
    if scan is not None:
        sections["scan"] = list(scan)
    if options.transition:
        found, of_transition = locate_transition(series, rest.within("zeros", split, 1))
        findings, sections = findings | found, sections | of_transition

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
        "warnings": cautions,
        **sections,
    }
    Stage(on_progress, "done", 1, 1).report(1)
    return rescaled({name: _finite(section) for name, section in result.items()}, series)


def _of_counts(series: Series, options: Options, whole: Stage) -> tuple[Findings, list[str], Json]:
    """The headline, the warnings and each method's section."""
    survey = Survey.of(series, options, whole.within("differential approximants", 0, 0.65))
    approximants = survey.approximants
    stage = whole.within("predicted terms", 0.65, 0.68)
    extension = predict_ratios(series, approximants, options.extend, stage.part(0, 2))
    sections: Json = {
        "approximants": [
            order_report(series, [a for a in approximants if a.order == k], k, options.gamma)
            for k in options.orders
        ],
        "equation": survey.equation and equation_report(series, survey.equation),
        "singularities": attempt(singularity_report, series, approximants, survey.consensus),
        "ratios": attempt(ratio_estimates, series, options.gamma, extension),
        "predictions": attempt(
            predict_terms, series, approximants, options.predict, stage.part(1, 2)
        ),
    }
    if options.ladder:
        sections["ladder"] = attempt(ladder_fits, survey.trend, options)

    critical = survey.found and allowing_for_slow_terms(survey.found, survey.trend)
    constants = choose_constants(critical, best_of(approximants), options)
    corrections = None
    if constants:
        with working_precision(len(series)):
            corrections, fits = _fit_at(constants, series, options, whole)
    else:
        needed = f"x_c and γ are needed, but {survey.critical}; give them as options"
        fits = {name: {"unavailable": needed} for name in _NEED_CONSTANTS}

    findings, of_form = vetted_headline(
        survey.critical, constants, corrections, survey.trend, options
    )
    if corrections:
        fits["corrections"] = corrections.to_json(findings["amplitude"], findings["delta"])
    if options.delta is not None:
        singularities = sections["singularities"].get("recurring", [])
        findings |= correction_amplitudes(series, constants, options, findings, singularities)
    cautions = warnings(
        survey.found, options, sections["singularities"], findings["gamma"].estimate
    )
    return findings, of_form + cautions, sections | fits


def _fit_at(
    constants: Constants, series: Series, options: Options, whole: Stage
) -> tuple[Corrections, Json]:
    x_c, gamma = real(constants.x_c), constants.gamma
    stage = whole.within("Baker–Hunter transform", 0.68, 0.72)
    transform = attempt(baker_hunter, series, x_c, gamma, stage)
    stage = whole.within("Adler–Moshe–Privman scan", 0.72, 0.96)
    scan = attempt(adler_moshe_privman, series, x_c, gamma, stage)
    whole.within("correction to scaling", 0.96, 0.99).report(0)
    corrections = find_corrections(series, constants, options, transform, scan)
    # With no sign of any other correction, the leading one is the analytic 1/n.
    delta = corrections.delta.estimate.value if corrections.delta.estimate else 1.0
    stage = whole.within("amplitudes", 0.99, 1)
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
