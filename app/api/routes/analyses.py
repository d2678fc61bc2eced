"""Submit a series analysis."""

import json
import re
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from app.api import replies, submission
from app.api.access import CallerParam
from app.api.bodies import MAX_BODY_BYTES, documented_body, read_form, read_json, validated
from app.api.context import ContextParam
from app.api.lookup import enumeration_of, find_job, longest_series, require_succeeded
from app.api.problems import documented
from app.api.requests import MAX_LABEL_LENGTH, AnalysisBody
from worker.analysis import MAX_FILE_BYTES, Options, Series, read_series, require_analysable
from worker.enumeration import to_bfile
from worker.errors import InvalidInput
from worker.jobs.model import Submission
from worker.jobs.store import JobStore
from worker.work import analysis_work

router = APIRouter(tags=["jobs"])

MAX_ANALYSIS_BODY_BYTES = MAX_FILE_BYTES + MAX_BODY_BYTES

# A form's fields are text. These options are not, so they are read as JSON.
_JSON_IN_FORM = re.compile(r"\d{1,9}|\[[\d, ]{0,20}\]", re.ASCII)


@dataclass(frozen=True)
class _Upload:
    name: str
    data: bytes


@router.post(
    "/analyses",
    status_code=202,
    responses=submission.RESPONSES | documented(404, 409),
    openapi_extra=documented_body(
        {"application/json": "AnalysisBody", "multipart/form-data": "AnalysisForm"}
    ),
)
async def submit_analysis(
    http: Request, response: Response, context: ContextParam, caller: CallerParam
) -> replies.Job:
    """Analyse a job's series, the server's longest, or one that is pasted or uploaded."""
    upload = None
    if http.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        given, upload = await _read_form(http)
    else:
        given = await read_json(http, MAX_ANALYSIS_BODY_BYTES)
    own = {name: given.pop(name) for name in AnalysisBody.model_fields if name in given}
    body = validated(AnalysisBody, own)
    options = Options.from_json(given)

    series, source = await _series(context.store, body, upload)
    require_analysable(series, options)
    series = series.up_to(options.last_n)
    shown = source | {"terms": len(series), "options": options.to_json(), "label": body.label}
    new = Submission("analysis", shown, caller.name, source.get("model"))
    work = analysis_work(series, options)
    job = await context.store.submit(new, work, context.settings.max_jobs_per_owner)
    return submission.acknowledge(job, response, context.settings.root_path)


async def _read_form(http: Request) -> tuple[dict[str, Any], _Upload | None]:
    given: dict[str, Any] = {}
    upload = None
    form = await read_form(http, MAX_ANALYSIS_BODY_BYTES)
    try:
        for name, value in form.multi_items():
            if len(form.getlist(name)) > 1:
                raise InvalidInput(f"the field {name[:40]!r} is given twice", name[:40])
            if isinstance(value, str):
                if value:  # Browsers send the inputs that were left empty.
                    given[name] = _form_value(name, value)
            elif name in ("file", "series"):
                upload = _Upload((value.filename or "")[:MAX_LABEL_LENGTH], await value.read())
            else:
                raise InvalidInput("upload the series in the field named file", name[:40])
    finally:
        await form.close()
    if "file" in given and upload is None:
        upload = _Upload("", str(given.pop("file")).encode(errors="replace"))
    return given, upload


def _form_value(name: str, text: str) -> object:
    if name in (*AnalysisBody.model_fields, "file"):
        return text
    if name == "orders" and not text.startswith("["):
        text = f"[{text}]"
    try:
        return json.loads(text) if _JSON_IN_FORM.fullmatch(text) else text
    except ValueError:
        return text


async def _series(
    store: JobStore, body: AnalysisBody, upload: _Upload | None
) -> tuple[Series, dict[str, Any]]:
    """The series, and where it came from."""
    sources = {"job": body.job, "model": body.model, "series": body.series, "file": upload}
    given = [name for name, source in sources.items() if source is not None]
    if len(given) != 1:
        raise InvalidInput(
            "give exactly one of job, model, series and an uploaded file; the body has "
            + (" and ".join(given) or "none"),
            given[-1] if given else "series",
        )
    if body.job is not None:
        return await _series_of_job(store, body.job)
    if body.model is not None:
        longest = await longest_series(store, body.model)
        return Series.from_counts(longest.counts), {"source": "longest", "model": body.model}
    if upload is not None:
        series = await run_in_threadpool(read_series, upload.data)
        return series, {"source": "file", "file": upload.name.encode(errors="replace").decode()}
    return await run_in_threadpool(_read_pasted, body.series or ""), {"source": "series"}


async def _series_of_job(store: JobStore, job_id: str) -> tuple[Series, dict[str, Any]]:
    job = await find_job(store, job_id)
    if job.kind != "enumeration":
        raise InvalidInput(f"job {job.id} is an analysis; give the id of an enumeration", "job")
    if modulus := job.request["modulus"]:
        raise InvalidInput(
            f"job {job.id} counted modulo {modulus}, and residues say nothing about growth; "
            "analyse a job that was submitted without a modulus",
            "job",
        )
    require_succeeded(job)
    counts = (await enumeration_of(store, job)).counts
    return Series.from_counts(counts), {
        "source": "job",
        "job": job.id,
        "model": job.request["model"],
    }


def _read_pasted(terms: str | list[int | str]) -> Series:
    """A list is written out as a b-file, so that it gets the same checks and limits as one."""
    if isinstance(terms, str):
        return read_series(terms)
    for n, term in enumerate(terms):
        if not re.fullmatch(r"[+-]?[0-9]+", str(term)):
            detail = f"series[{n}] must be an integer or a string of digits, not {str(term)[:40]!r}"
            raise InvalidInput(detail, "series")
    return read_series(to_bfile(terms))
