"""What a bound has done so far, in its folder of the scratch directory.

The search is deterministic, so a run resumes by doing it again with the finished passes looked up.
The manifest lists those, and describes the one pass whose states lie beside it.
"""

import hashlib
import json
import logging
import os
import time
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, fields
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

from worker.bounds.bridges import Pass, Sum
from worker.bounds.exact import Enclosure
from worker.bounds.kernel import Dense, Era
from worker.bounds.tails import Summation
from worker.enumeration.strips.scratch import Scratch, sync_directory
from worker.problems import Problem

log = logging.getLogger(__name__)

# Raise it if a saved sum or a Summation comes to mean something else. The states are guarded by
# `_meaning`.
_VERSION = 1
_MANIFEST = "manifest-0"
_CHUNK_BYTES = 2**28
_LEAST_SECONDS_APART = 30
_SAVING_FRACTION = 0.1
_BYTES_PER_SECOND = 3e8  # until a save has been timed
_SPAN_OF_THE_SAMPLE = 5


class Journal:
    """With no folder it keeps nothing."""

    def __init__(self, problem: Problem, scratch: Scratch | None, folder: Path | None) -> None:
        self._problem, self._scratch, self._folder = problem, scratch, folder
        self._sums: dict[str, list[str]] = {}
        self._running: dict[str, Any] = {}
        self._saved_at, self._bytes_per_second = time.monotonic(), _BYTES_PER_SECOND
        self.cpu_seconds = 0.0
        self.peak_bytes = 0
        if scratch and folder:
            with scratch.explained(), suppress(FileNotFoundError):
                self._read(folder / _MANIFEST)

    @property
    def is_kept(self) -> bool:
        return self._folder is not None

    def found(self, work: Pass) -> Sum | None:
        if not (written := self._sums.get(_name(work))):
            return None
        low, high, likeliest = map(Fraction, written)
        return Enclosure(low, high), float(likeliest)

    def note(self, work: Pass, found: Sum) -> None:
        self._sums[_name(work)] = [str(Fraction(each)) for each in (*found[0], found[1])]
        if was_saved := self._running.get("pass") == _name(work):
            self._running = {}
        if was_saved or self.is_due(0):
            self.save()

    def is_due(self, size: int) -> bool:
        if not self._scratch:
            return False
        paid_for = size / self._bytes_per_second / _SAVING_FRACTION
        wait = self._scratch.checkpoint_seconds or max(_LEAST_SECONDS_APART, paid_for)
        return time.monotonic() - self._saved_at >= wait

    def restore(self, work: Pass, dense: Dense) -> Summation | None:
        """Fills the states, if they were saved. If it gives None they may be anything."""
        running = self._running
        if not (self._scratch and self._folder) or running.get("pass") != _name(work):
            return None
        file, states, checksum = self._folder / running["file"], dense.states(), 0
        if (running["meaning"], running["bytes"]) != (_meaning(self._problem, work), len(states)):
            log.warning("%s is ignored: another version of trailmill wrote it", file)
            return None
        with self._scratch.explained(), suppress(FileNotFoundError), file.open("rb") as source:
            for chunk in _chunks(states, source):
                checksum = zlib.crc32(chunk[: source.readinto(chunk)], checksum)
        if checksum != running["checksum"]:
            log.warning("%s is ignored: it is damaged", file)
            return None
        kinds: dict[str, Any] = {field.name: field.type for field in fields(Summation)}
        saved = running["summation"] | {"era": int(running["summation"]["era"])}
        return Summation(**{name: kinds[name](value) for name, value in saved.items()})

    def save(self, running: tuple[Pass, Summation, Dense] | None = None) -> None:
        """A disk that is full or fails costs only the checkpoint."""
        if not (self._scratch and self._folder):
            return
        try:
            described = self._write_states(self._folder, *running) if running else self._running
            self._write_manifest(self._folder, described)
            self._running = described
        except OSError as error:
            log.warning("no checkpoint is saved: %s", self._scratch.failure(error.errno or 0))
        for file in self._folder.glob("states-*"):
            if file.name != self._running.get("file"):
                with suppress(OSError):
                    file.unlink()
        self._saved_at = time.monotonic()

    def _write_states(
        self, folder: Path, work: Pass, summation: Summation, dense: Dense
    ) -> dict[str, Any]:
        name = "states-1" if self._running.get("file") == "states-0" else "states-0"
        began, states, checksum = time.monotonic(), dense.states(), 0
        with (folder / name).open("wb") as file:
            for chunk in _chunks(states, file):
                checksum = zlib.crc32(chunk, checksum)
                file.write(chunk)
                file.flush()
                os.fsync(file.fileno())
        if len(states) >= _CHUNK_BYTES:
            self._bytes_per_second = len(states) / (time.monotonic() - began)
        return {
            "pass": _name(work),
            "file": name,
            "bytes": len(states),
            "checksum": checksum,
            "meaning": _meaning(self._problem, work),
            "summation": {name: str(value) for name, value in asdict(summation).items()},
        }

    def _write_manifest(self, folder: Path, running: dict[str, Any]) -> None:
        members = self._sums, running, self.cpu_seconds, self.peak_bytes
        body, draft = json.dumps(members).encode(), folder / "draft"
        with draft.open("wb") as file:
            file.write(self._heading(body) + b"\n" + body)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(folder / _MANIFEST)
        sync_directory(folder)

    def _read(self, file: Path) -> None:
        heading, _, body = file.read_bytes().partition(b"\n")
        if heading == self._heading(body):
            self._sums, self._running, self.cpu_seconds, self.peak_bytes = json.loads(body)
        else:
            log.warning("%s is ignored: it is damaged, or of another bound or version", file)

    def _heading(self, body: bytes) -> bytes:
        digest = hashlib.sha256(body).hexdigest()
        return f"trailmill bound {_VERSION} {self._problem.key} {digest}".encode()


def _name(work: Pass) -> str:
    return json.dumps(work)


def _chunks(states: memoryview, file: BinaryIO) -> Iterator[memoryview]:
    """Each is dropped from the system's cache afterwards, as the states may fill the memory."""
    for start in range(0, len(states), _CHUNK_BYTES):
        yield states[start : start + _CHUNK_BYTES]
        if hasattr(os, "posix_fadvise"):
            os.posix_fadvise(file.fileno(), start, _CHUNK_BYTES, os.POSIX_FADV_DONTNEED)


def _meaning(problem: Problem, work: Pass) -> int:
    """A digest of a narrow strip's states. At x = 1 they are whole numbers, so nothing rounds."""
    with Dense(problem, _SPAN_OF_THE_SAMPLE, work.order) as sample:
        sample.prepare()
        sample.begin()
        digest = 0
        for era in Era.BEFORE_THE_ENDS, *Era:
            sample.sweep(era, 1)
            digest = zlib.crc32(sample.states(), digest)
        return digest
