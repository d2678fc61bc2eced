"""Runs the C kernel on one strip."""

import threading
from collections.abc import Callable
from typing import Any, Literal

from worker.enumeration._kernel import ffi, lib
from worker.enumeration.errors import CheckFailed, OutOfMemory, Stopped
from worker.enumeration.models import OPEN_MODEL_OF
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strips import tallies
from worker.enumeration.strips.strip import Kind, Strip, StripResult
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
    rules = ffi.new("tm_rule[]", tallies.rules(strip))
    handle = lib.tm_run_new(_describe(strip, rules), resources)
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


def _describe(strip: Strip, rules: Any) -> Any:
    described = ffi.new("tm_strip *")
    described.model = _MODELS[OPEN_MODEL_OF.get(strip.model, strip.model)]
    described.width = strip.width
    described.closed = strip.closed
    described.top_cap = strip.caps >= 1
    described.bottom_cap = strip.caps == 2
    described.tallies = [tallies.tally_count(strip), rules, len(rules), tallies.mirrors(strip)]
    described.max_vertical = strip.max_vertical
    described.max_horizontal = strip.max_horizontal
    described.max_bonds = strip.max_bonds
    described.charge_shorter_cap = strip.kind is Kind.LOOPS
    described.modular = strip.modulus is not None
    described.modulus = (strip.modulus or 0) % 2**64
    return described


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
