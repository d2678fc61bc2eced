"""The series that a server holds, and what is sent to import one."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from trailmill.connection import Json
from trailmill.sources import read_bytes
from trailmill.wording import described
from worker.enumeration import Enumeration, Request
from worker.enumeration.importing.reading import MAX_FILE_BYTES
from worker.enumeration.result import Origin
from worker.errors import InvalidInput

Importable = Enumeration | Mapping[str, Any] | str | os.PathLike[str]
"""The result of a count, its JSON form, or the path of that or of a b-file."""


@dataclass(frozen=True, repr=False)
class StoredSeries:
    """A line in a server's list. `Client.series` and `Client.count` fetch the terms."""

    request: Request
    confirmed_steps: int | None = None
    imported: Origin | None = None
    disputed: str | None = None

    @classmethod
    def from_json(cls, listed: Json) -> Self:
        origin = listed if "by" in listed else listed["imported"]
        return cls(
            Request.from_record(listed["request"]),
            listed.get("confirmed_steps"),
            Origin.from_json(origin) if origin else None,
            listed.get("disputed"),
        )

    def __str__(self) -> str:
        return described(self)

    def __repr__(self) -> str:
        return f"<{self}>"


def file_to_import(series: Importable) -> tuple[bytes, str]:
    """Its bytes, and where they are from."""
    if isinstance(series, str | os.PathLike):
        return within_limit(read_bytes(series, "file", MAX_FILE_BYTES)), Path(series).name
    try:
        data = series.to_json() if isinstance(series, Enumeration) else series
        if isinstance(data, Mapping):
            return within_limit(json.dumps(dict(data)).encode()), "a result in Python"
    except (TypeError, ValueError) as error:
        raise InvalidInput(f"this is not the JSON result of a count: {error}", "file") from None
    kinds = "the result of a count, its JSON form, or the path of that or of a b-file"
    raise InvalidInput(f"give {kinds}, not {type(series).__name__}", "file")


def within_limit(data: bytes) -> bytes:
    if len(data) > MAX_FILE_BYTES:
        raise InvalidInput(f"a file to import may have {MAX_FILE_BYTES // 2**20} MiB", "file")
    return data
