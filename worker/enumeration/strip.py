"""One run of the kernel: what it counts, and what it returns."""

import base64
import struct
import zlib
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Self

from worker.enumeration.request import Model


class Kind(StrEnum):
    """Which routes of a strip are counted. A cap stands for what lies past a gap crossed twice."""

    ALL = "all"
    """Every route. Mark 1: the end met second lies on the top or the bottom row."""
    RIM = "rim"
    """Both ends on the top or the bottom row. The mark counts those on the bottom."""
    TOP = "top"
    """Both ends on the top row."""
    CAPPED = "capped"
    """Every route, with a cap on either side, both or neither."""
    HANGING = "hanging"
    """Every route, with or without a top cap. The mark counts the ends on the bottom row."""
    LOOPS = "loops"
    """Closed loops, with a cap on either side, both or neither."""


_DESCRIPTIONS = {
    Kind.ALL: "all paths",
    Kind.RIM: "paths from edge to edge",
    Kind.TOP: "paths with both ends on top",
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

    @property
    def key(self) -> str:
        """Names the computation wholly: equal keys mean equal results."""
        return (
            f"{self.model}-{self.kind}-k{self.width}-v{self.max_vertical}"
            f"-h{self.max_horizontal}-n{self.max_bonds}-{self.modulus or 'exact'}"
        )

    @property
    def label(self) -> str:
        return f"{_DESCRIPTIONS[self.kind]}, width {self.width}"


COUNT_BYTES = 32
PACKED_TERM = struct.Struct(f"5B{COUNT_BYTES}s")
"""Mark, top cap, bottom cap, h, v, and the little-endian count of routes."""


@dataclass(frozen=True)
class StripResult:
    packed_terms: bytes = field(repr=False)
    """An array of PACKED_TERM. A capped strip can have hundreds of thousands."""
    cpu_seconds: float
    peak_memory_bytes: int
    state_visits: int
    peak_states: int
    bytes_moved: int

    def to_json(self) -> dict[str, Any]:
        """The terms are compressed, which also gives them a checksum."""
        packed = base64.b64encode(zlib.compress(self.packed_terms, 1)).decode()
        return vars(self) | {"packed_terms": packed}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        measures = dict(data)
        return cls(zlib.decompress(base64.b64decode(measures.pop("packed_terms"))), **measures)
