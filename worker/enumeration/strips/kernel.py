"""Runs the C kernel on one strip."""

import logging
import os
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, fields
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal

from worker.enumeration._kernel import ffi, lib
from worker.enumeration.errors import CheckFailed, DiskFailed, OutOfMemory, PeerFailed, Stopped
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strips import tallies
from worker.enumeration.strips.peers import Peers, together
from worker.enumeration.strips.scratch import Scratch
from worker.enumeration.strips.strip import Kind, Strip, StripResult
from worker.errors import InvalidInput
from worker.problems.grids import GRIDS
from worker.watching import watched

log = logging.getLogger(__name__)

InstructionSet = Literal["best", "portable", "avx2", "avx512"]

MAX_THREADS = 1024
INSTRUCTION_SETS: dict[InstructionSet, int] = {
    "best": lib.TM_ISA_BEST,
    "portable": lib.TM_ISA_PORTABLE,
    "avx2": lib.TM_ISA_AVX2,
    "avx512": lib.TM_ISA_AVX512,
}
_WHY_IGNORED = {
    lib.TM_CHECKPOINT_DAMAGED: "it is damaged",
    lib.TM_CHECKPOINT_FOREIGN: "it is of another strip",
    lib.TM_CHECKPOINT_STALE: "another version of trailmill wrote it",
    lib.TM_CHECKPOINT_INCOMPLETE: "another rank lacks its part",
}
# Checkpoints of version 2 do not record what their bytes mean. They are resumed as long as the
# states of these strips mean what they did in release 0.2.0, which wrote them.
_MEANINGS_IN_VERSION_2 = {
    Strip("trails", Kind.CAPPED, 3, 12, 20, 30): 0x38A66F4413AD7CCC,
    Strip("trails", Kind.ALL, 9, 24, 30, 50, observable="revisits"): 0x395A3601761D517A,
    Strip("walks", Kind.ALL, 11, 28, 35, 55): 0x1330A93135F32D7D,
    Strip("walks", Kind.HANGING, 3, 12, 20, 30, observable="end_to_end"): 0xB54D981317121819,
    Strip("polygons", Kind.CAPPED, 4, 12, 20, 30): 0xCA1A9CBD6756C7ED,
}


def instruction_sets() -> list[InstructionSet]:
    """Those that this processor can run."""
    return [name for name, isa in INSTRUCTION_SETS.items() if lib.tm_isa_available(isa)]


def require_threads(threads: int) -> None:
    if not 1 <= threads <= MAX_THREADS:
        raise InvalidInput(f"threads must be an integer from 1 to {MAX_THREADS}", "threads")


