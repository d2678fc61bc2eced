"""Run one attempt at a task in a pool process, and record how it went."""

import logging
import os
import time
from functools import partial

from worker.enumeration import (
    OutOfMemory,
    Scratch,
    Stopped,
    count_strip,
    estimate_strip,
    measured_speed,
)
from worker.enumeration.machine import idle_bytes
from worker.errors import TrailmillError
from worker.jobs.queue import Assignment, TaskQueue
from worker.tasks import work
from worker.tasks.analysing import run_analysis, run_weight
from worker.tasks.assembling import run_assembly
from worker.tasks.bounding import run_bound
from worker.tasks.heartbeat import Heartbeat
from worker.tasks.outcomes import Outcome, Rejected, insist
from worker.tasks.resuming import run_resumable

log = logging.getLogger(__name__)

# A recount's strip, or one that cost less than this, is deleted once no unfinished job uses it.
_KEEP_STRIPS_FROM_CPU_SECONDS = 0.5

# Followed by a worker's id, the token of a task that only shows that the worker can run one.
TRIAL = "trial:"


def execute(queue: TaskQueue, token: str, scratch: Scratch | None = None) -> None:
    idle_bytes()
    if token.startswith(TRIAL):
        return insist(partial(queue.prove, token.removeprefix(TRIAL)))
    assignment = insist(partial(queue.start, token, os.getpid()))
    if assignment is None:
        return
    attempt, task = assignment.attempt, assignment.task
    subject = f"job={','.join(assignment.jobs)} task={task.key}"
    log.info("%s started threads=%d memory=%d", subject, attempt.threads, attempt.memory)
    began = time.monotonic()
    try:
        counted = insist(_run(queue, assignment, scratch))
        ending = "finished" if counted else "superseded"
    except Stopped:
        insist(partial(queue.retry, token))
        ending = "stopped"
    except OutOfMemory as error:
        insist(_retry_with_more_memory(queue, assignment, error))
        ending = f"outgrew its memory: {error}"
    except TrailmillError as error:
        suspects = error.suspects if isinstance(error, Rejected) else []
        insist(partial(queue.fail, token, str(error), discard=suspects))
        ending = f"failed: {error}"
    except Exception as error:
        log.exception("%s raised an exception", subject)
        insist(partial(queue.retry, token, death=f"it crashed with {error!a}"))
        ending = "crashed"
    log.info("%s %s seconds=%.3f", subject, ending, time.monotonic() - began)


def _run(queue: TaskQueue, assignment: Assignment, scratch: Scratch | None) -> Outcome:
    task, heartbeat = assignment.task, Heartbeat(queue, assignment, measured_speed())
    if task.kind == "strip":
        return _run_strip(queue, assignment, heartbeat, scratch)
    if task.kind == "bound":
        return run_bound(queue, assignment, heartbeat, scratch)
    if task.kind == "assembly":
        return heartbeat.run(partial(run_assembly, queue, assignment, heartbeat), task.weight)
    if task.kind == "weight":
        return run_weight(queue, assignment, heartbeat)
    return run_analysis(queue, assignment, heartbeat)


def _run_strip(
    queue: TaskQueue, assignment: Assignment, heartbeat: Heartbeat, scratch: Scratch | None
) -> Outcome:
    attempt = assignment.attempt
    strip = work.strip_of(assignment.task)
    if strip is None:
        # Planned by another release. The assembly will ask for the strips that this one needs.
        return partial(queue.succeed, attempt.token, None)

    cost = estimate_strip(strip, attempt.threads)
    result = run_resumable(partial(count_strip, strip), strip, cost, attempt, heartbeat, scratch)
    disposable = strip.recount or result.cpu_seconds < _KEEP_STRIPS_FROM_CPU_SECONDS

    def store() -> bool:
        stored = queue.succeed(attempt.token, result.to_json(), disposable=disposable)
        if scratch and (stored or strip.recount):
            scratch.discard([strip])
        return stored

    return store


def _retry_with_more_memory(queue: TaskQueue, assignment: Assignment, error: Exception) -> Outcome:
    """The reservation came from an estimate, so a job fails only when no worker has more."""
    attempt = assignment.attempt
    most = max((worker.strip_memory for worker in insist(queue.cluster).workers), default=None)
    if most is not None and attempt.memory >= most:
        return partial(queue.fail, attempt.token, f"{error}; no worker has more")
    doubled = 2 * attempt.memory
    return partial(queue.retry, attempt.token, memory=min(doubled, most or attempt.memory))
