"""Submit an enumeration, or ask what it would cost."""

from fastapi import APIRouter, Request, Response

from app.api import replies, submission
from app.api.access import CallerParam
from app.api.bodies import documented_body, read_json, validated
from app.api.context import ContextParam
from app.api.enumeration_body import EnumerationBody, describe
from app.api.lookup import largest_machine, stored_answer
from app.api.problems import documented
from worker.enumeration import TooLarge, estimate, require_fit
from worker.jobs.model import Submission
from worker.work import enumeration_work, series_key

router = APIRouter(tags=["jobs"])

_BODY = documented_body({"application/json": "EnumerationBody"})


@router.post("/jobs", status_code=202, responses=submission.RESPONSES, openapi_extra=_BODY)
async def submit_enumeration(
    http: Request, response: Response, context: ContextParam, caller: CallerParam
) -> replies.Job:
    """Count paths. A request that fits no worker's memory is refused with 422."""
    body = validated(EnumerationBody, await read_json(http))
    request = body.to_request(context.settings.max_steps)
    shown = describe(request) | {"label": body.label}
    new = Submission("enumeration", shown, caller.name, request.model)

    if result_key := await stored_answer(context.store, request):
        job = await context.store.submit_answered(new, result_key)
    else:
        machine = await largest_machine(context)
        require_fit(request, machine)
        work = enumeration_work(request, machine)
        job = await context.store.submit(new, work, context.settings.max_jobs_per_owner)
    return submission.acknowledge(job, response, context.settings.root_path)


@router.post("/estimates", responses=documented(400, 413, 422), openapi_extra=_BODY)
async def estimate_enumeration(http: Request, context: ContextParam) -> replies.Estimate:
    """Predict the time and memory of a request, without running it."""
    body = validated(EnumerationBody, await read_json(http))
    request = body.to_request(context.settings.max_steps)
    machine = await largest_machine(context)
    cost = estimate(request, machine)
    refusal = None
    try:
        require_fit(request, machine)
    except TooLarge as error:
        refusal = error
    result_key = await stored_answer(context.store, request) or series_key(request)
    return replies.Estimate(
        request=describe(request),
        seconds=cost.seconds,
        cpu_seconds=cost.cpu_seconds,
        memory_bytes=cost.memory_bytes,
        extrapolated=cost.extrapolated,
        known=await context.store.has_result(result_key),
        fits=refusal is None,
        refusal=str(refusal) if refusal else None,
        largest_steps=refusal.largest_steps if refusal else None,
        cores=machine.cores,
        memory_budget_bytes=machine.memory_bytes,
    )
