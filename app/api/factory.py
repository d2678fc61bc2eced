"""Put the API together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import Depends, FastAPI

from app.api import metrics
from app.api.access import authenticate
from app.api.context import Context
from app.api.middleware import HeadAsGet, UnderRootPath
from app.api.openapi import complete_openapi
from app.api.problems import documented, install_handlers
from app.api.routes import (
    analyses,
    bounds,
    cluster,
    enumerations,
    jobs,
    library,
    probes,
    removal,
    results,
)
from app.web import routes as web
from worker import __version__
from worker.analysis import method_digest
from worker.jobs.store import JobStore
from worker.settings import Settings


def create_app(settings: Settings) -> FastAPI:
    method_digest()  # Of the code that is loaded, whatever becomes of its files.
    context = Context(settings, JobStore(settings.store_url))

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        await context.store.close()

    app = FastAPI(
        title="trailmill",
        version=__version__,
        summary="Exact counts of self-avoiding walks and trails, and analysis of their series.",
        lifespan=lifespan,
        docs_url=None,  # app.web serves one that works offline.
        redoc_url=None,
        servers=[{"url": settings.root_path}] if settings.root_path else None,
    )
    app.state.context = context
    app.add_middleware(metrics.TimeResponses)
    app.add_middleware(HeadAsGet)
    app.add_middleware(UnderRootPath, root_path=settings.root_path)
    install_handlers(app)

    guard, refusals = [Depends(authenticate)], documented(401, 403, 503)
    for routes in (jobs, enumerations, bounds, analyses, results, library, removal, cluster):
        app.include_router(routes.router, prefix="/v1", dependencies=guard, responses=refusals)
    app.include_router(metrics.router, responses=documented(401, 403))
    app.include_router(probes.router)
    app.include_router(web.router)
    complete_openapi(app)
    return app
