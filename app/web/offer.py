"""What the engine can count, as a JavaScript module, so that the page need not name any of it."""

import json
from itertools import product
from typing import Any

from trailmill.bound_formats import BOUND_FORMATS, SYMBOLS
from worker.analysis import MAX_FILE_BYTES, Options
from worker.bounds import MODELS, BoundRequest
from worker.enumeration.algebra import checks
from worker.enumeration.formats import FORMATS
from worker.enumeration.importing.reading import MAX_FILE_BYTES as MAX_IMPORT_BYTES
from worker.enumeration.request import WIDEST_STRIP
from worker.problems import CHOICES, OBSERVABLES, PROBLEMS, Problem


def offer_as_javascript(max_steps: int | None = None, max_span: int | None = None) -> str:
    """The arguments are the server's own limits, if it has any."""
    exports = {
        "MODELS": {problem.key: _described(problem) for problem in PROBLEMS},
        "CHOICES": CHOICES,
        "OBSERVABLES": {
            name: {"purpose": each.purpose, "meaning": each.meaning, "place": each.place}
            for name, each in OBSERVABLES.items()
        },
        "CHECKS": checks.meanings(),
        "FORMATS": {name: each.suffix for name, each in FORMATS.items()},
        "OPTIONS": Options().to_json(),
        "BOUNDS": _bounds(),
        "LIMITS": {
            "steps": max_steps,
            "span": max_span,
            "series_bytes": MAX_FILE_BYTES,
            "import_bytes": MAX_IMPORT_BYTES,
        },
    }
    return "".join(f"export const {name} = {json.dumps(data)};\n" for name, data in exports.items())


def _bounds() -> dict[str, object]:
    choices: dict[str, Any] = {"model": MODELS, "lattice": CHOICES["lattice"]}
    requests = (BoundRequest(model, 1, lattice) for model, lattice in product(*choices.values()))
    return {
        "choices": choices,
        "most_span": {request.problem.key: request.most_span for request in requests},
        "symbols": SYMBOLS,
        "formats": {name: each.suffix for name, each in BOUND_FORMATS.items()},
    }


def _described(problem: Problem) -> dict[str, object]:
    return {
        "key": problem.key,
        "title": problem.title,
        "names": problem.names,
        "fields": problem.fields,
        "closed": problem.ensemble.closed,
        "gamma": str(problem.ensemble.gamma),
        "components": not problem.why_no_components,
        "most_width_with_components": WIDEST_STRIP,
        "observables": [name for name, each in OBSERVABLES.items() if each.suits(problem)],
        "most_steps": problem.most_steps,
        "steps_by_width": [problem.steps_for_width(m) for m in range(problem.most_width + 1)],
    }
