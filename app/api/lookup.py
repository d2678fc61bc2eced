"""Find jobs and stored series, or say why not."""

import re
from dataclasses import asdict, replace
from typing import Any

from app.api.problems import Problem
from worker.enumeration import Enumeration, Request
from worker.enumeration.confirmation import first_difference
from worker.jobs.errors import NoSuchJob
from worker.jobs.model import Job, Status
from worker.jobs.store import JOB_ID_PATTERN, JobStore
from worker.problems import Model, ObservableName
from worker.tasks.work import Stored, listing, series_key


async def find_job(store: JobStore, job_id: str) -> Job:
    job = await store.job(job_id) if re.fullmatch(JOB_ID_PATTERN, job_id) else None
    if job is None:
        raise NoSuchJob(job_id)
    return job


def require_succeeded(job: Job) -> None:
    if job.status is not Status.SUCCEEDED:
        cause = f" ({job.error})" if job.error else ""
        when = "" if job.status.ended else " yet"
        detail = f"job {job.id} has no result{when}: its status is {job.status}{cause}"
        raise Problem(409, detail, job_status=job.status)


async def enumeration_of(
    store: JobStore, job: Job, *, even_if_disputed: bool = False
) -> Enumeration:
    if job.disputed and not even_if_disputed:
        detail = f"the series of job {job.id} is disputed: {job.disputed}; count it again"
        raise Problem(409, detail, job_status=job.status)
    stored = Enumeration.from_json(await store.result(job))
    result = stored.restricted_to(Request.from_record(job.request))
    return result.disputed_for(job.disputed) if job.disputed else await _as_confirmed(store, result)


async def longest_series(
    store: JobStore, model: Model, observable: ObservableName | None = None, **where: Any
) -> Enumeration:
    """`where` is any lattice and ensemble."""
    like = Request(model, 0, observable=observable, **where)
    longest = await _longest(store, like)
    if longest is None:
        detail = f"this server has not yet counted {like.title} exactly; submit a job first"
        raise Problem(404, detail)
    request = replace(like, steps=longest.request.steps)
    return await _as_confirmed(store, longest.restricted_to(request))


async def stored_answer(store: JobStore, request: Request) -> str | None:
    """The key of a stored result that answers the request."""
    found = await _answer(store, request)
    return found.key if found else None


async def first_count(store: JobStore, request: Request) -> Stored | None:
    """A stored result that leaves only its recount to do."""
    return await _answer(store, replace(request, confirm=False)) if request.confirm else None


async def _answer(store: JobStore, request: Request) -> Stored | None:
    """The shortest exact series that answers the request, or else its own residues."""
    if found := await store.exact_series(**asdict(listing(request))):
        series = Enumeration.from_json(found[1])
        if series.answers(request):
            return Stored(found[0], series)
    if request.modulus:
        for key in series_key(request), series_key(replace(request, confirm=True)):
            if residues := await store.result_at(key):
                return Stored(key, Enumeration.from_json(residues))
    return None


async def _longest(store: JobStore, like: Request) -> Enumeration | None:
    wanted: dict[str, Any] = asdict(listing(like))
    del wanted["steps"]
    found = await store.exact_series(**wanted)
    return Enumeration.from_json(found[1]) if found else None


async def _as_confirmed(store: JobStore, result: Enumeration) -> Enumeration:
    """A result is confirmed as far as it agrees with any that is, whichever came first."""
    wanted = replace(result.request, confirm=True)
    if result.confirmed_steps == wanted.steps:
        return result
    answer = await _answer(store, wanted)
    witness = answer.series if answer else await _longest(store, wanted)
    if witness is None or first_difference(result, witness) is not None:
        return result
    return result.confirmed_to(witness.confirmed_steps)
