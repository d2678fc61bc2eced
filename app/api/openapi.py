"""The parts of the OpenAPI document that FastAPI cannot infer from the routes."""

from typing import Any

from fastapi import FastAPI

from app.api.bound_body import BoundBody
from app.api.enumeration_body import EnumerationBody
from app.api.problems import ProblemDetails
from app.api.requests import AnalysisBody
from worker.analysis import Options


def complete_openapi(app: FastAPI) -> None:
    """Call it after the last route is added."""
    schemas = app.openapi()["components"]["schemas"]
    for model in (ProblemDetails, EnumerationBody, BoundBody, AnalysisBody):
        schemas[model.__name__] = model.model_json_schema()

    defaults = Options().to_json()
    analysis = schemas["AnalysisBody"]
    analysis["properties"] |= {name: _option(default) for name, default in defaults.items()}
    for name in ("ladder", "weight"):
        analysis["properties"][name] |= {
            "type": ["array", "number", "string", "null"],
            "items": {"type": ["number", "string"]},
        }
    analysis["additionalProperties"] = False
    file = {"type": "string", "format": "binary", "description": "a series file"}
    sources = ("job", "model", "lattice", "ensemble", "observable", "steps", "series")
    # An empty field is one left out. With no default, Swagger UI would fill in the word "string".
    texts = {
        name: {"type": "string", "default": "", "description": schema.get("description", "")}
        for name, schema in analysis["properties"].items()
        if name not in sources
    }
    divisor = file | {"description": "a series file to divide by, term by term"}
    schemas["AnalysisForm"] = {
        "type": "object",
        "required": ["file"],
        "properties": {"file": file} | texts | {"divide_by": divisor},
    }


def _option(default: object) -> dict[str, Any]:
    description = "an analysis option; docs/analysis.md describes it"
    if isinstance(default, list):
        kind: dict[str, Any] = {"type": "array", "items": {"type": "integer"}}
    elif isinstance(default, bool):
        kind = {"type": "boolean"}
    else:
        kind = {"type": "integer" if isinstance(default, int) else ["number", "string", "null"]}
    return kind | {"default": default, "description": description}
