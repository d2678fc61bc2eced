"""Delete ended jobs, one at a time or by age."""

import logging

from fastapi import APIRouter, Request
from pydantic import BaseModel, ConfigDict, Field

from app.api import replies
from app.api.access import CallerParam, require_admin, require_owner_or_admin
from app.api.bodies import read_json, validated
from app.api.context import ContextParam
from app.api.lookup import find_job
from app.api.problems import Problem, documented

log = logging.getLogger(__name__)
router = APIRouter(tags=["jobs"])

MAX_AGE_DAYS = 100_000


class PurgeBody(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")

    older_than_days: float = Field(
        ge=0, le=MAX_AGE_DAYS, description=f"a number from 0 to {MAX_AGE_DAYS}"
    )
    strips: bool = Field(
        False, description="true or false; true also removes the strips unused for that long"
    )
    dry_run: bool = Field(False, description="true or false; true only counts what would go")


@router.delete("/jobs/{job_id}", status_code=204, responses=documented(404, 409, 422))
async def delete_job(job_id: str, context: ContextParam, caller: CallerParam) -> None:
    """Remove an ended job. An exact series or a bound that it computed stays."""
    job = await find_job(context.store, job_id)
    require_owner_or_admin(caller, job, "delete")
    if not job.status.ended:
        detail = f"job {job.id} is still {job.status}; cancel it first, or wait for it to end"
        raise Problem(409, detail, job_status=job.status)
    await context.store.delete(job)
    log.info("job=%s deleted by=%s", job.id, caller.name)


@router.post(
    "/purge",
    responses=documented(400, 413, 422),
    openapi_extra={
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": PurgeBody.model_json_schema()}},
        }
    },
)
async def purge(http: Request, context: ContextParam, caller: CallerParam) -> replies.Purged:
    """Remove everybody's jobs that ended long ago. Series and bounds stay. For an admin."""
    require_admin(caller, "purge")
    body = validated(PurgeBody, await read_json(http))
    gone = await context.store.purge(body.older_than_days, strips=body.strips, dry_run=body.dry_run)
    if not body.dry_run:
        log.info("%s by=%s older_than_days=%g", gone, caller.name, body.older_than_days)
    return replies.Purged(jobs=gone.jobs, strips=gone.strips, bytes=gone.bytes)
