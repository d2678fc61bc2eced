"""HTTP to one server, with every failure turned into an error that names its cause."""

import re
import ssl
from typing import Any, NamedTuple

import httpx
from socksio import SOCKSError

from trailmill.errors import Refused, Unavailable
from trailmill.proxies import parse_url, proxy_for
from trailmill.wording import printable
from worker.errors import InvalidInput, TrailmillError

Json = dict[str, Any]

DEFAULT_SERVER = "http://localhost:8000"

_CONNECT_SECONDS = 5
_REPLY_SECONDS = 30


class Advice(NamedTuple):
    """How the user names another server, and gives a token."""

    server: str
    token: str


class Connection:
    def __init__(self, server: str, token: str | None, advice: Advice) -> None:
        url = _server_url(server)
        self.url = str(url.copy_with(username=None, password=None)).rstrip("/")
        self._advice = advice
        self._token = token = (token or "").strip()
        if not re.fullmatch(r"[!-~]*", token):
            raise InvalidInput("the token has a character that no token has", "token")
        self._proxy = proxy = proxy_for(url)
        self._route = f"{self.url}, through {proxy}," if proxy else self.url
        # Loading certificates is slow, so plain HTTP gets a context that trusts none.
        verify = url.scheme == "https" or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        try:
            transport = httpx.HTTPTransport(verify=verify, proxy=proxy.url if proxy else None)
        except OSError as error:
            message = f"cannot read the certificates in SSL_CERT_FILE ({_cause(error)})"
            raise InvalidInput(message, "SSL_CERT_FILE") from None
        self._http = httpx.Client(
            base_url=url,
            headers={"Authorization": f"Bearer {token}"} if token else None,
            transport=transport,
        )

    def close(self) -> None:
        self._http.close()

    def json(self, method: str, path: str, member: str, wait: float = 0, **content: Any) -> Json:
        """The reply's object, which has this member if it comes from a trailmill server."""
        response = self.send(method, path, wait, **content)
        body = _object_in(response)
        if member not in body:
            raise self.stranger(response)
        return body

    def send(self, method: str, path: str, wait: float = 0, **content: Any) -> httpx.Response:
        """`path` goes after the server's own, and `wait` is how long the server may think."""
        timeout = httpx.Timeout(wait + _REPLY_SECONDS, connect=_CONNECT_SECONDS)
        try:
            response = self._http.request(method, path, timeout=timeout, **content)
        except (httpx.RequestError, SOCKSError) as error:
            raise self._unreachable(error) from None
        if not response.is_success:
            raise self._refusal(response)
        return response

    def stranger(self, response: httpx.Response) -> Refused:
        reply = f"HTTP {response.status_code}"
        if response.has_redirect_location:
            reply += f", to {printable(response.headers['location'])}"
        return Refused(f"{self._route} does not answer like a trailmill server ({reply})")

    def _unreachable(self, error: Exception) -> Unavailable:
        cause = _cause(error)
        if self._proxy is None:
            advice = f"start `trailmill serve`, or {self._advice.server}"
            return Unavailable(f"cannot reach {self.url} ({cause}); {advice}")
        # The only connection that we open is to the proxy, but TLS runs on to the server.
        unopened = isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
        what = self._proxy if unopened and not _in_tls(error) else self._route.rstrip(",")
        advice = f"to go direct, add {self._http.base_url.host} to no_proxy"
        return Unavailable(f"cannot reach {what} ({cause}); {advice}")

    def _refusal(self, response: httpx.Response) -> TrailmillError:
        problem, status = _object_in(response), response.status_code
        detail = printable(str(problem.get("detail", response.reason_phrase)))
        if status in (502, 503, 504):
            return Unavailable(f"{self._route} is unavailable: {detail}")
        if status == 407 and self._proxy:
            return Refused(f"{self._proxy} needs a valid user name and password")
        if "detail" not in problem:
            return self.stranger(response)
        if status == 401 and not self._token:
            return Refused(f"{self.url} needs a token: {self._advice.token}")
        if status == 422 and "largest_span" in problem:
            from worker.bounds import SpanTooLarge  # which loads the kernel

            return SpanTooLarge(detail, problem["needed_bytes"], problem["largest_span"])
        if status == 422 and "needed_bytes" in problem:
            from worker.enumeration import TooLarge  # which loads the kernel

            return TooLarge(detail, problem["needed_bytes"], problem.get("largest_steps"))
        if status == 422:
            return InvalidInput(detail, problem.get("field"))
        return Refused(detail)


def _server_url(server: str) -> httpx.URL:
    """An address that is copied from the web page ends in a fragment, which is dropped."""
    url = parse_url(server, ("http", "https")) if isinstance(server, str) else None
    if url is None:
        shown = re.sub(r"[^/]*:[^/].*@", "…@", str(server))
        message = f"the server must be a URL like {DEFAULT_SERVER}, not {shown!r}"
        raise InvalidInput(message, "server")
    return url.copy_with(query=None, fragment=None)


def _cause(error: Exception) -> str:
    return printable(re.sub(r"^\[Errno -?\d+\] ", "", str(error)).rstrip(".")) or "no reply"


def _in_tls(error: BaseException | None) -> bool:
    if error is None:
        return False
    return isinstance(error, ssl.SSLError) or _in_tls(error.__cause__ or error.__context__)


def _object_in(response: httpx.Response) -> Json:
    try:
        body = response.json()
    except ValueError:
        return {}
    return body if isinstance(body, dict) else {}
