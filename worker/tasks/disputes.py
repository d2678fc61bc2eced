"""Stored series that another count contradicts. They keep their numbers, but answer no more."""

import json
import logging
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from worker.enumeration import CheckFailed, Enumeration, Request
from worker.enumeration.confirmation import first_difference
from worker.enumeration.planning.plan import splits
from worker.errors import InvalidInput
from worker.jobs.queue import TaskQueue
from worker.tasks import work
from worker.tasks.outcomes import insist
from worker.tasks.work import Stored

log = logging.getLogger(__name__)

_OVERRULED = "a confirmed series differs at n = {}"


def readable(text: str | None) -> Enumeration | None:
    with suppress(InvalidInput, TypeError, ValueError):
        return Enumeration.from_json(dict(json.loads(text or "")))
    return None


def stored_series(queue: TaskQueue, key: str) -> Enumeration | None:
    return readable(queue.result(key))


def dispute_suspects(
    queue: TaskQueue, recount: Enumeration, first_key: str | None, strips: set[str], job: str
) -> bool:
    """Disputes the first count, and what the recount contradicts too: series from its strips and,
    if that count was stored, imports.

    One that came from other strips is left for its own recount to judge. Returns whether any went.
    """
    found = False
    for key, series in _all_series(queue, recount.request):
        steps = first_difference(series, recount)
        if steps is not None and (
            key == first_key
            or (first_key and work.is_import(key))
            or (series.confirmed_steps is None and strips & strips_of(series))
        ):
            _dispute(queue, Stored(key, series), f"the recount of job {job} differs at n = {steps}")
            found = True
    return found


def reconcile(queue: TaskQueue, new: Enumeration, strips: Collection[str] = ()) -> None:
    """A series that was counted twice overrules any that differs, so of two such neither stands.

    One that was counted once overrules only an import.
    Raises CheckFailed if the new one is overruled. `strips` are those that it came from.
    """
    rivals = insist(partial(_rivals, queue, new))
    objection = min((n for rival, n in rivals if rival.series.request.confirm), default=None)
    if new.request.confirm:
        # These go in the same step, or an attempt that follows a crash would find no rival left.
        doubted = () if objection is None else strips
        for rival, n in rivals:
            insist(partial(_dispute, queue, rival, _OVERRULED.format(n), doubted))
    elif objection is None:
        for rival, n in rivals:
            insist(partial(_dispute, queue, rival, f"a count by this server differs at n = {n}"))
    if objection is not None:
        stored = Stored(work.series_key(new.request), new)
        insist(partial(_dispute, queue, stored, _OVERRULED.format(objection)))
        raise CheckFailed(
            f"the counts differ from a confirmed series, first at n = {objection}"
            + "; each was counted twice, so that one is now disputed" * new.request.confirm
        )


def _rivals(queue: TaskQueue, new: Enumeration) -> list[tuple[Stored, int]]:
    """The series that matter to it and differ from it, each with the first n at which it does."""
    others = (_all_series if new.request.confirm else _confirmed_or_imported)(queue, new.request)
    compared = ((other, first_difference(new, other.series)) for other in others)
    return [(other, n) for other, n in compared if n is not None]


def _dispute(queue: TaskQueue, stored: Stored, reason: str, strips: Collection[str] = ()) -> None:
    log.error("result=%s is disputed: %s", stored.key, reason)
    discard = {*strips_of(stored.series), *strips}
    queue.dispute(stored.key, work.listing(stored.series.request), reason, discard=discard)


def _confirmed_or_imported(queue: TaskQueue, like: Request) -> Iterator[Stored]:
    """The longest confirmed series and the imports, which are found with no scan of the store."""
    confirmed = (
        Request.of(like.problem, 0, observable=observable, confirm=True)
        for observable in {None, like.observable}
    )
    prefix = work.series_prefix(like)
    keys = {queue.longest(work.listing(wanted)) for wanted in confirmed}
    for key in keys | {each.key for each in queue.imports()}:
        if key and key.startswith(prefix) and (series := stored_series(queue, key)):
            yield Stored(key, series)


def _all_series(queue: TaskQueue, like: Request) -> Iterator[Stored]:
    for key in queue.result_keys(work.series_prefix(like)):
        if series := stored_series(queue, key):
            yield Stored(key, series)


def strips_of(series: Enumeration) -> set[str]:
    """The keys of those that it came from or, if it has no record of its split, may have."""
    if series.imported:
        return set()
    request, widest = replace(series.request, confirm=False), series.provenance.widest
    possible = [widest] if widest in splits(request) else splits(request)
    return {key for split in possible for key in work.possible_task_keys(request, split)}
