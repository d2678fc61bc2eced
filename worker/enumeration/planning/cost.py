"""Which plans a request gets, and whether they fit a machine."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from worker.enumeration.errors import TooLarge
from worker.enumeration.machine import Machine
from worker.enumeration.planning.cost_model import (
    Cost,
    estimate_algebra,
    estimate_plan,
    estimate_strip,
)
from worker.enumeration.planning.plan import Plan, splits
from worker.enumeration.request import Request
from worker.enumeration.result import Enumeration
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strips.strip import Strip

# Measured, for a strip that has a quarter of the memory that it would like.
_SLOWDOWN_ON_DISK = 1.6
_QUICK_SECONDS = 0.1


@lru_cache(maxsize=1024)
def best_plan(request: Request) -> Plan:
    """For a machine of which nothing is known: halving the memory is worth 40% more time."""

    def price(widest: int) -> float:
        cost = estimate_plan(Plan(replace(request, modulus=None), widest), 1)
        return float(cost.cpu_seconds * cost.memory_bytes**0.5)

    return Plan(request, min(splits(request), key=price))


def choose_plan(request: Request, widest: int | None = None) -> Plan:
    return best_plan(request) if widest is None else Plan(request, widest)


def plans_for(
    request: Request, widest: int | None = None, first: Enumeration | None = None
) -> list[Plan]:
    """The first count unless it is given, and then any recount. The earlier has `widest`."""
    plan = choose_plan(request, widest)
    if not request.confirm:
        return [plan]
    if first and (widest is not None or plan.widest != first.provenance.widest):
        return [replace(plan, recount=True)]
    # The narrower neighbour needs less memory.
    others = (other for other in (plan.widest - 1, plan.widest + 1) if other in splits(request))
    recount = Plan(request, next(others, plan.widest), recount=True)
    return [recount] if first else [plan, recount]


def costliest_first(plans: Sequence[Plan]) -> tuple[Strip, ...]:
    """The order in which they are counted."""
    strips = (strip for each in plans for strip in each.strips)
    return tuple(sorted(strips, key=lambda strip: -estimate_strip(strip, 1).cpu_seconds))


def possible_strips(request: Request, first: Enumeration | None = None) -> set[str]:
    """The keys of the strips of every split."""
    plans = (each for widest in splits(request) for each in plans_for(request, widest, first))
    return {strip.key for each in plans for strip in each.strips}


def begun_split(request: Request, machine: Machine, first: Enumeration | None = None) -> int | None:
    """The split that an earlier run of the request took, as far as the strips held show it."""
    held, begun = dict(machine.held), {}
    for widest in _open_splits(request, first) if held else ():
        plans = plans_for(request, widest, first)
        done = [strip for each in plans for strip in each.strips if strip.key in held]
        if done and costliest_first(plans)[0] in done:
            begun[widest] = sum(estimate_strip(strip, 1).cpu_seconds for strip in done)
    return max(begun, key=begun.__getitem__, default=None)


def threads_to_resume(request: Request, machine: Machine) -> int:
    """Each thread takes memory: the most with which a begun split fits, if any do."""
    if (begun := begun_split(request, machine)) is not None:
        for cores in range(machine.cores, 0, -1):
            needs = _needs(request, replace(machine, cores=cores), begun, None)
            if all(need <= has for _, need, has in needs):
                return cores
    return machine.cores


def choose_widest(request: Request, machine: Machine, first: Enumeration | None = None) -> int:
    """The split that is begun if it fits the machine, or the fastest that does, or the nearest.

    Speed is judged for exact counts, so that jobs with any modulus share their exact strips.
    """

    exact = replace(request, modulus=None)

    def price(widest: int) -> tuple[float, float]:
        cost = _cost(exact, machine, widest, first)
        needs = _needs(request, machine, widest, first)
        return max(1, *(need / max(has, 1) for _, need, has in needs)), cost.cpu_seconds

    begun = begun_split(request, machine, first)
    if begun is not None and price(begun)[0] == 1:
        return begun
    candidates = _open_splits(request, first)
    # Pricing every split would take as long as the shortest jobs do.
    if price(candidates[-1]) <= (1, _QUICK_SECONDS):
        return candidates[-1]
    return min(candidates, key=price)


def estimate(
    request: Request, machine: Machine, widest: int | None = None, first: Enumeration | None = None
) -> Cost:
    if widest is None:
        widest = choose_widest(request, machine, first)
    return _cost(request, machine, widest, first).slowed(1 / machine.speed)


def estimate_assembly(
    request: Request, threads: int, widest: int | None = None, first: Enumeration | None = None
) -> Cost:
    plans = plans_for(request, widest, first)
    return Cost.in_turn([estimate_algebra(plan, threads) for plan in plans])


def require_fit(
    request: Request, machine: Machine, widest: int | None = None, first: Enumeration | None = None
) -> None:
    def is_too_long(steps: int) -> bool:
        shorter = replace(request, steps=steps)
        needs = _needs(shorter, machine, choose_widest(shorter, machine), None)
        return any(need > has for _, need, has in needs)

    if widest is None:
        widest = choose_widest(request, machine, first)
    needs = _needs(request, machine, widest, first)
    if not (short := [(name, need, has) for name, need, has in needs if need > has]):
        return
    cost = estimate(request, machine, widest, first)
    largest = bisect(range(request.steps), False, key=is_too_long) - 1
    advice = f"the most that fits is {largest} steps" if largest >= 0 else "nothing fits"
    if not machine.disk_bytes and cost.least_budget_bytes <= machine.memory_bytes:
        advice += f", or give a scratch directory with {format_bytes(cost.disk_bytes)} free"
    peak = cost.least_memory_bytes if machine.disk_bytes else cost.memory_bytes
    words = {
        "memory": f"memory ({format_bytes(peak)} and a margin), and the budget is",
        "disk": "disk, and the scratch directory has room for",
    }
    raise TooLarge(
        f"{request.title} to {request.steps} steps need about "
        + "; and about ".join(
            f"{format_bytes(need)} of {words[name]} {format_bytes(has)}"
            for name, need, has in short
        )
        + f"; {advice}",
        short[0][1],
        largest if largest >= 0 else None,
    )


def _open_splits(request: Request, first: Enumeration | None) -> Sequence[int]:
    taken = first.provenance.widest if first and request.confirm else None
    return [widest for widest in splits(request) if widest != taken] or splits(request)


def _cost(request: Request, machine: Machine, widest: int, first: Enumeration | None) -> Cost:
    plans = plans_for(request, widest, first)
    cost = Cost.in_turn([estimate_plan(plan, machine.cores, machine.finished) for plan in plans])
    if machine.ranks > 1:
        cost = cost.shared_by(machine.ranks)
    return cost.slowed(_SLOWDOWN_ON_DISK) if cost.spills_on(machine) else cost


def _needs(
    request: Request, machine: Machine, widest: int, first: Enumeration | None
) -> list[tuple[str, int, int]]:
    """Each resource, how much of it is needed, and how much the machine has."""
    cost = _cost(request, machine, widest, first)
    if not machine.disk_bytes:
        return [("memory", cost.budget_bytes, machine.memory_bytes)]
    held, plans = dict(machine.held), plans_for(request, widest, first)
    taken_over = sum(held.get(strip.key, 0) for each in plans for strip in each.strips)
    return [
        ("memory", cost.least_budget_bytes, machine.memory_bytes),
        ("disk", cost.disk_bytes, machine.disk_bytes + taken_over),
    ]
