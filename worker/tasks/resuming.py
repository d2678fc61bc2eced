"""Run a strip or a bound so that it saves before it stops, and carries on from what it saved."""

import logging
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from threading import current_thread, main_thread
from typing import TypeVar

from worker.enumeration import CheckFailed, Cost, Scratch
from worker.enumeration.strips.scratch import Keyed
from worker.jobs.model import Attempt
from worker.signals import StopRequest
from worker.tasks.disk import disk_for
from worker.tasks.heartbeat import Heartbeat

log = logging.getLogger(__name__)

T = TypeVar("T")


def run_resumable(
    compute: Callable[..., T],
    subject: Keyed,
    cost: Cost,
    attempt: Attempt,
    heartbeat: Heartbeat,
    scratch: Scratch | None,
) -> T:
    """`compute` takes the keywords of `count_strip`. The subject's files are left in `scratch`."""

    def resume(fraction: float) -> None:
        log.info("job=%s resumes %s at %.1f%%", attempt.job, subject.key, 100 * fraction)
        heartbeat.resume(fraction)

    compute = partial(
        compute,
        threads=attempt.threads,
        memory_bytes=attempt.memory,
        on_progress=heartbeat.report,
        should_stop=heartbeat.should_stop,
        on_resume=resume,
    )
    try:
        with _saved_before_ending(heartbeat), disk_for(scratch, subject, attempt, cost) as scratch:
            heartbeat.saves = scratch is not None
            return heartbeat.run(partial(compute, scratch=scratch), cost.seconds)
    except CheckFailed:
        if scratch:  # The fault may be in its checkpoint.
            scratch.discard([subject])
        raise


@contextmanager
def _saved_before_ending(heartbeat: Heartbeat) -> Iterator[None]:
    """Puts off a SIGTERM, with which a worker ends its pool, until the task has stopped."""
    request = StopRequest()
    heartbeat.stop_when(request.is_made)
    if current_thread() is not main_thread():  # Only that one may take signals.
        yield
        return
    before = signal.signal(signal.SIGTERM, request)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
        if request.is_made():
            signal.raise_signal(signal.SIGTERM)
