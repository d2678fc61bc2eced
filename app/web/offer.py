"""What the engine can count, as a JavaScript module, so that the page need not name any of it."""

import json

from worker.enumeration.algebra import checks
from worker.problems import CHOICES, OBSERVABLES, PROBLEMS, Problem


def offer_as_javascript() -> str:
    exports = {
        "MODELS": {problem.key: _described(problem) for problem in PROBLEMS},
        "CHOICES": CHOICES,
        "OBSERVABLES": {name: {"purpose": each.purpose} for name, each in OBSERVABLES.items()},
        "CHECKS": checks.meanings(),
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
        "components": not problem.ensemble.why_no_components,
        "observables": [name for name, each in OBSERVABLES.items() if each.suits(problem)],
        "steps_by_width": [problem.steps_for_width(m) for m in range(problem.most_width + 1)],
    }
