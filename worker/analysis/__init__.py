"""Series analysis: from counts to the connective constant, exponents and amplitudes.

`analysis.py` runs the methods, one to a module, `reading/` turns a user's file into a Series, and
`figures/` turns a result into plots.
"""

from worker.analysis.analysis import analyse
from worker.analysis.limits import MAX_FILE_BYTES, TIME_LIMIT_SECONDS, require_analysable
from worker.analysis.options import Options
from worker.analysis.reading import Reading, read, read_selected, read_series
from worker.analysis.reading.selection import Selection
from worker.analysis.series import Series

__all__ = [
    "MAX_FILE_BYTES",
    "TIME_LIMIT_SECONDS",
    "Options",
    "Reading",
    "Selection",
    "Series",
    "analyse",
    "read",
    "read_selected",
    "read_series",
    "require_analysable",
]
