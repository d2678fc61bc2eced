"""Predicted time and memory."""

from dataclasses import dataclass, replace
from functools import lru_cache

from worker.enumeration.errors import TooLarge
from worker.enumeration.machine import Machine
from worker.enumeration.planning import Plan, splits
from worker.enumeration.request import Request
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strip import Kind, Strip


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    memory_bytes: int
    extrapolated: bool

    @property
    def budget_bytes(self) -> int:
        """What to set aside: the predicted peak and a margin for its error."""
        return int(self.memory_bytes * 1.6) + 32 * 2**20


def estimate_strip(strip: Strip, threads: int) -> Cost:
    growth = {"walks": 2.9, "trails": 3.8}[strip.model]
    caps = {Kind.CAPPED: 2, Kind.HANGING: 1, Kind.LOOPS: 0}.get(strip.kind, 0)
    states = growth ** (strip.width + caps) * (strip.max_vertical / (2 * strip.width + 2)) * 1.5
    cpu = 1e-7 * states * (strip.width + 2) * strip.max_horizontal * 0.5 * 7**caps + 1e-4
    return Cost(cpu / threads, cpu, int(states * 200 * 3**caps) + threads * 2**20, False)


def estimate_plan(plan: Plan, threads: int) -> Cost:
    costs = [estimate_strip(strip, threads) for strip in plan.strips]
    return Cost(
        sum(cost.seconds for cost in costs),
        sum(cost.cpu_seconds for cost in costs),
        max((cost.memory_bytes for cost in costs), default=0),
        any(cost.extrapolated for cost in costs),
    )


@lru_cache(maxsize=1024)
def best_plan(request: Request) -> Plan:
    """The same on every machine, so that workers agree on a job's strips."""
    narrower = 0 if request.steps < 32 else 1 if request.steps < 44 else 2
    return Plan(request, max(request.width - narrower, splits(request)[0]))


def estimate(request: Request, machine: Machine) -> Cost:
    """The whole job, with its strips run one after another on all cores."""
    return estimate_plan(best_plan(request), machine.cores)


def require_fit(request: Request, machine: Machine) -> None:
    needed = estimate(request, machine).budget_bytes
    if needed <= machine.memory_bytes:
        return
    fitting = (
        steps
        for steps in reversed(range(request.steps))
        if estimate(replace(request, steps=steps), machine).budget_bytes <= machine.memory_bytes
    )
    largest = next(fitting, None)
    advice = "nothing fits" if largest is None else f"the most that fits is {largest} steps"
    raise TooLarge(
        f"{request.model} to {request.steps} steps need about {format_bytes(needed)} of memory, "
        f"and the budget is {format_bytes(machine.memory_bytes)}; {advice}",
        needed,
        largest,
    )
