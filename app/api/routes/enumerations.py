"""Submit an enumeration, or ask what it would cost."""

from fastapi import APIRouter, Request, Response

from app.api import replies, submission
from app.api.access import CallerParam
from app.api.bodies import documented_body, read_json, validated
from app.api.context import ContextParam
from app.api.enumeration_body import EnumerationBody, describe
from app.api.fitting import best_fit
from app.api.lookup import first_count, stored_answer
from app.api.problems import documented
from worker.enumeration import estimate
from worker.jobs.model import Submission
from worker.tasks.work import enumeration_work

router = APIRouter(tags=["jobs"])

_BODY = documented_body({"application/json": "EnumerationBody"})
# Celery and the store's client, which a worker's process holds and `trailmill count` does not.
_WORKER_BYTES = 26 * 2**20


@router.post("/jobs", status_code=202, responses=submission.RESPONSES, openapi_extra=_BODY)
async def submit_enumeration(
    http: Request, response: Response, context: ContextParam, caller: CallerParam
) -> replies.Job:
    """Count paths. A request that fits no worker's memory and disk is refused with 422."""
    body = validated(EnumerationBody, await read_json(http))
    request = body.to_request(context.settings.max_steps)
    shown = describe(request) | {"label": body.label}
    new = Submission("enumeration", shown, caller.name, request.model)

    result_key = await stored_answer(context.store, request)
    job = await context.store.submit_answered(new, result_key) if result_key else None
    if job is None:
        first = await first_count(context.store, request)
        machine, refusal = await best_fit(context, request, first.series if first else None)
        if refusal:
            raise refusal
        work = enumeration_work(request, machine, first)
        job = await context.store.submit(new, work, context.settings.max_jobs_per_owner)
    return submission.acknowledge(job, response, context.settings.root_path)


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
    return replies.Estimate(
        request=describe(request),
        seconds=cost.seconds,
        cpu_seconds=cost.cpu_seconds,
        memory_bytes=cost.memory_on(machine) + (0 if spills else _WORKER_BYTES),
        disk_bytes=cost.disk_bytes if machine.disk_bytes else 0,
        spills=spills,
        extrapolated=cost.extrapolated,
        known=await stored_answer(context.store, request) is not None,
        recount_only=first is not None,
        fits=refusal is None,
        refusal=str(refusal) if refusal else None,
        largest_steps=refusal.largest_steps if refusal else None,
        cores=machine.cores,
        memory_budget_bytes=machine.memory_bytes,
        disk_budget_bytes=machine.disk_bytes,
    )
