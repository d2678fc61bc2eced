"""Self-checks that need no reference values. Each holds for any modulus."""

from collections.abc import Iterable, Mapping, Sequence
from math import gcd

from worker.enumeration.errors import CheckFailed
from worker.enumeration.request import Request

VANISHING = "irreducible_parts_vanish"
OVERLAP = "capped_and_plain_strips_agree"
SYMMETRY = "rotation_symmetry"
RESIDUES = "counts_are_4_mod_8"


def require_vanishing(
    name: str, height: int, terms: Iterable[tuple[int, int, int]], max_horizontal: int
) -> None:
    """These (h, v, count) terms have too few vertical bonds to be irreducible at this height."""
    for h, v, _ in terms:
        if h <= max_horizontal:
            _fail(VANISHING, f"{name} of height {height} has a term at h = {h}, v = {v}")


def require_overlap(name: str, height: int, difference: Iterable[tuple[int, int, int]]) -> None:
    """Paths that are not tall are counted both ways, as far as their excess is small."""
    for h, excess, _ in difference:
        _fail(OVERLAP, f"{name} of height {height} differs at h = {h}, v = {2 * height + excess}")


def require_symmetry(table: Mapping[tuple[int, int], int], max_vertical: int) -> None:
    for (h, v), count in table.items():
        if h <= max_vertical and table.get((v, h), 0) != count:
            _fail(SYMMETRY, f"C({h},{v}) differs from C({v},{h})")


def residues_can_tell(request: Request) -> bool:
    """The counts are even by construction, so the modulus must keep at least their next bit."""
    return request.steps > 0 and gcd(8, request.modulus or 0) >= 4


def require_residues(counts: Sequence[int], modulus: int | None) -> None:
    """The square's symmetries group paths in eights, except for the four straight ones."""
    known = gcd(8, modulus or 0)
    for n, count in enumerate(counts[1:], start=1):
        if (count - 4) % known:
            _fail(RESIDUES, f"the count for {n} steps is {count % known} modulo {known}")


def _fail(check: str, detail: str) -> None:
    raise CheckFailed(f"self-check {check} failed: {detail}")
