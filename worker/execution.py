"""Run one attempt at a task in a pool process, and record how it went."""

import json
import logging
import os
import time
import zlib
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
from worker.jobs.model import Task
from worker.jobs.queue import Assignment, ExactSeries, TaskQueue

log = logging.getLogger(__name__)

# A strip that cost less than this is deleted once no unfinished job uses it.
_KEEP_STRIPS_FROM_CPU_SECONDS = 0.5

# Followed by a worker's id, the token of a task that only shows that the worker can run one.
TRIAL = "trial:"

T = TypeVar("T")
# The call that records an outcome. It is repeated until the store takes it.
Outcome = Callable[[], bool]


def execute(queue: TaskQueue, token: str) -> None:
    if token.startswith(TRIAL):
        return _insist(partial(queue.prove, token.removeprefix(TRIAL)))
    assignment = _insist(partial(queue.start, token, os.getpid()))
    if assignment is None:
        return
    attempt, task = assignment.attempt, assignment.task
    subject = f"job={','.join(assignment.jobs)} task={task.key}"
    log.info("%s started threads=%d memory=%d", subject, attempt.threads, attempt.memory)
    began = time.monotonic()
    try:
        counted = _insist(_RUNNERS[task.kind](queue, assignment))
        ending = "finished" if counted else "superseded"
    except Stopped:
        _insist(partial(queue.retry, token))
        ending = "stopped"
    except OutOfMemory as error:
        _insist(_retry_with_more_memory(queue, assignment, error))
        ending = f"outgrew its memory: {error}"
    except TrailmillError as error:
        suspects = _strips_under_suspicion(task) if isinstance(error, CheckFailed) else []
        _insist(partial(queue.fail, token, str(error), discard=suspects))
        ending = f"failed: {error}"
    except Exception as error:
        log.exception("%s raised an exception", subject)
        _insist(partial(queue.retry, token, death=f"it crashed with {error!a}"))
        ending = "crashed"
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
    heartbeat = Heartbeat(queue, assignment)

    def compute() -> Outcome:
        results, needed, unreadable = {}, [], []
        for key, strip in work.strips_by_task_key(request).items():
            if (stored := _insist(partial(queue.result, key))) is not None:
                try:
                    results[strip.key] = StripResult.from_json(json.loads(stored))
                    continue
                except (KeyError, TypeError, ValueError, zlib.error) as error:
                    log.warning("job=%s %s is unreadable: %r", assignment.attempt.job, key, error)
                    unreadable.append(key)
            needed.append(work.strip_task(request, strip))
        if needed:
            return partial(queue.postpone, token, needed, discard=unreadable)
        enumeration = assemble(request, results, heartbeat.should_stop)
        exact = ExactSeries(request.model, request.steps, request.components, request.observable)
        return partial(
            queue.succeed, token, enumeration.to_json(), exact=None if request.modulus else exact
        )

    return heartbeat.run(compute, assignment.task.weight)


def _run_analysis(queue: TaskQueue, assignment: Assignment) -> Outcome:
    series, options = work.analysis_of(assignment.task)
    heartbeat = Heartbeat(queue, assignment)
    compute = partial(analyse, series, options, on_progress=heartbeat.report)
    result = heartbeat.run(compute, assignment.task.weight)
    return partial(queue.succeed, assignment.attempt.token, result)


_RUNNERS = {"strip": _run_strip, "assembly": _run_assembly, "analysis": _run_analysis}


def _strips_under_suspicion(task: Task) -> list[str]:
    """When an assembly fails a check, any strip may be the wrong one, so none is used again."""
    return list(work.strips_by_task_key(work.request_of(task))) if task.kind == "assembly" else []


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
