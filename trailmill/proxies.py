"""Which proxy, if any, the environment names for a server.

httpx would set up every proxy that is named, and so fail on one that is never used.
"""

import ipaddress
import os
from contextlib import suppress
from dataclasses import dataclass
from urllib.request import getproxies, proxy_bypass

import httpx

from worker.errors import InvalidInput

_SCHEMES = ("http", "https", "socks5", "socks5h")


@dataclass(frozen=True)
class Proxy:
    url: httpx.URL
    variable: str

    def __str__(self) -> str:
        """Without its password."""
        return f"the proxy {self.url.scheme}://{self.url.netloc.decode()} in {self.variable}"


def proxy_for(server: httpx.URL) -> Proxy | None:
    named = getproxies()
    kind = server.scheme if server.scheme in named else "all"
    if (
        kind not in named
        or _is_this_machine(server.host)
        or _is_exempt(server, named.get("no", ""))
    ):
        return None
    variable = f"{kind}_proxy" if f"{kind}_proxy" in os.environ else f"{kind.upper()}_PROXY"
    url = parse_url(named[kind], _SCHEMES)
    # What follows a raw / or # in a password is read as a path, and what precedes it as the host.
    if url is None or b"@" in url.raw_path or url.fragment:
        raise InvalidInput(
            f"{variable} must be a URL like http://HOST:3128 or socks5://HOST:1080, with any "
            f"password percent-encoded; correct it, or add {server.host} to no_proxy",
            variable,
        )
    return Proxy(url, variable)


def parse_url(text: str, schemes: tuple[str, ...]) -> httpx.URL | None:
    """None unless it is one that could be connected to. The scheme may be left out for http."""
    with suppress(httpx.InvalidURL, UnicodeError):
        url = httpx.URL(text if "://" in text else f"http://{text}")
        url.host.encode("idna")  # Resolving a name with an empty label would raise this later.
        if url.scheme in schemes and url.host and 0 < (url.port or 80) < 2**16:
            return url
    return None


def _is_this_machine(host: str) -> bool:
    """A site's proxy cannot reach our loopback."""
    with suppress(ValueError):
        address = ipaddress.ip_address(host)
        return address.is_loopback or address.is_unspecified
    return host.rstrip(".").rpartition(".")[2] == "localhost"


def _is_exempt(server: httpx.URL, no_proxy: str) -> bool:
    entries = no_proxy.lower().replace(",", " ").split()
    return any(_covers(entry, server) for entry in entries) or proxy_bypass(server.host)


def _covers(entry: str, server: httpx.URL) -> bool:
    """An entry is *, an address, a network, or a domain with or without a scheme and a port."""
    with suppress(ValueError):
        network = ipaddress.ip_network(entry.strip("[]"), strict=False)
        return ipaddress.ip_address(server.host) in network
    domain = entry.removeprefix(f"{server.scheme}://").lstrip("*.").rstrip("/")
    host = f"[{server.host}]" if ":" in server.host else server.host
    port = server.port or (443 if server.scheme == "https" else 80)
    return entry == "*" or any(f".{n}".endswith(f".{domain}") for n in (host, f"{host}:{port}"))
