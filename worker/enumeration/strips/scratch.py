"""The scratch directory: a folder for each running strip, and the results of finished ones.

Everything lies in one folder of our own, so nothing else in the user's directory is touched. The
kernel writes what is inside a strip's folder: see csrc/storage/checkpoint.h.
"""

import errno
import fcntl
import hashlib
import json
import logging
import os
import re
import secrets
import shutil
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from worker.enumeration.errors import DiskFailed
from worker.enumeration.strips.strip import Strip, StripResult

log = logging.getLogger(__name__)

ABANDONED_DAYS = 7

_FOLDER = "trailmill-scratch"
_ENTRY = re.compile(
    r"(?P<key>[a-z_]+-[a-z]+-k\d+-[\w-]+)\.(?P<part>(?P<rank>\d+)of(?P<ranks>\d+)|result|spare-\w+)"
)
_RESULT_VERSION = 1
# A process that has been killed, or told to stop, lets go of its folder within this time.
_LOCK_SECONDS = 5
# A result that cost less is not worth waiting for the disk. Its checksum catches a torn one.
_SYNC_FROM_CPU_SECONDS = 1


@dataclass(frozen=True)
class Scratch:
    directory: Path
    checkpoint_seconds: float | None = None
    """None saves as often as a tenth of the time pays for, and at most twice a minute."""

    @property
    def _root(self) -> Path:
        return self.directory / _FOLDER

    def room_bytes(self) -> int:
        """Makes the directory. What we hold counts as room, since a resumed job takes it over."""
        with self.explained():
            self.directory.mkdir(parents=True, exist_ok=True)
            if not os.access(self.directory, os.W_OK | os.X_OK):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
            room = shutil.disk_usage(self.directory).free
        for file in self._root.glob("*/*"):
            with suppress(OSError):
                room += file.stat().st_size
        return room

    def resumable(self) -> list[str]:
        """The keys of the strips that one process could carry on from here."""
        return sorted(
            {
                name["key"]
                for entry, name in self._entries()
                if name["part"] == "result" or (name["part"] == "0of1" and _has_checkpoint(entry))
            }
        )

    @contextmanager
    def claim(self, strip: Strip, rank: int = 0, ranks: int = 1) -> Iterator[Path]:
        """A folder for one run alone. Afterwards it is kept if it holds a checkpoint."""
        for entry, name in self._entries():
            if (
                name["key"] == strip.key
                and name["rank"] == str(rank) == "0"
                and name["ranks"] != str(ranks)
            ):
                log.warning(
                    "%s is ignored: it is for %s ranks, not %d", entry, name["ranks"], ranks
                )
        with ExitStack() as held:
            with self.explained():
                folder = self._root / f"{strip.key}.{rank}of{ranks}"
                is_spare = not held.enter_context(_locked(folder, _LOCK_SECONDS))
                if is_spare:
                    log.warning("%s is in use, so this run cannot be resumed", folder)
                    folder = self._root / f"{strip.key}.spare-{secrets.token_hex(4)}"
                    held.enter_context(_locked(folder, _LOCK_SECONDS))
            try:
                yield folder
            finally:
                if is_spare or not _has_checkpoint(folder):
                    shutil.rmtree(folder, ignore_errors=True)

    def keep(self, strip: Strip, result: StripResult) -> None:
        """Holds a finished strip until `discard`."""
        body = json.dumps(result.to_json()).encode()
        draft = self._root / f"{strip.key}.spare-{secrets.token_hex(4)}"
        with self.explained():
            self._root.mkdir(parents=True, exist_ok=True)
            try:
                with draft.open("xb") as file:
                    file.write(_heading(strip, body) + b"\n" + body)
                    if result.cpu_seconds >= _SYNC_FROM_CPU_SECONDS:
                        file.flush()
                        os.fsync(file.fileno())
                draft.replace(self._root / f"{strip.key}.result")
            finally:
                draft.unlink(missing_ok=True)

    def kept(self, strip: Strip) -> StripResult | None:
        file = self._root / f"{strip.key}.result"
        try:
            heading, _, body = file.read_bytes().partition(b"\n")
        except OSError:
            return None
        if heading != _heading(strip, body):
            log.warning("%s is ignored: it is damaged, or of another strip or version", file)
            return None
        with suppress(OSError):
            file.touch()
        return StripResult.from_json(json.loads(body))

    def drop_checkpoints(self, strip: Strip) -> None:
        for entry, name in self._entries():
            if name["key"] == strip.key and entry.is_dir():
                _remove(entry)

    def discard(self, strips: Iterable[Strip]) -> None:
        """All that is held for these strips, unless another run is using it."""
        self.discard_keys({strip.key for strip in strips})

    def discard_keys(self, keys: Collection[str]) -> None:
        for entry, name in self._entries():
            if name["key"] in keys and (entry.is_dir() or name["part"] == "result"):
                _remove(entry)
        with suppress(OSError):
            self._root.rmdir()

    def tidy(self) -> None:
        """Removes what has lain unused for long, and what a crash left that cannot be resumed."""
        for entry, name in self._entries():
            with suppress(OSError):
                is_old = time.time() - entry.stat().st_mtime > ABANDONED_DAYS * 86400
                is_spare = name["part"].startswith("spare")
                if is_old or (entry.is_dir() and (is_spare or not _has_checkpoint(entry))):
                    _remove(entry)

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

    def _entries(self) -> list[tuple[Path, re.Match[str]]]:
        try:
            entries = [entry for entry in self._root.iterdir() if not entry.is_symlink()]
        except OSError:
            return []
        return [(entry, name) for entry in entries if (name := _ENTRY.fullmatch(entry.name))]


def _heading(strip: Strip, body: bytes) -> bytes:
    return f"trailmill {_RESULT_VERSION} {strip.key} {hashlib.sha256(body).hexdigest()}".encode()


def _has_checkpoint(folder: Path) -> bool:
    return any((folder / f"manifest-{slot}").exists() for slot in (0, 1))


def _remove(entry: Path) -> None:
    with suppress(OSError):
        if not entry.is_dir():
            entry.unlink()
            return
        with _locked(entry, 0) as is_ours:
            if is_ours:
                shutil.rmtree(entry)


@contextmanager
def _locked(folder: Path, patience: float) -> Iterator[bool]:
    """Makes the folder and locks it, unless another run holds it for longer than this."""
    deadline = time.monotonic() + patience
    while True:
        # Another process may remove the folder at any moment before it is locked.
        with suppress(FileNotFoundError), ExitStack() as opened:
            folder.mkdir(parents=True, exist_ok=True)
            lock = opened.enter_context((folder / "lock").open("a"))
            if _try_lock(lock.fileno()) and os.path.samestat(
                os.fstat(lock.fileno()), (folder / "lock").stat()
            ):
                held = opened.pop_all()
                break
        if time.monotonic() >= deadline:
            yield False
            return
        time.sleep(0.05)
    with held:
        yield True


def _try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError as error:
        # Some clusters' file systems have no locks. Checksums still guard the counts.
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
    return True
