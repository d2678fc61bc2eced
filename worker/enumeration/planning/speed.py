"""How fast this processor counts, beside the one that calibration.py is scaled to."""

from functools import cache

from worker.enumeration.strips.kernel import count_strip
from worker.enumeration.strips.strip import Kind, Strip

_TRIAL = Strip("walks", Kind.ALL, 7, max_vertical=23, max_horizontal=33, max_bonds=47)
# Its CPU time at speed 1, which is about that of a Zen 5. Recorded runs are scaled to that speed.
_TRIAL_SECONDS = 0.0265
_TRIAL_BYTES = 2**26
_RUNS = 2


@cache
def measured_speed() -> float:
    """By the best CPU time of a few runs, which other work on the machine hardly changes."""
    runs = (count_strip(_TRIAL, threads=1, memory_bytes=_TRIAL_BYTES) for _ in range(_RUNS))
    return float(f"{_TRIAL_SECONDS / min(run.cpu_seconds for run in runs):.2g}")
