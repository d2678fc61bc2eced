"""The embedded store's log on disk: its files, and where they stop making sense.

A manifest lists a base file, which is usually a binary snapshot, and then files of commands in
the Redis protocol. The commands of one operation stand between MULTI and EXEC.
"""

import mmap
import os
import re
from dataclasses import dataclass
from pathlib import Path

from worker.errors import TrailmillError

LOG_DIRECTORY = "appendonlydir"
MANIFEST = "appendonly.aof.manifest"

_SNAPSHOT_MAGIC = (b"REDIS", b"VALKEY")
_COMMAND = re.compile(rb"\*([1-9]\d{0,8})\r\n(?=\$\d\d?\r\n([A-Za-z]+)\r\n)")
_ARGUMENT = re.compile(rb"\$(\d{1,10})\r\n")


@dataclass(frozen=True)
class Damage:
    file: Path
    offset: int  # The end of the last whole operation before it.
    later_files: tuple[Path, ...]
    is_tail: bool  # No command follows, as when a crash cuts short a write that got no reply.

    @property
    def lost_bytes(self) -> int:
        return sum(file.stat().st_size for file in (self.file, *self.later_files)) - self.offset


def require_log(data_dir: Path) -> Path:
    if not (data_dir / LOG_DIRECTORY / MANIFEST).is_file():
        raise TrailmillError(f"{data_dir} holds no trailmill data; give the server's --data-dir")
    return data_dir / LOG_DIRECTORY


def read_manifest(directory: Path) -> list[str]:
    """The names of the log's files, oldest first."""
    manifest = directory / MANIFEST
    names = []
    try:
        for line in manifest.read_text().splitlines():
            words = line.split()
            entry = dict(zip(words[::2], words[1::2], strict=True))
            if entry["type"] != "h":  # History, which is about to be deleted.
                names.append(entry["file"])
    except (KeyError, ValueError):
        raise TrailmillError(f"{manifest} is damaged; restore a backup") from None
    return names


def find_damage(directory: Path) -> Damage | None:
    """The first in a file of commands. A snapshot has a checksum, which the store tests."""
    files = [directory / name for name in read_manifest(directory)]
    files = [file for file in files if file.stat().st_size]
    for position, file in enumerate(files):
        with file.open("rb") as opened, mmap.mmap(opened.fileno(), 0, prot=mmap.PROT_READ) as data:
            if file.suffix == ".rdb" or data[:6].startswith(_SNAPSHOT_MAGIC):
                continue
            whole, readable = _readable_extent(data)
            if whole < len(data):
                later = tuple(files[position + 1 :])
                is_tail = not later and not _COMMAND.search(data, readable + 1)
                return Damage(file, whole, later, is_tail)
    return None


def cut_off(damage: Damage) -> None:
    # Newest first, so that a crash on the way leaves no gap that would load unnoticed.
    for file in *reversed(damage.later_files), damage.file:
        os.truncate(file, damage.offset if file == damage.file else 0)
        flush(file)


def flush(path: Path) -> None:
    """Wait until a file's data, or a directory's names, are on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _readable_extent(data: mmap.mmap) -> tuple[int, int]:
    """Where the last whole operation ends, and where the last whole command does."""
    whole = readable = 0
    in_transaction = False
    while command := _COMMAND.match(data, readable):
        end = command.end()
        for _ in range(int(command[1])):
            if not (argument := _ARGUMENT.match(data, end)):
                return whole, readable
            end = argument.end() + int(argument[1]) + 2
            if data[end - 2 : end] != b"\r\n":
                return whole, readable
        readable = end
        in_transaction = {b"MULTI": True, b"EXEC": False}.get(command[2].upper(), in_transaction)
        if not in_transaction:
            whole = end
    return whole, readable
