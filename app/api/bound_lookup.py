"""Find stored bounds, and put a job's together."""

from dataclasses import replace
from typing import NamedTuple

from app.api.problems import Problem
from trailmill.bounds import Bound
from worker.bounds import BoundRequest
from worker.enumeration import CheckFailed, Enumeration
from worker.jobs.model import Job, is_disputed
from worker.jobs.store import JobStore
from worker.tasks.bounding import bound_key, bound_listing


class StoredBound(NamedTuple):
    key: str
    bound: Bound


async def best_stored_bound(store: JobStore, request: BoundRequest) -> StoredBound | None:
    """The shortest that answers the request or else the longest, whose spans are not redone."""
    name = bound_listing(request).model
    if found := await store.exact_series(name, steps=request.span, confirmed=request.confirm):
        stored = StoredBound(found[0], Bound.from_json(found[1]))
        if stored.bound.answers(request):
            return stored
    found = await store.exact_series(name)
    return StoredBound(found[0], Bound.from_json(found[1])) if found else None


async def bound_of(store: JobStore, job: Job) -> Bound:
    """With `steps`, the job's first result is the series. A disputed one gives no upper bound."""
    request = BoundRequest.from_record(job.request)
    bound = Bound.from_json(await store.result(job, job.beside_key)).restricted_to(request)
    if not (bound.confirmed or job.disputed):
        bound = await _as_confirmed(store, bound)
    if not request.series or is_disputed(job.result_key):
        return Bound.of(bound, disputed=job.disputed)
    series = Enumeration.from_json(await store.result(job)).restricted_to(request.series)
    try:
        return Bound.of(bound.with_upper(series), imported=series.imported, disputed=job.disputed)
    except CheckFailed as error:
        raise Problem(409, f"job {job.id} has no result: {error}", job_status=job.status) from None


async def _as_confirmed(store: JobStore, bound: Bound) -> Bound:
    """A bound is confirmed if the same enclosures are, whichever job came first."""
    if stored := await store.result_at(bound_key(replace(bound.request, confirm=True))):
        twin = Bound.from_json(stored)
        if twin.spans == bound.spans:
            return twin.restricted_to(bound.request)
    return bound
