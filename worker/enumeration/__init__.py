"""Exact enumeration of walks and trails. Start reading at counting.py."""

from worker.enumeration.cost import Cost, estimate, estimate_strip, require_fit
from worker.enumeration.counting import assemble, count, plan
from worker.enumeration.errors import CheckFailed, OutOfMemory, Stopped, TooLarge
from worker.enumeration.formats import to_bfile, to_csv
from worker.enumeration.kernel import MAX_THREADS, count_strip
from worker.enumeration.machine import Machine
from worker.enumeration.request import (
    MAX_MODULUS,
    MAX_STEPS,
    MAX_WIDTH,
    MODELS,
    Model,
    Request,
    steps_for_width,
)
from worker.enumeration.result import Enumeration
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strip import Strip, StripResult

__all__ = [
    "MAX_MODULUS",
    "MAX_STEPS",
    "MAX_THREADS",
    "MAX_WIDTH",
    "MODELS",
    "CheckFailed",
    "Cost",
    "Enumeration",
    "Machine",
    "Model",
    "OutOfMemory",
    "Request",
    "Stopped",
    "Strip",
    "StripResult",
    "TooLarge",
    "assemble",
    "count",
    "count_strip",
    "estimate",
    "estimate_strip",
    "format_bytes",
    "plan",
    "require_fit",
    "steps_for_width",
    "to_bfile",
    "to_csv",
]
