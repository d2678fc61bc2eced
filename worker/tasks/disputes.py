"""Stored series that a recount contradicts. They keep their numbers, but answer nothing more."""

import json
import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import gcd

from worker.enumeration import CheckFailed, Disagreement, Enumeration, Request
from worker.enumeration.confirmation import confirmed
from worker.enumeration.planning.plan import splits
from worker.jobs.queue import TaskQueue
from worker.tasks import work
from worker.tasks.work import Stored

log = logging.getLogger(__name__)


def first_difference(one: Enumeration, other: Enumeration) -> int | None:
    """The first n at which two results of a problem differ, in anything that both tell."""
    a, b = one.request, other.request
    if (modulus := gcd(a.modulus or 0, b.modulus or 0)) == 1:
        return None
    common = Request.of(
        a.problem,
        min(a.steps, b.steps),
        modulus=modulus or None,
        components=a.components and b.components,
        observable=a.observable if a.observable == b.observable else None,
    )
    try:
        confirmed(one, other.restricted_to(common))
    except Disagreement as disagreement:
        return disagreement.steps
    return None


def stored_series(queue: TaskQueue, key: str) -> Enumeration | None:
    with suppress(KeyError, TypeError, ValueError):
        return Enumeration.from_json(json.loads(queue.result(key) or ""))
    return None


def dispute_suspects(
    queue: TaskQueue, recount: Enumeration, first_key: str | None, strips: set[str], job: str
) -> bool:
    """Disputes the first count, and any series from its strips that the recount contradicts too.

    One that came from other strips is left for its own recount to judge. Returns whether any went.
    """
    found = False
    for key, series in _all_series(queue, recount.request):
        steps = first_difference(series, recount)
        if steps is not None and (
            key == first_key or (series.confirmed_steps is None and strips & strips_of(series))
        ):
            _dispute(queue, Stored(key, series), f"the recount of job {job} differs at n = {steps}")
            found = True
    return found


def reconcile(queue: TaskQueue, new: Enumeration) -> None:
    """Before a series is stored: one that was counted twice overrules one that differs from it.

    Raises CheckFailed if it is the new one that is overruled.
    """
    request = new.request
    if request.confirm:
        for stored in _all_series(queue, request):
            if (steps := first_difference(new, stored.series)) is not None:
                _dispute(queue, stored, f"a confirmed series differs at n = {steps}")
        return
    for observable in {None, request.observable}:
        wanted = Request.of(request.problem, 0, observable=observable, confirm=True)
        key = queue.longest(work.listing(wanted))
        if (known := key and stored_series(queue, key)) and (
            steps := first_difference(new, known)
        ) is not None:
            raise CheckFailed(f"the counts differ from a confirmed series, first at n = {steps}")


def _dispute(queue: TaskQueue, stored: Stored, reason: str) -> None:
    log.error("result=%s is disputed: %s", stored.key, reason)
    request = stored.series.request
    queue.dispute(stored.key, work.listing(request), reason, discard=strips_of(stored.series))


def _all_series(queue: TaskQueue, like: Request) -> Iterator[Stored]:
    for key in queue.result_keys(f"series/{like.problem.key}/"):
        if series := stored_series(queue, key):
            yield Stored(key, series)


def strips_of(series: Enumeration) -> set[str]:
    """The keys of those that it came from or, if it has no record of its split, may have."""
    request, widest = replace(series.request, confirm=False), series.provenance.widest
    possible = [widest] if widest in splits(request) else splits(request)
    return {key for split in possible for key in work.strips_by_task_key(request, split)}
