"""The binding of the dense sweep. csrc/trailmill.h says what each call does."""

from enum import IntEnum
from typing import Any, NamedTuple, Self

from worker.bounds.request import bridges_cross
from worker.enumeration._kernel import ffi, lib
from worker.enumeration.errors import CheckFailed, OutOfMemory, Stopped
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strips.kernel import INSTRUCTION_SETS, InstructionSet
from worker.errors import InvalidInput
from worker.problems import Problem

SKETCH_BITS: int = lib.TM_SKETCH_BITS


class Era(IntEnum):
    BEFORE_THE_ENDS = lib.TM_BEFORE_THE_ENDS
    AT_THE_FIRST_END = lib.TM_AT_THE_FIRST_END
    AFTER_THE_FIRST_END = lib.TM_AFTER_THE_FIRST_END


class Order(NamedTuple):
    """Which bridges a pass sums, by where their ends lie, and how often. See `tm_bridges`."""

    together: int
    apart: int
    bottom_end_first: bool
    window_rows: int = 0


class Report(NamedTuple):
    finished: float
    has_ratios: bool
    lowest_ratio: float
    highest_ratio: float
    highest_fraction: float
    roundings: int


class Dense:
    """One strip's states. `stop` may come from any thread, even after `close`."""

    def __init__(
        self,
        problem: Problem,
        span: int,
        order: Order,
        threads: int = 1,
        memory_bytes: int = 2**62,
        instruction_set: InstructionSet = "best",
    ) -> None:
        grid = problem.lattice.grids[0]
        bridges = order._asdict() | {
            "model": lib.TM_TRAILS if bridges_cross(problem) else lib.TM_WALKS,
            "grid": [grid.alternate_right, grid.alternate_down, grid.diagonals],
            "rows": span,
        }
        resources = {
            "threads": threads,
            "memory_bytes": min(max(memory_bytes, 0), 2**62),
            "isa": INSTRUCTION_SETS[instruction_set],
        }
        handle = lib.tm_dense_new(
            ffi.new("tm_bridges *", bridges), ffi.new("tm_resources *", resources)
        )
        if handle == ffi.NULL:
            raise MemoryError
        self._dense: Any = ffi.gc(handle, lib.tm_dense_free)
        self._label, self._memory_bytes = f"span {span}", memory_bytes

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._dense = None  # A `stop` that is under way still holds it.

    def prepare(self) -> None:
        self._raise_for(lib.tm_dense_prepare(self._dense))

    def begin(self) -> None:
        lib.tm_dense_begin(self._dense)

    def sweep(self, era: Era, x: float) -> Report:
        report = ffi.new("tm_report *")
        self._raise_for(lib.tm_dense_sweep(self._dense, era, x, report))
        return Report(*(getattr(report, name) for name in Report._fields))

    def take_totals(self, tail: float) -> None:
        lib.tm_dense_take_totals(self._dense, tail)

    def states(self) -> memoryview:
        """Their bytes, which may be written. The view must not outlive the `with`."""
        count = ffi.new("size_t *")
        first = lib.tm_dense_states(self._dense, count)
        return memoryview(ffi.buffer(first, count[0] * ffi.sizeof("double")))

    def statistics(self) -> Any:
        return lib.tm_dense_statistics(self._dense)

    def stop(self) -> None:
        if (dense := self._dense) is not None:
            lib.tm_dense_stop(dense)

    def _raise_for(self, status: int) -> None:
        if status == lib.TM_STOPPED:
            raise Stopped(f"stopped while summing {self._label}")
        if status == lib.TM_OUT_OF_MEMORY:
            budget = format_bytes(self._memory_bytes)
            raise OutOfMemory(f"out of memory summing {self._label}, with a budget of {budget}")
        if status == lib.TM_OVERFLOW:
            raise CheckFailed(f"a state of {self._label} left the range that the proof covers")
        if status != lib.TM_OK:
            raise InvalidInput(f"the kernel cannot sum {self._label} on this processor")
