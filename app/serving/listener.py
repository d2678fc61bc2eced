"""The API's listening socket."""

import errno
import logging
import socket
from ipaddress import ip_address

from worker.errors import TrailmillError
from worker.jobs.errors import StoreUnavailable
from worker.jobs.tokens import Tokens
from worker.settings import Settings

log = logging.getLogger(__name__)


def listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family, backlog=2048)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise TrailmillError(
                f"port {settings.port} on {settings.host} is in use; stop what is listening there, "
                "or choose another with --port"
            ) from None
        raise TrailmillError(f"cannot listen on {settings.host}:{settings.port}: {error}") from None


def url_of(listener: socket.socket) -> str:
    """Where a client on this machine finds it."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def require_access_policy(listener: socket.socket, settings: Settings) -> None:
    """Beyond loopback, the operator must have made tokens or have said that none are needed."""
    if ip_address(listener.getsockname()[0]).is_loopback or settings.require_token:
        return
    if settings.allow_anonymous:
        log.warning("anybody who can reach %s can submit jobs without a token", settings.host)
        return
    try:
        if Tokens(settings.store_url).all():
            return
    except StoreUnavailable:
        return  # Remote callers need a token whatever the answer would have been.
    raise TrailmillError(
        f"listening on {settings.host} lets other machines connect, and there are no tokens; "
        "make one with 'trailmill token create NAME', or pass --allow-anonymous to let anybody in"
    )
