"""Predicted time, memory and disk of a strip, and of a plan.

census.py counts the work, and calibration.py says what each unit of it costs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from math import exp, log, log1p
from typing import NamedTuple

from worker.enumeration.machine import Machine
from worker.enumeration.planning import calibration
from worker.enumeration.planning.census import take_census
from worker.enumeration.planning.plan import Plan
from worker.enumeration.strips.strip import Kind, Strip
from worker.problems.grids import GRIDS

_MIB = 2**20
_MEMORY_MARGIN = 1.3
_UNEVEN_FRACTION = 1.2
_CACHE_BYTES = 16 * _MIB
# The files of the last checkpoint stay until the next is whole.
_COPIES_ON_DISK = 1.8
# If it saves after every layer, those are the files of one layer.
_LEAST_COPIES_ON_DISK = 1.2
NUMPY_BYTES = 18 * _MIB
INTERPRETER_BYTES = 30 * _MIB
STRIP_BYTES = _MIB
"""What the smallest strip takes. It is kept out of the fit, whose factors would multiply it."""

# Starting a strip and reading its terms.
_SECONDS_PER_STRIP = 0.001
_WIDTHS_PRICED = 4
_NUMPY_IMPORT_SECONDS = 0.15
# Threads wait for each other at the end of each window.
_SERIAL_FRACTION = 0.02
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
    least_disk_bytes: int = 0
    """What it can be kept to, by saving more often."""
    passes: int = 0
    """How many are made, by small moduli, in place of the strips that would not fit."""

    @property
    def budget_bytes(self) -> int:
        """What to set aside: the predicted peak and a margin for its error."""
        return _with_margin(self.memory_bytes)

    @property
    def least_budget_bytes(self) -> int:
        """The same, with a scratch directory."""
        return _with_margin(self.least_memory_bytes or self.memory_bytes)

    def spills_on(self, machine: Machine) -> bool:
        return bool(machine.disk_bytes) and self.memory_bytes > machine.memory_bytes

    def memory_on(self, machine: Machine) -> int:
        """A count that spills takes what memory there is."""
        if self.spills_on(machine):
            return max(machine.memory_bytes, self.least_memory_bytes)
        return self.memory_bytes

    def slowed(self, factor: float) -> "Cost":
        return replace(self, seconds=factor * self.seconds, cpu_seconds=factor * self.cpu_seconds)

    def within_disk(self, room: int) -> "Cost":
        """It takes no more than that, if it can help it."""
        least = self.least_disk_bytes or self.disk_bytes
        return replace(self, disk_bytes=max(least, min(self.disk_bytes, room)))

    def shared_by(self, ranks: int) -> "Cost":
        """For each of them. Resting states are divided, but each needs the same room to work."""
        resting = (self.memory_bytes - self.least_memory_bytes) * _UNEVEN_FRACTION // ranks
        return replace(
            self,
            seconds=in_parallel(self.seconds, ranks),
            memory_bytes=self.least_memory_bytes + int(resting),
            disk_bytes=int(self.disk_bytes * _UNEVEN_FRACTION // ranks),
            least_disk_bytes=int(self.least_disk_bytes * _UNEVEN_FRACTION // ranks),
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
            max(cost.least_disk_bytes or cost.disk_bytes for cost in costs),
            sum(cost.passes for cost in costs),
        )


def _with_margin(memory_bytes: int) -> int:
    return int(memory_bytes * _MEMORY_MARGIN) + 32 * _MIB


def strip_measures(strip: Strip, threads: int) -> dict[str, tuple[float, ...]]:
    """What each constant of calibration.py multiplies."""
    census = take_census(strip)
    # Each thread makes room for a large group, but only a few groups are large.
    groups = min(census.group_bytes * threads, census.group_bytes * 2 + census.column_bytes)
    work: tuple[float, ...] = census.visits, census.families, census.summed_bytes
    # Each doubling of a group past the cache slows its sums alike.
    work += (census.summed_bytes * log1p(census.group_bytes / _CACHE_BYTES),)
    working = census.table_entries, groups, census.blocks
    resting = census.column_bytes, census.waiting_bytes, census.capped_bytes
    return {
        # The ends of a trail can be placed in many ways, each a term of every sum.
        "CROSSING_SECONDS" if strip.crossing and not strip.closed else "SECONDS": work,
        "MEMORY_BYTES": (*working, *resting),
        "WORKING_BYTES": working,
    }


def algebra_measures(plan: Plan, threads: int = 1) -> dict[str, tuple[float, ...]]:
    request, size, observable = plan.request, plan.spare_bonds + 1, plan.observed
    powers, xs = observable.orders or plan.orders / 3, plan.most_diagonals + 1
    # Plain pieces are multiplied term by term, for each pair of heights.
    terms = request.max_bonds * plan.max_vertical * powers * (xs + 3) / 4
    plain = plan.widest * terms / 4 if request.closed else (plan.widest * terms) ** 2 / 1000
    # Tall ones are tables by h, v and two caps, which are evaluated, multiplied and interpolated.
    heights = plan.widths(Kind.CAPPED) or plan.widths(Kind.LOOPS)
    caps = plan.grid.cap_index(plan.longest_cap(plan.loop_kind, 0), 0) + 1
    table = size * caps**2 * (observable.orders or 1)
    table *= (plan.excess + 1 + 2 * len(heights)) if heights else 0
    tall = plan.prime_count * plan.evaluations * xs * len(heights) * table
    # Each thread has one prime at a time, and all read the same terms.
    threads = min(threads, plan.prime_count)
    terms_held = table * len(heights) * plan.evaluations * xs
    closed = "CLOSED_" * request.closed
    return {
        f"{closed}ALGEBRA_SECONDS": (plain, tall),
        f"{closed}ALGEBRA_BYTES": (threads * table, threads * table * len(heights), terms_held),
    }


class Departure(NamedTuple):
    """How a cost differs from the census's. The factor is the exponential of these amounts, each
    times a constant that calibration.py has for the family."""

    family: str
    amounts: tuple[float, ...]

    def key(self, name: str) -> str:
        """Its row there, for the measure that these constants predict."""
        return self.family + (
            " working" if "WORKING" in name else " bytes" if "BYTES" in name else ""
        )

    def factor(self, name: str) -> float:
        constants = calibration.DEPARTURES.get(self.key(name), ())
        return exp(sum(a * b for a, b in zip(constants, self.amounts, strict=False)))


def strip_departure(strip: Strip) -> Departure:
    family = ("wall" if strip.counts_every_path else strip.grid) + " crossing" * strip.crossing
    is_between_slots = GRIDS[strip.grid].alternate_right and strip.width % 2
    sizes = strip.width / 4, log1p(strip.max_horizontal), is_between_slots
    kinds = strip.caps > 0, strip.caps == 2, strip.closed, strip.kind is Kind.RIM
    return Departure(family, (1, *sizes, *kinds, log(len(strip.observed.tallies))))


def algebra_departure(plan: Plan) -> Departure:
    family = plan.grid.name if plan.request.problem.ensemble.symmetric else "wall"
    sizes = log(max(plan.excess, 0) + 1), log(plan.orders), log(plan.evaluations)
    return Departure(f"{family} algebra", (1, *sizes, plan.request.closed))


def predictions(measures: dict[str, tuple[float, ...]], departure: Departure) -> list[float]:
    return [
        departure.factor(name)
        * sum(a * b for a, b in zip(getattr(calibration, name), amounts, strict=True))
        for name, amounts in measures.items()
    ]


@lru_cache(maxsize=16384)
def estimate_strip(strip: Strip, threads: int) -> Cost:
    """The kernel's own time and memory."""
    seconds, memory, working = predictions(strip_measures(strip, threads), strip_departure(strip))
    memory, working = STRIP_BYTES + max(memory, working), STRIP_BYTES + working
    return Cost(
        seconds=_SECONDS_PER_STRIP + in_parallel(seconds, threads),
        cpu_seconds=_SECONDS_PER_STRIP + seconds,
        memory_bytes=int(memory),
        extrapolated=seconds > 2 * calibration.LONGEST_STRIP_SECONDS
        or threads > _MOST_THREADS_MEASURED,
        least_memory_bytes=int(working),
        disk_bytes=int(_COPIES_ON_DISK * memory),
        least_disk_bytes=int(_LEAST_COPIES_ON_DISK * memory),
    )


