"""A request from start to finish: plan its strips, count each, assemble the series.

With `confirm` there are two plans, whose series must agree. A stored result may stand for the
first: pass it as `first`, and only the recount is left to do.
"""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import cast

from worker.commit import source_commit
from worker.enumeration.algebra import assemble_plan
from worker.enumeration.confirmation import confirmed
from worker.enumeration.errors import CheckFailed, Stopped
from worker.enumeration.machine import Machine
from worker.enumeration.planning.cost import begun_split, choose_widest, costliest_first, plans_for
from worker.enumeration.planning.cost_model import estimate_algebra, estimate_strip
from worker.enumeration.request import Request
from worker.enumeration.result import Enumeration
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strips.kernel import InstructionSet, count_strip
from worker.enumeration.strips.peers import Peers, together
from worker.enumeration.strips.scratch import ABANDONED_DAYS, Scratch
from worker.enumeration.strips.shared_disk import with_disk
from worker.enumeration.strips.strip import Strip, StripResult

log = logging.getLogger(__name__)

# A strip below this fraction of one peer's work is not worth an exchange after every window.
_FRACTION_COUNTED_ALONE = 0.03


def plan(
    request: Request, widest: int | None = None, first: Enumeration | None = None
) -> tuple[Strip, ...]:
    """The request's strips, costliest first. They do not depend on each other."""
    return costliest_first(plans_for(request, widest, first))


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

    def raise_if_stopped() -> None:
        if should_stop and should_stop():
            raise Stopped("stopped while assembling the series")

    def report(done: int, fraction: float) -> None:
        on_progress((done + fraction) / len(plans))

    plans = plans_for(request, widest, first)
    counts = [
        assemble_plan(each, results, raise_if_stopped, threads, partial(report, done))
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
    deliver: Callable[[Enumeration], None] | None = None,
) -> Enumeration:
    """Counts in this process. Another `widest` (see Plan) gives an independent computation.

    With `scratch` it carries on from what an earlier call left there, and tells `on_resume` each
    fraction of the work that it is spared. The finished strips stay there until `deliver` has taken
    the result. With `peers`, each makes this call and gets the result, and rank 0 delivers it.
    """
    source_commit()  # Before a day has passed, in which the checkout may change.
    size = peers.size if peers else 1
    leads = peers is None or peers.rank == 0
    machine = with_disk(Machine(threads, memory_bytes, ranks=size), scratch, peers)
    if widest is None:
        widest = choose_widest(request, machine, first)
        widest = peers.share(widest)[0] if peers else widest
    plans = plans_for(request, widest, first)
    strips = costliest_first(plans)
    # Peers must agree on these, whatever their threads.
    seconds = {strip: estimate_strip(strip, 1).seconds / size for strip in strips}
    algebra_seconds = sum(estimate_algebra(each, 1).seconds for each in plans)
    meter = _Meter(sum(seconds.values()) + algebra_seconds, on_progress, on_resume)
    run = partial(
        count_strip,
        threads=threads,
        memory_bytes=memory_bytes,
        on_progress=meter.report,
        should_stop=should_stop,
        instruction_set=instruction_set,
        scratch=scratch,
        on_resume=meter.spare,
    )

    results: dict[str, StripResult] = {}
    with ExitStack() as held:
        if scratch:
            scratch.clear_debris()
            if leads:
                _say_what_is_left_unused(request, machine, widest, first, scratch)
            if left := [strip for strip in strips if strip.key not in machine.finished]:
                disk_bytes = max(estimate_strip(s, threads).disk_bytes for s in left) // size
                together(peers, lambda: held.enter_context(scratch.reserving(left, disk_bytes)))
        for strip, result in _count_strips(seconds, run, meter, peers):
            results[strip.key] = result
            if on_strip:
                on_strip(strip, result)

    meter.begin("algebra and checks", algebra_seconds)
    finish = partial(
        assemble, threads=threads, on_progress=meter.report, widest=widest, first=first
    )
    try:
        series = together(peers, lambda: finish(request, results, should_stop) if leads else None)
    except CheckFailed:
        if scratch:  # One of them is wrong.
            scratch.discard(strips)
        raise
    if on_progress:
        on_progress(1.0, "done")
    together(peers, lambda: deliver(series) if deliver and series else None)
    if scratch:
        scratch.discard(strips)
    return cast(Enumeration, peers.share(series)[0] if peers else series)


def _say_what_is_left_unused(
    request: Request, machine: Machine, widest: int, first: Enumeration | None, scratch: Scratch
) -> None:
    """None of it is deleted: it may be a count's that has waited in a cluster's queue."""
    held, used = dict(machine.held), {strip.key for strip in plan(request, widest, first)}
    begun = begun_split(request, machine, first)
    if begun is not None and begun != widest:
        lost = [strip for strip in plan(request, begun, first) if strip.key in held.keys() - used]
        if lost:
            fits = choose_widest(request, machine, first) == begun
            log.warning(
                "giving up %d of the strips in %s, from '%s' on: they are for --widest %d%s",
                *(len(lost), scratch.directory, lost[0].label, begun),
                f", not {widest}" if fits else ", which does not fit this memory and disk",
            )
    if old := set(scratch.abandoned()) - used:
        size = sum(held.get(key, 0) for key in old)
        log.info(
            "%s also holds %d strips that nobody has used for %d days%s",
            *(scratch.directory, len(old), ABANDONED_DAYS),
            f", with {format_bytes(size)} of checkpoints" * bool(size),
        )


def _count_strips(
    seconds: Mapping[Strip, float],
    run: Callable[..., StripResult],
    meter: "_Meter",
    peers: Peers | None,
) -> Iterator[tuple[Strip, StripResult]]:
    """They come costliest first. Peers count the large ones together, then one small one each."""
    least_shared = _FRACTION_COUNTED_ALONE * sum(seconds.values()) / peers.size if peers else 0
    shared = [strip for strip in seconds if seconds[strip] >= least_shared]
    for strip in shared:
        meter.begin(strip.label, seconds[strip])
        yield strip, run(strip, peers=peers)
    if peers is None:
        return

    def count_own(batch: Sequence[Strip]) -> StripResult | None:
        if peers.rank >= len(batch):
            return None
        meter.begin(batch[peers.rank].label, sum(seconds[strip] for strip in batch))
        return run(batch[peers.rank])

    for start in range(len(shared), len(seconds), peers.size):
        batch = list(seconds)[start : start + peers.size]
        counted = peers.collect(together(peers, partial(count_own, batch)))
        yield from zip(batch, cast(list[StripResult], counted), strict=False)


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
