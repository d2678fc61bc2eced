"""Submit a proof of bounds on a growth constant, or ask what it would cost."""

from dataclasses import dataclass

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from app.api import replies, submission
from app.api.access import CallerParam
from app.api.bodies import documented_body, read_json, validated
from app.api.bound_body import BoundBody
from app.api.bound_lookup import StoredBound, best_stored_bound
from app.api.context import Context, ContextParam
from app.api.fitting import Fit, best_bound_fit, best_fit, cost_members
from app.api.lookup import find_answer
from app.api.problems import documented
from worker.bounds import Bound, BoundRequest, SpanTooLarge, estimate_bound
from worker.enumeration import Cost, Machine, TooLarge, estimate
from worker.jobs.model import Job, Submission, Work
from worker.tasks.bounding import bound_work
from worker.tasks.work import Stored, enumeration_work

router = APIRouter(tags=["jobs"])

_BODY = documented_body({"application/json": "BoundBody"})


@router.post("/bounds", status_code=202, responses=submission.RESPONSES, openapi_extra=_BODY)
async def submit_bound(
    http: Request,
    response: Response,
    context: ContextParam,
    caller: CallerParam,
    key: submission.KeyParam = None,
) -> replies.Job:
    """Prove bounds on a growth constant. A request that fits no worker is refused with 422."""
    job = await submit(context, validated(BoundBody, await read_json(http)), caller.name, key)
    return submission.acknowledge(job, response, context.settings.root_path)


async def submit(context: Context, body: BoundBody, owner: str, key: str | None) -> Job:
    plan = await _plan(context, body.to_request(context.settings))
    if plan.refusal:
        raise plan.refusal
    shown = plan.request.to_record() | {"label": body.label}
    new = submission.drawing_on(plan.series, Submission("bound", shown, owner, body.model, key))
    work = await run_in_threadpool(plan.work)
    return await context.store.submit(new, work, context.settings.max_jobs_per_owner)


@router.post("/bounds/estimates", responses=documented(400, 413, 422), openapi_extra=_BODY)
async def estimate_a_bound(http: Request, context: ContextParam) -> replies.BoundEstimate:
    """Predict the time, memory and disk of what is not stored yet, without running it."""
    body = validated(BoundBody, await read_json(http))
    plan = await _plan(context, body.to_request(context.settings))
    refusal, spans = plan.refusal, plan.known.request.span if plan.known else 0
    return replies.BoundEstimate(
        request=plan.request.to_record(),
        **cost_members(await run_in_threadpool(plan.cost), plan.machine, refusal),
        known=bool(plan.answer and (plan.series or not plan.series_fit)),
        known_span=min(spans, body.span),
        known_series=plan.series is not None,
        imported=replies.Imported.of(plan.series.series.imported if plan.series else None),
        refused_field=refusal.field if refusal else None,
        largest_span=refusal.largest_span if isinstance(refusal, SpanTooLarge) else None,
        largest_steps=refusal.largest_steps if isinstance(refusal, TooLarge) else None,
    )


@dataclass(frozen=True)
class _Plan:
    """What the store has of a request, and where the rest would run."""

    request: BoundRequest
    stored: StoredBound | None
    machine: Machine
    misfit: SpanTooLarge | None
    series: Stored | None
    series_fit: Fit | None  # If it needs a series, stored or not.

    @property
    def known(self) -> Bound | None:
        return self.stored.bound if self.stored else None

    @property
    def answer(self) -> str | None:
        """The key of a result that leaves no sweep to do."""
        return self.stored.key if self.stored and self.stored.bound.answers(self.request) else None

    @property
    def refusal(self) -> SpanTooLarge | TooLarge | None:
        if self.misfit and not self.answer:
            return self.misfit
        return self.series_fit.refusal if self.series_fit and not self.series else None

    def cost(self) -> Cost:
        costs = [estimate_bound(self.request, self.machine, self.known)]
        if self.request.series and self.series_fit and not self.series:
            costs.append(estimate(self.request.series, self.series_fit.machine))
        return Cost.in_turn(costs)

    def work(self) -> Work:
        counting = None
        if self.request.series and self.series_fit:
            counting = enumeration_work(self.request.series, self.series_fit.machine)
            counting = counting.answered_by(self.series.key) if self.series else counting
        sweeping = bound_work(self.request, self.machine, self.known)
        sweeping = sweeping.answered_by(self.answer) if self.answer else sweeping
        return counting.with_beside(sweeping) if counting else sweeping


async def _plan(context: Context, request: BoundRequest) -> _Plan:
    series = request.series
    return _Plan(
        request,
        await best_stored_bound(context.store, request),
        *await best_bound_fit(context, request),
        await find_answer(context.store, series) if series else None,
        await best_fit(context, series, None) if series else None,
    )
