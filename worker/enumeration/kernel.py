"""Runs the C kernel on one strip."""

import threading
from collections.abc import Callable
from typing import Any, Literal

from worker.enumeration._kernel import ffi, lib
from worker.enumeration.errors import CheckFailed, OutOfMemory, Stopped
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strip import Kind, Strip, StripResult
from worker.errors import InvalidInput

InstructionSet = Literal["best", "portable", "avx2", "avx512"]

MAX_THREADS = 1024
_POLL_SECONDS = 0.05
_MODELS = {"walks": lib.TM_WALKS, "trails": lib.TM_TRAILS}
_INSTRUCTION_SETS: dict[InstructionSet, int] = {
    "best": lib.TM_ISA_BEST,
    "portable": lib.TM_ISA_PORTABLE,
    "avx2": lib.TM_ISA_AVX2,
    "avx512": lib.TM_ISA_AVX512,
}


def instruction_sets() -> list[InstructionSet]:
    """Those that this processor can run."""
    return [name for name, isa in _INSTRUCTION_SETS.items() if lib.tm_isa_available(isa)]


def count_strip(
    strip: Strip,
    *,
    threads: int,
    memory_bytes: int,
    on_progress: Callable[[float], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    instruction_set: InstructionSet = "best",
) -> StripResult:
    """Blocks until the strip is counted.

    The kernel runs on threads of its own, so that the calling thread can take signals and call the
    two callbacks. If one raises, the kernel is stopped and its memory freed first.
    """
    if not 1 <= threads <= MAX_THREADS:
        raise InvalidInput(f"threads must be an integer from 1 to {MAX_THREADS}", "threads")
    resources = ffi.new(
        "tm_resources *",
        [threads, min(max(memory_bytes, 0), 2**63), _INSTRUCTION_SETS[instruction_set]],
    )
    handle = lib.tm_run_new(_describe(strip), resources)
    if handle == ffi.NULL:
        raise OutOfMemory("the system has no memory left")
    run = ffi.gc(handle, lib.tm_run_free)

    status: list[int] = []
    finished = threading.Event()

    def execute() -> None:
        status.append(lib.tm_run_execute(run))
        finished.set()

    thread = threading.Thread(target=execute, name="kernel")
    try:
        thread.start()
        while not finished.wait(_POLL_SECONDS):
            if should_stop and should_stop():
                break
            if on_progress:
                on_progress(lib.tm_run_progress(run))
    finally:
        lib.tm_run_stop(run)
        if thread.ident is not None:
            thread.join()
    _raise_for(status[0], strip, memory_bytes)
    if on_progress:
        on_progress(1.0)
    return _read_result(run)


def _describe(strip: Strip) -> Any:
    described = ffi.new("tm_strip *")
    described.model = _MODELS[strip.model]
    described.width = strip.width
    described.closed = strip.kind is Kind.LOOPS
    described.top_cap = strip.kind in (Kind.CAPPED, Kind.HANGING, Kind.LOOPS)
    described.bottom_cap = strip.kind in (Kind.CAPPED, Kind.LOOPS)
    described.max_vertical = strip.max_vertical
    described.max_horizontal = strip.max_horizontal
    described.max_bonds = strip.max_bonds
    described.modular = strip.modulus is not None
    described.modulus = (strip.modulus or 0) % 2**64
    for row in range(min(strip.width + 1, lib.TM_MAX_ROWS)):
        described.end_marks[0][row], described.end_marks[1][row] = _end_marks(strip, row)
    return described


def _end_marks(strip: Strip, row: int) -> tuple[int, int]:
    """What the first and the second end add to a route's mark if they lie in this row."""
    top, bottom = row == 0, row == strip.width
    match strip.kind:
        case Kind.ALL:
            return 0, int(top or bottom)
        case Kind.RIM:
            mark = int(bottom) if top or bottom else lib.TM_NO_END
        case Kind.TOP:
            mark = 0 if top else lib.TM_NO_END
        case Kind.HANGING:
            mark = int(bottom)
        case Kind.CAPPED | Kind.LOOPS:
            mark = 0
    return mark, mark


def _raise_for(status: int, strip: Strip, memory_bytes: int) -> None:
    if status == lib.TM_STOPPED:
        raise Stopped(f"stopped while counting {strip.label}")
    if status == lib.TM_OUT_OF_MEMORY:
        raise OutOfMemory(
            f"out of memory counting {strip.label}, with a budget of {format_bytes(memory_bytes)}"
        )
    if status == lib.TM_OVERFLOW:
        raise CheckFailed(f"a coefficient passed its proven bound in {strip.label}")
    if status != lib.TM_OK:
        raise InvalidInput(f"the kernel cannot count {strip.key} on this processor")


def _read_result(run: Any) -> StripResult:
    length = ffi.new("size_t *")
    terms = lib.tm_run_terms(run, length)
    statistics = lib.tm_run_statistics(run)
    return StripResult(
        packed_terms=bytes(ffi.buffer(terms, length[0] * ffi.sizeof("tm_term"))),
        cpu_seconds=statistics.cpu_seconds,
        peak_memory_bytes=statistics.peak_bytes,
        state_visits=statistics.state_visits,
        peak_states=statistics.peak_states,
        bytes_moved=statistics.bytes_moved,
    )
