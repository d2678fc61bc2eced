"""Keep a task's lease alive, and its progress reported, while it computes."""

import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TypeVar

from worker.enumeration import Stopped
from worker.jobs.errors import StoreUnavailable
from worker.jobs.lanes import POLICIES
from worker.jobs.queue import Assignment, TaskQueue

BEAT_SECONDS = 0.4

T = TypeVar("T")


class Heartbeat:
    def __init__(self, queue: TaskQueue, assignment: Assignment, speed: float = 1) -> None:
        self._queue, self._speed = queue, speed
        self._attempt = assignment.attempt
        self._fraction = self._resumed = 0.0
        self._stage = assignment.task.label
        self._stop = threading.Event()
        self._is_told_to_stop: Callable[[], bool] = lambda: False
        self.saves = False
        """Whether it saves before it stops, and so must be given time for that."""

    def stop_when(self, is_told_to_stop: Callable[[], bool]) -> None:
        self._is_told_to_stop = is_told_to_stop

    def should_stop(self) -> bool:
        return self._stop.is_set() or self._is_told_to_stop()

    def report(self, fraction: float, stage: str | None = None) -> None:
        """Progress callback. Raises Stopped once the task is no longer wanted."""
        if self.should_stop():
            raise Stopped("the task is no longer wanted")
        self._fraction, self._stage = fraction, stage or self._stage

    def resume(self, fraction: float) -> None:
        """So much came from a checkpoint, and says nothing of the pace."""
        self._fraction = self._resumed = fraction

    def run(self, compute: Callable[[], T], predicted_seconds: float) -> T:
        """Compute on another thread, which a slow or absent store therefore never holds up."""
        began = time.monotonic()
        # The first tenth of a run says little about its pace, so start from the prediction.
        prior = max(2.0, predicted_seconds / 10)
        with ThreadPoolExecutor(1, initializer=self._lower_priority) as executor:
            try:
                future = executor.submit(compute)
                while not wait([future], BEAT_SECONDS).done:
                    taken = time.monotonic() - began
                    predicted = predicted_seconds * max(self._fraction - self._resumed, 0)
                    self._beat((taken + prior / self._speed) / (predicted + prior), taken)
                return future.result()
            finally:
                self._stop.set()

    def _beat(self, pace: float, taken: float) -> None:
        with suppress(StoreUnavailable):
            progress = self._fraction, self._stage, pace, taken, self._resumed
            if not self._queue.beat(self._attempt.token, *progress, saves=self.saves):
                self._stop.set()

    def _lower_priority(self) -> None:
        # Linux keeps a priority for each thread, and the kernel's threads inherit this one's.
        # A process could not raise its priority again for its next task.
        if sys.platform == "linux":
            with suppress(OSError):
                os.nice(POLICIES[self._attempt.lane].niceness)
