"""A first count and its recount, which must agree in everything."""

from dataclasses import replace
from math import gcd

from worker.enumeration.errors import Disagreement
from worker.enumeration.request import Request
from worker.enumeration.result import RECOUNT, Enumeration


def confirmed(first: Enumeration, recount: Enumeration) -> Enumeration:
    """The first count, as far as the recount goes. Raises Disagreement."""
    first = first.restricted_to(recount.request)
    for steps in range(recount.request.steps + 1):
        for (name, one), (_, other) in zip(_at(first, steps), _at(recount, steps), strict=True):
            if one != other:
                raise Disagreement(
                    f"self-check {RECOUNT} failed: the two counts first differ at n = {steps}, "
                    f"in {name}" + (f" ({one} and then {other})" if isinstance(one, int) else ""),
                    steps,
                )
    provenance = replace(
        first.provenance,
        cpu_seconds=first.provenance.cpu_seconds + recount.provenance.cpu_seconds,
        peak_memory_bytes=max(count.provenance.peak_memory_bytes for count in (first, recount)),
    )
    request = replace(recount.request, confirm=True)
    return replace(first, request=request, provenance=provenance).confirmed_to(request.steps)


def first_difference(one: Enumeration, other: Enumeration) -> int | None:
    """The first n at which two results of a problem differ, in anything that both tell."""
    a, b = one.request, other.request
    if (modulus := gcd(a.modulus or 0, b.modulus or 0)) == 1:
        return None
    common = Request.of(
        a.problem,
        min(a.steps, b.steps),
        modulus=modulus or None,
        components=a.components and b.components,
        observable=a.observable if a.observable == b.observable else None,
    )
    try:
        confirmed(one, other.restricted_to(common))
    except Disagreement as disagreement:
        return disagreement.steps
    return None


def _at(result: Enumeration, steps: int) -> list[tuple[str, object]]:
    """All that a result says of the paths of one length."""
    parts: list[tuple[str, object]] = [("the count", result.counts[steps])]
    if result.rows:
        parts.append((str(result.request.observable), result.rows[steps]))
    for name, table in sorted((result.components or {}).items()):
        terms = {index: count for index, count in table.items() if sum(index[-2:]) == steps}
        parts.append((f"component {name}", terms))
    return parts
