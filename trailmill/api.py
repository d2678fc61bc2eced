"""A server's routes, with JSON in and out. Both `Client` and the command line stand on this."""

import math
import re
from collections.abc import Iterator
from typing import Any

import httpx

from trailmill.connection import Advice, Connection, Json
from trailmill.wording import sendable
from worker.errors import InvalidInput

_PAGE_SIZE = 500
_PURGE_SECONDS = 600
_IMPORT_SECONDS = 120
_ID = "[0-9A-Za-z]+"


class Api:
    _advice = Advice(
        server="give Client another URL", token="set TRAILMILL_TOKEN or give Client a token"
    )

    def __init__(self, server: str, token: str | None) -> None:
        self._connection = Connection(server, token, self._advice)
        self.url = self._connection.url

    def close(self) -> None:
        self._connection.close()

    def submit(self, request: Json) -> Json:
        # As a number, a large modulus could be rounded on its way, or be taken for one that was.
        if type(request.get("modulus")) is int:
            request = request | {"modulus": str(request["modulus"])}
        return self._connection.json("POST", "/v1/jobs", "id", json=request)

    def submit_analysis(self, fields: Json, file_name: str = "a series") -> Json:
        return self._connection.json("POST", "/v1/analyses", "id", files=_form(fields, file_name))

    def submit_bound(self, request: Json) -> Json:
        return self._connection.json("POST", "/v1/bounds", "id", json=request)

    def estimate_bound(self, request: Json) -> Json:
        return self._connection.json("POST", "/v1/bounds/estimates", "fits", json=request)

    def job(self, job_id: str, wait: float = 0) -> Json:
        return self._connection.json("GET", _path(job_id), "id", wait, params={"wait": wait})

    def cancel(self, job_id: str) -> Json:
        return self._connection.json("POST", f"{_path(job_id)}/cancel", "id")

    def delete(self, job_id: str) -> None:
        self._delete(_path(job_id))

    def _delete(self, path: str) -> None:
        response = self._connection.send("DELETE", path)
        if response.status_code != httpx.codes.NO_CONTENT:
            raise self._connection.stranger(response)

    def purge(self, older_than_days: float, strips: bool = False, dry_run: bool = False) -> Json:
        if not 0 <= older_than_days < math.inf:
            raise InvalidInput("the age must be a number of days, 0 or more", "older_than_days")
        request = {"older_than_days": older_than_days, "strips": strips, "dry_run": dry_run}
        return self._connection.json("POST", "/v1/purge", "bytes", _PURGE_SECONDS, json=request)

    def result(self, job_id: str, form: str) -> httpx.Response:
        return self._connection.send("GET", f"{_path(job_id)}/result", params={"format": form})

    def result_json(self, job: Json) -> Json:
        member = {"analysis": "estimates", "bound": "lower"}.get(job["kind"], "counts")
        return self._connection.json("GET", f"{_path(job['id'])}/result", member)

    def series(self, model: str, **query: str) -> Json:
        if not re.fullmatch(r"\w+", model, re.ASCII):
            raise InvalidInput(f"{model[:40]!r} is not a model", "model")
        return self._connection.json("GET", f"/v1/series/{model}", "counts", params=query)

    def library(self) -> Json:
        return self._connection.json("GET", "/v1/series", "imports")

    def import_series(self, data: bytes, source: str, fields: Json) -> Json:
        """`source` stands unless the fields have one."""
        source = fields.get("source") or source[-200:]
        form = _form(fields | {"file": data, "source": source}, "file")
        return self._connection.json("POST", "/v1/series", "stored", _IMPORT_SECONDS, files=form)

    def remove_import(self, import_id: str) -> None:
        if not re.fullmatch(_ID, import_id):
            advice = "`trailmill series --imports` lists them"
            raise InvalidInput(f"{import_id[:40]!r} is not the id of an import; {advice}", "id")
        self._delete(f"/v1/imports/{import_id}")

    def jobs(self, limit: int, **filters: str | None) -> tuple[list[Json], int]:
        """The newest jobs that match, and how many match in all."""
        query = {name: sendable(str(value)) for name, value in filters.items() if value}
        found: list[Json] = []
        for page in self._pages(query | {"limit": str(min(limit, _PAGE_SIZE))}):
            found += page["jobs"]
            if len(found) >= limit:
                break
        return found[:limit], page["total"]

    def _pages(self, query: Any) -> Iterator[Json]:
        while query:
            page = self._connection.json("GET", "/v1/jobs", "jobs", params=query)
            yield page
            # Only its query: its path may or may not begin with a proxy's prefix, which we add.
            query = page["next"] and httpx.URL(page["next"]).params


def _form(fields: Json, file_name: str) -> dict[str, tuple[str | None, bytes | str]]:
    """In a form, bytes are a file and every number is text that nothing rounds."""
    return {
        name: (file_name, value) if isinstance(value, bytes) else (None, sendable(str(value)))
        for name, value in fields.items()
        if value is not None
    }


def _path(job_id: str) -> str:
    if not re.fullmatch(_ID, job_id):
        raise InvalidInput(f"{job_id[:40]!r} is not a job id; `trailmill jobs` lists them", "job")
    return f"/v1/jobs/{job_id}"
