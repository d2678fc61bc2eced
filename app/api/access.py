"""Who is calling, and whether they may."""

import socket
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.api.context import context_of
from app.api.problems import Problem
from worker.jobs.model import Job
from worker.jobs.tokens import ANONYMOUS_OWNER, LOCAL_OWNER
from worker.settings import Settings

_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-real-ip")
_CHALLENGE = {"WWW-Authenticate": "Bearer"}

_bearer = HTTPBearer(auto_error=False, description="Made with `trailmill token create NAME`.")
Credentials = Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]


@dataclass(frozen=True)
class Caller:
    name: str
    admin: bool = False


async def authenticate(request: Request, credentials: Credentials) -> Caller:
    context = await context_of(request)
    if credentials is None:
        return caller_without_token(request, context.settings)
    token = await context.store.token(credentials.credentials)
    if token is None:
        raise Problem(401, "the token is unknown or has been revoked", _CHALLENGE)
    return Caller(token.name, token.admin)


CallerParam = Annotated[Caller, Depends(authenticate)]


def require_admin(caller: Caller, action: str) -> None:
    if not caller.admin:
        advice = "'trailmill token create NAME --admin' makes one"
        raise Problem(403, f"only an admin may {action}; {advice}")


def require_owner_or_admin(caller: Caller, job: Job, verb: str) -> None:
    if caller.name != job.owner and not caller.admin:
        raise Problem(403, f"only its owner, {job.owner}, or an admin may {verb} job {job.id}")


def caller_without_token(request: Request, settings: Settings) -> Caller:
    """Trust by address, which any page open in the caller's browser shares: so refuse those."""
    local = _is_local(request)
    if settings.require_token or not (local or settings.allow_anonymous):
        detail = "this server needs a token: send the header 'Authorization: Bearer TOKEN'"
        raise Problem(401, detail, _CHALLENGE)

    # A foreign site can point its own name at this address, and then counts as the same origin.
    host = request.headers.get("host", "").lower()
    if not _is_own_name(host, settings):
        raise Problem(
            403,
            f"the Host {host[:100]!r} is not a name of this server; use localhost, send a token, "
            "or add the name to TRAILMILL_ALLOWED_HOSTS",
            field="Host",
        )
    origin = request.headers.get("origin")
    if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
        detail = f"the Origin {origin[:100]!r} is another site, which may not use this server"
        raise Problem(403, detail, field="Origin")
    return Caller(LOCAL_OWNER if local else ANONYMOUS_OWNER)


def is_loopback(address: str) -> bool:
    parsed = _ip_address(address)
    return parsed is not None and (getattr(parsed, "ipv4_mapped", None) or parsed).is_loopback


def _is_local(request: Request) -> bool:
    """A proxy on this machine connects from loopback on behalf of anybody."""
    proxied = any(header in request.headers for header in _PROXY_HEADERS)
    return request.client is not None and is_loopback(request.client.host) and not proxied


def _is_own_name(host: str, settings: Settings) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname
    except ValueError:
        return False
    if not name or "@" in host:
        return False
    listed = [settings.host, *settings.allowed_hosts.split(",")]
    if name == "localhost" or is_loopback(name) or name in (n.strip().lower() for n in listed):
        return True
    return settings.allow_anonymous and (
        _ip_address(name) is not None or name == socket.gethostname().lower()
    )


def _ip_address(text: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(text)
    except ValueError:
        return None
