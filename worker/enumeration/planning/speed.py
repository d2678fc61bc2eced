"""How fast this processor counts, beside the one that calibration.py was fitted on."""

from functools import cache

from worker.enumeration.planning.cost_model import estimate_strip
from worker.enumeration.strips.kernel import count_strip
from worker.enumeration.strips.strip import Kind, Strip

# It is short, and is among the recorded runs, where the model is within 5% of it.
_TRIAL = Strip("walks", Kind.ALL, 7, max_vertical=23, max_horizontal=33, max_bonds=47)
_RUNS = 2


@cache
def measured_speed() -> float:
    """By the best CPU time of a few runs, which other work on the machine hardly changes."""
    predicted = estimate_strip(_TRIAL, 1)
    runs = (
        count_strip(_TRIAL, threads=1, memory_bytes=predicted.budget_bytes) for _ in range(_RUNS)
    )
    return float(f"{predicted.cpu_seconds / min(run.cpu_seconds for run in runs):.2g}")
