"""Strips' terms and tallies as release 0.2.0 had them, when every lattice was square."""

import struct
from collections.abc import Mapping

from worker.enumeration.algebra.checks import require_symmetries
from worker.enumeration.strips.strip import MARKS, Strip
from worker.problems.lattices import SQUARE, Table, Weight

COUNT_BYTES = 32
PACKED_TERM = struct.Struct(f"5B{COUNT_BYTES}s")
(SYMMETRY,) = SQUARE.symmetry_checks


def tally_number(mark: int, tally: int) -> int:
    return MARKS * tally + mark


def tally_count(strip: Strip) -> int:
    return MARKS * len(strip.observed.tallies)


def require_symmetry(table: Mapping[tuple[int, int], Weight], max_vertical: int) -> None:
    weights = {(h, v, 0): weight for (h, v), weight in table.items()}
    require_symmetries(SQUARE, [Table(weights, max_vertical)])
