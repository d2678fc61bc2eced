"""A request from start to finish: plan its strips, count each, assemble the series.

With `confirm` there are two plans, whose series must agree. A stored result may stand for the
first: pass it as `first`, and only the recount is left to do.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import cast

from worker.enumeration.algebra import assemble_plan
from worker.enumeration.confirmation import confirmed
from worker.enumeration.errors import CheckFailed, Stopped
from worker.enumeration.machine import Machine
from worker.enumeration.planning import Plan
from worker.enumeration.planning.cost import choose_widest, plans_for
from worker.enumeration.planning.cost_model import estimate_algebra, estimate_strip
from worker.enumeration.request import Request
from worker.enumeration.result import Enumeration
from worker.enumeration.strips.kernel import InstructionSet, count_strip
from worker.enumeration.strips.peers import Peers, together
from worker.enumeration.strips.scratch import Scratch
from worker.enumeration.strips.strip import Strip, StripResult

# A strip below this share of one peer's work is not worth an exchange after every window.
_SHARE_COUNTED_ALONE = 0.03


def plan(
    request: Request, widest: int | None = None, first: Enumeration | None = None
) -> tuple[Strip, ...]:
    """The request's strips, costliest first. They do not depend on each other."""
    return _costliest_first(plans_for(request, widest, first))


def assemble(
    request: Request,
    results: Mapping[str, StripResult],
    should_stop: Callable[[], bool] | None = None,
    *,
    threads: int = 1,
    on_progress: Callable[[float], None] = lambda fraction: None,
    widest: int | None = None,
    first: Enumeration | None = None,
) -> Enumeration:
    """The series, from the results of the request's strips by key. Raises CheckFailed."""

    def checkpoint() -> None:
        if should_stop and should_stop():
            raise Stopped("stopped while assembling the series")

    def report(done: int, fraction: float) -> None:
        on_progress((done + fraction) / len(plans))

    plans = plans_for(request, widest, first)
    counts = [
        assemble_plan(each, results, checkpoint, threads, partial(report, done))
        for done, each in enumerate(plans)
    ]
    return confirmed(first or counts[0], counts[-1]) if request.confirm else counts[0]


def count(
    request: Request,
    *,
    threads: int,
    memory_bytes: int,
    on_progress: Callable[[float, str], None] | None = None,
    on_strip: Callable[[Strip, StripResult], None] | None = None,
    widest: int | None = None,
    instruction_set: InstructionSet = "best",
    first: Enumeration | None = None,
    scratch: Scratch | None = None,
    on_resume: Callable[[float], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    peers: Peers | None = None,
) -> Enumeration:
    """Counts in this process. Another `widest` (see Plan) gives an independent computation.

    With `scratch` it carries on from what an earlier call left there, and tells `on_resume` each
    share of the work that it is spared. With `peers`, each makes this call and gets the result.
    """
    size, rank = (peers.size, peers.rank) if peers else (1, 0)
    if widest is None:
        room = together(peers, scratch.room_bytes) if scratch else 0
        widest = choose_widest(request, Machine(threads, memory_bytes, room, size), first)
        widest = peers.share(widest)[0] if peers else widest
    plans = plans_for(request, widest, first)
    strips = _costliest_first(plans)
    # Peers must agree on these, whatever their threads.
    seconds = {strip: estimate_strip(strip, 1).seconds / size for strip in strips}
    algebra_seconds = sum(estimate_algebra(each, 1).seconds for each in plans)
    meter = _Meter(sum(seconds.values()) + algebra_seconds, on_progress, on_resume)

    def run(batch: Sequence[Strip], strip: Strip, company: Peers | None) -> StripResult:
        meter.begin(strip.label, sum(seconds[each] for each in batch))
        return count_strip(
            strip,
            threads=threads,
            memory_bytes=memory_bytes,
            on_progress=meter.report,
            should_stop=should_stop,
            instruction_set=instruction_set,
            scratch=scratch,
            on_resume=meter.spare,
            peers=company,
        )

    def one_each(batch: Sequence[Strip]) -> StripResult | None:
        return run(batch, batch[rank], None) if rank < len(batch) else None

    def keep(strip: Strip, result: StripResult) -> None:
        results[strip.key] = result
        if on_strip:
            on_strip(strip, result)

    def finish() -> Enumeration | None:
        meter.begin("algebra and checks", algebra_seconds)
        if rank > 0:
            return None
        return assemble(
            request,
            results,
            should_stop,
            threads=threads,
            on_progress=meter.report,
            widest=widest,
            first=first,
        )

    if scratch:
        scratch.tidy()
        if peers:  # Until it is locked, a peer's new folder looks like one left by a crash.
            peers.share(None)
    results: dict[str, StripResult] = {}
    least_shared = _SHARE_COUNTED_ALONE * sum(seconds.values()) / size if peers else 0
    shared = [strip for strip in strips if seconds[strip] >= least_shared]
    for strip in shared:
        keep(strip, run([strip], strip, peers))
    for start in range(len(shared), len(strips), size):
        batch = strips[start : start + size]
        counted = together(peers, partial(one_each, batch))
        for strip, result in zip(batch, peers.collect(counted) if peers else (), strict=False):
            keep(strip, cast(StripResult, result))
    try:
        enumeration = together(peers, finish)
    except CheckFailed:
        if scratch:  # One of them is wrong.
            scratch.discard(strips)
        raise
    if scratch:
        scratch.discard(strips)
    if on_progress:
        on_progress(1.0, "done")
    return cast(Enumeration, peers.share(enumeration)[0] if peers else enumeration)


@dataclass
class _Meter:
    """Turns the progress of each stage into that of the whole, by predicted seconds."""

    whole: float
    on_progress: Callable[[float, str], None] | None
    on_resume: Callable[[float], None] | None
    stage: str = ""
    done: float = 0
    weight: float = 0

    def begin(self, stage: str, seconds: float) -> None:
        self.stage, self.done, self.weight = stage, self.done + self.weight, seconds

    def report(self, fraction: float) -> None:
        if self.on_progress:
            done = self.done + self.weight * fraction
            self.on_progress(min(done / (self.whole or 1), 1.0), self.stage)

    def spare(self, fraction: float) -> None:
        if self.on_resume:
            self.on_resume(self.weight * fraction / (self.whole or 1))


def _costliest_first(plans: Sequence[Plan]) -> tuple[Strip, ...]:
    strips = (strip for each in plans for strip in each.strips)
    return tuple(sorted(strips, key=lambda strip: -estimate_strip(strip, 1).cpu_seconds))
