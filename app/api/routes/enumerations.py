"""Submit an enumeration, or ask what it would cost."""

from fastapi import APIRouter, Request, Response

from app.api import replies, submission
from app.api.access import CallerParam
from app.api.bodies import documented_body, read_json, validated
from app.api.bound_body import BoundBody
from app.api.context import Context, ContextParam
from app.api.enumeration_body import EnumerationBody, describe
from app.api.fitting import best_fit, cost_members
from app.api.lookup import find_answer, find_job, first_count
from app.api.problems import documented
from app.api.routes import bounds
from app.api.submission import drawing_on
from worker.enumeration import estimate
from worker.errors import InvalidInput
from worker.jobs.model import Job, Submission
from worker.tasks.work import enumeration_work

router = APIRouter(tags=["jobs"])

_BODY = documented_body({"application/json": "EnumerationBody"})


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
    again = first.request | {"confirm": True}
    if first.kind == "analysis":
        raise InvalidInput(f"job {first.id} is an analysis, which cannot be confirmed", "job")
    if first.kind == "bound":
        job = await bounds.submit(context, validated(BoundBody, again), caller.name, key)
    else:
        body = validated(EnumerationBody, again | {"width": None})
        job = await _submit(context, body, caller.name, key)
    return submission.acknowledge(job, response, context.settings.root_path)


async def _submit(context: Context, body: EnumerationBody, owner: str, key: str | None) -> Job:
    request = body.to_request(context.settings.max_steps)
    shown = describe(request) | {"label": body.label}
    new = Submission("enumeration", shown, owner, request.model, key)

    answer = await find_answer(context.store, request)
    if answer and (job := await context.store.submit_answered(drawing_on(answer, new), answer.key)):
        return job
    first = await first_count(context.store, request)
    machine, refusal = await best_fit(context, request, first.series if first else None)
    if refusal:
        raise refusal
    work = enumeration_work(request, machine, first)
    new = drawing_on(first, new)
    return await context.store.submit(new, work, context.settings.max_jobs_per_owner)


@router.post("/estimates", responses=documented(400, 413, 422), openapi_extra=_BODY)
async def estimate_enumeration(http: Request, context: ContextParam) -> replies.Estimate:
    """Predict the time, memory and disk of a request, without running it."""
    body = validated(EnumerationBody, await read_json(http))
    request = body.to_request(context.settings.max_steps)
    stored = await first_count(context.store, request)
    first = stored.series if stored else None
    machine, refusal = await best_fit(context, request, first)
    cost = estimate(request, machine, first=first)
    answer = await find_answer(context.store, request)
    drawn_on = answer or stored
    return replies.Estimate(
        request=describe(request),
        **cost_members(cost, machine, refusal),
        known=answer is not None,
        imported=replies.Imported.of(drawn_on.series.imported if drawn_on else None),
        recount_only=first is not None,
        largest_steps=refusal.largest_steps if refusal else None,
    )
