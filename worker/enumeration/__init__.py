"""Exact enumeration of a problem's paths. Start reading at counting.py."""

from worker.enumeration.counting import assemble, count, plan
from worker.enumeration.errors import (
    CheckFailed,
    Disagreement,
    DiskFailed,
    OutOfMemory,
    PeerFailed,
    Stopped,
    TooLarge,
)
from worker.enumeration.formats import result_to_bfile, result_to_csv, to_bfile, to_csv
from worker.enumeration.machine import Machine
from worker.enumeration.planning.cost import choose_widest, estimate, estimate_assembly, require_fit
from worker.enumeration.planning.cost_model import Cost, estimate_strip
from worker.enumeration.planning.speed import measured_speed
from worker.enumeration.request import (
    MAX_MODULUS,
    Request,
)
from worker.enumeration.result import Enumeration
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strips.kernel import MAX_THREADS, count_strip
from worker.enumeration.strips.scratch import Scratch
from worker.enumeration.strips.shared_disk import with_disk
from worker.enumeration.strips.strip import Strip, StripResult

__all__ = [
    "MAX_MODULUS",
    "MAX_THREADS",
    "CheckFailed",
    "Cost",
    "Disagreement",
    "DiskFailed",
    "Enumeration",
    "Machine",
    "OutOfMemory",
    "PeerFailed",
    "Request",
    "Scratch",
    "Stopped",
    "Strip",
    "StripResult",
    "TooLarge",
    "assemble",
    "choose_widest",
    "count",
    "count_strip",
    "estimate",
    "estimate_assembly",
    "estimate_strip",
    "format_bytes",
    "measured_speed",
    "plan",
    "require_fit",
    "result_to_bfile",
    "result_to_csv",
    "to_bfile",
    "to_csv",
    "with_disk",
]
