"""Read request bodies, within limits."""

import json
from typing import Annotated, Any, NoReturn, TypeVar

from fastapi import Request
from pydantic import BaseModel, Field, ValidationError
from starlette.datastructures import FormData
from starlette.requests import ClientDisconnect
from starlette.types import Message

from app.api.problems import Problem
from app.api.rounding import refuse_rounded_numbers
from worker.errors import InvalidInput

MAX_BODY_BYTES = 16 * 2**10
MAX_LABEL_LENGTH = 200

Label = Annotated[
    str | None,
    Field(max_length=MAX_LABEL_LENGTH, description=f"text of up to {MAX_LABEL_LENGTH} characters"),
]

M = TypeVar("M", bound=BaseModel)


async def read_json(request: Request, limit: int = MAX_BODY_BYTES) -> dict[str, Any]:
    """A JSON object, whatever the Content-Type says, so that a bare `curl -d` works."""
    body = await read_body(request, limit)
    try:
        value = json.loads(body, object_pairs_hook=_without_repeats, parse_constant=_refuse)
    except json.JSONDecodeError as error:
        raise Problem(400, f"the body is not valid JSON: {error}") from None
    except UnicodeDecodeError:
        raise Problem(400, "the body is not valid JSON: it is not UTF-8 text") from None
    except RecursionError:
        raise Problem(400, "the body's JSON is nested too deeply") from None
    except ValueError:
        raise InvalidInput("a number in the body has too many digits") from None
    if not isinstance(value, dict):
        raise InvalidInput("the body must be a JSON object")
    refuse_rounded_numbers(value)
    return value


async def read_form(request: Request, limit: int) -> FormData:
    body = await read_body(request, limit)

    async def replay() -> Message:
        return {"type": "http.request", "body": body}

    try:
        return await Request(request.scope, replay).form(max_fields=50, max_part_size=limit)
    except ValueError as error:
        raise Problem(400, f"the body is not a valid multipart form: {error}") from None


def validated(model: type[M], given: dict[str, Any]) -> M:
    """Each field's description says what it accepts, in words that follow "must be"."""
    known = model.model_fields
    for name in given:
        if name not in known:
            detail = f"unknown field {name[:40]!r}; the fields are: {', '.join(known)}"
            raise InvalidInput(detail, name[:40])
    try:
        return model.model_validate(given)
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0])
        verb = "must be" if name in given else "is required and must be"
        raise InvalidInput(f"{name} {verb} {known[name].description}", name) from None


def documented_body(schemas: dict[str, str]) -> dict[str, Any]:
    """OpenAPI for a body that a route reads itself: the schema's name for each media type."""
    content = {
        media_type: {"schema": {"$ref": f"#/components/schemas/{name}"}}
        for media_type, name in schemas.items()
    }
    return {"requestBody": {"required": True, "content": content}}


async def read_body(request: Request, limit: int) -> bytes:
    too_large = Problem(413, f"the body is larger than the limit of {limit} bytes")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > limit:
                raise too_large
    except ClientDisconnect:
        raise Problem(400, "the body was cut short") from None
    return bytes(body)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for name, value in pairs:
        if name in members:
            raise InvalidInput(f"the field {name[:40]!r} is given twice", name[:40])
        members[name] = value
    return members


def _refuse(constant: str) -> NoReturn:
    raise Problem(400, f"the body is not valid JSON: {constant} is not a JSON number")
