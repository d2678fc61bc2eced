"""Where each released module and name is now. tests/architecture/released/ lists them all."""

_READING = "worker.analysis.reading"

MOVED_MODULES = (
    # The package that had them, the package that has them, and the modules.
    ("app", "trailmill", "analysis_summary plots"),
    ("app.cli", "trailmill", "progress wording"),
    ("worker", "worker.jobs", "lanes"),
    ("worker", "worker.scheduling", "celery_app node placement scheduler"),
    ("worker", "worker.tasks", "assembling disk disputes execution heartbeat outcomes work"),
    ("worker.analysis", "worker.analysis.basics", "estimate limits notation options precision"),
    ("worker.analysis", "worker.analysis.basics", "progress series"),
    ("worker.analysis", "worker.analysis.conclusions", "constants corrections headline rescaling"),
    ("worker.analysis", "worker.analysis.differential", "approximants critical_point equation"),
    ("worker.analysis", "worker.analysis.differential", "predictions roots singularities"),
    ("worker.analysis", "worker.analysis.fits", "amplitudes ladder ratios tail trend"),
    ("worker.analysis", "worker.analysis.observed", "distances"),
    ("worker.analysis", "worker.analysis.transforms", "adler_moshe_privman baker_hunter pade"),
    ("worker.analysis", "worker.released", "profile_fit revisits"),
    (_READING, f"{_READING}.checks", "plausibility predicted"),
    (_READING, f"{_READING}.layouts", "exports formulas lists oeis shapes tables text"),
    (_READING, f"{_READING}.scanning", "cells decoding"),
    ("worker.enumeration", "worker.enumeration.algebra", "checks"),
    ("worker.enumeration", "worker.enumeration.planning", "calibration cost cost_model"),
    ("worker.enumeration", "worker.enumeration.strips", "kernel strip"),
    ("worker.enumeration", "worker.problems", "observables"),
    ("worker.enumeration", "worker.released", "models"),
)

_MODELS = "worker.released.models"
_SIZES = "MAX_CLOSED_STEPS MAX_CLOSED_WIDTH MAX_STEPS MAX_WIDTH most_steps steps_for_width"
_SQUARE = "worker.released.square_strips"
_STEPS = "worker.released.analysis_steps"

MOVED_NAMES = (
    # The module that had them, by its present name; the module that has them; and the names.
    # `old=new` is one that was also renamed.
    ("app.api.enumeration_body", _MODELS, "request_from"),
    ("app.api.lookup", "app.api.fitting", "largest_machine"),
    ("app.api.requests", "app.api.bodies", "MAX_LABEL_LENGTH"),
    ("app.api.requests", "app.api.enumeration_body", "EnumerationBody describe"),
    ("app.api.requests", _MODELS, "request_from"),
    ("app.api.routes.analyses", "app.api.analysis_input", "MAX_ANALYSIS_BODY_BYTES"),
    ("app.api.routes.analyses", "app.api.routes.results", "get_figures"),
    ("worker.analysis.conclusions.corrections", _STEPS, "Ladder fit_corrections"),
    ("worker.analysis.conclusions.headline", _STEPS, "headline"),
    ("worker.analysis.conclusions.headline", "worker.analysis.conclusions.cautions", "warnings"),
    (
        "worker.analysis.conclusions.headline",
        "worker.analysis.conclusions.constants",
        "choose_constants",
    ),
    ("worker.analysis.figures.observed", "worker.analysis.figures.observed", "revisits=moments"),
    ("worker.analysis.fits.tail", "worker.analysis.fits.tail", "SHARES=END_FRACTIONS"),
    (f"{_READING}.layouts.text", _STEPS, "Cells"),
    (
        f"{_READING}.scanning.cells",
        f"{_READING}.scanning.rows",
        "content_rows is_title skip_titles without_brackets",
    ),
    ("worker.enumeration", "worker.problems", "OBSERVABLES Model ObservableName"),
    ("worker.enumeration", _MODELS, f"{_SIZES} ALL_MODELS MODELS require_observable series_title"),
    ("worker.enumeration.algebra.checks", _MODELS, "RESIDUES"),
    ("worker.enumeration.algebra.checks", _SQUARE, "SYMMETRY require_symmetry"),
    ("worker.enumeration.request", _MODELS, f"{_SIZES} MAX_COMPONENT_STEPS MODELS"),
    ("worker.enumeration.request", _MODELS, "require_observable series_title"),
    ("worker.enumeration.strips.strip", _SQUARE, "COUNT_BYTES PACKED_TERM tally_number"),
    ("worker.enumeration.strips.tallies", _SQUARE, "tally_count"),
    ("worker.tasks.work", "worker.tasks.analysing", "analysis_of analysis_work"),
)
