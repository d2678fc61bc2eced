"""A worker's main process: heartbeat, claim tasks that fit, and watch the pool that runs them."""

import logging
import math
import os
import signal
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import billiard

from worker.jobs.errors import StoreUnavailable
from worker.jobs.lanes import openings
from worker.jobs.model import Attempt, Cluster, Lane, Worker
from worker.jobs.queue import Candidate, TaskQueue
from worker.scheduling.placement import machine_memory, place
from worker.tasks import work
from worker.tasks.disk import Caretaker
from worker.tasks.execution import TRIAL

log = logging.getLogger(__name__)

# An attempt that no pool process has started by now has lost its Celery message.
_START_SECONDS = 4.0
# An unwanted attempt that has not stopped by itself by now is killed, unless it is saving.
_STOP_SECONDS = 1.2
_TRIAL_INTERVAL_SECONDS = 1.0


class Scheduler:
    """Holds no state that matters: each step starts from what the store says."""

    def __init__(
        self,
        worker: Worker,
        queue: TaskQueue,
        *,
        send: Callable[[str], None],
        on_lost_message: Callable[[], None],
        lease_seconds: float,
        analysis_seconds: float,
        caretaker: Caretaker | None = None,
    ) -> None:
        self._worker = worker
        self._queue = queue
        self._send = send
        self._on_lost_message = on_lost_message
        self._lease_seconds = lease_seconds
        self._analysis_seconds = analysis_seconds
        self._caretaker = caretaker
        self._checkpoints: list[str] = []
        self._last_tick = -math.inf
        self._unproven = True  # The store is yet to be told so.
        self._trials: list[float] = []  # When the unanswered ones were sent.
        self._has_complained = False
        self._store_is_down = False
        self._processes: dict[int | None, Any] = {}
        self._unwanted_since: dict[tuple[str, float], float] = {}

    def step(self) -> None:
        try:
            self._tick()
            cluster, candidates = self._queue.survey(
                self._worker, openings(self._now), self._checkpoints, self._lease_seconds
            )
            self._watch(cluster.attempts_of(self._worker))
            if not self._unproven and any(w.id == self._worker.id for w in cluster.workers):
                self._trials, self._has_complained = [], False
                self._claim(cluster, candidates)
            else:
                self._send_trial()
        except StoreUnavailable as error:
            if not self._store_is_down:
                log.warning("%s; running tasks carry on", error)
            self._store_is_down = True
        else:
            if self._store_is_down:
                log.info("the store is back")
            self._store_is_down = False

    @property
    def _now(self) -> Worker:
        """With only the disk that running strips have not taken or reserved."""
        return replace(self._worker, disk=self._caretaker.room_now if self._caretaker else 0)

    def _tick(self) -> None:
        if time.monotonic() - self._last_tick < min(1.0, self._lease_seconds / 8):
            return
        if self._caretaker:
            self._look_after(self._caretaker)
        first = self._last_tick == -math.inf
        for job, label in self._queue.tick(
            self._worker, self._lease_seconds, first=first, unproven=self._unproven
        ):
            log.warning("job=%s lease lapsed on %s", job, label)
        self._last_tick, self._unproven = time.monotonic(), False

    def _look_after(self, caretaker: Caretaker) -> None:
        caretaker.tidy(self._queue.wanted_strips)
        room, self._checkpoints = caretaker.inspect()
        self._worker = replace(self._worker, disk=room, held=caretaker.held)
        if self._checkpoints:
            # One lease until a death is noticed, and one in which the worker may come back.
            caretaker.discard(self._queue.advertise(self._checkpoints, 2 * self._lease_seconds))

    def _claim(self, cluster: Cluster, candidates: list[Candidate]) -> None:
        budget = machine_memory(self._worker, cluster)
        for attempt in place(self._now, cluster, candidates, work.memory_needed):
            if self._queue.claim(attempt, budget, self._lease_seconds):
                self._send(attempt.token)

    def _send_trial(self) -> None:
        """A worker is ready only once a task has gone all the way to its pool and the store."""
        now = time.monotonic()
        if self._trials and now - self._trials[0] > _START_SECONDS:
            if not self._has_complained:
                log.error("this worker cannot run tasks, and is not ready; it keeps trying")
            self._trials, self._has_complained = [], True
            self._on_lost_message()
        elif not self._trials or now - self._trials[-1] > _TRIAL_INTERVAL_SECONDS:
            self._send(TRIAL + self._worker.id)
            self._trials.append(now)

    def _watch(self, attempts: list[Attempt]) -> None:
        self._track_processes(attempt.pid for attempt in attempts)
        now = time.monotonic()
        self._unwanted_since = {
            _sign(a): self._unwanted_since.get(_sign(a), now) for a in attempts if not a.wanted
        }
        for attempt in attempts:
            patience = self._lease_seconds if attempt.saving else _STOP_SECONDS
            if attempt.pid is None:
                if attempt.age_seconds > _START_SECONDS:
                    log.warning("job=%s task=%s undelivered", attempt.job, attempt.task)
                    self._unproven = True
                    self._on_lost_message()
                    self._queue.withdraw(attempt.token)
                elif not attempt.wanted:
                    self._queue.withdraw(attempt.token)
            elif death := self._cause_of_death(attempt.pid):
                log.warning("job=%s task=%s lost: %s", attempt.job, attempt.task, death)
                self._queue.retry(attempt.token, death=death)
            elif now - self._unwanted_since.get(_sign(attempt), now) > patience:
                # A later step sees the death, and only then lets the memory go.
                os.kill(attempt.pid, signal.SIGKILL)
            elif (
                attempt.lane is Lane.ANALYSIS and attempt.computing_seconds > self._analysis_seconds
            ):
                reason = f"stopped at the time limit of {self._analysis_seconds:g} s"
                log.warning("job=%s task=%s %s", attempt.job, attempt.task, reason)
                os.kill(attempt.pid, signal.SIGKILL)
                self._queue.fail(attempt.token, f"{reason}; try fewer terms or orders")

    def _track_processes(self, in_use: Iterable[int | None]) -> None:
        """Remember pool processes past their death, for as long as an attempt names them."""
        kept = {pid: self._processes[pid] for pid in in_use if pid in self._processes}
        self._processes = kept | {child.pid: child for child in billiard.active_children()}

    def _cause_of_death(self, pid: int) -> str | None:
        if pid not in self._processes:
            return "its process died"
        code = self._processes[pid].exitcode
        if code is None:
            return None
        if code == -signal.SIGKILL:
            return (
                "its process was killed by SIGKILL, perhaps because the machine ran out of memory"
            )
        if code < 0:
            return f"its process was killed by signal {-code} ({signal.strsignal(-code)})"
        return f"its process exited with status {code}"


def _sign(attempt: Attempt) -> tuple[str, float]:
    """While it saves, each of its heartbeats restarts the wait for it to stop."""
    return attempt.token, attempt.computing_seconds * attempt.saving
