"""The scratch directory: a folder for each running strip, and the results of finished ones.

Everything lies in one folder of our own, so nothing else in the user's directory is touched. The
kernel writes what is inside a strip's folder: see csrc/storage/checkpoint.h.
"""

import errno
import hashlib
import json
import logging
import os
import re
import secrets
import shutil
import time
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from worker.enumeration.errors import DiskFailed
from worker.enumeration.strips import ownership
from worker.enumeration.strips.strip import Strip, StripResult

log = logging.getLogger(__name__)

ABANDONED_DAYS = 7

_FOLDER = "trailmill-scratch"
_ENTRY = re.compile(
    r"(?P<key>[a-z_]+(-[a-z_]+)+-k\d+-[\w-]+|reserved)"
    r"\.(?P<part>(?P<rank>\d+)of(?P<ranks>\d+)|result|spare-\w+)"
)
_RESERVED = "reserved"
_RESULT_VERSION = 1
# A process that has been killed, or told to stop, lets go of its folder within this time.
_LOCK_SECONDS = 5
# A result that cost less is not worth waiting for the disk. Its checksum catches a torn one.
_SYNC_FROM_CPU_SECONDS = 1


class Keyed(Protocol):
    """A strip, or anything else that has a folder here. Its key must fit `_ENTRY`."""

    @property
    def key(self) -> str: ...


@dataclass(frozen=True)
class Space:
    """The bytes of a scratch directory, at one moment."""

    free: int
    in_use: int
    """Held by running counts, which will give them back."""
    promised: int
    """What those counts may still take."""
    held: dict[str, int]
    """By the key of each strip that can be resumed or is finished: what resuming takes over."""
    finished: frozenset[str] = frozenset()

    @property
    def room(self) -> int:
        """What a new count may take now. It is never 0, which means no scratch directory."""
        return max(self.free - self.promised, 1)


