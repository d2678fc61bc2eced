"""Submit an enumeration, or ask what it would cost."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from app.api import replies, submission
from app.api.access import CallerParam
from app.api.bodies import documented_body, read_json, validated
from app.api.context import Context, ContextParam
from app.api.enumeration_body import EnumerationBody, describe
from app.api.fitting import best_fit
from app.api.lookup import find_answer, find_job, first_count
from app.api.problems import documented
from worker.enumeration import estimate
from worker.errors import InvalidInput
from worker.jobs.model import Job, Submission
from worker.tasks.work import Stored, enumeration_work

router = APIRouter(tags=["jobs"])

_BODY = documented_body({"application/json": "EnumerationBody"})
# Celery and the store's client, which a worker's process holds and `trailmill count` does not.
_WORKER_BYTES = 26 * 2**20


@router.post("/jobs", status_code=202, responses=submission.RESPONSES, openapi_extra=_BODY)
async def submit_enumeration(
    http: Request,
    response: Response,
    context: ContextParam,
    caller: CallerParam,
    key: submission.KeyParam = None,
) -> replies.Job:
    """Count paths. A request that fits no worker's memory and disk is refused with 422."""
    body = validated(EnumerationBody, await read_json(http))
    job = await _submit(context, body, caller.name, key)
    return submission.acknowledge(job, response, context.settings.root_path)


@router.post(
    "/jobs/{job_id}/confirm", status_code=202, responses=submission.RESPONSES | documented(404)
)
async def confirm_job(
    job_id: str,
    response: Response,
    context: ContextParam,
    caller: CallerParam,
    key: submission.KeyParam = None,
) -> replies.Job:
    """Submit a job's request again, with its label and with `confirm`."""
    first = await find_job(context.store, job_id)
    if first.kind != "enumeration":
        raise InvalidInput(f"job {first.id} is an analysis; only counts are confirmed", "job")
    body = validated(EnumerationBody, first.request | {"width": None, "confirm": True})
    job = await _submit(context, body, caller.name, key)
    return submission.acknowledge(job, response, context.settings.root_path)


async def _submit(context: Context, body: EnumerationBody, owner: str, key: str | None) -> Job:
    request = body.to_request(context.settings.max_steps)
    shown = describe(request) | {"label": body.label}
    new = Submission("enumeration", shown, owner, request.model, key)

    answer = await find_answer(context.store, request)
    if answer and (job := await context.store.submit_answered(_from(answer, new), answer.key)):
        return job
    first = await first_count(context.store, request)
    machine, refusal = await best_fit(context, request, first.series if first else None)
    if refusal:
        raise refusal
    work = enumeration_work(request, machine, first)
    return await context.store.submit(_from(first, new), work, context.settings.max_jobs_per_owner)


def _from(stored: Stored | None, new: Submission) -> Submission:
    origin = stored.series.imported if stored else None
    return replace(new, imported=origin.to_json() if origin else None)


@router.post("/estimates", responses=documented(400, 413, 422), openapi_extra=_BODY)
async def estimate_enumeration(http: Request, context: ContextParam) -> replies.Estimate:
    """Predict the time, memory and disk of a request, without running it."""
    body = validated(EnumerationBody, await read_json(http))
    request = body.to_request(context.settings.max_steps)
    stored = await first_count(context.store, request)
    first = stored.series if stored else None
    machine, refusal = await best_fit(context, request, first)
    cost = estimate(request, machine, first=first)
    spills = cost.spills_on(machine)
    answer = await find_answer(context.store, request)
    drawn_on = answer or stored
    return replies.Estimate(
        request=describe(request),
        seconds=cost.seconds,
        cpu_seconds=cost.cpu_seconds,
        memory_bytes=cost.memory_on(machine) + (0 if spills else _WORKER_BYTES),
        disk_bytes=cost.disk_bytes if machine.disk_bytes else 0,
        spills=spills,
        extrapolated=cost.extrapolated,
        known=answer is not None,
        imported=replies.Imported.of(drawn_on.series.imported if drawn_on else None),
        recount_only=first is not None,
        fits=refusal is None,
        refusal=str(refusal) if refusal else None,
        largest_steps=refusal.largest_steps if refusal else None,
        cores=machine.cores,
        memory_budget_bytes=machine.memory_bytes,
        disk_budget_bytes=machine.disk_bytes,
    )
