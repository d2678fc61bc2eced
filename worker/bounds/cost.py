"""The time and memory of a bound. Its states can be counted exactly, as none is pruned."""

from bisect import bisect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from math import comb, prod
from typing import NamedTuple

from worker.bounds.bridges import orders
from worker.bounds.request import BoundRequest, bridges_cross
from worker.bounds.result import Bound
from worker.enumeration.machine import Machine
from worker.enumeration.planning.cost_model import INTERPRETER_BYTES, Cost, in_parallel
from worker.enumeration.sizes import format_bytes
from worker.errors import InvalidInput
from worker.problems import Problem

_MIB = 2**20
_LINE = 8

# Measured on a processor of speed 1. `python -m benchmarks.bounds` compares the predictions.
_SECONDS_PER_STATE = {False: 0.33e-9, True: 0.9e-9}  # and row, by whether strands cross
_SECONDS_PER_FAMILY = 10e-9
_SECONDS_PER_SWEEP = 15e-6
_SECONDS_PER_ENTRY = 400e-9
_BYTES_PER_ENTRY = 16
_BYTES_PER_ROW = 0.7 * _MIB
_ROOM_IN_LONGEST_FAMILIES = 12
_SWEEPS_PER_ROW = 2.4, 4.8  # before the first end, and after it

# Threads only get in each other's way below this.
LEAST_STATES_TO_SHARE = 200_000
# How far a bound may fall short: of a span that costs next to nothing, and of a wider one.
_NARROW_SHORTFALL, _WIDE_SHORTFALL = 2e-10, 8e-9
_MOST_NARROW_STATES = 100_000
# The more spans lie behind it, the better is the first guess at x.
_SPANS_THAT_SAVE_A_TRIAL = 8, 11, 16


class SpanTooLarge(InvalidInput):
    """The bound needs more memory than there is. `largest_span` is None if none fits."""

    def __init__(self, message: str, needed_bytes: int, largest_span: int | None) -> None:
        super().__init__(message, field="span")
        self.needed_bytes = needed_bytes
        self.largest_span = largest_span

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (str(self), self.needed_bytes, self.largest_span)


@dataclass(frozen=True)
class BoundCost(Cost):
    """Nearly all its memory is known exactly, so it needs little margin."""

    @property
    def budget_bytes(self) -> int:
        return int(1.05 * self.memory_bytes) + 32 * _MIB

    @property
    def least_budget_bytes(self) -> int:
        return self.budget_bytes

    def spills_on(self, machine: Machine) -> bool:
        return False


class Census(NamedTuple):
    """Of one strip, as csrc/dense/layout.h lays it out."""

    families: int
    even_states: int
    states: int
    resting_states: int
    table_entries: int
    longest_family: int


@cache
def census(problem: Problem, span: int) -> Census:
    cross, diagonals = bridges_cross(problem), problem.lattice.grids[0].diagonals

    def patterns(strands: int) -> int:
        pairs = (strands + 1) // 2
        return prod(range(1, 2 * pairs, 2)) if cross else comb(2 * pairs, pairs) // (pairs + 1)

    def unordered(strands: int) -> int:
        """Two strands in a site of the square lattice forget their order."""
        return (patterns(strands) + patterns(max(strands - 2, 0))) // 2

    def padded(families: list[int], size: Callable[[int], int], parity: int) -> int:
        return sum(
            number * (size(strands) // _LINE + 1) * _LINE
            for strands, number in enumerate(families)
            if strands % 2 == parity
        )

    # The contents of a row, and then the site's extra one, by their strands.
    row = [2, 1, 1][: 2 + cross] if diagonals else [1, 1]
    extra = [0, 0, 0, 1] * cross if diagonals else [0, 0, 1] if cross else [1]
    others = [1]
    for _ in range(span - 1):
        others = _product(others, row)
    plain, extras = _product(others, row), _product(others, extra)
    even, odd = (padded(plain, patterns, parity) for parity in (0, 1))
    size = unordered if cross and not diagonals else patterns
    more = [padded(extras, size, parity) for parity in (0, 1)]
    most = len(plain)
    return Census(
        sum(plain) + sum(extras),
        even + more[0],
        even + max(odd, even) + sum(more),
        even + max(odd, even),
        sum(strands * patterns(strands) * (2 - strands % 2) for strands in range(most + 1)),
        patterns(most),
    )


def _product(left: list[int], right: list[int]) -> list[int]:
    found = [0] * (len(left) + len(right) - 1)
    for i, one in enumerate(left):
        for j, other in enumerate(right):
            found[i + j] += one * other
    return found


def shortfall_of(problem: Problem, span: int) -> float:
    """How far below the best that its span can give a bound may be."""
    return (
        _NARROW_SHORTFALL if census(problem, span).states < _MOST_NARROW_STATES else _WIDE_SHORTFALL
    )


def expected_sweeps(span: int) -> float:
    return sum(_SWEEPS_PER_ROW) * span


def pass_seconds(problem: Problem, span: int) -> float:
    """Of CPU time."""
    size, each = census(problem, span), _SECONDS_PER_STATE[bridges_cross(problem)]
    sweep = span * (size.states * each + size.families * _SECONDS_PER_FAMILY)
    before, after = _SWEEPS_PER_ROW
    return (
        sweep * span * (before * size.even_states / size.states + after)
        + expected_sweeps(span) * _SECONDS_PER_SWEEP
        + size.table_entries * _SECONDS_PER_ENTRY
    )


def trial_seconds(problem: Problem, span: int) -> float:
    """Of all the strips up to a span, at one x."""
    return len(orders(problem)) * sum(pass_seconds(problem, each + 1) for each in range(span))


def span_seconds(problem: Problem, span: int) -> float:
    trials = 1 + sum(span < enough for enough in _SPANS_THAT_SAVE_A_TRIAL)
    return trials * trial_seconds(problem, span)


def estimate_bound(request: BoundRequest, machine: Machine, known: Bound | None = None) -> Cost:
    """Of the sweeps alone. The spans of `known` are not redone."""
    problem, span = request.problem, request.span
    first = known.request.span + 1 if known else 1
    seconds = sum(span_seconds(problem, each) for each in range(first, span + 1))
    seconds += request.confirm * trial_seconds(problem, span)
    size = census(problem, span)
    threads = machine.cores if size.states >= LEAST_STATES_TO_SHARE else 1
    memory = INTERPRETER_BYTES + int(
        8 * size.states
        + 4 * (size.resting_states + size.families)
        + size.table_entries * _BYTES_PER_ENTRY
        + threads * 8 * size.longest_family * _ROOM_IN_LONGEST_FAMILIES
        + span * _BYTES_PER_ROW
    )
    # The last checkpoint stays until the next is whole.
    disk = 2 * 8 * size.resting_states
    cost = BoundCost(in_parallel(seconds, threads), seconds, memory, threads > 4, memory, disk)
    return cost.slowed(1 / machine.speed)


def require_bound_fit(request: BoundRequest, machine: Machine) -> None:
    def needed(span: int) -> int:
        return estimate_bound(replace(request, span=span), machine).budget_bytes

    if needed(request.span) > machine.memory_bytes:
        largest = bisect(range(1, request.span), machine.memory_bytes, key=needed)
        raise SpanTooLarge(
            f"a bound on {request.title} from span {request.span} needs about "
            f"{format_bytes(needed(request.span))} of memory, and the budget is "
            f"{format_bytes(machine.memory_bytes)}; "
            + (f"the largest span that fits is {largest}" if largest else "no span fits"),
            needed(request.span),
            largest or None,
        )
