"""A worker's scratch directory: what it offers the cluster, and which strips use it."""

import logging
import math
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from worker.enumeration import (
    Cost,
    DiskFailed,
    Machine,
    Scratch,
    Stopped,
    Strip,
    estimate_strip,
    measured_speed,
)
from worker.enumeration.strips.scratch import Keyed, Space
from worker.jobs.model import Attempt, Lane
from worker.settings import Settings

log = logging.getLogger(__name__)

# The rest is left for the store, which may be on the same disk.
_USABLE_FRACTION = 0.95
_TIDY_SECONDS = 3600


def require_room(scratch: Scratch) -> int:
    """What a strip may count on, once the running ones have ended. Raises DiskFailed."""
    return _capacity(scratch.space())


def room(scratch: Scratch) -> int:
    """0 if the directory cannot be used."""
    return _capacity(_space(scratch))


def worker_machine(settings: Settings) -> Machine:
    """What a worker with these settings offers."""
    scratch = settings.scratch_space()
    machine = replace(settings, scratch=None).this_machine()
    disk_bytes = require_room(scratch) if scratch else 0
    return replace(machine, disk_bytes=disk_bytes, speed=measured_speed())


@contextmanager
def disk_for(
    scratch: Scratch | None, strip: Keyed, attempt: Attempt, cost: Cost
) -> Iterator[Scratch | None]:
    """Reserves the task's disk. Raises Stopped if it must spill and others have the room.

    It reserves before it looks, so that of two strips that start together one sees the other.
    """
    with ExitStack() as reserved:
        if scratch := _scratch_for(scratch, strip, attempt, cost):
            before = scratch.space()
            cost = cost.within_disk(_room_now(before) + before.held.get(strip.key, 0))
            own = reserved.enter_context(scratch.reserving([strip], cost.disk_bytes))
            space = scratch.space(but=own)
            is_short = _room_now(space) + space.held.get(strip.key, 0) < cost.disk_bytes
            if is_short and space.promised and attempt.memory < cost.budget_bytes:
                raise Stopped("other strips have reserved the disk")
            scratch = replace(scratch, allowance=cost.disk_bytes)
        yield scratch


def scratch_for(scratch: Scratch | None, strip: Strip, attempt: Attempt) -> Scratch | None:
    return _scratch_for(scratch, strip, attempt, estimate_strip(strip, attempt.threads))


def _scratch_for(
    scratch: Scratch | None, strip: Keyed, attempt: Attempt, cost: Cost
) -> Scratch | None:
    """What fits in memory does without, if it is over at once or the disk is too small."""
    if not scratch or attempt.memory < cost.budget_bytes:
        return scratch
    space = _space(scratch)
    if strip.key in space.held:
        return scratch
    if attempt.lane is Lane.INSTANT:
        return None
    if _room_now(space) >= cost.within_disk(0).disk_bytes:
        return scratch
    log.warning("job=%s %s has no room for checkpoints", attempt.job, scratch.directory)
    return None


class Caretaker:
    """For the scheduler, which calls it at every heartbeat."""

    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        self._tidied = -math.inf
        self.room_now = 0
        self.held: dict[str, int] = {}

    def inspect(self) -> tuple[int, list[str]]:
        """The room once the running strips have ended, and the keys of the strips that are here."""
        space = _space(self._scratch)
        self.room_now, self.held = _room_now(space), space.held
        return _capacity(space), sorted(space.held)

    def tidy(self, wanted_of: Callable[[Collection[str]], Collection[str]]) -> None:
        """Now and then. However long a job has waited, the files of its strips stay."""
        if time.monotonic() - self._tidied > _TIDY_SECONDS:
            self._scratch.tidy(wanted_of(self._scratch.abandoned()))
            self._tidied = time.monotonic()

    def discard(self, strip_keys: Collection[str]) -> None:
        if strip_keys:
            self._scratch.discard_keys(strip_keys)


def _space(scratch: Scratch) -> Space:
    try:
        return scratch.space()
    except DiskFailed:
        return Space(0, 0, 0, {})


def _capacity(space: Space) -> int:
    return int((space.free + space.in_use) * _USABLE_FRACTION)


def _room_now(space: Space) -> int:
    return max(int(space.free * _USABLE_FRACTION) - space.promised, 0)
