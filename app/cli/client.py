"""The HTTP client behind `submit`, `status`, `result`, `cancel` and `jobs`."""

import re
from collections.abc import Iterator
from typing import Any

import httpx

from app.cli.wording import printable
from worker.errors import InvalidInput, TrailmillError

Json = dict[str, Any]

DEFAULT_SERVER = "http://localhost:8000"

_CONNECT_SECONDS = 5
_REPLY_SECONDS = 30
_PAGE_SIZE = 500


class Unavailable(TrailmillError):
    """The server gave no answer, or said to try again."""


class Refused(TrailmillError):
    """The server said no."""


class Client:
    def __init__(self, server: str, token: str | None) -> None:
        url = _server_url(server)
        self.url = str(url.copy_with(username=None, password=None)).rstrip("/")
        self._token = token = (token or "").strip()
        if not re.fullmatch(r"[!-~]*", token):
            raise InvalidInput("the token has a character that no token has", "token")
        self._http = httpx.Client(
            base_url=url,
            headers={"Authorization": f"Bearer {token}"} if token else None,
            # A site's HTTP_PROXY cannot reach this machine's loopback.
            trust_env=url.host not in ("localhost", "127.0.0.1", "::1"),
        )

    def submit(self, request: Json) -> Json:
        return self._json("POST", "/v1/jobs", "id", json=request)

    def job(self, job_id: str, wait: float = 0) -> Json:
        return self._json("GET", _path(job_id), "id", wait, params={"wait": wait})

    def cancel(self, job_id: str) -> Json:
        return self._json("POST", f"{_path(job_id)}/cancel", "id")

    def result(self, job_id: str, form: str) -> httpx.Response:
        return self._send("GET", f"{_path(job_id)}/result", params={"format": form})

    def jobs(self, limit: int, **filters: str | None) -> tuple[list[Json], int]:
        """The newest jobs that match, and how many match in all."""
        query = {name: value for name, value in filters.items() if value}
        found: list[Json] = []
        for page in self._pages(query | {"limit": str(min(limit, _PAGE_SIZE))}):
            found += page["jobs"]
            if len(found) >= limit:
                break
        return found[:limit], page["total"]

    def _pages(self, query: dict[str, str]) -> Iterator[Json]:
        path = f"/v1/jobs?{httpx.QueryParams(query)}"
        while path:
            page = self._json("GET", path, "jobs")
            yield page
            path = page["next"]

    def _json(self, method: str, path: str, member: str, wait: float = 0, **content: Any) -> Json:
        response = self._send(method, path, wait, **content)
        body = _object_in(response)
        if member not in body:
            raise self._stranger(response)
        return body

    def _send(self, method: str, path: str, wait: float = 0, **content: Any) -> httpx.Response:
        timeout = httpx.Timeout(wait + _REPLY_SECONDS, connect=_CONNECT_SECONDS)
        try:
            response = self._http.request(method, path, timeout=timeout, **content)
        except httpx.RequestError as error:
            cause = re.sub(r"^\[Errno -?\d+\] ", "", str(error)).rstrip(".") or "no reply"
            raise Unavailable(
                f"cannot reach {self.url} ({printable(cause)}); start `trailmill serve`, "
                "or give --server or TRAILMILL_SERVER"
            ) from None
        if not response.is_success:
            raise self._refusal(response)
        return response

    def _refusal(self, response: httpx.Response) -> TrailmillError:
        problem, status = _object_in(response), response.status_code
        detail = printable(str(problem.get("detail", response.reason_phrase)))
        if status in (502, 503, 504):
            return Unavailable(f"{self.url} is unavailable: {detail}")
        if "detail" not in problem:
            return self._stranger(response)
        if status == 401 and not self._token:
            return Refused(f"{self.url} needs a token: set TRAILMILL_TOKEN or give --token")
        if status == 422:
            return InvalidInput(detail, problem.get("field"))
        return Refused(detail)

    def _stranger(self, response: httpx.Response) -> Refused:
        reply = f"HTTP {response.status_code}"
        if response.has_redirect_location:
            reply += f", to {printable(response.headers['location'])}"
        return Refused(f"{self.url} does not answer like a trailmill server ({reply})")


def _server_url(server: str) -> httpx.URL:
    try:
        url = httpx.URL(server if "://" in server else f"http://{server}")
        url.host.encode("idna")  # Resolving a name with an empty label would raise this later.
        if url.scheme in ("http", "https") and url.host and 0 < (url.port or 80) < 2**16:
            return url
    except (httpx.InvalidURL, UnicodeError):
        pass
    raise InvalidInput(f"the server must be a URL like {DEFAULT_SERVER}, not {server!r}", "server")


def _path(job_id: str) -> str:
    if not re.fullmatch(r"[0-9A-Za-z]+", job_id):
        raise InvalidInput(f"{job_id[:40]!r} is not a job id; `trailmill jobs` lists them", "job")
    return f"/v1/jobs/{job_id}"


def _object_in(response: httpx.Response) -> Json:
    try:
        body = response.json()
    except ValueError:
        return {}
    return body if isinstance(body, dict) else {}
