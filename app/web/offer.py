"""What the engine can count, as a JavaScript module, so that the page need not name any of it."""

import json

from worker.analysis import MAX_FILE_BYTES, Options
from worker.enumeration.algebra import checks
from worker.enumeration.formats import FORMATS
from worker.enumeration.importing.reading import MAX_FILE_BYTES as MAX_IMPORT_BYTES
from worker.enumeration.request import WIDEST_STRIP
from worker.problems import CHOICES, OBSERVABLES, PROBLEMS, Problem


def offer_as_javascript(max_steps: int | None = None) -> str:
    """`max_steps` is the server's own limit, if it has one."""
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
        "LIMITS": {
            "steps": max_steps,
            "series_bytes": MAX_FILE_BYTES,
            "import_bytes": MAX_IMPORT_BYTES,
        },
    }
    return "".join(f"export const {name} = {json.dumps(data)};\n" for name, data in exports.items())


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
