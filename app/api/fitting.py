"""Which of the workers' machines a request is planned for."""

from dataclasses import replace
from typing import Any, NamedTuple

from starlette.concurrency import run_in_threadpool

from app.api.context import Context
from worker.bounds import BoundRequest, SpanTooLarge, require_bound_fit
from worker.enumeration import (
    Cost,
    Enumeration,
    Machine,
    Request,
    TooLarge,
    estimate,
    format_bytes,
    require_fit,
)
from worker.enumeration.planning.cost import possible_strips
from worker.errors import InvalidInput
from worker.jobs.lanes import strip_memory
from worker.tasks.disk import worker_machine

# Celery and the store's client, which a worker's process holds and `trailmill count` does not.
_WORKER_BYTES = 26 * 2**20


class Fit(NamedTuple):
    machine: Machine
    refusal: TooLarge | None = None


async def machines(context: Context) -> list[Machine]:
    """What one strip can have, largest first. Until a worker has been seen, assume this machine."""
    if workers := await context.store.known_workers():
        offered = (
            Machine(w.cores, w.strip_memory, w.disk, speed=w.speed, held=tuple(w.held.items()))
            for w in workers
        )
        return list(dict.fromkeys(offered))
    here = worker_machine(context.settings)
    return [replace(here, memory_bytes=strip_memory(here.memory_bytes))]


async def best_fit(context: Context, request: Request, first: Enumeration | None) -> Fit:
    """The largest machine that the request fits in the fewest passes or, with why not, the one that
    comes nearest."""
    # With these, a job that was cancelled and is submitted again keeps its split.
    stored = await context.store.stored_strips(possible_strips(request, first))
    candidates = [
        replace(machine, held=tuple((dict.fromkeys(stored, 0) | dict(machine.held)).items()))
        for machine in await machines(context)
    ]
    return await run_in_threadpool(_best_fit, candidates, request, first)


def _best_fit(candidates: list[Machine], request: Request, first: Enumeration | None) -> Fit:
    fits, misfits = [], []
    for machine in candidates:
        # What fits in memory runs, with no checkpoints, however little room the disk has.
        for variant in dict.fromkeys([machine, replace(machine, disk_bytes=0)]):
            try:
                require_fit(request, variant, first=first)
                if not (passes := estimate(request, variant, first=first).passes):
                    return Fit(variant)
                fits.append((passes, variant))
            except TooLarge as error:
                message = str(error)
                if variant != machine:
                    message += f"; there is only {format_bytes(machine.disk_bytes)} of scratch disk"
                misfits.append(
                    (machine, TooLarge(message, error.needed_bytes, error.largest_steps))
                )
    if fits:
        return Fit(min(fits, key=lambda fit: fit[0])[1])
    return Fit(*max(misfits, key=lambda misfit: misfit[1].largest_steps or 0))


async def best_bound_fit(
    context: Context, request: BoundRequest
) -> tuple[Machine, SpanTooLarge | None]:
    """As `best_fit`, for a bound's sweeps."""
    misfits = []
    for machine in await machines(context):
        try:
            await run_in_threadpool(require_bound_fit, request, machine)
            return machine, None
        except SpanTooLarge as error:
            misfits.append((machine, error))
    return max(misfits, key=lambda misfit: misfit[1].largest_span or 0)


def cost_members(cost: Cost, machine: Machine, refusal: InvalidInput | None) -> dict[str, Any]:
    """What every estimate says."""
    spills = cost.spills_on(machine) and cost.least_memory_bytes < cost.memory_bytes
    return {
        "seconds": cost.seconds,
        "cpu_seconds": cost.cpu_seconds,
        "memory_bytes": cost.memory_on(machine) + (0 if spills else _WORKER_BYTES),
        "disk_bytes": cost.disk_bytes if machine.disk_bytes else 0,
        "spills": spills,
        "passes": cost.passes,
        "extrapolated": cost.extrapolated,
        "fits": refusal is None,
        "refusal": str(refusal) if refusal else None,
        "cores": machine.cores,
        "memory_budget_bytes": machine.memory_bytes,
        "disk_budget_bytes": machine.disk_bytes,
    }


async def largest_machine(context: Context) -> Machine:
    return (await machines(context))[0]
