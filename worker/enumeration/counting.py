"""A request from start to finish: plan its strips, count each, assemble the series."""

from collections.abc import Callable, Mapping
from functools import partial

from worker.enumeration.algebra import assemble_plan
from worker.enumeration.errors import Stopped
from worker.enumeration.planning import Plan
from worker.enumeration.planning.cost import best_plan, choose_plan, estimate_plan, estimate_strip
from worker.enumeration.request import Request
from worker.enumeration.result import Enumeration
from worker.enumeration.strips.kernel import InstructionSet, count_strip
from worker.enumeration.strips.strip import Strip, StripResult


def plan(request: Request) -> tuple[Strip, ...]:
    """The request's strips, costliest first. They do not depend on each other."""
    return _costliest_first(best_plan(request))


def assemble(
    request: Request,
    results: Mapping[str, StripResult],
    should_stop: Callable[[], bool] | None = None,
    *,
    threads: int = 1,
    on_progress: Callable[[float], None] = lambda fraction: None,
) -> Enumeration:
    """The series, from the results of the request's strips by key. Raises CheckFailed."""

    def checkpoint() -> None:
        if should_stop and should_stop():
            raise Stopped("stopped while assembling the series")

    return assemble_plan(best_plan(request), results, checkpoint, threads, on_progress)


def count(
    request: Request,
    *,
    threads: int,
    memory_bytes: int,
    on_progress: Callable[[float, str], None] | None = None,
    on_strip: Callable[[Strip, StripResult], None] | None = None,
    widest: int | None = None,
    instruction_set: InstructionSet = "best",
) -> Enumeration:
    """Counts in this process. Another `widest` (see Plan) gives an independent computation."""
    chosen = choose_plan(request, widest)
    whole = estimate_plan(chosen, threads).seconds or 1.0

    def report(done: float, stage: str, weight: float, fraction: float) -> None:
        if on_progress:
            on_progress(min((done + weight * fraction) / whole, 1.0), stage)

    results = {}
    done = 0.0
    for strip in _costliest_first(chosen):
        weight = estimate_strip(strip, threads).seconds
        results[strip.key] = count_strip(
            strip,
            threads=threads,
            memory_bytes=memory_bytes,
            on_progress=partial(report, done, strip.label, weight),
            instruction_set=instruction_set,
        )
        done += weight
        if on_strip:
            on_strip(strip, results[strip.key])
    in_algebra = partial(report, done, "algebra and checks", whole - done)
    enumeration = assemble_plan(chosen, results, lambda: None, threads, in_algebra)
    if on_progress:
        on_progress(1.0, "done")
    return enumeration


def _costliest_first(chosen: Plan) -> tuple[Strip, ...]:
    return tuple(sorted(chosen.strips, key=lambda strip: -estimate_strip(strip, 1).cpu_seconds))
