"""Submit a series analysis, and get its input."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from app.api import problems, replies, submission
from app.api.access import CallerParam
from app.api.analysis_input import KeptInput, Upload, read_input
from app.api.bodies import documented_body, validated
from app.api.context import ContextParam
from app.api.lookup import enumeration_of, find_job, longest_series, require_succeeded
from app.api.problems import documented
from app.api.requests import AnalysisBody
from trailmill.sources import series_file
from worker.analysis import (
    Options,
    Reading,
    method_digest,
    read_selected,
    require_analysable,
)
from worker.analysis.basics.limits import analysed_part
from worker.enumeration import Enumeration
from worker.errors import InvalidInput
from worker.jobs.model import Submission, Work
from worker.jobs.store import JobStore
from worker.problems import OBSERVABLES, Problem, problem_named
from worker.tasks.analysing import analysis_work

router = APIRouter(tags=["jobs"])

_OF_A_MODEL = {"lattice", "ensemble", "observable", "steps"}

_Terms = bytes | str | list[int | str]


@router.post(
    "/analyses",
    status_code=202,
    responses=submission.RESPONSES | documented(404, 409),
    openapi_extra=documented_body(
        {"application/json": "AnalysisBody", "multipart/form-data": "AnalysisForm"}
    ),
)
async def submit_analysis(
    http: Request,
    response: Response,
    context: ContextParam,
    caller: CallerParam,
    key: submission.KeyParam = None,
) -> replies.Job:
    """Analyse a job's series, the server's longest, or one that is pasted or uploaded."""
    sent = await read_input(http)
    given = dict(sent.fields)
    own = {name: given.pop(name) for name in AnalysisBody.model_fields if name in given}
    body = validated(AnalysisBody, own)
    options = Options.from_json(given)

    reading, source = await _reading(context.store, body, sent.uploads, options)
    await run_in_threadpool(require_analysable, reading.series, options)
    series = await run_in_threadpool(analysed_part, reading.series, options)
    # Jobs share the result of the same series, so how each one read it is kept with the job.
    source["reading"] = reading.to_json()
    imported = source.pop("imported", None)
    shown = source | {"terms": len(series), "options": options.to_json(), "label": body.label}
    model = source.get("model")
    new = Submission("analysis", shown, caller.name, model, key, sent.to_text(), imported)
    work = await run_in_threadpool(analysis_work, series, options)
    work = await _of_our_method(context.store, work)
    job = await context.store.submit(new, work, context.settings.max_jobs_per_owner)
    return submission.acknowledge(job, response, context.settings.root_path)


@router.get("/jobs/{job_id}/input", response_model=KeptInput, responses=documented(404, 422))
async def get_input(job_id: str, context: ContextParam) -> Response:
    """What an analysis was given, whatever became of it."""
    job = await find_job(context.store, job_id)
    if (text := await context.store.input(job)) is None:
        why = "is not an analysis" if job.kind != "analysis" else "is from before inputs were kept"
        raise problems.Problem(404, f"job {job.id} {why}; its request says what it was given")
    return Response(text, media_type="application/json")


async def _of_our_method(store: JobStore, work: Work) -> Work:
    """A worker that was not yet upgraded leaves its own method's result under our key."""
    while (cached := await store.result_at(work.last.key)) and (
        cached.get("method") != method_digest()
    ):
        work = replace(work, last=replace(work.last, key=f"{work.last.key}+"))
    return work


async def _reading(
    store: JobStore, body: AnalysisBody, uploads: dict[str, Upload], options: Options
) -> tuple[Reading, dict[str, Any]]:
    """The series, and where it came from."""
    terms, source = await _source(store, body, uploads.get("file"), options)
    divisor = uploads["divide_by"].data if "divide_by" in uploads else body.divide_by
    fields = body.model_dump(exclude={"job", "model", *_OF_A_MODEL, "series", "divide_by", "label"})
    if "divide_by" in uploads:
        source["divisor_file"] = uploads["divide_by"].name
    source |= {name: value for name, value in fields.items() if value is not None}
    trusted = bool(body.force) or (isinstance(terms, Enumeration) and divisor is None)

    def read_both() -> Reading:
        below = None if divisor is None else _as_file(divisor, "divide_by", options.last_n)
        data, given = _as_file(terms, "series", options.last_n), fields | {"last_n": options.last_n}
        return read_selected(data, below, given, trusted=trusted)

    return await run_in_threadpool(read_both), source


async def _source(
    store: JobStore, body: AnalysisBody, upload: Upload | None, options: Options
) -> tuple[Enumeration | _Terms, dict[str, Any]]:
    sources = {"job": body.job, "model": body.model, "series": body.series, "file": upload}
    given = [name for name, source in sources.items() if source is not None]
    if len(given) != 1:
        raise InvalidInput(
            "give exactly one of job, model, series and an uploaded file; the body has "
            + (" and ".join(given) or "none"),
            given[-1] if given else "series",
        )
    where = body.model_dump(include=_OF_A_MODEL, exclude_none=True)
    for name in where if body.model is None else ():
        raise InvalidInput(f"{name} goes with model: a job or a file has its own", name)
    if body.job is not None:
        return await _counts_of_job(store, body.job)
    if body.model is not None:
        where.pop("steps", None)
        if options.needs_table and body.observable is None:
            where["observable"] = _first_table(problem_named(body.model, **where))
        stored = _beginning(await longest_series(store, body.model, **where), body.steps)
        return stored, {"source": "longest"} | _counted(stored)
    if upload is not None:
        return upload.data, {"source": "file", "file": upload.name}
    return body.series or "", {"source": "series"}


def _beginning(longest: Enumeration, steps: int | None) -> Enumeration:
    request = longest.request
    if steps is None:
        return longest
    if steps > request.steps:
        detail = f"this server has {request.title} to {request.steps} steps only, not {steps}"
        raise problems.Problem(404, detail, field="steps")
    return longest.restricted_to(replace(request, steps=steps))


def _first_table(problem: Problem) -> str:
    """If none suits the problem, the look-up says why."""
    tables = [name for name, each in OBSERVABLES.items() if each.is_triangle]
    return next((name for name in tables if OBSERVABLES[name].suits(problem)), tables[0])


async def _counts_of_job(store: JobStore, job_id: str) -> tuple[Enumeration, dict[str, Any]]:
    job = await find_job(store, job_id)
    if job.kind != "enumeration":
        what = "a bound" if job.kind == "bound" else "an analysis"
        raise InvalidInput(f"job {job.id} is {what}; give the id of an enumeration", "job")
    if modulus := job.request["modulus"]:
        raise InvalidInput(
            f"job {job.id} counted modulo {modulus}, and residues say nothing about growth; "
            "analyse a job that was submitted without a modulus",
            "job",
        )
    require_succeeded(job)
    enumeration = await enumeration_of(store, job)
    return enumeration, {"source": "job", "job": job.id} | _counted(enumeration)


def _counted(enumeration: Enumeration) -> dict[str, Any]:
    request = enumeration.request
    observable = {"observable": request.observable} if request.observable else {}
    imported = {"imported": enumeration.imported.to_json()} if enumeration.imported else {}
    return request.problem.fields | observable | {"steps": request.steps} | imported


def _as_file(terms: Enumeration | _Terms, field: str, last_n: int | None) -> bytes | str:
    """A list is written out, so that it gets the same checks and limits as a file."""
    return terms if isinstance(terms, str | bytes) else series_file(terms, field, last_n)
