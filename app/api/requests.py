"""The bodies that clients send."""

import re
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from worker.analysis.limits import MAX_N, MAX_STEP
from worker.analysis.reading.selection import MAX_COLUMN_NAME
from worker.enumeration import MAX_MODULUS, MAX_STEPS, MAX_WIDTH, Model, Request, steps_for_width
from worker.errors import InvalidInput
from worker.jobs.store import JOB_ID_PATTERN

MAX_LABEL_LENGTH = 200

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
_Label = Annotated[
    str | None,
    Field(max_length=MAX_LABEL_LENGTH, description=f"text of up to {MAX_LABEL_LENGTH} characters"),
]
_Terms = Annotated[
    str | Annotated[list[int | str], Field(fail_fast=True)] | None,
    Field(
        description="the text of a series file, or a list of terms as integers or decimal strings "
        '(or fractions such as "9/2")'
    ),
]
_Column = Annotated[
    Annotated[str, Field(min_length=1, max_length=MAX_COLUMN_NAME)]
    | Annotated[int, Field(ge=1, le=MAX_N)]
    | None,
    Field(description="the name of the column that holds the terms, or its number from 1"),
]
_FirstN = Annotated[
    int | None,
    Field(ge=0, le=MAX_N, description=f"an integer from 0 to {MAX_N}: the first n of a list"),
]
_Step = Annotated[
    int | None,
    Field(ge=1, le=MAX_STEP, description=f"an integer from 1 to {MAX_STEP}: how n rises in a list"),
]


class EnumerationBody(BaseModel):
    """Give exactly one of `width` and `steps`. Width M means 4M + 3 steps."""

    model_config = ConfigDict(
        strict=True,
        extra="forbid",
        json_schema_extra={"examples": [{"model": "trails", "width": 7}]},
    )

    model: Model = Field(description="walks or trails")
    width: int | None = Field(
        None, ge=0, le=MAX_WIDTH, description=f"an integer from 0 to {MAX_WIDTH}"
    )
    steps: int | None = Field(
        None, ge=0, le=MAX_STEPS, description=f"an integer from 0 to {MAX_STEPS}"
    )
    modulus: _Modulus | None = Field(
        None,
        description=f"an integer from 2 to 2^64 = {MAX_MODULUS}, as a number or a decimal string; "
        "without it counts are exact",
    )
    components: bool = Field(
        False, description="true or false; true adds P, Q, R, S, T and C(h,v) to the result"
    )
    label: _Label = None

    def to_request(self, max_steps: int | None) -> Request:
        if self.steps is not None and self.width is None:
            field, steps = "steps", self.steps
        elif self.width is not None and self.steps is None:
            field, steps = "width", steps_for_width(self.width)
        else:
            given = "neither" if self.width is None else "both"
            raise InvalidInput(
                f"give exactly one of width and steps; the body has {given}", "steps"
            )
        if max_steps is not None and steps > max_steps:
            raise InvalidInput(f"{steps} steps is over this server's limit of {max_steps}", field)
        return Request(self.model, steps, self.modulus, self.components)


class AnalysisBody(BaseModel):
    """Give exactly one of `job`, `model` and `series`. Analysis options go beside it."""

    model_config = ConfigDict(
        strict=True,
        extra="allow",
        json_schema_extra={"examples": [{"model": "trails", "gamma": "43/32"}]},
    )

    job: str | None = Field(
        None,
        pattern=f"^{JOB_ID_PATTERN}$",
        description="the id of a succeeded job that counted exactly",
    )
    model: Model | None = Field(
        None, description="walks or trails, for the longest series that this server has"
    )
    series: _Terms = None
    column: _Column = None
    first_n: _FirstN = None
    step: _Step = None
    divide_by: _Terms = None
    divisor_column: _Column = None
    divisor_first_n: _FirstN = None
    divisor_step: _Step = None
    force: bool | None = Field(
        None, description="true or false; true accepts terms that look rounded, modular or mistyped"
    )
    label: _Label = None


def describe(request: Request) -> dict[str, Any]:
    """A request as jobs and estimates show it."""
    return {
        "model": request.model,
        "steps": request.steps,
        "width": request.width,
        "modulus": None if request.modulus is None else str(request.modulus),
        "components": request.components,
    }


def request_from(description: dict[str, Any]) -> Request:
    modulus = description["modulus"] and int(description["modulus"])
    return Request(description["model"], description["steps"], modulus, description["components"])
