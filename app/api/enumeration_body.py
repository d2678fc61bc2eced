"""The body that asks for an enumeration, and how a job shows that request."""

import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from app.api.bodies import Label
from worker.enumeration import MAX_MODULUS, Request
from worker.enumeration.request import steps_of_width
from worker.errors import InvalidInput
from worker.problems import (
    CHOICES,
    OBSERVABLES,
    PROBLEMS,
    EnsembleName,
    LatticeName,
    Model,
    ObservableName,
    Problem,
    problem_named,
)

_DECIMAL = "[0-9]{1,20}"


def _from_decimal_string(value: object) -> object:
    return int(value) if isinstance(value, str) and re.fullmatch(_DECIMAL, value) else value


_Modulus = Annotated[
    int,
    Field(ge=2, le=MAX_MODULUS),
    BeforeValidator(_from_decimal_string),
    WithJsonSchema(
        {
            "anyOf": [
                {"type": "integer", "minimum": 2},
                {"type": "string", "pattern": f"^{_DECIMAL}$"},
            ]
        }
    ),
]


def _size(most: Callable[[Problem], int]) -> Any:
    titles: dict[int, list[str]] = {}
    for problem in PROBLEMS:
        if most(problem) >= 0:
            titles.setdefault(most(problem), []).append(problem.title)
    limits = ", or to ".join(f"{limit} for {' and '.join(each)}" for limit, each in titles.items())
    return Field(None, ge=0, le=max(titles), description=f"an integer from 0 to {limits}")


class EnumerationBody(BaseModel):
    """Give exactly one of `width` and `steps`. On the square lattice width M is 4M + 3 steps."""

    model_config = ConfigDict(
        strict=True,
        extra="forbid",
        json_schema_extra={"examples": [{"model": "trails", "width": 7}]},
    )

    model: Model = Field(description=" or ".join(CHOICES["model"]))
    lattice: LatticeName = Field("square", description=" or ".join(CHOICES["lattice"]))
    ensemble: EnsembleName = Field("bulk", description=" or ".join(CHOICES["ensemble"]))
    width: int | None = _size(lambda problem: problem.most_width)
    steps: int | None = _size(lambda problem: problem.most_steps)
    modulus: _Modulus | None = Field(
        None,
        description=f"an integer from 2 to 2^64 = {MAX_MODULUS}, as a number or a decimal string; "
        "without it counts are exact",
    )
    components: bool = Field(
        False, description="true or false; true adds P, Q, R, S, T and C(h,v) to the result"
    )
    observable: ObservableName | None = Field(
        None,
        description=" or ".join(
            f"{name} (for {' and '.join(observable.models)})"
            for name, observable in OBSERVABLES.items()
        )
        + "; the result gains a table of that name",
    )
    confirm: bool = Field(
        False, description="true or false; true counts a second time, another way, and compares"
    )
    label: Label = None

    def to_request(self, max_steps: int | None) -> Request:
        if self.steps is not None and self.width is None:
            field, steps = "steps", self.steps
        elif self.width is not None and self.steps is None:
            problem = problem_named(self.model, self.lattice, self.ensemble)
            field, steps = "width", steps_of_width(problem, self.width)
        else:
            given = "neither" if self.width is None else "both"
            raise InvalidInput(
                f"give exactly one of width and steps; the body has {given}", "steps"
            )
        require_within(max_steps, steps, f"{steps} steps", field)
        return Request.from_record(self.model_dump() | {"steps": steps})


def require_within(limit: int | None, size: int, words: str, field: str) -> None:
    if limit is not None and size > limit:
        raise InvalidInput(f"{words} is over this server's limit of {limit}", field)


def describe(request: Request) -> dict[str, Any]:
    """A request as jobs and estimates show it. Fields that release 0.1.0 lacked show if set."""
    always = {
        "model": request.model,
        "steps": request.steps,
        "width": request.width,
        "modulus": None if request.modulus is None else str(request.modulus),
        "components": request.components,
    }
    return always | {k: v for k, v in request.to_record().items() if v and k not in always}
