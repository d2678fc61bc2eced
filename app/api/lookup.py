"""Find jobs, stored series and the machine that a request would run on, or say why not."""

import re

from app.api.context import Context
from app.api.enumeration_body import request_from
from app.api.problems import Problem
from worker.enumeration import (
    Enumeration,
    Machine,
    Model,
    ObservableName,
    Request,
    require_observable,
    series_title,
)
from worker.jobs.errors import NoSuchJob
from worker.jobs.model import Job, Status
from worker.jobs.store import JOB_ID_PATTERN, JobStore
from worker.lanes import strip_memory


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


async def enumeration_of(store: JobStore, job: Job) -> Enumeration:
    return _restricted(Enumeration.from_json(await store.result(job)), request_from(job.request))


async def longest_series(
    store: JobStore, model: Model, observable: ObservableName | None = None
) -> Enumeration:
    if observable:
        require_observable(model, observable)
    found = await store.exact_series(model, observable=observable)
    if found is None:
        title = series_title(model, observable)
        raise Problem(404, f"this server has not yet counted {title} exactly; submit a job first")
    longest = Enumeration.from_json(found[1])
    return _restricted(longest, Request(model, longest.request.steps, observable=observable))


async def stored_answer(store: JobStore, request: Request) -> str | None:
    """The key of a stored exact series that answers the request."""
    found = await store.exact_series(
        request.model,
        steps=request.steps,
        components=request.components,
        observable=request.observable,
    )
    return found[0] if found and Enumeration.from_json(found[1]).answers(request) else None


async def largest_machine(context: Context) -> Machine:
    """What one strip can have. Until a worker has been seen, assume one like this machine."""
    if worker := await context.store.largest_worker():
        return Machine(worker.cores, worker.strip_memory)
    here = context.settings.this_machine()
    return Machine(here.cores, strip_memory(here.memory_bytes))


def _restricted(enumeration: Enumeration, request: Request) -> Enumeration:
    return enumeration if enumeration.request == request else enumeration.restricted_to(request)
