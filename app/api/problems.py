"""Errors as RFC 9457 problem details."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict, Field
from starlette.exceptions import HTTPException
from starlette.routing import Match

from worker.bounds import SpanTooLarge
from worker.enumeration import TooLarge
from worker.errors import InvalidInput, TrailmillError
from worker.jobs.errors import NoSuchJob, QueueFull, StoreUnavailable

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"


class ProblemDetails(BaseModel):
    model_config = ConfigDict(extra="allow")

    type: str
    title: str
    status: int
    detail: str = Field(description="The cause, and what would be accepted.")
    field: str | None = Field(None, description="The field or parameter at fault, if there is one.")
    option: str | None = Field(None, description="Another, with which it could be accepted.")


class Problem(TrailmillError):
    """A refusal with its own HTTP status."""

    def __init__(
        self, status: int, detail: str, headers: Mapping[str, str] | None = None, **members: object
    ) -> None:
        super().__init__(detail)
        self.status = status
        self.headers = headers
        self.members = members


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """OpenAPI `responses` for these problems."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
    return {
        status: {"description": HTTPStatus(status).phrase, "content": content}
        for status in statuses
    }


def install_handlers(app: FastAPI) -> None:
    for kind in (TrailmillError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _respond)


async def _respond(http: Request, error: Exception) -> Response:
    problem = _as_problem(error, http)
    body = {
        "type": "about:blank",
        "title": HTTPStatus(problem.status).phrase,
        "status": problem.status,
        "detail": str(problem),
        **problem.members,
    }
    # ASCII output, since a quoted input may hold a lone surrogate, which UTF-8 cannot carry.
    return Response(json.dumps(body), problem.status, problem.headers, MEDIA_TYPE)


def _as_problem(error: Exception, http: Request) -> Problem:
    match error:
        case Problem():
            return error
        case TooLarge():
            sizes = {"needed_bytes": error.needed_bytes, "largest_steps": error.largest_steps}
            return Problem(422, str(error), None, field=error.field, **sizes)
        case SpanTooLarge():
            sizes = {"needed_bytes": error.needed_bytes, "largest_span": error.largest_span}
            return Problem(422, str(error), None, field=error.field, **sizes)
        case InvalidInput():
            remedy = {"option": error.option} if error.option else {}
            return Problem(422, str(error), None, field=error.field, **remedy)
        case NoSuchJob():
            return Problem(404, str(error))
        case QueueFull():
            return Problem(429, str(error), {"Retry-After": "5"})
        case StoreUnavailable():
            log.warning("%s %s: %s", http.method, http.url.path, error)
            detail = f"try again shortly; the server's store {error.state}"
            return Problem(503, detail, {"Retry-After": "2"})
        case RequestValidationError():
            first = error.errors()[0]
            field = str(first["loc"][-1])
            return Problem(422, f"{field}: {first['msg']}", field=field)
        case HTTPException(status_code=404):
            return Problem(
                404, f"there is no such route; {http.scope['root_path']}/docs lists them"
            )
        case HTTPException(status_code=405):
            allowed = ", ".join(_allowed_methods(http))
            return Problem(405, f"this route takes only {allowed}", {"Allow": allowed})
        case HTTPException():
            return Problem(error.status_code, str(error.detail), error.headers)
    return Problem(500, "the server hit a fault of its own; its log has the details")


def _allowed_methods(http: Request) -> list[str]:
    """The router names only those of the first route with this path."""
    allowed = []
    for method in ("GET", "POST", "PUT", "PATCH", "DELETE"):
        scope = {**http.scope, "method": method}
        if any(route.matches(scope)[0] is Match.FULL for route in http.app.routes):
            allowed += ["GET", "HEAD"] if method == "GET" else [method]
    return allowed
