"""What a second's work can show of a series. A wrong digit late in a long one may pass it all."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from worker.enumeration import counting
from worker.enumeration.algebra import checks
from worker.enumeration.confirmation import first_difference
from worker.enumeration.errors import CheckFailed, Disagreement
from worker.enumeration.machine import Machine
from worker.enumeration.planning.cost import estimate
from worker.enumeration.request import Request
from worker.enumeration.result import Enumeration
from worker.problems.observables import observable_named

IF_RESIDUES = "; if the terms are residues, give their modulus"

_MACHINE = Machine(cores=1, memory_bytes=2**29)
_FRESH_CPU_SECONDS = 0.3
# Enough to tell apart any two problems that ever differ.
_TELLING_STEPS = 12
# ln(c_n c_(n−4) / c_(n−2)²) falls off like 1/n². This much over twice its recent size is a fault.
_LEAST_KINK = 0.005
_RECENT_STEPS = 12


def first_terms(like: Request, steps: int = _TELLING_STEPS) -> Enumeration:
    return _counted(replace(like, steps=steps))


@lru_cache(maxsize=128)
def _counted(request: Request) -> Enumeration:
    return counting.count(request, threads=1, memory_bytes=_MACHINE.memory_bytes)


def checked(series: Enumeration) -> tuple[Enumeration, int]:
    """The series, unconfirmed and with the checks that it has passed here, and how far it was
    counted afresh. Raises Disagreement if that count differs, and otherwise CheckFailed."""
    request = series.request
    _require_reduced(series)
    fresh = first_terms(request, _quick_steps(request))
    if (n := first_difference(series, fresh)) is not None:
        hint = "" if request.modulus else IF_RESIDUES
        message = f"it differs from a fresh count of {request.title}, first at n = {n}"
        raise Disagreement(message + hint, n)
    passed = [checks.FRESH_COUNT, *_self_checks(series)]
    if not request.modulus and fresh.request.steps < request.steps:
        _require_smooth("count", series.counts, fresh.request.steps)
        if series.rows and not observable_named(request.observable).is_triangle:
            values = [value for (value,) in series.rows]
            _require_smooth(str(request.observable), values, fresh.request.steps)
        passed.append(checks.SMOOTH_GROWTH)
    return replace(series, checks=tuple(passed), confirmed_steps=None), fresh.request.steps


def _quick_steps(request: Request) -> int:
    steps = min(request.steps, _TELLING_STEPS)
    while steps < request.steps:
        longer = replace(request, steps=min(steps + 4, request.steps))
        if estimate(longer, _MACHINE).cpu_seconds > _FRESH_CPU_SECONDS:
            break
        steps = longer.steps
    return steps


def _require_reduced(series: Enumeration) -> None:
    if modulus := series.request.modulus:
        for n, count in enumerate(series.counts):
            if max(count, *(series.rows[n] if series.rows else [0])) >= modulus:
                raise CheckFailed(f"a term for n = {n} is no residue modulo {modulus}")


def _self_checks(series: Enumeration) -> list[str]:
    """Those that need the result alone, and not its strips."""
    request, passed = series.request, []
    problem, observable = request.problem, request.observed
    for n, count in enumerate(series.counts):
        if count and n % problem.period:
            raise CheckFailed(f"there are no {problem.title} for n = {n}")
    if problem.residue and checks.residues_can_tell(replace(request, observable=None)):
        passed.append(checks.require_residues(series.counts, request.modulus, problem.residue))
    if series.rows:
        totals = list(map(observable.total, series.counts, series.rows))
        _require_sums(series, str(request.observable), list(map(observable.count, totals)))
        if not request.modulus and request.steps > 0:
            for n, (row, total) in enumerate(zip(series.rows, totals, strict=True)):
                if observable.values(total) != row:
                    raise CheckFailed(f"the row of {request.observable} for n = {n} is malformed")
            checks.require_observable(observable, totals)
            passed.append(observable.check)
    if series.components is not None:
        sums = [0] * (2 * request.steps + 1)
        for (h, v), count in series.components.get("C", {}).items():
            sums[h + v] += count
        _require_sums(series, "C(h,v)", sums)
    return passed


def _require_sums(series: Enumeration, name: str, sums: Sequence[int]) -> None:
    modulus = series.request.modulus
    for n, (count, total) in enumerate(zip(series.counts, sums, strict=False)):
        if count != (total % modulus if modulus else total):
            raise CheckFailed(f"{name} does not add up to the count for n = {n}")


def _require_smooth(name: str, terms: Sequence[int], sure_steps: int) -> None:
    """Reducing a term by any modulus at least halves it, and so does losing its last digit."""

    def kink(n: int) -> float:
        here, before, earlier = terms[n], terms[n - 2], terms[n - 4]
        if not (before and earlier):
            return 0
        return abs(math.log(here * earlier) - 2 * math.log(before)) if here else math.inf

    for n in range(sure_steps + 1, len(terms)):
        recent = max(map(kink, range(max(n - _RECENT_STEPS, 4), n)))
        if kink(n) > min(2 * recent + _LEAST_KINK, math.log(1.5)):
            raise CheckFailed(
                f"the {name} for n = {n} breaks the growth of those before it, so it is cut short, "
                f"mistyped or a residue{IF_RESIDUES}"
            )
