"""The body that asks for an analysis."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from app.api.bodies import Label
from worker.analysis.basics.limits import MAX_N, MAX_STEP
from worker.analysis.reading.selection import MAX_COLUMN_NAME
from worker.jobs.store import JOB_ID_PATTERN
from worker.problems import OBSERVABLES, EnsembleName, LatticeName, Model, ObservableName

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
        None, description="a model, for the longest series of it that this server has"
    )
    lattice: LatticeName | None = Field(None, description="the lattice of that series")
    ensemble: EnsembleName | None = Field(None, description="the ensemble of that series")
    observable: ObservableName | None = Field(
        None, description=f"{' or '.join(OBSERVABLES)}, for the model's longest series that has it"
    )
    steps: int | None = Field(
        None, ge=0, le=MAX_N, description="an integer, to take that series to so many steps only"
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
    label: Label = None
