"""Exact enumeration of walks and trails, open and closed. Start reading at counting.py."""

import sys

from worker.enumeration.algebra import checks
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
from worker.enumeration.models import ALL_MODELS, MODELS, Model
from worker.enumeration.observables import OBSERVABLES, ObservableName
from worker.enumeration.planning import calibration, cost, cost_model
from worker.enumeration.planning.cost import choose_widest, estimate, estimate_assembly, require_fit
from worker.enumeration.planning.cost_model import Cost, estimate_strip
from worker.enumeration.planning.speed import measured_speed
from worker.enumeration.request import (
    MAX_CLOSED_STEPS,
    MAX_CLOSED_WIDTH,
    MAX_MODULUS,
    MAX_STEPS,
    MAX_WIDTH,
    Request,
    most_steps,
    require_observable,
    series_title,
    steps_for_width,
)
from worker.enumeration.result import Enumeration
from worker.enumeration.sizes import format_bytes
from worker.enumeration.strips import kernel, strip
from worker.enumeration.strips.kernel import MAX_THREADS, count_strip
from worker.enumeration.strips.scratch import Scratch
from worker.enumeration.strips.strip import Strip, StripResult

# Release 0.1 had these modules here, so programs may import them from here.
for _module in calibration, checks, cost, cost_model, kernel, strip:
    sys.modules[f"{__name__}.{_module.__name__.rpartition('.')[2]}"] = _module

__all__ = [
    "ALL_MODELS",
    "MAX_CLOSED_STEPS",
    "MAX_CLOSED_WIDTH",
    "MAX_MODULUS",
    "MAX_STEPS",
    "MAX_THREADS",
    "MAX_WIDTH",
    "MODELS",
    "OBSERVABLES",
    "CheckFailed",
    "Cost",
    "Disagreement",
    "DiskFailed",
    "Enumeration",
    "Machine",
    "Model",
    "ObservableName",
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
    "most_steps",
    "plan",
    "require_fit",
    "require_observable",
    "result_to_bfile",
    "result_to_csv",
    "series_title",
    "steps_for_width",
    "to_bfile",
    "to_csv",
]