def count_strip(
    strip: Strip,
    *,
    threads: int,
    memory_bytes: int,
    on_progress: Callable[[float], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    instruction_set: InstructionSet = "best",
    scratch: Scratch | None = None,
    on_resume: Callable[[float], None] | None = None,
    peers: Peers | None = None,
) -> StripResult:
    """Blocks until the strip is counted.

    The kernel runs on threads of its own, so that the calling thread can take signals and call the
    callbacks. If one raises, the kernel is stopped and its memory freed first.

    With `scratch`, the strip carries on from what is there, and `on_resume` is told the fraction
    that was done. It saves before it stops, unless it is interrupted a second time. Its result
    stays there until `scratch.discard`. With `peers`, each makes this call, and only rank 0 gets
    the terms.
    """
    require_threads(threads)
    leads = peers is None or peers.rank == 0
    kept = together(peers, lambda: scratch.kept(strip) if scratch and leads else None)
    if peers.share(kept is not None)[0] if peers else kept:
        for callback in filter(None, (on_resume, on_progress)):
            callback(1.0)
        return kept or StripResult.joined([])

    with ExitStack() as held:

        def claim() -> Path | None:
            place = (peers.rank, peers.size) if peers else ()
            return held.enter_context(scratch.claim(strip, *place)) if scratch else None

        run = _Run(strip, memory_bytes, scratch, together(peers, claim))
        result = together(
            peers,
            partial(
                run.count, threads, instruction_set, peers, on_progress, should_stop, on_resume
            ),
        )
        if peers:
            result = StripResult.joined(peers.collect(result))
        is_kept = together(peers, lambda: bool(scratch and leads and _keep(scratch, strip, result)))
    if (peers.share(is_kept)[0] if peers else is_kept) and scratch:
        scratch.drop_checkpoints(strip)
    return result


def _keep(scratch: Scratch, strip: Strip, result: StripResult) -> bool:
    try:
        scratch.keep(strip, result)
    except DiskFailed as error:
        log.warning("%s: the result is kept in memory only, since %s", strip.label, error)
        return False
    return True


def meaning(strip: Strip) -> int:
    """See csrc/sweep/meaning.h."""
    rules = ffi.new("tm_rule[]", tallies.rules(strip))
    return int(lib.tm_strip_meaning(_describe(strip, rules)))


@cache
def _reads_version_2() -> bool:
    return all(meaning(strip) == then for strip, then in _MEANINGS_IN_VERSION_2.items())


def _execute(run: Any, pointed_into: object) -> int:
    """Keeps what the run points into alive, even if its caller does not wait for it."""
    return int(lib.tm_run_execute(run))


@dataclass
class _Run:
    strip: Strip
    memory_bytes: int
    scratch: Scratch | None
    folder: Path | None
    has_looked_for_checkpoint: bool = False

    def count(
        self,
        threads: int,
        instruction_set: InstructionSet,
        peers: Peers | None,
        on_progress: Callable[[float], None] | None,
        should_stop: Callable[[], bool] | None,
        on_resume: Callable[[float], None] | None,
    ) -> StripResult:
        rules = ffi.new("tm_rule[]", tallies.rules(self.strip))
        path = ffi.new("char[]", os.fsencode(self.folder)) if self.folder else ffi.NULL
        link = _link(peers) if peers else {}
        resources = {
            "threads": threads,
            "memory_bytes": min(max(self.memory_bytes, 0), 2**63),
            "isa": INSTRUCTION_SETS[instruction_set],
            "scratch": path,
            "checkpoint_seconds": (self.scratch and self.scratch.checkpoint_seconds) or 0,
            "disk_bytes": self.scratch.allowance if self.scratch else 0,
            "reads_version_2": self._has_checkpoint() and _reads_version_2(),
            "peers": link,
        }
        handle = lib.tm_run_new(_describe(self.strip, rules), ffi.new("tm_resources *", resources))
        if handle == ffi.NULL:
            raise MemoryError
        run = ffi.gc(handle, lib.tm_run_free)

        def watch() -> None:
            self._note_resumption(run, on_resume)
            if on_progress and (self.has_looked_for_checkpoint or not self.folder):
                on_progress(lib.tm_run_progress(run))

        execute = partial(_execute, run, pointed_into=(rules, path, link))
        stops = partial(lib.tm_run_save_and_stop, run), partial(lib.tm_run_stop, run)
        status = watched(execute, watch, should_stop, *stops)
        self._note_resumption(run, on_resume)
        self._raise_for(status, run)
        if on_progress:
            on_progress(1.0)
        return _read_result(run)

    def _has_checkpoint(self) -> bool:
        return bool(self.scratch and self.folder and self.scratch.has_checkpoint(self.folder))

    def _note_resumption(self, run: Any, on_resume: Callable[[float], None] | None) -> None:
        fraction = ffi.new("double *")
        found = lib.tm_run_resumption(run, fraction)
        if self.has_looked_for_checkpoint or found == lib.TM_NOT_YET_KNOWN:
            return
        self.has_looked_for_checkpoint = True
        if found in _WHY_IGNORED:
            log.warning("the checkpoint in %s is ignored: %s", self.folder, _WHY_IGNORED[found])
        elif found == lib.TM_RESUMED:
            log.info("%s: resumed from a checkpoint at %.0f%%", self.strip.label, 100 * fraction[0])
            if on_resume:
                on_resume(fraction[0])

    def _raise_for(self, status: int, run: Any) -> None:
        label = self.strip.label
        if status == lib.TM_STOPPED:
            raise Stopped(f"stopped while counting {label}")
        if status == lib.TM_PEER_FAILED:
            raise PeerFailed(f"another rank failed while counting {label}")
        if status == lib.TM_OUT_OF_MEMORY:
            budget = format_bytes(self.memory_bytes)
            raise OutOfMemory(f"out of memory counting {label}, with a budget of {budget}")
        if status == lib.TM_OVERFLOW:
            raise CheckFailed(f"a coefficient passed its proven bound in {label}")
        if status == lib.TM_DISK_DAMAGED:
            raise DiskFailed(f"a file in {self.folder} changed after it was written; run again")
        if status == lib.TM_DISK_FAILED and self.scratch:
            cause = self.scratch.failure(lib.tm_run_disk_error(run))
            raise DiskFailed(f"{cause}; any checkpoint is kept, so put that right and run again")
        if status != lib.TM_OK:
            raise InvalidInput(f"the kernel cannot count {self.strip.key} on this processor")


def _describe(strip: Strip, rules: Any) -> Any:
    described = ffi.new("tm_strip *")
    described.model = lib.TM_TRAILS if strip.revisits else lib.TM_WALKS
    grid = GRIDS[strip.grid]
    described.grid = [grid.alternate_right, grid.alternate_down, grid.diagonals]
    described.width = strip.width
    described.closed = strip.closed
    described.top_cap = strip.caps >= 1
    described.bottom_cap = strip.caps == 2
    described.tallies = [len(tallies.numbered(strip)), rules, len(rules), tallies.mirrors(strip)]
    described.max_vertical = strip.max_vertical
    described.max_horizontal = strip.max_horizontal
    described.max_bonds = strip.max_bonds
    described.charge_shorter_cap = strip.kind is Kind.LOOPS
    described.modular = strip.modulus is not None
    described.modulus = (strip.modulus or 0) % 2**64
    return described


def _link(peers: Peers) -> dict[str, Any]:
    """The fields of `tm_peers`."""

    def view(pointer: Any, size: int) -> memoryview:
        return memoryview(ffi.buffer(pointer, size))

    def add_up(_: Any, numbers: Any, count: int) -> None:
        peers.add_up(view(numbers, 8 * count).cast("Q"))

    def swap(_: Any, to: int, sent: Any, size: int, source: int, received: Any, room: int) -> None:
        ranks = [None if rank == lib.TM_NOBODY else rank for rank in (to, source)]
        peers.swap(ranks[0], view(sent, size), ranks[1], view(received, room))

    types = dict(ffi.typeof("tm_peers").fields)
    calls = {
        call.__name__: ffi.callback(types[call.__name__].type, call) for call in (add_up, swap)
    }
    return {"rank": peers.rank, "count": peers.size, **calls}


def _read_result(run: Any) -> StripResult:
    length = ffi.new("size_t *")
    terms = lib.tm_run_terms(run, length)
    statistics = lib.tm_run_statistics(run)
    return StripResult(
        bytes(ffi.buffer(terms, length[0] * ffi.sizeof("tm_term"))),
        **{field.name: getattr(statistics, field.name) for field in fields(StripResult)[1:]},
    )
