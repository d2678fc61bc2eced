"""A worker's scratch directory: what it offers the cluster, and which strips use it."""

import errno
import logging
import math
import os
import time
from collections.abc import Collection
from dataclasses import replace

from worker.enumeration import DiskFailed, Machine, Scratch, Strip, estimate_strip, measured_speed
from worker.jobs.model import Attempt, Lane
from worker.settings import Settings

log = logging.getLogger(__name__)

# The rest is left for the store, which may be on the same disk.
_USABLE_FRACTION = 0.95
_MEASURE_SECONDS = 5
_TIDY_SECONDS = 3600


def require_room(scratch: Scratch) -> int:
    """What a strip may count on. Raises DiskFailed. The directory is left for a strip to make."""
    directory = scratch.directory.absolute()
    existing = next(path for path in (directory, *directory.parents) if os.access(path, os.F_OK))
    try:
        return int(Scratch(existing).room_bytes() * _USABLE_FRACTION)
    except DiskFailed as error:
        raise scratch.failure(getattr(error.__cause__, "errno", None) or errno.EIO) from error


def room(scratch: Scratch) -> int:
    """0 if the directory cannot be used."""
    try:
        return require_room(scratch)
    except DiskFailed:
        return 0


def worker_machine(settings: Settings) -> Machine:
    """What a worker with these settings offers."""
    scratch = settings.scratch_space()
    machine = replace(settings, scratch=None).this_machine()
    disk_bytes = require_room(scratch) if scratch else 0
    return replace(machine, disk_bytes=disk_bytes, speed=measured_speed())


def scratch_for(scratch: Scratch | None, strip: Strip, attempt: Attempt) -> Scratch | None:
    """A strip that fits in memory does without, if it is over at once or the disk is too small."""
    cost = estimate_strip(strip, attempt.threads)
    if not scratch or attempt.memory < cost.budget_bytes or strip.key in scratch.resumable():
        return scratch
    if attempt.lane is Lane.INSTANT:
        return None
    if room(scratch) >= cost.disk_bytes:
        return scratch
    log.warning("job=%s %s has no room for checkpoints", attempt.job, scratch.directory)
    return None


class Caretaker:
    """For the scheduler, which calls it at every heartbeat."""

    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        self._room = 0
        self._measured = self._tidied = -math.inf

    def inspect(self) -> tuple[int, list[str]]:
        """The room, and the keys of the strips that could carry on from here."""
        now = time.monotonic()
        if now - self._tidied > _TIDY_SECONDS:
            self._scratch.tidy()
            self._tidied = now
        if now - self._measured > _MEASURE_SECONDS:
            self._room, self._measured = room(self._scratch), now
        return self._room, self._scratch.resumable()

    def discard(self, strip_keys: Collection[str]) -> None:
        if strip_keys:
            self._scratch.discard_keys(strip_keys)
