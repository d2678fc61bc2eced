"""Which plans a request gets, and whether they fit a machine."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

from worker.enumeration.errors import TooLarge
from worker.enumeration.machine import Machine
from worker.enumeration.planning.cost_model import (
    Cost,
    estimate_algebra,
    estimate_plan,
    estimate_strip,
    priced_strips,
)
from worker.enumeration.planning.plan import Plan, splits
from worker.enumeration.planning.room import Need, Room
from worker.enumeration.request import Request
from worker.enumeration.result import Enumeration
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strips.passes import Passes, passes_of, with_every_pass
from worker.enumeration.strips.strip import Strip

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


def costliest_first(plans: Sequence[Plan], passes: Passes | None = None) -> tuple[Strip, ...]:
    """The order in which they are counted, with any passes in place of their strip."""
    strips = (strip for each in plans for strip in each.strips)
    ordered = sorted(strips, key=lambda strip: -estimate_strip(strip, 1).cpu_seconds)
    bits = passes or {}
    return tuple(each for strip in ordered for each in passes_of(strip, bits.get(strip.key)))


def choose_passes(
    request: Request, machine: Machine, widest: int, first: Enumeration | None = None
) -> Passes:
    """For the strips that fit the machine in no other way."""
    plans = plans_for(request, widest, first)
    room = Room.for_plans(machine, plans)
    strips = (strip for each in plans for strip in priced_strips(each)[0])
    return {strip.key: bits for strip in strips if (bits := room.pass_bits(strip))}


def threads_to_assemble(plans: Sequence[Plan], machine: Machine) -> int:
    return min(Room(machine).threads(partial(estimate_algebra, each)) for each in plans)


def possible_strips(request: Request, first: Enumeration | None = None) -> set[str]:
    """The keys of the strips of every split."""
    plans = (each for widest in splits(request) for each in plans_for(request, widest, first))
    return {strip.key for each in plans for strip in each.strips}


def begun_split(request: Request, machine: Machine, first: Enumeration | None = None) -> int | None:
    """The split that an earlier run of the request took, as far as the strips held show it."""
    held, begun = dict(machine.held), {}
    for widest in _open_splits(request, first) if held else ():
        plans = plans_for(request, widest, first)
        strips = with_every_pass(strip for each in plans for strip in each.strips)
        done = {strip for strip in strips if strip.key in held}
        if done and not done.isdisjoint(with_every_pass(costliest_first(plans)[:1])):
            begun[widest] = sum(estimate_strip(strip, 1).cpu_seconds for strip in done)
    return max(begun, key=begun.__getitem__, default=None)


def choose_widest(request: Request, machine: Machine, first: Enumeration | None = None) -> int:
    """The split that is begun if it fits the machine, or the fastest that does, or the nearest.

    Speed is judged for exact counts, so that jobs with any modulus share their exact strips.
    """

    def unhindered(counted: Request, widest: int) -> Cost:
        plans = plans_for(counted, widest, first)
        return Cost.in_turn([estimate_plan(each, machine.cores) for each in plans])

    def price(widest: int) -> tuple[float, float]:
        cost, needs = _priced(request, machine, widest, first)
        slowdown = cost.seconds / (unhindered(request, widest).seconds or 1)
        seconds = slowdown * unhindered(replace(request, modulus=None), widest).cpu_seconds
        return max(1, *(need / max(has, 1) for _, need, has in needs)), seconds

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
    return _priced(request, machine, widest, first)[0].slowed(1 / machine.speed)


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
        _, needs = _priced(shorter, machine, choose_widest(shorter, machine), None)
        return any(need > has for _, need, has in needs)

    if widest is None:
        widest = choose_widest(request, machine, first)
    cost, needs = _priced(request, machine, widest, first)
    if not (short := [(name, need, has) for name, need, has in needs if need > has]):
        return
    largest = bisect(range(request.steps), False, key=is_too_long) - 1
    advice = f"the most that fits is {largest} steps" if largest >= 0 else "nothing fits"
    if not machine.disk_bytes and cost.least_budget_bytes <= machine.memory_bytes:
        advice += f", or give a scratch directory with {format_bytes(cost.least_disk_bytes)} free"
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


def _priced(
    request: Request, machine: Machine, widest: int, first: Enumeration | None
) -> tuple[Cost, list[Need]]:
    plans = plans_for(request, widest, first)
    room = Room.for_plans(machine, plans)

    def whole(with_passes: bool) -> Cost:
        costs = []
        for each in plans:
            strips, rest = priced_strips(each)
            costs += [rest, room.cost(partial(estimate_algebra, each))]
            for strip in strips:
                costs.append(room.strip_cost(strip, room.pass_bits(strip) if with_passes else None))
        return Cost.in_turn(costs)

    cost = whole(with_passes=True)
    # A refusal tells what it would take as it is.
    cost = whole(with_passes=False) if cost.passes and room.shortages(cost) else cost
    return cost, room.needs(cost)
