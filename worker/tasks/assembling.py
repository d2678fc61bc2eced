"""The last task of an enumeration: its stored strips become a series."""

import json
import logging
import zlib
from contextlib import suppress
from functools import partial

from worker.enumeration import CheckFailed, Disagreement, Enumeration, StripResult, assemble
from worker.enumeration.algebra import assemble_plan
from worker.enumeration.planning.cost import plans_for
from worker.jobs.queue import Assignment, TaskQueue
from worker.tasks import work
from worker.tasks.disputes import dispute_suspects, reconcile, stored_series, strips_of
from worker.tasks.heartbeat import Heartbeat
from worker.tasks.outcomes import Outcome, Rejected, insist

log = logging.getLogger(__name__)

# Each has tables of its own, and an assembly reserves no memory.
_MOST_THREADS = 2


def run_assembly(queue: TaskQueue, assignment: Assignment, heartbeat: Heartbeat) -> Outcome:
    attempt, request = assignment.attempt, work.request_of(assignment.task)
    widest, first_key = work.assembly_of(assignment.task)
    # If the first count has been deleted or disputed meanwhile, it is simply made again.
    first = insist(partial(stored_series, queue, first_key)) if first_key else None
    passes, most_threads = work.thrift_of(assignment.task)
    strips = work.strips_by_task_key(request, widest, first, passes)

    results, needed, unreadable = {}, [], []
    for key, strip in strips.items():
        if (stored := insist(partial(queue.result, key))) is not None:
            try:
                results[strip.key] = StripResult.from_json(json.loads(stored))
                continue
            except (KeyError, TypeError, ValueError, zlib.error) as error:
                log.warning("job=%s %s is unreadable: %r", attempt.job, key, error)
                unreadable.append(key)
        needed.append(work.strip_task(request, strip))
    if needed:
        return partial(queue.postpone, attempt.token, needed, discard=unreadable)

    threads = min(attempt.threads, most_threads or _MOST_THREADS, _MOST_THREADS)
    try:
        enumeration = assemble(
            request,
            results,
            heartbeat.should_stop,
            threads=threads,
            on_progress=heartbeat.report,
            widest=widest,
            first=first,
        )
        reconcile(queue, enumeration, strips)
    except Disagreement as error:
        second = plans_for(request, widest, first)[-1]
        recount = assemble_plan(second, results, lambda: None, threads, lambda _: None)
        reason, suspects = str(error), set(strips) | (strips_of(first) if first else set())
        if insist(partial(dispute_suspects, queue, recount, first_key, suspects, attempt.job)):
            reason += "; the stored series is now disputed, and answers no more requests"
        raise Rejected(reason, suspects) from error
    except CheckFailed as error:
        # Any strip may be the wrong one, so none is used again.
        raise Rejected(str(error), strips) from error
    return partial(_store, queue, attempt.token, enumeration)


def _store(queue: TaskQueue, token: str, series: Enumeration) -> bool:
    exact = None if series.request.modulus else work.listing(series.request)
    if stored := queue.succeed(token, series.to_json(), exact=exact):
        with suppress(CheckFailed):  # A rival may have been stored since the last look.
            reconcile(queue, series)
    return stored
