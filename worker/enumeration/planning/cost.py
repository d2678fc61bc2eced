"""Predicted time and memory, and the cheapest plan for a request."""

from dataclasses import dataclass, replace
from functools import lru_cache

from worker.enumeration.errors import TooLarge
from worker.enumeration.machine import Machine
from worker.enumeration.models import OPEN_MODEL_OF
from worker.enumeration.planning import calibration, cost_model
from worker.enumeration.planning.plan import Plan, splits
from worker.enumeration.request import Request
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strips.strip import Kind, Strip

_MIB = 2**20
_MEMORY_MARGIN = 1.3
_INTERPRETER_BYTES = 30 * _MIB

# Starting a strip and reading its terms.
_SECONDS_PER_STRIP = 0.001
_NUMPY_IMPORT_SECONDS = 0.15
# Sharing out the groups is not done in parallel.
_SERIAL_SHARE = 0.05
# Time was measured on two cores. Far beyond that, or past the largest strip, it is a guess.
_MOST_THREADS_MEASURED = 4


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    memory_bytes: int
    extrapolated: bool

    @property
    def budget_bytes(self) -> int:
        """What to set aside: the predicted peak and a margin for its error."""
        return int(self.memory_bytes * _MEMORY_MARGIN) + 32 * _MIB


def estimate_strip(strip: Strip, threads: int) -> Cost:
    """The kernel's own time and memory."""
    model = OPEN_MODEL_OF.get(strip.model, strip.model)
    name = f"{model} {Kind.LOOPS if strip.closed and strip.caps else strip.kind}"
    visits = cost_model.predict(calibration.VISITS[name], cost_model.work_features(strip))
    memory = cost_model.predict(
        calibration.MEMORY[name], cost_model.memory_features(strip, threads)
    )
    tallies = {None: 1, "end_to_end": 3.2, "revisits": strip.max_vertical / 3}[strip.observable]
    visits, memory = visits * tallies, memory * tallies
    sweep_seconds = visits * calibration.SECONDS_PER_VISIT[model]
    far_out = visits > max(1.5 * calibration.MOST_VISITS_MEASURED[name], 1e8)
    return Cost(
        seconds=_SECONDS_PER_STRIP + _in_parallel(sweep_seconds, threads),
        cpu_seconds=_SECONDS_PER_STRIP + sweep_seconds,
        memory_bytes=int(memory),
        extrapolated=far_out or threads > _MOST_THREADS_MEASURED,
    )


def estimate_algebra(plan: Plan, threads: int) -> Cost:
    """What the assembly adds to the interpreter."""
    plain_seconds = 0.01 * (plan.request.steps / 29) ** 5
    if plan.excess < 0:
        return Cost(plain_seconds, plain_seconds, 2 * _MIB, False)
    fitted = cost_model.predict(calibration.ALGEBRA_SECONDS, cost_model.algebra_features(plan))
    seconds = max(fitted, _NUMPY_IMPORT_SECONDS + plain_seconds)
    # Each thread has one prime, and a few copies of a capped strip's table at a time.
    table_bytes = 8 * (plan.spare_bonds + 1) ** 3 * (3 * plan.excess + 1)
    memory = 16 * _MIB + 9 * table_bytes * min(threads, plan.prime_count)
    return Cost(_in_parallel(seconds, min(threads, 2)), seconds, memory, False)


def estimate_plan(plan: Plan, threads: int) -> Cost:
    """A whole process that counts the strips one after another, then assembles them."""
    costs = [estimate_strip(strip, threads) for strip in plan.strips]
    costs.append(estimate_algebra(plan, threads))
    return Cost(
        sum(cost.seconds for cost in costs),
        sum(cost.cpu_seconds for cost in costs),
        _INTERPRETER_BYTES + max(cost.memory_bytes for cost in costs),
        any(cost.extrapolated for cost in costs),
    )


@lru_cache(maxsize=1024)
def best_plan(request: Request) -> Plan:
    """The same on every machine, so that workers agree on a job's strips, and for every modulus,
    so that jobs share their exact ones."""

    def price(widest: int) -> float:
        cost = estimate_plan(Plan(replace(request, modulus=None), widest), threads=1)
        # Memory ends a run before time does, so halving it is worth 40% more time.
        return float(cost.cpu_seconds * cost.memory_bytes**0.5)

    return Plan(request, min(splits(request), key=price))


def choose_plan(request: Request, widest: int | None = None) -> Plan:
    return best_plan(request) if widest is None else Plan(request, widest)


def estimate(request: Request, machine: Machine, widest: int | None = None) -> Cost:
    return estimate_plan(choose_plan(request, widest), machine.cores)


def estimate_assembly(request: Request, threads: int) -> Cost:
    return estimate_algebra(best_plan(request), threads)


def require_fit(request: Request, machine: Machine, widest: int | None = None) -> None:
    cost = estimate(request, machine, widest)
    if cost.budget_bytes <= machine.memory_bytes:
        return
    fitting = (
        steps
        for steps in reversed(range(request.steps))
        if estimate(replace(request, steps=steps), machine).budget_bytes <= machine.memory_bytes
    )
    largest = next(fitting, None)
    advice = "nothing fits" if largest is None else f"the most that fits is {largest} steps"
    raise TooLarge(
        f"{request.title} to {request.steps} steps need about {format_bytes(cost.budget_bytes)} of "
        f"memory ({format_bytes(cost.memory_bytes)} and a margin), and the budget is "
        f"{format_bytes(machine.memory_bytes)}; {advice}",
        cost.budget_bytes,
        largest,
    )


def _in_parallel(cpu_seconds: float, threads: int) -> float:
    return cpu_seconds * (_SERIAL_SHARE + (1 - _SERIAL_SHARE) / threads)
