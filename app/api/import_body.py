"""A file to import and what is said of it: a form, or else the body with queries."""

from typing import Any

from fastapi import Request
from pydantic import BaseModel, ConfigDict, Field

from app.api.bodies import MAX_BODY_BYTES, MAX_LABEL_LENGTH, Label, read_body, read_form, validated
from trailmill.wording import printable, sendable
from worker.enumeration import MAX_MODULUS
from worker.enumeration.importing.reading import MAX_FILE_BYTES
from worker.errors import InvalidInput
from worker.problems import CHOICES, OBSERVABLES, EnsembleName, LatticeName, Model, ObservableName

_SIZE = "an integer; the file must end there"


class ImportFields(BaseModel):
    model_config = ConfigDict(extra="forbid")

    model: Model | None = Field(None, description=" or ".join(CHOICES["model"]))
    lattice: LatticeName | None = Field(None, description=" or ".join(CHOICES["lattice"]))
    ensemble: EnsembleName | None = Field(None, description=" or ".join(CHOICES["ensemble"]))
    observable: ObservableName | None = Field(None, description=" or ".join(OBSERVABLES))
    modulus: int | None = Field(
        None, ge=2, le=MAX_MODULUS, description="an integer from 2 to 2^64, for residues"
    )
    steps: int | None = Field(None, ge=0, le=10**6, description=_SIZE)
    width: int | None = Field(None, ge=0, le=10**6, description=_SIZE)
    source: Label = None


_TEXTS = {
    name: {"type": "string", "default": "", "description": field.description}
    for name, field in ImportFields.model_fields.items()
}
_FILE = {"type": "string", "format": "binary", "description": "a JSON result or a b-file"}
OPENAPI = {
    "parameters": [{"name": name, "in": "query", "schema": text} for name, text in _TEXTS.items()],
    "requestBody": {
        "required": True,
        "content": {
            "multipart/form-data": {
                "schema": {"type": "object", "required": ["file"], "properties": {"file": _FILE}}
            },
            "application/json": {"schema": {"$ref": "#/components/schemas/Counts"}},
            "text/plain": {"schema": {"type": "string", "description": "a b-file"}},
        },
    },
}


async def read_import(http: Request) -> tuple[bytes, dict[str, Any], str]:
    """The file, the fields of a request that were given, and where the file is from."""
    pairs: list[tuple[str, Any]] = [*http.query_params.multi_items()]
    file_name = ""
    if http.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        form = await read_form(http, MAX_FILE_BYTES + MAX_BODY_BYTES)
        try:
            for name, value in form.multi_items():
                if isinstance(value, str):
                    pairs.append((name, sendable(value).encode() if name == "file" else value))
                elif name == "file":
                    pairs.append((name, await value.read()))
                    file_name = (value.filename or "")[-MAX_LABEL_LENGTH:]
                else:
                    raise InvalidInput("upload the series in the field named file", name[:40])
        finally:
            await form.close()
    else:
        pairs.append(("file", await read_body(http, MAX_FILE_BYTES)))

    given: dict[str, Any] = {}
    for name, value in pairs:
        if name in given:
            raise InvalidInput(f"the field {name[:40]!r} is given twice", name[:40])
        if value:  # Browsers send the inputs that were left empty.
            given[name] = value
    if not isinstance(data := given.pop("file", None), bytes):
        raise InvalidInput("the file is empty or missing; send a JSON result or a b-file", "file")
    said = validated(ImportFields, given).model_dump(exclude_none=True)
    # It goes into the comments of b-files, where a line break would begin a term.
    return data, said, printable(said.pop("source", file_name) or "an unnamed file")
