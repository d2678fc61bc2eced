"""One run of the kernel: what it counts, and what it returns."""

import base64
import struct
import zlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field, fields
from enum import StrEnum
from functools import cached_property
from typing import Any, Self

from worker.problems import Model, problem_named
from worker.problems.grids import GRIDS, GridName
from worker.problems.lattices import LATTICES
from worker.problems.observables import Observable, ObservableName, observable_named


class Kind(StrEnum):
    """Which routes of a strip are counted. A cap stands for what lies past a gap crossed twice.

    A closed model has ALL and CAPPED strips only, and no marks. An end counts as lying on the top
    or bottom row only if its site has a bond out of the strip.
    """

    ALL = "all"
    """Every route. Mark 1: the end met second lies on the top or the bottom row."""
    RIM = "rim"
    """Both ends on the top or the bottom row. The mark counts those on the bottom."""
    TOP = "top"
    """Both ends on the top row."""
    RISING = "rising"
    """An end on the bottom row. The mark counts those."""
    CAPPED = "capped"
    """Every route, with a cap on either side, both or neither."""
    HANGING = "hanging"
    """Every route, with or without a top cap. The mark counts the ends on the bottom row."""
    LOOPS = "loops"
    """Closed loops, with a cap on either side, both or neither. Only the shorter is charged."""


_FEW_BONDS = 8

_DESCRIPTIONS = {
    Kind.ALL: "all paths",
    Kind.RIM: "paths from edge to edge",
    Kind.TOP: "paths with both ends on top",
    Kind.RISING: "paths from the bottom",
    Kind.CAPPED: "paths between two caps",
    Kind.HANGING: "paths under a cap",
    Kind.LOOPS: "loops between two caps",
}


@dataclass(frozen=True)
class Strip:
    """The limits are those of `tm_strip` in csrc/trailmill.h."""

    model: Model
    kind: Kind
    width: int
    max_vertical: int
    max_horizontal: int
    max_bonds: int
    modulus: int | None = None
    observable: ObservableName | None = None
    recount: bool = False
    """Keeps it apart from a first count's strip of the same limits."""
    grid: GridName = "square"

    @cached_property
    def closed(self) -> bool:
        return problem_named(self.model).ensemble.closed or self.kind is Kind.LOOPS

    @cached_property
    def crossing(self) -> bool:
        """Whether two strands may pass through one site."""
        return self.revisits and GRIDS[self.grid].phases == 1

    @property
    def revisits(self) -> bool:
        return problem_named(self.model).rule.strands_cross

    @property
    def counts_every_path(self) -> bool:
        """Whether v is limited by the bonds alone, as it is at a wall."""
        return self.grid == "square" and self.max_vertical + 2 >= self.max_bonds > _FEW_BONDS

    @cached_property
    def caps(self) -> int:
        return {Kind.CAPPED: 2, Kind.LOOPS: 2, Kind.HANGING: 1}.get(self.kind, 0)

    @cached_property
    def observed(self) -> Observable:
        grid = GRIDS[self.grid]
        lattice = next(each for each in LATTICES if grid in each.grids)
        sizes = self.width, self.max_vertical, self.max_horizontal
        return observable_named(self.observable, *sizes, lattice, grid)

    @property
    def key(self) -> str:
        """Names the computation wholly: equal keys mean equal results."""
        return (
            (
                f"{self.model}-{self.kind}-k{self.width}-v{self.max_vertical}"
                f"-h{self.max_horizontal}-n{self.max_bonds}-{self.modulus or 'exact'}"
            )
            + (f"-{self.observable}" if self.observable else "")
            + f"-{self.grid}" * (self.grid != "square")
            + "-recount" * self.recount
        )

    @property
    def label(self) -> str:
        parts = _DESCRIPTIONS[self.kind], GRIDS[self.grid].label, f"width {self.width}"
        return "recount: " * self.recount + ", ".join(filter(None, parts))


SUM_BYTES = 31
KERNEL_TERM = struct.Struct(f"5B{SUM_BYTES}sB")
"""Tally number, top cap, bottom cap, h, v, the little-endian sum, and the diagonals among the v."""
MARKS = 3


@dataclass(frozen=True)
class StripResult:
    packed_terms: bytes = field(repr=False)
    """An array of KERNEL_TERM. A capped strip can have hundreds of thousands."""
    cpu_seconds: float
    peak_memory_bytes: int
    state_visits: int
    peak_states: int
    bytes_moved: int
    # The rest are as in `tm_statistics` too, but are not stored.
    peak_working_bytes: int = 0
    peak_disk_bytes: int = 0
    bytes_written: int = 0
    bytes_sent: int = 0
    slowest_visits: int = 0
    saving_seconds: float = 0
    serial_seconds: float = 0
    peak_whole_bytes: int = 0

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """From each peer's. The work adds up, and the rest are those of the most burdened."""
        summed = "cpu_seconds", "state_visits", "bytes_moved", "bytes_written", "bytes_sent"
        measures: dict[str, Any] = {
            name: (sum if name in summed else max)([0, *(getattr(part, name) for part in parts)])
            for name in (measure.name for measure in fields(cls)[1:])
        }
        return cls(b"".join(part.packed_terms for part in parts), **measures)

    def uncapped_terms(self) -> dict[tuple[int, int], list[tuple[int, int, int, int]]]:
        """By mark and tally, the terms (h, v, 0, sum) of a square strip that has no caps."""
        by_number = defaultdict(list)
        for number, _, _, h, v, count, _ in KERNEL_TERM.iter_unpack(self.packed_terms):
            by_number[number % MARKS, number // MARKS].append(
                (h, v, 0, int.from_bytes(count, "little"))
            )
        return dict(by_number)

    def to_json(self) -> dict[str, Any]:
        """The terms are compressed, which also gives them a checksum."""
        packed = base64.b64encode(zlib.compress(self.packed_terms, 1)).decode()
        stored = (measure.name for measure in fields(self) if measure.default is MISSING)
        return {name: getattr(self, name) for name in stored} | {"packed_terms": packed}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        measures = dict(data)
        return cls(zlib.decompress(base64.b64decode(measures.pop("packed_terms"))), **measures)
