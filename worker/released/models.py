"""The four models as release 0.2.0 had them: strings, and a test for being closed."""

from typing import Any

from worker.enumeration.request import WIDEST_STRIP, Request, steps_of_width
from worker.problems import PROBLEMS, Model, ObservableName, problem_named
from worker.problems.observables import observable_for
from worker.problems.site_rules import SITE_RULES

ALL_MODELS: tuple[Model, ...] = tuple(dict.fromkeys(problem.model for problem in PROBLEMS))
MODELS: tuple[Model, ...] = tuple(rule.open_model for rule in SITE_RULES)
OPEN_MODEL_OF: dict[Model, Model] = {rule.closed_model: rule.open_model for rule in SITE_RULES}

MAX_WIDTH = problem_named("walks").most_width
MAX_STEPS = problem_named("walks").most_steps
MAX_CLOSED_WIDTH = problem_named("polygons").most_width
MAX_CLOSED_STEPS = problem_named("polygons").most_steps
MAX_COMPONENT_STEPS = problem_named("walks").steps_for_width(WIDEST_STRIP)

RESIDUES = "counts_are_4_mod_8"


def is_closed(model: Model) -> bool:
    return model in OPEN_MODEL_OF


def most_steps(model: Model) -> int:
    return problem_named(model).most_steps


def steps_for_width(width: int, model: Model = "walks") -> int:
    return steps_of_width(problem_named(model), width)


def series_title(model: Model, observable: ObservableName | None) -> str:
    return model + (f" with {observable}" if observable else "")


def require_observable(model: Model, name: ObservableName) -> None:
    observable_for(problem_named(model), name)


def request_from(description: dict[str, Any]) -> Request:
    return Request.from_record(description)
