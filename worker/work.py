"""Turn a request into tasks, and a task's input back into what it stands for."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict
from functools import lru_cache

from worker import __version__
from worker.analysis import Options, Series
from worker.enumeration import (
    Machine,
    Request,
    Strip,
    estimate,
    estimate_assembly,
    estimate_strip,
    plan,
)
from worker.jobs.model import Lane, Task, Work
from worker.lanes import lane_of_strip

_LEAST_ASSEMBLY_SECONDS = 0.005
# Only a first guess: the ETA follows the pace that the analysis reports.
_ANALYSIS_SECONDS_PER_TERM = 0.1


def enumeration_work(request: Request, machine: Machine) -> Work:
    """One task for each strip, then one to assemble them."""
    strips = tuple(strip_task(request, strip) for strip in plan(request))
    algebra_seconds = estimate_assembly(request, 1).cpu_seconds
    is_large = any(strip.lane in (Lane.MINUTES, Lane.HOURS) for strip in strips)
    assembly = Task(
        key=series_key(request),
        kind="assembly",
        lane=Lane.SECONDS if is_large else Lane.INSTANT,
        label="algebra and self-checks",
        input=json.dumps(asdict(request)),
        weight=max(algebra_seconds, _LEAST_ASSEMBLY_SECONDS),
        memory=0,
    )
    return Work(strips, assembly, estimate(request, machine).seconds)


def series_key(request: Request) -> str:
    key = f"series/{request.model}/{request.steps}/{request.modulus or 'exact'}"
    return "/".join(filter(None, [key, request.observable, "components" * request.components]))


def strip_task(request: Request, strip: Strip) -> Task:
    cost = estimate_strip(strip, 1)
    return Task(
        key=_strip_key(strip),
        kind="strip",
        lane=lane_of_strip(cost.cpu_seconds),
        label=strip.label,
        input=json.dumps(asdict(request)),
        weight=cost.cpu_seconds,
        memory=cost.budget_bytes,
    )


def analysis_work(series: Series, options: Options) -> Work:
    text = json.dumps({"series": series.to_json(), "options": options.to_json()}, sort_keys=True)
    seconds = _ANALYSIS_SECONDS_PER_TERM * len(series)
    # Unlike a count, an analysis may come out differently in a later release.
    key = f"analysis/{__version__}/{hashlib.sha256(text.encode()).hexdigest()}"
    return Work((), Task(key, "analysis", Lane.ANALYSIS, "analysis", text, seconds, 0), seconds)


def request_of(task: Task) -> Request:
    return Request(**json.loads(task.input))


@lru_cache(maxsize=256)
def strips_by_task_key(request: Request) -> Mapping[str, Strip]:
    return {_strip_key(strip): strip for strip in plan(request)}


def strip_of(task: Task) -> Strip | None:
    """None if the task was planned by another release, and this one has no such strip."""
    return strips_by_task_key(request_of(task)).get(task.key)


def analysis_of(task: Task) -> tuple[Series, Options]:
    given = json.loads(task.input)
    return Series.from_json(given["series"]), Options.from_json(given["options"])


def memory_needed(task: Task, threads: int) -> int:
    strip = strip_of(task) if task.kind == "strip" and threads > 1 else None
    return max(task.memory, estimate_strip(strip, threads).budget_bytes if strip else 0)


def _strip_key(strip: Strip) -> str:
    return f"strip/{strip.key}"
