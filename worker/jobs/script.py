"""Calls to the Lua script that holds the store's operations, with and without asyncio."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from typing import Any

import redis
import redis.asyncio
import redis.asyncio.retry
import redis.retry
from redis.backoff import NoBackoff

from worker.jobs.address import connection_options
from worker.jobs.errors import StoreUnavailable
from worker.jobs.model import FORMAT_VERSION

TIMEOUT_SECONDS = 1.5

_PARTS = "records", "jobs", "attempts", "removal", "imports", "disputes", "workers", "tokens"
_SOURCE = "\n".join(
    [
        *(files("worker.jobs").joinpath(f"lua/{name}.lua").read_text() for name in _PARTS),
        "return cjson.encode(operations[ARGV[2]](cjson.decode(ARGV[3])) or false)",
    ]
)
# One immediate retry replaces a connection that went stale when the store restarted.
_RETRY_ON = (redis.ConnectionError,)
_REFUSALS = {
    "OutOfMemory": "is full",
    "OOM": "is full",
    "MISCONF": "cannot write to its disk",
    "ReadOnly": "is read-only",
    "FORMAT": "belongs to a later release",
}
_ASYNC_CONNECTIONS = {
    redis.Connection: redis.asyncio.Connection,
    redis.SSLConnection: redis.asyncio.SSLConnection,
    redis.UnixDomainSocketConnection: redis.asyncio.UnixDomainSocketConnection,
}


class Script:
    """An operation's nil and false both come back as False, and its empty list as {}."""

    def __init__(self, url: str, timeout_seconds: float = TIMEOUT_SECONDS) -> None:
        retry = redis.retry.Retry(NoBackoff(), 1, _RETRY_ON)
        pool = redis.ConnectionPool(retry=retry, **pool_options(url, timeout_seconds))
        self._client = redis.Redis.from_pool(pool)
        self._script = self._client.register_script(_SOURCE)

    def __call__(self, operation: str, /, **arguments: object) -> Any:
        with _store_errors():
            return json.loads(self._script(args=_encode(operation, arguments)))

    def info(self) -> dict[str, Any]:
        with _store_errors():
            return dict(self._client.info())

    def setting(self, name: str) -> str | None:
        with _store_errors():
            return dict(self._client.config_get(name)).get(name)

    def close(self) -> None:
        self._client.close()


class AsyncScript:
    def __init__(self, url: str) -> None:
        retry = redis.asyncio.retry.Retry(NoBackoff(), 1, _RETRY_ON)
        options = pool_options(url, TIMEOUT_SECONDS)
        options.setdefault("max_connections", 64)
        options["connection_class"] = _ASYNC_CONNECTIONS[options["connection_class"]]
        pool = redis.asyncio.BlockingConnectionPool(timeout=TIMEOUT_SECONDS, retry=retry, **options)
        self._client = redis.asyncio.Redis.from_pool(pool)
        self._script = self._client.register_script(_SOURCE)

    async def __call__(self, operation: str, /, **arguments: object) -> Any:
        with _store_errors():
            return json.loads(await self._script(args=_encode(operation, arguments)))

    async def compact_log(self) -> None:
        """Give back the disk space of what was deleted. A store that refuses does so later."""
        with suppress(redis.RedisError, OSError):
            if (await self._client.info("persistence"))["aof_enabled"]:
                await self._client.bgrewriteaof()

    async def close(self) -> None:
        await self._client.aclose()


def pool_options(url: str, timeout_seconds: float) -> dict[str, Any]:
    """Our defaults, under whatever the URL says."""
    return {
        "connection_class": redis.Connection,
        "socket_timeout": timeout_seconds,
        "socket_connect_timeout": TIMEOUT_SECONDS,
    } | connection_options(url)


def _encode(operation: str, arguments: dict[str, object]) -> list[str]:
    # Lua reads a JSON null as true, so what is absent is left out.
    given = {name: value for name, value in arguments.items() if value is not None}
    return [str(FORMAT_VERSION), operation, json.dumps(given)]


@contextmanager
def _store_errors() -> Iterator[None]:
    try:
        yield
    except (redis.ConnectionError, redis.TimeoutError, OSError) as error:
        raise StoreUnavailable(f"the store is not answering: {error}") from error
    except redis.RedisError as error:
        states = (state for start, state in _REFUSALS.items() if start in _code(error))
        state = next(states, "refuses; the server's log says why")
        raise StoreUnavailable(f"the store refuses: {error}", state) from error


def _code(error: redis.RedisError) -> str:
    """The client turns some of the store's codes into classes, and leaves others in the text."""
    return f"{type(error).__name__} {error}"
