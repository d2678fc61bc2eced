"""Results, in each of their formats."""

from collections.abc import Iterable
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse

from app.api import replies
from app.api.bound_lookup import bound_of
from app.api.context import ContextParam
from app.api.lookup import enumeration_of, find_job, longest_series, require_succeeded
from app.api.problems import documented
from trailmill.analysis_latex import analysis_to_latex
from trailmill.bound_formats import BOUND_FORMATS
from trailmill.bounds import Bound
from trailmill.figure_definitions import define_figures
from worker.enumeration import Enumeration
from worker.enumeration.formats import FORMATS, FormatName
from worker.errors import InvalidInput
from worker.problems import EnsembleName, LatticeName, Model, ObservableName

router = APIRouter(tags=["results"])

Format = Annotated[FormatName, Query(alias="format")]

_TEXT_RESPONSES: dict[int | str, dict[str, Any]] = {
    200: {"content": {each.media_type: {} for name, each in FORMATS.items() if name != "json"}}
}


@router.get(
    "/jobs/{job_id}/result",
    response_model=replies.Counts | replies.Analysis | replies.Bound,
    responses=_TEXT_RESPONSES | documented(404, 409, 422),
)
async def get_result(job_id: str, context: ContextParam, form: Format = "json") -> Response:
    """409 until the job has succeeded."""
    job = await find_job(context.store, job_id)
    require_succeeded(job)
    if job.kind == "enumeration":
        counts = await enumeration_of(context.store, job, even_if_disputed=True)
        return _formatted(counts, form)
    if job.kind == "bound":
        return _formatted_bound(await bound_of(context.store, job), form)
    if form not in ("json", "latex"):
        raise InvalidInput("format must be json or latex for the result of an analysis", "format")
    # Jobs share the analysis of the same terms, wherever each had them from.
    origin = {"imported": job.imported} if job.imported else {}
    result = await context.store.result(job) | origin
    if form == "json":
        return JSONResponse(result)
    return Response(analysis_to_latex(result), media_type=FORMATS[form].media_type)


@router.get("/jobs/{job_id}/figures", responses=documented(404, 409, 422))
async def get_figures(job_id: str, context: ContextParam) -> list[dict[str, Any]]:
    """The plots of an analysis or a bound as plain data, which docs/figures.md describes."""
    job = await find_job(context.store, job_id)
    if job.kind == "enumeration":
        raise InvalidInput(f"job {job.id} is an enumeration, which has no figures", "job")
    require_succeeded(job)
    if job.kind == "bound":
        return define_figures((await bound_of(context.store, job)).to_json())
    return define_figures(await context.store.result(job))


@router.get(
    "/series/{model}",
    response_model=replies.Counts,
    responses=_TEXT_RESPONSES | documented(404, 422),
)
async def get_longest_series(
    model: Model,
    context: ContextParam,
    form: Format = "json",
    observable: ObservableName | None = None,
    lattice: LatticeName = "square",
    ensemble: EnsembleName = "bulk",
) -> Response:
    """The longest exact series that this server has counted or imported."""
    where = {"lattice": lattice, "ensemble": ensemble}
    return _formatted(await longest_series(context.store, model, observable, **where), form)


def _formatted(enumeration: Enumeration, form: FormatName) -> Response:
    if form == "json":
        return JSONResponse(enumeration.to_json())
    write, media_type, suffix, _ = FORMATS[form]
    request = enumeration.request
    parts = (
        request.problem.key,
        request.observable,
        request.steps,
        request.modulus and f"mod-{request.modulus}",
    )
    return Response(write(enumeration), 200, _named(parts, suffix), media_type)


def _formatted_bound(bound: Bound, form: FormatName) -> Response:
    if form == "json":
        return JSONResponse(bound.to_json())
    if form not in BOUND_FORMATS:
        known = " or ".join(BOUND_FORMATS)
        raise InvalidInput(f"format must be {known} for the result of a bound", "format")
    write, media_type, suffix = BOUND_FORMATS[form]
    request = bound.request
    parts = request.problem.key, "span", request.span, request.steps and f"steps-{request.steps}"
    return Response(write(bound.to_json()), 200, _named(parts, suffix), media_type)


def _named(parts: Iterable[object], suffix: str) -> dict[str, str]:
    name = "-".join(str(part) for part in parts if part is not None)
    return {"Content-Disposition": f'inline; filename="{name}.{suffix}"'}
