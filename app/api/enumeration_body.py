"""The body that asks for an enumeration, and how a job shows that request."""

import re
from dataclasses import asdict, fields
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from app.api.bodies import Label
from worker.enumeration import (
    ALL_MODELS,
    MAX_CLOSED_STEPS,
    MAX_CLOSED_WIDTH,
    MAX_MODULUS,
    MAX_STEPS,
    MAX_WIDTH,
    OBSERVABLES,
    Model,
    ObservableName,
    Request,
    steps_for_width,
)
from worker.errors import InvalidInput

_DECIMAL = "[0-9]{1,20}"
_REQUEST_FIELDS = {field.name for field in fields(Request)}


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


def _size(most_open: int, most_closed: int) -> Any:
    description = f"an integer from 0 to {most_open}, or to {most_closed} for closed paths"
    return Field(None, ge=0, le=most_closed, description=description)


class EnumerationBody(BaseModel):
    """Give exactly one of `width` and `steps`. Width M means 4M + 3 steps."""

    model_config = ConfigDict(
        strict=True,
        extra="forbid",
        json_schema_extra={"examples": [{"model": "trails", "width": 7}]},
    )

    model: Model = Field(description=" or ".join(ALL_MODELS))
    width: int | None = _size(MAX_WIDTH, MAX_CLOSED_WIDTH)
    steps: int | None = _size(MAX_STEPS, MAX_CLOSED_STEPS)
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
            field, steps = "width", steps_for_width(self.width, self.model)
        else:
            given = "neither" if self.width is None else "both"
            raise InvalidInput(
                f"give exactly one of width and steps; the body has {given}", "steps"
            )
        if max_steps is not None and steps > max_steps:
            raise InvalidInput(f"{steps} steps is over this server's limit of {max_steps}", field)
        return request_from(self.model_dump() | {"steps": steps})


def describe(request: Request) -> dict[str, Any]:
    """A request as jobs and estimates show it. Fields that release 0.1 lacked show if set."""
    always = {
        "model": request.model,
        "steps": request.steps,
        "width": request.width,
        "modulus": None if request.modulus is None else str(request.modulus),
        "components": request.components,
    }
    return always | {k: v for k, v in asdict(request).items() if v and k not in always}


def request_from(description: dict[str, Any]) -> Request:
    given = {name: value for name, value in description.items() if name in _REQUEST_FIELDS}
    given["modulus"] = given["modulus"] and int(given["modulus"])
    return Request(**given)
