"""The body that asks for a bound."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from app.api.bodies import Label
from app.api.enumeration_body import require_within
from worker.bounds import BoundRequest
from worker.problems import CHOICES, LatticeName
from worker.settings import Settings


class BoundBody(BaseModel):
    """A refusal gives the limits of `span` and `steps`, which depend on the model and lattice."""

    model_config = ConfigDict(
        strict=True,
        extra="forbid",
        json_schema_extra={"examples": [{"model": "trails", "span": 6, "steps": 15}]},
    )

    model: Literal["walks", "trails"] = Field(description="walks or trails")
    lattice: LatticeName = Field("square", description=" or ".join(CHOICES["lattice"]))
    span: int = Field(ge=1, description="an integer from 1: the span of the tallest bridges")
    steps: int | None = Field(
        None, description="an integer, for an upper bound from the exact series to so many steps"
    )
    confirm: bool = Field(
        False, description="true or false; true encloses the last span's sums in a second way too"
    )
    label: Label = None

    def to_request(self, settings: Settings) -> BoundRequest:
        request = BoundRequest(self.model, self.span, self.lattice, self.steps, self.confirm)
        require_within(settings.max_span, self.span, f"span {self.span}", "span")
        require_within(settings.max_steps, self.steps or 0, f"{self.steps} steps", "steps")
        return request
