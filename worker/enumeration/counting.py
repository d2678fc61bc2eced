"""A request from start to finish: plan its strips, count each, assemble the series.

With `confirm` there are two plans, whose series must agree. A stored result may stand for the
first: pass it as `first`, and only the recount is left to do.
"""

import logging
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import cast

from worker.commit import source_commit
from worker.enumeration.algebra import assemble_plan
from worker.enumeration.confirmation import confirmed
from worker.enumeration.errors import CheckFailed, Stopped
from worker.enumeration.machine import Machine, kernel_budget
from worker.enumeration.planning.cost import (
    begun_split,
    choose_passes,
    choose_widest,
    costliest_first,
    plans_for,
    threads_to_assemble,
)
from worker.enumeration.planning.cost_model import estimate_algebra, estimate_strip
from worker.enumeration.planning.room import Room
from worker.enumeration.request import Request
from worker.enumeration.result import Enumeration
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strips.kernel import InstructionSet, count_strip
from worker.enumeration.strips.passes import Passes, passes_of, with_every_pass
from worker.enumeration.strips.peers import Peers, together
from worker.enumeration.strips.scratch import ABANDONED_DAYS, Scratch
from worker.enumeration.strips.shared_disk import with_disk
from worker.enumeration.strips.strip import Strip, StripResult
from worker.enumeration.turns import Meter, Turns

log = logging.getLogger(__name__)


def plan(
    request: Request,
    widest: int | None = None,
    first: Enumeration | None = None,
    passes: Passes | None = None,
) -> tuple[Strip, ...]:
    """The request's strips, costliest first. They do not depend on each other."""
    return costliest_first(plans_for(request, widest, first), passes)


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
    """The series, from the results by key of its strips, or of their passes. Raises CheckFailed."""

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
    bounds_process: bool = False,
) -> Enumeration:
    """Counts in this process. Another `widest` (see Plan) gives an independent computation.

    With `scratch` it carries on from what an earlier call left there, and tells `on_resume` each
    fraction of the work that it is spared. The finished strips stay there until `deliver` has taken
    the result. With `peers`, each makes this call and gets the result, and rank 0 delivers it.

    `memory_bytes` is for the kernel alone, unless it `bounds_process`.
    """
    source_commit()  # Before a day has passed, in which the checkout may change.
    size = peers.size if peers else 1
    leads = peers is None or peers.rank == 0
    machine = with_disk(Machine(threads, memory_bytes, ranks=size), scratch, peers)
    if widest is None:
        widest = choose_widest(request, machine, first)
        widest = peers.share(widest)[0] if peers else widest
    plans = plans_for(request, widest, first)
    passes = choose_passes(request, _least_of(machine, peers), widest, first)
    strips = costliest_first(plans, passes)
    room = Room.for_plans(machine, plans)
    for strip in costliest_first(plans) if leads else ():
        if strip.key in passes:
            _say_why_it_takes_longer(strip, passes[strip.key], scratch)
    # Peers must agree on these, whatever their threads.
    seconds = {strip: estimate_strip(strip, 1).seconds / size for strip in strips}
    algebra_seconds = sum(estimate_algebra(each, 1).seconds for each in plans)
    meter = Meter(sum(seconds.values()) + algebra_seconds, on_progress, on_resume)
    kernel_bytes = kernel_budget(memory_bytes) if bounds_process else lambda: memory_bytes

    results: dict[str, StripResult] = {}
    with ExitStack() as held:
        if scratch:
            scratch.clear_debris()
            if leads:
                _say_what_is_left_unused(request, machine, widest, first, scratch)
            if left := [strip for strip in strips if strip.key not in machine.finished]:
                disk_bytes = max(room.strip_cost(strip, None).disk_bytes for strip in left)
                reservation = scratch.reserving(left, disk_bytes)
                together(peers, lambda: held.enter_context(reservation))
                scratch = replace(scratch, allowance=disk_bytes)
        run = partial(count_strip, instruction_set=instruction_set, scratch=scratch)
        turns = Turns(run, seconds, room, kernel_bytes, meter, should_stop)
        counted = held.enter_context(closing(turns.with_peers(peers) if peers else turns.alone()))
        for strip, result in counted:
            results[strip.key] = result
            if on_strip:
                on_strip(strip, result)

    meter.begin("algebra and checks", algebra_seconds)
    threads = threads_to_assemble(plans, machine)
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


def _least_of(machine: Machine, peers: Peers | None) -> Machine:
    """Peers must make the same passes. They agree on the disk already."""
    if peers is None:
        return machine
    cores, memory_bytes = (min(peers.share(own)) for own in (machine.cores, machine.memory_bytes))
    return replace(machine, cores=cores, memory_bytes=memory_bytes)


def _say_why_it_takes_longer(strip: Strip, bits: int, scratch: Scratch | None) -> None:
    log.info(
        "%s: counted in %d passes, by moduli of %d bits, to fit %s",
        *(strip.label, len(passes_of(strip, bits)), bits),
        "the memory and disk" if scratch else "the memory; a scratch directory may spare that",
    )


def _say_what_is_left_unused(
    request: Request, machine: Machine, widest: int, first: Enumeration | None, scratch: Scratch
) -> None:
    """None of it is deleted: it may be a count's that has waited in a cluster's queue."""
    held, abandoned = dict(machine.held), set(scratch.abandoned())
    if not held and not abandoned:
        return
    used = {strip.key for strip in with_every_pass(plan(request, widest, first))}
    begun = begun_split(request, machine, first)
    if begun is not None and begun != widest:
        strips = with_every_pass(plan(request, begun, first))
        lost = [strip for strip in strips if strip.key in held and strip.key not in used]
        if lost:
            fits = choose_widest(request, machine, first) == begun
            log.warning(
                "giving up %d of the strips in %s, from '%s' on: they are for --widest %d%s",
                *(len(lost), scratch.directory, lost[0].label, begun),
                f", not {widest}" if fits else ", which does not fit this memory and disk",
            )
    if old := abandoned - used:
        size = sum(held.get(key, 0) for key in old)
        log.info(
            "%s also holds %d strips that nobody has used for %d days%s",
            *(scratch.directory, len(old), ABANDONED_DAYS),
            f", with {format_bytes(size)} of checkpoints" * bool(size),
        )