@dataclass(frozen=True)
class Scratch:
    directory: Path
    checkpoint_seconds: float | None = None
    """None saves as often as a tenth of the time pays for, and at most twice a minute."""
    allowance: int = 0
    """The bytes that a strip tries to stay within, by saving more often. 0 is any."""

    @property
    def _root(self) -> Path:
        return self.directory / _FOLDER

    def room_bytes(self) -> int:
        """Makes the directory."""
        with self.explained():
            self.directory.mkdir(parents=True, exist_ok=True)
        return self.space().room

    def space(self, rank: int = 0, ranks: int = 1, but: Path | None = None) -> Space:
        """As one rank of a count sees it. `but` is a reservation to leave out."""
        with self.explained():
            whole = self.directory.absolute()
            existing = next(path for path in (whole, *whole.parents) if os.access(path, os.F_OK))
            if not existing.is_dir():
                raise NotADirectoryError(errno.ENOTDIR, "")
            if not os.access(existing, os.W_OK | os.X_OK):
                raise PermissionError(errno.EACCES, "")
            sizes: Counter[str] = Counter()
            reserved: Counter[frozenset[str]] = Counter()
            held: dict[str, int] = {}
            finished: set[str] = set()
            for entry, name in self._entries():
                if name["key"] == _RESERVED:
                    reserved.update(_reservation(entry) if entry != but else {})
                elif name["part"] == "result":
                    held.setdefault(name["key"], 0)
                    finished.add(name["key"])
                else:
                    sizes[name["key"]] += (size := _bytes_in(entry))
                    if name["part"] == f"{rank}of{ranks}" and _has_checkpoint(entry):
                        held[name["key"]] = size
            used = {keys: sum(sizes[key] for key in keys) for keys in reserved}
            running = frozenset().union(*reserved)
            return Space(
                shutil.disk_usage(existing).free,
                sum(sizes[key] for key in running),
                sum(max(reserved[keys] - used[keys], 0) for keys in reserved),
                {key: 0 if key in running else size for key, size in held.items()},
                frozenset(finished),
            )

    def resumable(self) -> list[str]:
        """The keys of the strips that one process could carry on from here."""
        return sorted(self.space().held)

    @contextmanager
    def reserving(self, strips: Iterable[Keyed], size: int) -> Iterator[Path]:
        """Tells other counts that these strips, in turn, may come to hold so many bytes."""
        folder = self._spare(_RESERVED)
        with ExitStack() as held:
            held.callback(self._remove_root)
            held.callback(shutil.rmtree, folder, ignore_errors=True)
            with self.explained():
                held.enter_context(ownership.owning(folder, _LOCK_SECONDS))
                terms = {"strips": [strip.key for strip in strips], "bytes": size}
                (folder / "terms").write_text(json.dumps(terms))
            yield folder

    @contextmanager
    def claim(self, strip: Keyed, rank: int = 0, ranks: int = 1) -> Iterator[Path]:
        """A folder for one run alone. Afterwards it is kept if it holds a checkpoint."""
        with ExitStack() as held:
            with self.explained():
                for entry, name in self._entries():
                    is_first_part = name["key"] == strip.key and name["rank"] == str(rank) == "0"
                    if is_first_part and name["ranks"] != str(ranks):
                        log.warning(
                            "%s is ignored: it is for %s ranks, not %d", entry, name["ranks"], ranks
                        )
                folder = self._root / f"{strip.key}.{rank}of{ranks}"
                is_spare = not held.enter_context(ownership.owning(folder, _LOCK_SECONDS))
                if is_spare:
                    log.warning("%s is in use, so this run cannot be resumed", folder)
                    folder = self._spare(strip.key)
                    held.enter_context(ownership.owning(folder, _LOCK_SECONDS))
            try:
                yield folder
            finally:
                with suppress(OSError):
                    if is_spare or not _has_checkpoint(folder):
                        shutil.rmtree(folder)

    def has_checkpoint(self, folder: Path) -> bool:
        with self.explained():
            return _has_checkpoint(folder)

    def keep(self, strip: Strip, result: StripResult) -> None:
        """Holds a finished strip until `discard`. On return its checkpoints may be dropped."""
        body = json.dumps(result.to_json()).encode()
        draft = self._spare(strip.key)
        with self.explained():
            self._root.mkdir(parents=True, exist_ok=True)
            must_last = result.cpu_seconds >= _SYNC_FROM_CPU_SECONDS
            try:
                with draft.open("xb") as file:
                    file.write(_heading(strip, body) + b"\n" + body)
                    if must_last:
                        file.flush()
                        os.fsync(file.fileno())
                draft.replace(self._root / f"{strip.key}.result")
            finally:
                draft.unlink(missing_ok=True)
            if must_last:
                sync_directory(self._root)

    def kept(self, strip: Strip) -> StripResult | None:
        file = self._root / f"{strip.key}.result"
        with self.explained():
            try:
                heading, _, body = file.read_bytes().partition(b"\n")
            except FileNotFoundError:
                return None
        if heading != _heading(strip, body):
            log.warning("%s is ignored: it is damaged, or of another strip or version", file)
            _remove(file)  # Or the next plan would count on it again.
            return None
        with suppress(OSError):
            file.touch()
        return StripResult.from_json(json.loads(body))

    def drop_checkpoints(self, strip: Strip) -> None:
        with suppress(OSError):
            for entry, name in self._entries():
                if name["key"] == strip.key and entry.is_dir():
                    _remove(entry)

    def discard(self, strips: Iterable[Keyed]) -> None:
        """All that is held for these strips, unless another run is using it."""
        self.discard_keys({strip.key for strip in strips})

    def discard_keys(self, keys: Collection[str]) -> None:
        with suppress(OSError):
            for entry, name in self._entries():
                if name["key"] in keys and (entry.is_dir() or name["part"] == "result"):
                    _remove(entry)
        self._remove_root()

    def abandoned(self) -> list[str]:
        """The keys of the strips whose files have all lain unused for long."""
        newest: dict[str, float] = {}
        with suppress(OSError):
            for entry, name in self._entries():
                with suppress(FileNotFoundError):
                    newest[name["key"]] = max(newest.get(name["key"], 0), entry.stat().st_mtime)
        long_ago = time.time() - ABANDONED_DAYS * 86400
        return [key for key, changed in newest.items() if changed < long_ago]

    def clear_debris(self) -> None:
        """Removes what a crash left that cannot be resumed."""
        with suppress(OSError):
            for entry, name in self._entries():
                with suppress(OSError):
                    is_spare = name["part"].startswith("spare")
                    if not is_spare and (name["part"] == "result" or _has_checkpoint(entry)):
                        continue
                    # What is new and names no owner is being made at this moment.
                    if (entry / "owner").exists() or (
                        ownership.age_of(entry) > ownership.LEASE_SECONDS
                    ):
                        _remove(entry)

    def tidy(self, wanted: Collection[str] = ()) -> None:
        """Removes the debris, and the abandoned strips but those with these keys."""
        self.clear_debris()
        self.discard_keys(set(self.abandoned()).difference(wanted))

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise self.failure(error.errno or errno.EIO) from error

    def failure(self, error_number: int) -> DiskFailed:
        is_full = error_number in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        return DiskFailed(
            f"the scratch directory {self.directory} "
            + ("is full" if is_full else "cannot be used")
            + f" ({os.strerror(error_number)})"
        )

    def _spare(self, key: str) -> Path:
        return self._root / f"{key}.spare-{secrets.token_hex(4)}"

    def _remove_root(self) -> None:
        with suppress(OSError):
            self._root.rmdir()

    def _entries(self) -> list[tuple[Path, re.Match[str]]]:
        found = (entry for entry in _listing(self._root) if not entry.is_symlink())
        return [(Path(entry), name) for entry in found if (name := _ENTRY.fullmatch(entry.name))]


def _heading(strip: Strip, body: bytes) -> bytes:
    return f"trailmill {_RESULT_VERSION} {strip.key} {hashlib.sha256(body).hexdigest()}".encode()


def _listing(folder: Path) -> list[os.DirEntry[str]]:
    """Another process may remove a folder at any moment. Any other fault is raised."""
    try:
        with os.scandir(folder) as entries:
            return list(entries)
    except (FileNotFoundError, NotADirectoryError):
        return []


def _bytes_in(folder: Path) -> int:
    total = 0
    for file in _listing(folder):
        with suppress(OSError):
            total += file.stat().st_size
    return total


def _has_checkpoint(folder: Path) -> bool:
    return any(file.name in ("manifest-0", "manifest-1") for file in _listing(folder))


def _reservation(folder: Path) -> dict[frozenset[str], int]:
    """That of a count that has died is removed."""
    with suppress(OSError, ValueError):
        terms = json.loads((folder / "terms").read_text())
        with ownership.vacated(folder) as is_over:
            if not is_over:
                return {frozenset(terms["strips"]): terms["bytes"]}
            shutil.rmtree(folder)
    return {}


def sync_directory(directory: Path) -> None:
    descriptor = os.open(directory, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # It cannot, and keeps its changes in order by itself.
            raise
    finally:
        os.close(descriptor)


def _remove(entry: Path) -> None:
    with suppress(OSError):
        if not entry.is_dir():
            entry.unlink()
            return
        with ownership.vacated(entry) as is_vacant:
            if is_vacant:
                shutil.rmtree(entry)
