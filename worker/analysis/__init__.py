"""Series analysis: from counts to the connective constant, exponents and amplitudes.

`reading/` turns a user's file into a Series. `analysis.py` runs the methods of `differential/`,
`fits/`, `transforms/` and `observed/` on it, `conclusions/` weighs them, and `figures/` draws them.
"""

from worker.analysis.analysis import analyse
from worker.analysis.basics.limits import MAX_FILE_BYTES, TIME_LIMIT_SECONDS, require_analysable
from worker.analysis.basics.method import method_digest
from worker.analysis.basics.options import Options
from worker.analysis.basics.series import Series
from worker.analysis.reading import Reading, read, read_selected, read_series
from worker.analysis.reading.selection import Selection

__all__ = [
    "MAX_FILE_BYTES",
    "TIME_LIMIT_SECONDS",
    "Options",
    "Reading",
    "Selection",
    "Series",
    "analyse",
    "method_digest",
    "read",
    "read_selected",
    "read_series",
    "require_analysable",
]
