"""A strip in several passes, each modulo a small number, so that its states take less room.

A pass is a strip like any other. The Chinese remainder theorem joins their sums.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from math import gcd, prod

from worker.enumeration.errors import CheckFailed
from worker.enumeration.strips.strip import KERNEL_TERM, SUM_BYTES, Strip, StripResult

PASS_BITS = 32, 24, 16, 8
"""The sizes of moduli. States are stored in whole bytes."""
Passes = Mapping[str, int]
"""By the key of each strip that is counted in passes, the bits of their moduli."""

# A cap is no more choices than this many steps: the way in, left or right, and the way out.
_STEPS_FOR_A_CAP = 3
# The moduli reach this far past the bound, so that a wrong residue shows.
_SPARE_FACTOR = 16


def largest_sum(strip: Strip) -> int:
    """Routes are flush with the left edge, so each is a first row, a phase and a path."""
    steps = strip.max_bonds + _STEPS_FOR_A_CAP * strip.caps + 1
    weight = steps**3 if strip.observable else 1
    observed = strip.observed
    return (strip.width + 1) * observed.grid.phases * observed.lattice.most_paths(steps) * weight


@lru_cache(maxsize=4096)
def passes_of(strip: Strip, bits: int | None) -> tuple[Strip, ...]:
    """With None, the strip itself."""
    if bits is None:
        return (strip,)
    moduli: list[int] = []
    modulus, wanted = 2**bits, _SPARE_FACTOR * largest_sum(strip)
    while prod(moduli) <= wanted:
        moduli += [modulus] * (gcd(modulus, prod(moduli)) == 1)
        modulus -= 1
    return tuple(replace(strip, modulus=each) for each in moduli)


def with_every_pass(strips: Iterable[Strip]) -> list[Strip]:
    """All that may be counted for their sake."""
    return [
        each for strip in strips for bits in (None, *PASS_BITS) for each in passes_of(strip, bits)
    ]


def result_of(strip: Strip, results: Mapping[str, StripResult]) -> StripResult:
    """Its own, or else the exact one that its passes give."""
    for bits in () if strip.key in results else PASS_BITS:
        passes = passes_of(strip, bits)
        if all(each.key in results for each in passes):
            return _joined(strip, passes, [results[each.key] for each in passes])
    return results[strip.key]


def _joined(strip: Strip, passes: Sequence[Strip], parts: Sequence[StripResult]) -> StripResult:
    moduli = [each.modulus or 0 for each in passes]
    whole, most = prod(moduli), largest_sum(strip)
    sums: dict[tuple[int, ...], int] = defaultdict(int)
    for modulus, part in zip(moduli, parts, strict=True):
        others = whole // modulus
        unit = others * pow(others, -1, modulus)
        for *place, residue, diagonals in KERNEL_TERM.iter_unpack(part.packed_terms):
            sums[*place, diagonals] += unit * int.from_bytes(residue, "little")
    packed = bytearray()
    for (*place, diagonals), total in sorted(sums.items()):
        if (count := total % whole) > most:
            raise CheckFailed(f"the passes of {strip.label} give a sum past its proven bound")
        if count:
            packed += KERNEL_TERM.pack(*place, count.to_bytes(SUM_BYTES, "little"), diagonals)
    return replace(StripResult.joined(parts), packed_terms=bytes(packed))
