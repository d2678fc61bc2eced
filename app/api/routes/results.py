"""Results, in each of their formats."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse

from app.api import replies
from app.api.context import ContextParam
from app.api.lookup import enumeration_of, find_job, longest_series, require_succeeded
from app.api.problems import documented
from trailmill.analysis_latex import analysis_to_latex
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
    response_model=replies.Counts | replies.Analysis,
    responses=_TEXT_RESPONSES | documented(404, 409, 422),
)
async def get_result(job_id: str, context: ContextParam, form: Format = "json") -> Response:
    """409 until the job has succeeded."""
    job = await find_job(context.store, job_id)
    require_succeeded(job)
    if job.kind == "enumeration":
        counts = await enumeration_of(context.store, job, even_if_disputed=True)
        return _formatted(counts, form)
    if form not in ("json", "latex"):
        raise InvalidInput("format must be json or latex for the result of an analysis", "format")
    # Jobs share the analysis of the same terms, wherever each had them from.
    origin = {"imported": job.imported} if job.imported else {}
    result = await context.store.result(job) | origin
    if form == "json":
        return JSONResponse(result)
    return Response(analysis_to_latex(result), media_type=FORMATS[form].media_type)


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
    name = "-".join(str(part) for part in parts if part is not None)
    headers = {"Content-Disposition": f'inline; filename="{name}.{suffix}"'}
    return Response(write(enumeration), 200, headers, media_type)
