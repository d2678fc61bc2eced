"""Routes that anybody may call, since they say nothing about jobs."""

from fastapi import APIRouter, Request

from app.api import replies
from app.api.access import Credentials, authenticate, caller_without_token
from app.api.context import ContextParam
from app.api.problems import Problem, documented
from worker import __version__

router = APIRouter(tags=["server"])


@router.get("/healthz")
async def liveness() -> replies.Health:
    """The API process is alive."""
    return replies.Health(status="ok", version=__version__)


@router.get("/readyz", responses=documented(503))
async def readiness(context: ContextParam) -> replies.Readiness:
    """The store takes writes, and at least one worker is alive and can run tasks."""
    await context.store.require_writable()
    workers = (await context.store.cluster()).workers
    if not workers:
        raise Problem(
            503, "no worker is running, or none can run tasks; jobs are accepted and will wait"
        )
    return replies.Readiness(status="ready", workers=len(workers))


@router.get("/v1/me", responses=documented(401, 503))
async def identity(
    http: Request, context: ContextParam, credentials: Credentials
) -> replies.Identity:
    """Who you are, and whether this server needs a token from you."""
    try:
        name = caller_without_token(http, context.settings).name
    except Problem:
        name = None
    if credentials is None:
        return replies.Identity(name=name, admin=False, token_required=name is None)
    caller = await authenticate(http, credentials)
    return replies.Identity(name=caller.name, admin=caller.admin, token_required=name is None)
