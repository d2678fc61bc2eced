"""Prometheus metrics. All but the HTTP ones are read from the store, so they cover every worker."""

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from prometheus_client import CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.access import Credentials, authenticate
from app.api.context import ContextParam
from worker.jobs.errors import StoreUnavailable
from worker.jobs.model import Cluster
from worker.jobs.store import Statistics

router = APIRouter(tags=["server"])

_COUNTERS = {
    "series_disputed": "Stored series or bounds that a second computation contradicted.",
    "tasks_completed": "Strips, assemblies, analyses and bounds that were computed.",
    "attempts_lost": "Runs of a task that crashed, were killed or lost their lease.",
    "jobs_answered_from_store": "Jobs that a stored result answered at once.",
}

_http_registry = CollectorRegistry()
_response_seconds = Histogram(
    "trailmill_http_response_seconds",
    "Time until the response began.",
    ["route", "status"],
    buckets=(0.005, 0.025, 0.1, 0.5, 2.5, 10),
    registry=_http_registry,
)


class TimeResponses:
    """Middleware. Routes are labelled by name, since clients choose the paths."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began = time.monotonic()

        async def observe(message: Message) -> None:
            if message["type"] == "http.response.start":
                route = getattr(scope.get("endpoint"), "__name__", "other")
                _response_seconds.labels(route, message["status"]).observe(time.monotonic() - began)
            await send(message)

        await self._app(scope, receive, observe)


@dataclass(frozen=True)
class _Snapshot:
    metrics: list[Metric]

    def collect(self) -> Iterable[Metric]:
        return self.metrics


async def _is_let_in(http: Request, credentials: Credentials) -> bool:
    """Without the store a token cannot be checked. Its bearer learns only what /readyz tells."""
    try:
        await authenticate(http, credentials)
    except StoreUnavailable:
        return False
    return True


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
async def metrics(
    context: ContextParam, is_let_in: Annotated[bool, Depends(_is_let_in)] = True
) -> Response:
    """For Prometheus."""
    own: list[Metric] = []
    stored: list[Metric] = []
    if is_let_in:
        own += _http_registry.collect()
        with suppress(StoreUnavailable):
            stored += _from_store(await context.store.statistics(), await context.store.cluster())
    up = GaugeMetricFamily("trailmill_store_up", "Whether the store answered.", bool(stored))
    text = generate_latest(_Snapshot([up, *stored, *own]))
    return Response(text, media_type="text/plain; version=0.0.4")


def _from_store(statistics: Statistics, cluster: Cluster) -> Iterator[Metric]:
    yield _gauge("jobs", "Stored jobs.", "status", statistics.jobs)
    yield _gauge(
        "tasks_waiting", "Tasks that no worker has claimed.", "lane", statistics.ready_tasks
    )
    yield GaugeMetricFamily("trailmill_workers", "Live workers.", len(cluster.workers))
    running = {worker.name: cluster.attempts_of(worker) for worker in cluster.workers}
    tasks = {name: len(attempts) for name, attempts in running.items()}
    reserved = {name: sum(a.memory for a in attempts) for name, attempts in running.items()}
    budgets = {worker.name: worker.memory for worker in cluster.workers}
    yield _gauge("tasks_running", "Tasks that a worker has claimed.", "worker", tasks)
    yield _gauge("memory_reserved_bytes", "Memory held for running tasks.", "worker", reserved)
    yield _gauge("memory_budget_bytes", "Memory that tasks may hold.", "worker", budgets)
    disks = {worker.name: worker.disk for worker in cluster.workers}
    yield _gauge("disk_budget_bytes", "Room in the scratch directory.", "worker", disks)
    for name, text in _COUNTERS.items():
        yield CounterMetricFamily(f"trailmill_{name}", text, statistics.counters.get(name, 0))


def _gauge(name: str, text: str, label: str, values: Mapping[str, float]) -> Metric:
    gauge = GaugeMetricFamily(f"trailmill_{name}", text, labels=[label])
    for key, value in sorted(values.items()):
        gauge.add_metric([key], value)
    return gauge
