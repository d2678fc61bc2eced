"""A bound's sweeps as one task, which starts from the longest bound that is stored by then."""

import json
import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from worker.bounds import Bound, BoundRequest, estimate_bound, prove
from worker.enumeration import Disagreement, Machine, Scratch
from worker.jobs.lanes import lane_of_strip
from worker.jobs.model import ExactSeries, Task, Work
from worker.jobs.queue import Assignment, TaskQueue
from worker.tasks.heartbeat import Heartbeat
from worker.tasks.outcomes import Outcome, Rejected, insist
from worker.tasks.resuming import run_resumable

log = logging.getLogger(__name__)

_PREFIX = "bound/"  # lua/workers.lua knows it too.
_LEAST_SECONDS = 0.005


def bound_work(request: BoundRequest, machine: Machine, known: Bound | None) -> Work:
    """Of the lower bounds. `known` only makes the prediction smaller."""
    request = replace(request, steps=None)
    cost = estimate_bound(request, Machine(1, machine.memory_bytes), known)
    task = Task(
        key=bound_key(request),
        kind="bound",
        lane=lane_of_strip(cost.cpu_seconds),
        label=f"bridges to span {request.span}",
        input=json.dumps(request.to_record()),
        weight=max(cost.cpu_seconds, _LEAST_SECONDS),
        memory=cost.budget_bytes,
    )
    seconds = estimate_bound(request, replace(machine, speed=1), known).seconds
    return Work((task,), task, seconds, pace=1 / machine.speed)


def bound_key(request: BoundRequest) -> str:
    return _PREFIX + request.key


def bound_listing(request: BoundRequest) -> ExactSeries:
    """No problem's key has a colon, so a bound is never taken for a series."""
    return ExactSeries(f"bound:{request.problem.key}", request.span, False, None, request.confirm)


def bound_memory(task: Task, threads: int) -> int:
    return estimate_bound(_request_of(task), Machine(threads, task.memory)).budget_bytes


def run_bound(
    queue: TaskQueue, assignment: Assignment, heartbeat: Heartbeat, scratch: Scratch | None
) -> Outcome:
    attempt, request = assignment.attempt, _request_of(assignment.task)
    longest = insist(partial(queue.longest, bound_listing(replace(request, confirm=False))))
    known = insist(partial(_stored, queue, longest)) if longest else None
    cost = estimate_bound(request, Machine(attempt.threads, attempt.memory), known)
    try:
        compute = partial(prove, request, known=known)
        bound = run_resumable(compute, request, cost, attempt, heartbeat, scratch)
    except Disagreement as error:
        if insist(partial(_dispute, queue, request, f"in job {attempt.job}, {error}")):
            reason = f"{error}; the stored bound is now disputed, and answers no more requests"
            raise Rejected(reason, []) from error
        raise

    def store() -> bool:
        stored = queue.succeed(attempt.token, bound.to_json(), exact=bound_listing(request))
        if scratch and stored:
            scratch.discard([request])
        return stored

    return store


def _request_of(task: Task) -> BoundRequest:
    return BoundRequest.from_record(json.loads(task.input))


def _stored(queue: TaskQueue, key: str) -> Bound | None:
    text = queue.result(key)
    return Bound.from_json(json.loads(text)) if text else None


def _dispute(queue: TaskQueue, request: BoundRequest, reason: str) -> bool:
    """Withdraws each stored bound that holds the request's last span. Returns whether any did."""
    suspects = list(_holding(queue, request))
    for key, bound in suspects:
        log.error("result=%s is disputed: %s", key, reason)
        queue.dispute(key, bound_listing(bound.request), reason, discard=())
    return bool(suspects)


def _holding(queue: TaskQueue, request: BoundRequest) -> Iterator[tuple[str, Bound]]:
    for key in set(queue.result_keys(_PREFIX)):
        if (bound := _stored(queue, key)) and bound.answers(replace(request, confirm=False)):
            yield key, bound
