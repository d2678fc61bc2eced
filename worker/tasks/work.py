"""Turn a request to count into tasks, and a task's input back into what it stands for."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import NamedTuple

from worker.enumeration import (
    Enumeration,
    Machine,
    Request,
    Strip,
    choose_widest,
    estimate,
    estimate_assembly,
    estimate_strip,
    plan,
)
from worker.enumeration.planning.cost import choose_passes, plans_for, threads_to_assemble
from worker.enumeration.strips.passes import Passes, with_every_pass
from worker.enumeration.strips.strip import Kind
from worker.jobs.lanes import lane_of_strip
from worker.jobs.model import ExactSeries, Lane, Task, Work
from worker.tasks.bounding import bound_memory

_LEAST_ASSEMBLY_SECONDS = 0.005
_IMPORTED = "/imported"  # lua/records.lua knows it too.


class Stored(NamedTuple):
    key: str
    series: Enumeration


def enumeration_work(request: Request, machine: Machine, first: Stored | None = None) -> Work:
    """One task for each strip, then one to assemble them. `first` leaves only a recount to do.

    The tasks record the split and the passes that suit this machine, so that all workers agree.
    """
    known = first.series if first else None
    widest = choose_widest(request, machine, known)
    passes = choose_passes(request, machine, widest, known)
    strips = tuple(strip_task(request, strip) for strip in plan(request, widest, known, passes))
    algebra_seconds = estimate_assembly(request, 1, widest, known).cpu_seconds
    lane = lane_of_strip(algebra_seconds)
    if lane is Lane.INSTANT and any(strip.lane in (Lane.MINUTES, Lane.HOURS) for strip in strips):
        lane = Lane.SECONDS
    threads = threads_to_assemble(plans_for(request, widest, known), machine)
    thrift = {"passes": passes, "threads": threads if threads < machine.cores else None}
    given = {"widest": widest, "first": first and first.key} | thrift
    assembly = Task(
        key=series_key(request),
        kind="assembly",
        lane=lane,
        label="algebra and self-checks",
        input=json.dumps(request.to_record() | given),
        weight=max(algebra_seconds, _LEAST_ASSEMBLY_SECONDS),
        memory=0,
    )
    seconds = estimate(request, replace(machine, speed=1), widest, known).seconds
    return Work(strips, assembly, seconds, pace=1 / machine.speed)


def series_prefix(request: Request) -> str:
    """Of the keys of every series of its problem, and of no other's."""
    return f"series/{request.problem.key}/"


def series_key(request: Request) -> str:
    key = f"{series_prefix(request)}{request.steps}/{request.modulus or 'exact'}"
    extras = request.observable, "components" * request.components, "confirmed" * request.confirm
    return "/".join(filter(None, [key, *extras]))


def import_key(request: Request) -> str:
    """No task has such a key, so a count never overwrites an import, nor passes for one."""
    return series_key(request) + _IMPORTED


def is_import(key: str) -> bool:
    return key.endswith(_IMPORTED)


def listing(request: Request) -> ExactSeries:
    """How its exact result is listed, and so how one that answers it is found."""
    return ExactSeries(
        request.problem.key, request.steps, request.components, request.observable, request.confirm
    )


def strip_task(request: Request, strip: Strip) -> Task:
    cost = estimate_strip(strip, 1)
    return Task(
        key=_strip_key(request, strip),
        kind="strip",
        lane=lane_of_strip(cost.cpu_seconds),
        label=strip.label,
        input=json.dumps(request.to_record() | {"strip": asdict(strip)}),
        weight=cost.cpu_seconds,
        memory=cost.budget_bytes,
        least_memory=cost.least_budget_bytes,
        disk=cost.least_disk_bytes,
    )


def request_of(task: Task) -> Request:
    return Request.from_record(json.loads(task.input))


def assembly_of(task: Task) -> tuple[int | None, str | None]:
    """Its split, and the key of a stored first count. Format 1 recorded neither."""
    given = json.loads(task.input)
    return given.get("widest"), given.get("first")


def thrift_of(assembly: Task) -> tuple[Passes, int | None]:
    """The passes that stand for some of its strips, and any limit on its threads. Formats 1 and 2
    recorded neither."""
    given = json.loads(assembly.input)
    return given.get("passes", {}), given.get("threads")


def strips_by_task_key(
    request: Request,
    widest: int | None = None,
    first: Enumeration | None = None,
    passes: Passes | None = None,
) -> Mapping[str, Strip]:
    return {_strip_key(request, strip): strip for strip in plan(request, widest, first, passes)}


def possible_task_keys(request: Request, widest: int | None) -> set[str]:
    """Of the strips of a split, and of any passes that they may have been counted in."""
    return {_strip_key(request, strip) for strip in with_every_pass(plan(request, widest))}


def strip_of(task: Task) -> Strip | None:
    """None if the task was planned by another release, and this one has no such strip."""
    request, recorded = request_of(task), json.loads(task.input).get("strip")
    if recorded is None:  # Format 1.
        return strips_by_task_key(request).get(task.key)
    strip = Strip(**recorded | {"kind": Kind(recorded["kind"])})
    return strip if _strip_key(request, strip) == task.key else None


def memory_needed(task: Task, threads: int) -> int:
    """To keep all its states in memory."""
    if task.kind == "bound":
        return max(task.memory, bound_memory(task, threads))
    strip = strip_of(task) if task.kind == "strip" and threads > 1 else None
    return max(task.memory, estimate_strip(strip, threads).budget_bytes if strip else 0)


def _strip_key(request: Request, strip: Strip) -> str:
    """A recount's strips serve no other request. lua/workers.lua reads the strip's own key."""
    return f"strip/{strip.key}" + f"/{series_key(request)}" * strip.recount
