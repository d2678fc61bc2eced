"""A bound from start to finish: for each span in turn, find an x and enclose the bridges there."""

import logging
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial

from worker import __version__
from worker.bounds import cost
from worker.bounds.bridges import Pass, Sum, bridges
from worker.bounds.checking import check_bound
from worker.bounds.journal import Journal
from worker.bounds.kernel import Dense
from worker.bounds.request import BoundRequest
from worker.bounds.result import Bound, Proof, as_written
from worker.bounds.search import find_proof, tolerances
from worker.bounds.tails import Summation
from worker.commit import source_commit
from worker.enumeration.errors import CheckFailed, Stopped
from worker.enumeration.machine import Machine, idle_bytes
from worker.enumeration.result import Provenance
from worker.enumeration.strips.kernel import InstructionSet, require_threads
from worker.enumeration.strips.scratch import Scratch
from worker.problems import Problem
from worker.watching import watched

log = logging.getLogger(__name__)


def prove(
    request: BoundRequest,
    *,
    threads: int,
    memory_bytes: int,
    known: Bound | None = None,
    scratch: Scratch | None = None,
    on_progress: Callable[[float, str], None] | None = None,
    on_resume: Callable[[float], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    instruction_set: InstructionSet = "best",
) -> Bound:
    """The lower bounds, with the spans of `known` taken over. `Bound.with_upper` adds the rest.

    With `scratch` it carries on from what is there, tells `on_resume` the fraction that was done,
    and saves before it stops. Its files stay until `scratch.discard([request])`.
    """
    require_threads(threads)
    commit, idle = source_commit(), idle_bytes()
    known = known if known and known.request.problem == request.problem else None
    if known and known.answers(request):
        return known.restricted_to(request)
    proofs = list(known.spans[: request.span]) if known else []
    whole = cost.estimate_bound(request, Machine(1, memory_bytes), known).cpu_seconds
    with ExitStack() as held:
        folder = held.enter_context(scratch.claim(request)) if scratch else None
        journal = Journal(request.problem, scratch, folder)
        new_dense = partial(Dense, memory_bytes=memory_bytes, instruction_set=instruction_set)
        prover = _Prover(request, proofs, threads, new_dense, journal)
        has_told = False

        def watch() -> None:
            nonlocal has_told
            if prover.spared is not None and not has_told:
                has_told = True
                if prover.spared:
                    log.info("resumed from a checkpoint at %.0f%%", 100 * prover.spared / whole)
                    if on_resume:
                        on_resume(min(prover.spared / whole, 1))
            if on_progress and has_told:
                on_progress(min(prover.done / whole, 1), prover.stage)

        bound = watched(prover.run, watch, should_stop, prover.save_and_stop, prover.stop)
        prover.spared = prover.done if prover.spared is None else prover.spared
        watch()
    try:
        check_bound(bound)
    except CheckFailed:
        if scratch:  # The fault may be in what it saved.
            scratch.discard([request])
        raise
    if on_progress:
        on_progress(1.0, "done")
    earlier = known.provenance if known else Provenance(__version__, 0, 0)
    seconds = round(earlier.cpu_seconds + journal.cpu_seconds, 3)
    peak = max(earlier.peak_memory_bytes, idle + journal.peak_bytes)
    return replace(bound, provenance=Provenance(__version__, seconds, peak, commit=commit))


@dataclass
class _Prover:
    """Runs on a thread of its own. Another thread reads its progress, and may ask it to stop."""

    request: BoundRequest
    proofs: list[Proof]
    threads: int
    new_dense: Callable[..., Dense]
    journal: Journal

    stage: str = ""
    done: float = 0
    """In predicted seconds."""
    spared: float | None = None
    """What was done when the first sweep of this run began."""
    _allowed: float = 0
    _dense: Dense | None = None
    _should_save_and_stop: bool = False
    _should_stop: bool = False

    def run(self) -> Bound:
        request, problem, proofs = self.request, self.request.problem, self.proofs
        summed = partial(bridges, problem, run=self._run_pass)
        for span in range(len(proofs) + 1, request.span + 1):
            self._begin(f"span {span}", cost.span_seconds(problem, span))
            proofs.append(find_proof(problem, proofs, cost.shortfall_of(problem, span), summed))
        second = None
        if request.confirm:
            span, x = request.span, float(proofs[-1].x)
            self._begin(f"span {span}, the second way", cost.trial_seconds(problem, span))
            wanted = tolerances(problem, span, cost.shortfall_of(problem, span))
            second = as_written(
                summed(each, x, tolerance, second_way=True)[0]
                for each, tolerance in enumerate(wanted, 1)
            )
        self.journal.save()
        return Bound(request, proofs[-1].lower, tuple(proofs), Provenance("", 0, 0), second)

    def save_and_stop(self) -> None:
        self._should_save_and_stop = True
        if not self.journal.is_kept:
            self.stop()

    def stop(self) -> None:
        self._should_stop = True
        if dense := self._dense:
            dense.stop()

    def _begin(self, stage: str, seconds: float) -> None:
        self.stage, self.done = stage, self._allowed
        self._allowed += seconds

    def _run_pass(self, problem: Problem, work: Pass) -> Sum:
        began, seconds = self.done, cost.pass_seconds(problem, work.span)

        def report(fraction: float) -> None:
            self.done = min(began + seconds * min(fraction, 1), self._allowed)

        if not (found := self.journal.found(work)):
            found = self._sum(problem, work, report)
            self.journal.note(work, found)
        report(1)
        return found

    def _sum(self, problem: Problem, work: Pass, report: Callable[[float], None]) -> Sum:
        is_large = cost.census(problem, work.span).states >= cost.LEAST_STATES_TO_SHARE
        sweeps = cost.expected_sweeps(work.span)
        with self.new_dense(
            problem, work.span, work.order, self.threads if is_large else 1
        ) as dense:
            self._dense, journal = dense, self.journal
            if self._should_stop or self._should_save_and_stop:
                journal.save()
                raise Stopped(f"stopped before summing span {work.span}")
            dense.prepare()
            if not (summation := journal.restore(work, dense)):
                dense.begin()
                summation = Summation(work.x, work.tolerance)
            report(summation.sweeps / sweeps)
            self.spared = self.done if self.spared is None else self.spared
            before, size = journal.cpu_seconds, len(dense.states())
            while True:
                found, statistics = summation.advance(dense), dense.statistics()
                journal.cpu_seconds = before + statistics.cpu_seconds
                journal.peak_bytes = max(journal.peak_bytes, statistics.peak_memory_bytes)
                if found:
                    return found
                report(summation.sweeps / sweeps)
                is_stopping = self._should_save_and_stop
                if is_stopping or journal.is_due(size):
                    journal.save((work, summation, dense))
                if is_stopping:
                    raise Stopped(f"stopped while summing span {work.span}")
