"""Run one attempt at a task in a pool process, and record how it went."""

import logging
import os
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from worker import work
from worker.analysis import analyse
from worker.enumeration import (
    CheckFailed,
    OutOfMemory,
    Stopped,
    StripResult,
    assemble,
    count_strip,
    estimate_strip,
)
from worker.errors import TrailmillError
from worker.heartbeat import Heartbeat
from worker.jobs.errors import StoreUnavailable
from worker.jobs.queue import Assignment, ExactSeries, TaskQueue

log = logging.getLogger(__name__)

# A strip that cost less than this is deleted once no unfinished job uses it.
_KEEP_STRIPS_FROM_CPU_SECONDS = 0.5

T = TypeVar("T")
# The call that records an outcome. It is repeated until the store takes it.
Outcome = Callable[[], bool]


def execute(queue: TaskQueue, token: str) -> None:
    assignment = _insist(partial(queue.start, token, os.getpid()))
    if assignment is None:
        return
    attempt, task = assignment.attempt, assignment.task
    subject = f"job={','.join(assignment.jobs)} task={task.key}"
    log.info("%s started threads=%d memory=%d", subject, attempt.threads, attempt.memory)
    began = time.monotonic()
    try:
        outcome, ending = _RUNNERS[task.kind](queue, assignment), "finished"
    except Stopped:
        outcome, ending = partial(queue.retry, token), "stopped"
    except OutOfMemory as error:
        outcome, ending = _retry_with_more_memory(queue, assignment, error), f"failed: {error}"
    except TrailmillError as error:
        outcome, ending = partial(queue.fail, token, str(error)), f"failed: {error}"
    except Exception as error:
        log.exception("%s crashed", subject)
        death = f"it crashed with {type(error).__name__}: {error}".encode(errors="replace").decode()
        outcome, ending = partial(queue.retry, token, death=death), "crashed"
    if not _insist(outcome) and ending == "finished":
        ending = "superseded"
    log.info("%s %s seconds=%.3f", subject, ending, time.monotonic() - began)


def _run_strip(queue: TaskQueue, assignment: Assignment) -> Outcome:
    attempt = assignment.attempt
    strip = work.strip_of(assignment.task)
    if strip is None:
        # Planned by another release. The assembly will ask for the strips that this one needs.
        return partial(queue.succeed, attempt.token, None)
    heartbeat = Heartbeat(queue, assignment)
    compute = partial(
        count_strip,
        strip,
        threads=attempt.threads,
        memory_bytes=attempt.memory,
        on_progress=heartbeat.report,
        should_stop=heartbeat.should_stop,
    )
    result = heartbeat.run(compute, estimate_strip(strip, attempt.threads).seconds)
    disposable = result.cpu_seconds < _KEEP_STRIPS_FROM_CPU_SECONDS
    return partial(queue.succeed, attempt.token, result.to_json(), disposable=disposable)


def _run_assembly(queue: TaskQueue, assignment: Assignment) -> Outcome:
    token = assignment.attempt.token
    request = work.request_of(assignment.task)
    strips = work.strips_by_task_key(request)
    stored = _insist(partial(queue.results, strips))
    if missing := [strip for key, strip in strips.items() if key not in stored]:
        return partial(queue.postpone, token, [work.strip_task(request, s) for s in missing])
    results = {strips[key].key: StripResult.from_json(result) for key, result in stored.items()}
    heartbeat = Heartbeat(queue, assignment)
    try:
        enumeration = heartbeat.run(partial(assemble, request, results, heartbeat.should_stop), 0)
    except CheckFailed as error:
        log.error("job=%s %s", ",".join(assignment.jobs), error)
        # Any of the strips may be the wrong one, so none may be used again.
        return partial(queue.fail, token, str(error), discard=list(strips))
    exact = None
    if request.modulus is None:
        exact = ExactSeries(request.model, request.steps, request.components)
    return partial(queue.succeed, token, enumeration.to_json(), exact=exact)


def _run_analysis(queue: TaskQueue, assignment: Assignment) -> Outcome:
    series, options = work.analysis_of(assignment.task)
    heartbeat = Heartbeat(queue, assignment)
    compute = partial(analyse, series, options, on_progress=heartbeat.report)
    result = heartbeat.run(compute, assignment.task.weight)
    return partial(queue.succeed, assignment.attempt.token, result)


_RUNNERS = {"strip": _run_strip, "assembly": _run_assembly, "analysis": _run_analysis}


def _retry_with_more_memory(queue: TaskQueue, assignment: Assignment, error: Exception) -> Outcome:
    """The reservation came from an estimate, so a job fails only when no worker has more."""
    attempt = assignment.attempt
    most = max((worker.strip_memory for worker in _insist(queue.cluster).workers), default=None)
    if most is not None and attempt.memory >= most:
        return partial(queue.fail, attempt.token, f"{error}; no worker has more")
    doubled = 2 * attempt.memory
    return partial(queue.retry, attempt.token, memory=min(doubled, most or attempt.memory))


def _insist(call: Callable[[], T]) -> T:
    """Outwait a store that is down or full: a day's result may be at stake."""
    while True:
        try:
            return call()
        except StoreUnavailable:
            time.sleep(0.5)
