"""Self-checks that need no reference values. Each holds for any modulus."""

from collections.abc import Iterable, Mapping, Sequence
from math import gcd

from worker.enumeration.errors import CheckFailed
from worker.enumeration.observables import Observable, Weight
from worker.enumeration.request import Request

VANISHING = "irreducible_parts_vanish"
OVERLAP = "capped_and_plain_strips_agree"
SYMMETRY = "rotation_symmetry"
RESIDUES = "counts_are_4_mod_8"


def require_vanishing(name: str, height: int, places: Iterable[tuple[int, int]]) -> None:
    """At these (h, v) there are terms with too few vertical bonds to be irreducible."""
    for h, v in places:
        _fail(VANISHING, f"{name} of height {height} has a term at h = {h}, v = {v}")


def require_overlap(name: str, height: int, places: Iterable[tuple[int, int]]) -> None:
    """At these (h, v), plain and capped strips differ."""
    for h, v in places:
        _fail(OVERLAP, f"{name} of height {height} differs at h = {h}, v = {v}")


def symmetry_can_tell(request: Request) -> bool:
    """There must be two different numbers of vertical bonds that a path can have."""
    return request.max_vertical >= (4 if request.closed else 1)


def require_symmetry(table: Mapping[tuple[int, int], object], max_vertical: int) -> None:
    for (h, v), weight in table.items():
        if h <= max_vertical and table.get((v, h)) != weight:
            _fail(SYMMETRY, f"C({h},{v}) differs from C({v},{h})")


def require_observable(observable: Observable, totals: Sequence[Weight]) -> None:
    for steps, total in enumerate(totals[1:], start=1):
        for fault in observable.faults(steps, total):
            _fail(observable.check, fault)


def residues_can_tell(request: Request) -> bool:
    """The counts are even by construction, so the modulus must keep at least their next bit."""
    return request.steps > 0 and not request.closed and gcd(8, request.working_modulus or 0) >= 4


def require_residues(counts: Sequence[int], modulus: int | None) -> None:
    """The square's symmetries group paths in eights, except for the four straight ones."""
    known = gcd(8, modulus or 0)
    for n, count in enumerate(counts[1:], start=1):
        if (count - 4) % known:
            _fail(RESIDUES, f"the count for {n} steps is {count % known} modulo {known}")


def _fail(check: str, detail: str) -> None:
    raise CheckFailed(f"self-check {check} failed: {detail}")
