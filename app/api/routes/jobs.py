"""List, follow and cancel jobs of any kind."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.responses import StreamingResponse

from app.api import replies
from app.api.access import CallerParam, require_owner_or_admin
from app.api.bodies import MAX_LABEL_LENGTH
from app.api.context import Context, ContextParam
from app.api.lookup import find_job
from app.api.problems import Problem, documented
from worker.jobs.errors import StoreUnavailable
from worker.jobs.model import Job, JobKind, Status
from worker.jobs.tokens import NAME_PATTERN
from worker.problems import EnsembleName, LatticeName, Model, ObservableName

log = logging.getLogger(__name__)
router = APIRouter(tags=["jobs"])

MAX_WAIT_SECONDS = 3600
MAX_PAGE_SIZE = 500

_POLL_SECONDS = 0.25
_KEEP_ALIVE_SECONDS = 10


@router.get("/jobs/{job_id}", responses=documented(404, 422))
async def get_job(
    job_id: str,
    http: Request,
    context: ContextParam,
    wait: Annotated[
        float,
        Query(ge=0, le=MAX_WAIT_SECONDS, description="Seconds to wait for the job to end."),
    ] = 0,
) -> replies.Job:
    deadline = time.monotonic() + wait
    pause = 0.01
    job = await find_job(context.store, job_id)
    while not job.status.ended and (left := deadline - time.monotonic()) > 0:
        if context.stopping or await http.is_disconnected():
            break
        await asyncio.sleep(min(pause, left))
        pause = min(1.3 * pause, _POLL_SECONDS)
        job = await find_job(context.store, job_id)
    return replies.Job.of(job, context.settings.root_path)


@router.get("/jobs", responses=documented(422))
async def list_jobs(
    http: Request,
    context: ContextParam,
    status: Status | None = None,
    model: Model | None = None,
    owner: Annotated[str | None, Query(pattern=f"^{NAME_PATTERN}$")] = None,
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE_SIZE)] = 50,
    before: Annotated[
        int | None, Query(ge=1, le=10**12, description="The cursor in a page's `next`.")
    ] = None,
    kind: JobKind | None = None,
    lattice: LatticeName | None = None,
    ensemble: EnsembleName | None = None,
    observable: ObservableName | None = None,
    label: Annotated[
        str | None, Query(max_length=MAX_LABEL_LENGTH, description="A part of it, in any case.")
    ] = None,
) -> replies.JobPage:
    """Newest first."""
    page = await context.store.jobs(
        limit=limit,
        before=before,
        status=status,
        model=model,
        owner=owner,
        kind=kind,
        lattice=lattice,
        ensemble=ensemble,
        observable=observable,
        label=label,
    )
    following = None
    if page.more:
        query = http.url.include_query_params(before=page.jobs[-1].sequence).query
        following = f"{context.settings.root_path}/v1/jobs?{query}"
    jobs = [replies.Job.of(job, context.settings.root_path) for job in page.jobs]
    return replies.JobPage(jobs=jobs, total=page.total, next=following)


@router.get(
    "/jobs/{job_id}/events",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": {}}}, **documented(404, 422)},
)
async def follow_job(job_id: str, context: ContextParam) -> StreamingResponse:
    """Server-sent events: the job as JSON, now and at each change, until it ends."""
    job = await find_job(context.store, job_id)
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return StreamingResponse(_events(context, job), 200, headers, "text/event-stream")


@router.post("/jobs/{job_id}/cancel", responses=documented(404, 409, 422))
async def cancel_job(job_id: str, context: ContextParam, caller: CallerParam) -> replies.Job:
    """Stop a job. Work that it shares with other jobs goes on for them."""
    job = await find_job(context.store, job_id)
    require_owner_or_admin(caller, job, "cancel")
    job = await context.store.cancel(job, caller.name)
    if job.status is not Status.CANCELLED:
        raise Problem(409, f"job {job.id} has already {job.status}", job_status=job.status)
    log.info("job=%s cancelled by=%s", job.id, caller.name)
    return replies.Job.of(job, context.settings.root_path)


async def _events(context: Context, job: Job) -> AsyncIterator[str]:
    sent, sent_at = None, 0.0
    while not context.stopping:
        if job != sent:
            yield f"data: {replies.Job.of(job, context.settings.root_path).model_dump_json()}\n\n"
            sent, sent_at = job, time.monotonic()
        elif time.monotonic() - sent_at > _KEEP_ALIVE_SECONDS:
            yield ": keep-alive\n\n"
            sent_at = time.monotonic()
        if job.status.ended:
            return
        await asyncio.sleep(_POLL_SECONDS)
        with suppress(StoreUnavailable):
            if not (latest := await context.store.job(job.id)):
                return  # It ended and was deleted since the last look.
            job = latest
