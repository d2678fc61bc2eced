"""What fits a machine, and how what does not is made to: with fewer threads, or in passes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

from worker.enumeration.machine import Machine
from worker.enumeration.planning.cost_model import INTERPRETER_BYTES, Cost, estimate_strip
from worker.enumeration.planning.plan import Plan
from worker.enumeration.strips.passes import PASS_BITS, passes_of, with_every_pass
from worker.enumeration.strips.strip import Strip

# Measured, for a strip that has a quarter of the memory that it would like.
_SLOWDOWN_ON_DISK = 1.6

ByThreads = Callable[[int], Cost]


class Need(NamedTuple):
    resource: str
    wanted: int
    available: int


@dataclass(frozen=True)
class Room:
    machine: Machine
    taken_over: int = 0
    """The disk that the count's own checkpoints hold."""

    @classmethod
    def for_plans(cls, machine: Machine, plans: Iterable[Plan]) -> Self:
        held, strips = dict(machine.held), (strip for each in plans for strip in each.strips)
        keys = {each.key for each in with_every_pass(strips)} if held else set()
        return cls(machine, sum(held[key] for key in keys & held.keys()))

    @property
    def disk_bytes(self) -> int:
        return self.machine.disk_bytes and self.machine.disk_bytes + self.taken_over

    def needs(self, cost: Cost) -> list[Need]:
        if not self.disk_bytes:
            return [Need("memory", cost.budget_bytes, self.machine.memory_bytes)]
        return [
            Need("memory", cost.least_budget_bytes, self.machine.memory_bytes),
            Need("disk", cost.least_disk_bytes, self.disk_bytes),
        ]

    def shortages(self, cost: Cost) -> list[Need]:
        return [need for need in self.needs(cost) if need.wanted > need.available]

    def threads(self, estimate: ByThreads) -> int:
        """Each takes memory, so the most that fit. If none do, the estimate may be wrong: all."""
        threads = self.machine.cores
        while threads:
            memory, *_ = self.needs(self._in_a_process(estimate(threads)))
            if memory.wanted <= memory.available:
                break
            threads //= 2
        return threads or self.machine.cores

    def cost(self, estimate: ByThreads) -> Cost:
        """Of one stage on those threads, with the process that it runs in."""
        cost = self._in_a_process(estimate(self.threads(estimate)))
        cost = cost.slowed(_SLOWDOWN_ON_DISK) if cost.spills_on(self.machine) else cost
        return cost.within_disk(self.disk_bytes) if self.disk_bytes else cost

    def strip_cost(self, strip: Strip, bits: int | None) -> Cost:
        """Of what is left to count of it."""
        passes = passes_of(strip, bits)
        left = [each for each in passes if each.key not in self.machine.finished]
        if not left:
            return Cost(0, 0, 0, False)
        cost = self.cost(partial(estimate_strip, passes[0])).slowed(len(left))
        return replace(cost, passes=len(left)) if bits else cost

    def pass_bits(self, strip: Strip) -> int | None:
        """None if it fits without passes, unless those that are begun would end sooner."""
        held = dict(self.machine.held)
        begun = [bits for bits in PASS_BITS if held and passes_of(strip, bits)[0].key in held]
        for choices in (None, *begun), PASS_BITS:
            costs = {bits: self.strip_cost(strip, bits) for bits in choices}
            if fitting := [bits for bits in costs if not self.shortages(costs[bits])]:
                return min(fitting, key=lambda bits: costs[bits].seconds)
        return None

    def _in_a_process(self, cost: Cost) -> Cost:
        cost = Cost.in_turn([cost], INTERPRETER_BYTES)
        return cost.shared_by(self.machine.ranks) if self.machine.ranks > 1 else cost
