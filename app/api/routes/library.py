"""The lab's series: list the longest, import one that was counted elsewhere, and remove that."""

import logging
import re
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from app.api import replies
from app.api.access import CallerParam, require_admin
from app.api.context import ContextParam
from app.api.enumeration_body import describe
from app.api.import_body import OPENAPI, read_import
from app.api.importing import import_file
from app.api.lookup import every_longest_series
from app.api.problems import Problem, documented
from worker import enumeration
from worker.enumeration.formats import FORMATS
from worker.enumeration.oeis import entry_of
from worker.jobs.model import Import
from worker.jobs.store import JOB_ID_PATTERN

log = logging.getLogger(__name__)
router = APIRouter(tags=["series"])

_HAD_IT: dict[int | str, dict[str, Any]] = {
    200: {"model": replies.ImportOutcome, "description": "The server had it already."}
}


@router.get("/series")
async def list_series(context: ContextParam) -> replies.Library:
    """The longest exact series of each problem and observable, and every import, newest first."""
    root = f"{context.settings.root_path}/v1"
    return replies.Library(
        series=[_listed(series, root) for series in await every_longest_series(context.store)],
        imports=[_listed_import(each, root) for each in await context.store.imports()],
    )


@router.post(
    "/series",
    status_code=201,
    responses=_HAD_IT | documented(400, 409, 413, 422),
    openapi_extra=OPENAPI,
)
async def import_series(
    http: Request, response: Response, context: ContextParam, caller: CallerParam
) -> replies.ImportOutcome:
    """Check a JSON result or a b-file, and store it to answer requests. For an admin."""
    require_admin(caller, "import a series")
    data, said, source = await read_import(http)
    series, stored = await import_file(context.store, data, said, caller.name, source)
    origin = series.imported
    if origin and stored:
        log.info("import=%s of %s by=%s", origin.id, series.request.title, caller.name)
    response.status_code = 201 if stored else 200
    return replies.ImportOutcome(
        stored=stored,
        title=series.request.title,
        request=describe(series.request),
        checks=list(series.checks),
        imported=replies.Imported.of(origin),
    )


@router.delete("/imports/{import_id}", status_code=204, responses=documented(404, 422))
async def remove_import(import_id: str, context: ContextParam, caller: CallerParam) -> None:
    """The jobs that it answered keep their numbers, as disputed ones. For an admin."""
    require_admin(caller, "remove an import")
    reason = f"{caller.name} removed the import that it came from"
    is_id = re.fullmatch(JOB_ID_PATTERN, import_id)
    if not is_id or not await context.store.remove_import(import_id, reason):
        raise Problem(404, f"there is no import with the id {import_id[:40]!r}")
    log.info("import=%s removed by=%s", import_id, caller.name)


def _listed(series: enumeration.Enumeration, root: str) -> replies.ListedSeries:
    request = series.request
    query = request.problem.fields | {"observable": request.observable}
    path = f"{root}/series/{query.pop('model')}"
    query = {name: value for name, value in query.items() if value}
    return replies.ListedSeries(
        title=request.title,
        request=request.problem.names | {"observable": request.observable, "steps": request.steps},
        confirmed_steps=series.confirmed_steps,
        oeis=entry_of(request).number,
        imported=replies.Imported.of(series.imported),
        downloads={form: f"{path}?{urlencode(query | {'format': form})}" for form in FORMATS},
    )


def _listed_import(record: Import, root: str) -> replies.ListedImport:
    return replies.ListedImport(
        **record.origin,
        title=enumeration.Request.from_record(record.request).title,
        request=record.request,
        disputed=record.disputed,
        remove=f"{root}/imports/{record.origin['id']}",
    )
