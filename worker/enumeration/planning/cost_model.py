"""Predicted time, memory and disk of a strip, and of a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from worker.enumeration.models import OPEN_MODEL_OF
from worker.enumeration.planning import calibration, features
from worker.enumeration.planning.plan import Plan
from worker.enumeration.strips.strip import Kind, Strip

_MIB = 2**20
_MEMORY_MARGIN = 1.3
_UNEVEN_SHARE = 1.2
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
    least_memory_bytes: int = 0
    """With a scratch directory: what cannot go to disk."""
    disk_bytes: int = 0
    """The most that a scratch directory holds, checkpoints included."""

    @property
    def budget_bytes(self) -> int:
        """What to set aside: the predicted peak and a margin for its error."""
        return _with_margin(self.memory_bytes)

    @property
    def least_budget_bytes(self) -> int:
        """The same, with a scratch directory."""
        return _with_margin(self.least_memory_bytes or self.memory_bytes)

    def shared_by(self, ranks: int) -> "Cost":
        """For each of them. Resting states are divided, but each needs the same room to work."""
        resting = (self.memory_bytes - self.least_memory_bytes) * _UNEVEN_SHARE // ranks
        return replace(
            self,
            seconds=_in_parallel(self.seconds, ranks),
            memory_bytes=self.least_memory_bytes + int(resting),
            disk_bytes=int(self.disk_bytes * _UNEVEN_SHARE // ranks),
            extrapolated=True,
        )

    @classmethod
    def in_turn(cls, costs: Sequence["Cost"], beside_bytes: int = 0) -> "Cost":
        """Of one thing after another, in a process that holds so much memory itself."""
        return cls(
            sum(cost.seconds for cost in costs),
            sum(cost.cpu_seconds for cost in costs),
            beside_bytes + max(cost.memory_bytes for cost in costs),
            any(cost.extrapolated for cost in costs),
            beside_bytes + max(cost.least_memory_bytes or cost.memory_bytes for cost in costs),
            max(cost.disk_bytes for cost in costs),
        )


def _with_margin(memory_bytes: int) -> int:
    return int(memory_bytes * _MEMORY_MARGIN) + 32 * _MIB


def estimate_strip(strip: Strip, threads: int) -> Cost:
    """The kernel's own time and memory."""
    model = OPEN_MODEL_OF.get(strip.model, strip.model)
    name = f"{model} {Kind.LOOPS if strip.closed and strip.caps else strip.kind}"
    visits = features.predict(calibration.VISITS[name], features.work_features(strip))
    memory = features.predict(calibration.MEMORY[name], features.memory_features(strip, threads))
    tallies = {None: 1, "end_to_end": 3.2, "revisits": strip.max_vertical / 3}[strip.observable]
    visits, memory = visits * tallies, memory * tallies
    sweep_seconds = visits * calibration.SECONDS_PER_VISIT[model]
    far_out = visits > max(1.5 * calibration.MOST_VISITS_MEASURED[name], 1e8)
    return Cost(
        seconds=_SECONDS_PER_STRIP + _in_parallel(sweep_seconds, threads),
        cpu_seconds=_SECONDS_PER_STRIP + sweep_seconds,
        memory_bytes=int(memory),
        extrapolated=far_out or threads > _MOST_THREADS_MEASURED,
        least_memory_bytes=int(min(memory, 16 * _MIB + memory / 5)),
        disk_bytes=int(2 * memory),
    )


def estimate_algebra(plan: Plan, threads: int) -> Cost:
    """What the assembly adds to the interpreter."""
    plain_seconds = 0.01 * (plan.request.steps / 29) ** 5
    if plan.excess < 0:
        return Cost(plain_seconds, plain_seconds, 2 * _MIB, False)
    fitted = features.predict(calibration.ALGEBRA_SECONDS, features.algebra_features(plan))
    seconds = max(fitted, _NUMPY_IMPORT_SECONDS + plain_seconds)
    # Each thread has one prime, and a few copies of a capped strip's table at a time.
    table_bytes = 8 * (plan.spare_bonds + 1) ** 3 * (3 * plan.excess + 1)
    memory = 16 * _MIB + 9 * table_bytes * min(threads, plan.prime_count)
    return Cost(_in_parallel(seconds, min(threads, 2)), seconds, memory, False)


@lru_cache(maxsize=4096)
def estimate_plan(plan: Plan, threads: int) -> Cost:
    """A whole process that counts the strips one after another, then assembles them."""
    costs = [estimate_strip(strip, threads) for strip in plan.strips]
    costs.append(estimate_algebra(plan, threads))
    return Cost.in_turn(costs, _INTERPRETER_BYTES)


def _in_parallel(cpu_seconds: float, threads: int) -> float:
    return cpu_seconds * (_SERIAL_SHARE + (1 - _SERIAL_SHARE) / threads)
