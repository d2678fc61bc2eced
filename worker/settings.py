"""Settings. Each is a TRAILMILL_* environment variable, and the common ones have flags too."""

import math
import os
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from worker.enumeration import MAX_THREADS, Machine, Scratch, with_disk
from worker.errors import InvalidInput
from worker.jobs.address import connection_options

_SIZE = re.compile(r"(\d{1,15}(?:\.\d{1,6})?) ?(?:([kmgt])(?:i?b)?|b)?", re.IGNORECASE | re.ASCII)


def parse_size(text: str) -> int:
    """Bytes. K, M, G and T are powers of 1024, however they are spelt."""
    match = _SIZE.fullmatch(text.strip())
    size = match and int(float(match[1]) * 1024 ** " kmgt".index((match[2] or " ").lower()))
    if not size or size > 2**46:
        raise ValueError("a size up to 64T, such as 512M or 16G")
    return size


def _number(convert: Callable[[str], float], low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = convert(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            kind = "an integer" if convert is int else "a number"
            raise ValueError(f"{kind} from {low} to {high}")
        return value

    return parse


def _boolean(text: str) -> bool:
    if text.lower() not in ("1", "true", "yes", "0", "false", "no"):
        raise ValueError("true or false")
    return text.lower() in ("1", "true", "yes")


def _redis_url(text: str) -> str:
    connection_options(text)
    return text


def _root_path(text: str) -> str:
    """It goes into links and headers as it is."""
    path = text.rstrip("/")
    if not re.fullmatch(r"(/(?!\.+(/|$))[A-Za-z0-9._~@:+=-]+)*", path):
        raise ValueError("a path like /trailmill, of letters, digits and . _ ~ @ : + = -")
    if path in ("/v1", "/static", "/lib", "/docs"):
        raise ValueError(f"other than {path}, which is one of the server's own paths")
    return path


def _path(text: str) -> Path:
    """No shell has seen a Python argument, or the ~ in --scratch=~/x."""
    try:
        return Path(text).expanduser()
    except RuntimeError:
        raise ValueError("a path whose ~ names a user") from None


def _setting(default: object, parse: Callable[[str], object] = str) -> Any:
    return field(default=default, metadata={"parse": parse})


@dataclass(frozen=True)
class Settings:
    """docs/operations.md describes each. None means: work it out from the machine or product."""

    host: str = _setting("127.0.0.1")
    port: int = _setting(8000, _number(int, 0, 65535))
    data_dir: Path = _setting(Path("trailmill-data"), _path)  # noqa: RUF009
    redis_url: str | None = _setting(None, _redis_url)

    require_token: bool = _setting(False, _boolean)
    allow_anonymous: bool = _setting(False, _boolean)
    allowed_hosts: str = _setting("")
    max_steps: int | None = _setting(None, _number(int, 0, 1000))
    max_jobs_per_owner: int = _setting(1000, _number(int, 1, 10**6))

    threads: int | None = _setting(None, _number(int, 1, MAX_THREADS))
    memory: int | None = _setting(None, parse_size)
    worker_name: str | None = _setting(None)
    machine: str | None = _setting(None)
    lease_seconds: float = _setting(20.0, _number(float, 2, 3600))
    analysis_seconds: float | None = _setting(None, _number(float, 0.1, 86400))

    root_path: str = _setting("", _root_path)
    scratch: Path | None = _setting(None, _path)  # noqa: RUF009
    checkpoint_seconds: float | None = _setting(None, _number(float, 0.001, 10**7))
    max_span: int | None = _setting(None, _number(int, 1, 1000))

    def __post_init__(self) -> None:
        if self.require_token and self.allow_anonymous:
            raise InvalidInput("give --require-token or --allow-anonymous, not both")

    @classmethod
    def load(cls, **flags: str | bool | None) -> "Settings":
        """From the environment, overridden by the flags that were given."""
        return cls._load([setting.name for setting in fields(cls)], flags)

    @classmethod
    def _load(cls, names: Collection[str], flags: Mapping[str, str | bool | None]) -> "Settings":
        values: dict[str, Any] = {}
        for setting in (setting for setting in fields(cls) if setting.name in names):
            name, flag = setting.name, flags.get(setting.name)
            text = str(flag) if flag else os.environ.get(_variable(name))
            try:
                if text:
                    values[name] = setting.metadata["parse"](text)
            except ValueError as expected:
                source = f"--{name.replace('_', '-')}" if flag else _variable(name)
                raise InvalidInput(f"{source} must be {expected}", name) from None
        return cls(**values)

    @classmethod
    def load_to_count(cls, **flags: str | None) -> "Settings":
        """For a command that has a scratch directory only if it is given one."""
        return cls.load(**flags)._with_scratch_if_needed(flags)

    @classmethod
    def load_to_count_here(cls, **flags: str | None) -> "Settings":
        """The same, with no server: a server's settings are not read, and so cannot be at fault."""
        names = "threads", "memory", "scratch", "checkpoint_seconds"
        return cls._load(names, flags)._with_scratch_if_needed(flags)

    def _with_scratch_if_needed(self, flags: Mapping[str, object]) -> "Settings":
        if flags.get("checkpoint_seconds") and not self.scratch:
            raise InvalidInput("--checkpoint-seconds needs --scratch", "checkpoint_seconds")
        return self

    def to_environment(self) -> dict[str, str]:
        """For a child process. Unlike its arguments, its environment is hidden from others."""
        values = {setting.name: getattr(self, setting.name) for setting in fields(self)}
        return {_variable(name): "" if v is None else str(v) for name, v in values.items()}

    def this_machine(self) -> Machine:
        """The cores, memory and disk that may be used here."""
        detected = Machine.detect()
        machine = Machine(self.threads or detected.cores, self.memory or detected.memory_bytes)
        return with_disk(machine, self.scratch_space())

    def scratch_space(self) -> Scratch | None:
        return Scratch(self.scratch, self.checkpoint_seconds) if self.scratch else None

    @property
    def store_url(self) -> str:
        if self.redis_url is None:
            raise InvalidInput("give --redis-url or set TRAILMILL_REDIS_URL", "redis_url")
        return self.redis_url


def _variable(name: str) -> str:
    return f"TRAILMILL_{name.upper()}"
