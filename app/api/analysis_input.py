"""What a request for an analysis gave, as JSON or as a form. Its job keeps that as it came."""

import base64
import json
import re
from dataclasses import dataclass, field
from typing import Any

from fastapi import Request
from pydantic import BaseModel, Field

from app.api.bodies import MAX_BODY_BYTES, MAX_LABEL_LENGTH, read_form, read_json
from worker.analysis import MAX_FILE_BYTES
from worker.errors import InvalidInput

MAX_ANALYSIS_BODY_BYTES = MAX_FILE_BYTES + MAX_BODY_BYTES

# A form's fields are text. These options are not, so they are read as JSON.
_JSON_IN_FORM = re.compile(r"\d{1,9}|\[[\d, ]{0,20}\]", re.ASCII)
_TEXT_IN_FORM = ("job", "model", "series", "file", "label", "column", "divide_by", "divisor_column")
_TRUTH_IN_FORM = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}


class KeptFile(BaseModel):
    name: str
    base64: str


class KeptInput(BaseModel):
    fields: dict[str, Any] = Field(description="As they were sent. Listed terms are strings.")
    files: dict[str, KeptFile] = Field(description="The uploads: `file` and `divide_by`.")


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes


@dataclass(frozen=True)
class AnalysisInput:
    fields: dict[str, Any]
    uploads: dict[str, Upload] = field(default_factory=dict)

    def to_text(self) -> str:
        """The JSON of a KeptInput. Terms become strings, which no reader rounds."""
        lists = {
            name: [str(term) for term in terms]
            for name in ("series", "divide_by")
            if isinstance(terms := self.fields.get(name), list)
        }
        files = {
            name: {"name": upload.name, "base64": base64.b64encode(upload.data).decode()}
            for name, upload in self.uploads.items()
        }
        return json.dumps({"fields": self.fields | lists, "files": files})


async def read_input(http: Request) -> AnalysisInput:
    if http.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return await _read_form(http)
    return AnalysisInput(await read_json(http, MAX_ANALYSIS_BODY_BYTES))


async def _read_form(http: Request) -> AnalysisInput:
    given: dict[str, Any] = {}
    uploads = {}
    form = await read_form(http, MAX_ANALYSIS_BODY_BYTES)
    try:
        for name, value in form.multi_items():
            if len(form.getlist(name)) > 1:
                raise InvalidInput(f"the field {name[:40]!r} is given twice", name[:40])
            # Browsers send the inputs that were left empty.
            if isinstance(value, str):
                if value:
                    given[name] = _form_value(name, value)
            elif name not in ("file", "series", "divide_by"):
                raise InvalidInput("upload the series in the field named file", name[:40])
            elif value.filename or value.size:
                shown = (value.filename or "")[:MAX_LABEL_LENGTH].encode(errors="replace").decode()
                uploads["file" if name == "series" else name] = Upload(shown, await value.read())
    finally:
        await form.close()
    if "file" in given and "file" not in uploads:
        uploads["file"] = Upload("", str(given.pop("file")).encode(errors="replace"))
    return AnalysisInput(given, uploads)


def _form_value(name: str, text: str) -> object:
    if name in _TEXT_IN_FORM:
        return text
    if name in ("force", "transition"):
        return _TRUTH_IN_FORM.get(text.lower(), text)
    if name == "orders" and not text.startswith("["):
        text = f"[{text}]"
    try:
        return json.loads(text) if _JSON_IN_FORM.fullmatch(text) else text
    except ValueError:
        return text
