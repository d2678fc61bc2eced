"""Read a store's URL. Every connection is made from this one reading, Celery's too."""

from typing import Any
from urllib.parse import SplitResult, parse_qsl, urlsplit

_EXAMPLES = "like redis://:PASSWORD@HOST:6379/0, rediss://... or unix:///PATH"
_ENCODE = "percent-encode a password's # / @ ? & [ ] % as %23 %2F %40 %3F %26 %5B %5D %25"

_OPTIONS = (
    "db",
    "username",
    "password",
    "client_name",
    "protocol",
    "socket_timeout",
    "socket_connect_timeout",
    "retry_on_timeout",
    "health_check_interval",
    "max_connections",
)
_TCP_OPTIONS = (*_OPTIONS, "socket_keepalive")
_TLS_OPTIONS = (
    *_TCP_OPTIONS,
    "ssl_cert_reqs",
    "ssl_check_hostname",
    "ssl_ca_certs",
    "ssl_ca_path",
    "ssl_ca_data",
    "ssl_certfile",
    "ssl_keyfile",
    "ssl_password",
    "ssl_ciphers",
    "ssl_min_version",
)
_OPTIONS_OF = {"unix": _OPTIONS, "redis": _TCP_OPTIONS, "rediss": _TLS_OPTIONS}

_RANGES = {
    "db": (0, 2**31 - 1),
    "socket_timeout": (0.1, 86400),
    "socket_connect_timeout": (0.1, 86400),
    "health_check_interval": (0, 86400),
    "max_connections": (1, 2**31),
}
# Celery's spellings, and redis-py's.
_CERTIFICATE_RULES = {
    spelling: rule
    for rule in ("required", "optional", "none")
    for spelling in (rule, f"CERT_{rule.upper()}")
}


def connection_options(url: str) -> dict[str, Any]:
    """Arguments for a redis-py connection pool.

    A ValueError says what the URL must be. It quotes nothing that could be part of a password.
    """
    from redis.connection import parse_url  # `count` reads settings too, and needs no store.

    parts = _split(url)
    _require_known_options(parts)
    try:
        options: dict[str, Any] = parse_url(url)  # type: ignore[no-untyped-call]
    except ValueError as error:
        raise ValueError(f"a URL with valid options: {error}") from None
    for name, (low, high) in _RANGES.items():
        if not low <= options.get(name, low) <= high:
            raise ValueError(f"a URL whose {name} is from {low} to {high}")
    if str(options.get("protocol", 2)) not in ("2", "3"):  # Text, in redis-py 6.
        raise ValueError("a URL whose protocol is 2 or 3")
    if rule := options.get("ssl_cert_reqs"):
        if rule not in _CERTIFICATE_RULES:
            raise ValueError("a URL whose ssl_cert_reqs is required, optional or none")
        options["ssl_cert_reqs"] = _CERTIFICATE_RULES[rule]
    # The ssl module would refuse these only on connecting, and with errors of its own.
    if "ssl_min_version" in options:
        options["ssl_min_version"] = _tls_version(options["ssl_min_version"])
    if "ssl_keyfile" in options and "ssl_certfile" not in options:
        raise ValueError("a URL whose ssl_keyfile comes with an ssl_certfile")
    return options


def _tls_version(number: object) -> int:
    """redis-py 6 leaves it as text."""
    if str(number) not in ("769", "770", "771", "772"):
        raise ValueError("a URL whose ssl_min_version is from 769 to 772; 771 means TLS 1.2")
    return int(str(number))


def _split(url: str) -> SplitResult:
    """A raw # / ? or @ moves the end of the password, and makes a host name of part of it."""
    try:
        parts = urlsplit(url)
        if parts.scheme == "unix":
            # A path may hold an @, but then nothing can stand before it that a / cut short.
            valid = bool(parts.path) and (not parts.netloc or parts.netloc.endswith("@"))
            valid = valid and not (parts.netloc and "@/" in parts.path)
        else:
            database = parts.path.removeprefix("/") or "0"
            valid = bool(parts.hostname) and parts.port != 0 and database.isdecimal()
        known = url.startswith(tuple(f"{scheme}://" for scheme in _OPTIONS_OF))
        if known and valid and "#" not in url and parts.netloc.count("@") <= 1:
            return parts
    except ValueError:
        pass
    raise ValueError(f"{_EXAMPLES}; {_ENCODE}" if "@" in url or "#" in url else _EXAMPLES)


def _require_known_options(parts: SplitResult) -> None:
    known = _OPTIONS_OF[parts.scheme]
    for name, _ in parse_qsl(parts.query, keep_blank_values=True):
        if name not in known:
            options = f"the options of {parts.scheme}:// are {', '.join(known)}"
            if "@" in parts.query or "password=" in parts.query:
                raise ValueError(f"a URL with no unknown option; {_ENCODE}; {options}")
            raise ValueError(f"a URL without the unknown option {name[:40]!r}; {options}")
