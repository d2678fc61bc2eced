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
from worker.problems import OBSERVABLES, PROBLEMS, Model, ObservableName
from worker.tasks.work import Stored, import_key, listing, series_key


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
    if (longest := await _longest_as_shown(store, like)) is None:
        detail = f"this server has not yet counted {like.title} exactly; submit a job first"
        raise Problem(404, detail)
    return longest


async def every_longest_series(store: JobStore) -> list[Enumeration]:
    """One for each problem and observable of which there is any."""
    kinds = [
        Request.of(problem, 0, observable=name)
        for problem in PROBLEMS
        for name in (None, *(name for name, each in OBSERVABLES.items() if each.suits(problem)))
    ]
    return [series for like in kinds if (series := await _longest_as_shown(store, like))]


async def _longest_as_shown(store: JobStore, like: Request) -> Enumeration | None:
    if (longest := await longest_like(store, like)) is None:
        return None
    request = replace(like, steps=longest.request.steps)
    return await _as_confirmed(store, longest.restricted_to(request))


async def stored_answer(store: JobStore, request: Request) -> str | None:
    """The key of a stored result that answers the request."""
    found = await find_answer(store, request)
    return found.key if found else None


async def first_count(store: JobStore, request: Request) -> Stored | None:
    """A stored result that leaves only its recount to do."""
    return await find_answer(store, replace(request, confirm=False)) if request.confirm else None


async def find_answer(store: JobStore, request: Request) -> Stored | None:
    """The shortest exact series that answers the request, or else its own residues."""
    if found := await store.exact_series(**asdict(listing(request))):
        series = Enumeration.from_json(found[1])
        if series.answers(request):
            return Stored(found[0], series)
    if request.modulus:
        twice = replace(request, confirm=True)
        for key in series_key(request), series_key(twice), import_key(request):
            if residues := await store.result_at(key):
                return Stored(key, Enumeration.from_json(residues))
    return None


async def longest_like(store: JobStore, like: Request) -> Enumeration | None:
    wanted: dict[str, Any] = asdict(listing(like))
    del wanted["steps"]
    found = await store.exact_series(**wanted)
    return Enumeration.from_json(found[1]) if found else None


async def _as_confirmed(store: JobStore, result: Enumeration) -> Enumeration:
    """A result is confirmed as far as it agrees with any that is, whichever came first."""
    wanted = replace(result.request, confirm=True)
    if result.confirmed_steps == wanted.steps:
        return result
    answer = await find_answer(store, wanted)
    witness = answer.series if answer else await longest_like(store, wanted)
    if witness is None or first_difference(result, witness) is not None:
        return result
    return result.confirmed_to(witness.confirmed_steps)