def estimate_algebra(plan: Plan, threads: int) -> Cost:
    """What the assembly adds to the interpreter."""
    return Cost.in_turn([_algebra_on_a_grid(part, threads) for part in plan.parts])


def _algebra_on_a_grid(plan: Plan, threads: int) -> Cost:
    seconds, memory = predictions(algebra_measures(plan, threads), algebra_departure(plan))
    if plan.excess < 0:
        return Cost(seconds, seconds, 2 * _MIB, False)
    return Cost(
        _NUMPY_IMPORT_SECONDS + in_parallel(seconds, min(threads, plan.prime_count)),
        _NUMPY_IMPORT_SECONDS + seconds,
        int(NUMPY_BYTES + memory),
        False,
    )


@lru_cache(maxsize=4096)
def priced_strips(plan: Plan) -> tuple[list[Strip], Cost]:
    """Those that are worth an estimate, and the cost of the rest. On the square lattice each width
    costs about a third of the next, so the narrow ones only add their start-up."""
    strips, seconds = [], 0.0
    for part, kind in product(plan.parts, Kind):
        widths = part.widths(kind)
        priced = widths[-_WIDTHS_PRICED:] if plan.request.problem.is_the_papers else widths
        strips += [part.strip(kind, width) for width in priced]
        seconds += _SECONDS_PER_STRIP * (len(widths) - len(priced))
    return strips, Cost(seconds, seconds, 0, False)


@lru_cache(maxsize=4096)
def estimate_plan(plan: Plan, threads: int) -> Cost:
    """A whole process, with room to spare, that counts the strips in turn and assembles them."""
    strips, rest = priced_strips(plan)
    costs = [estimate_strip(strip, threads) for strip in strips]
    return Cost.in_turn([*costs, rest, estimate_algebra(plan, threads)], INTERPRETER_BYTES)


def in_parallel(cpu_seconds: float, threads: int) -> float:
    return cpu_seconds * (_SERIAL_FRACTION + (1 - _SERIAL_FRACTION) / threads)
