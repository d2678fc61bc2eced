"""A and Δ."""

from typing import Any
from worker.analysis.estimate import NotApplicable


def fit_corrections(*args: Any) -> dict[str, Any]:
    raise NotApplicable("not estimated yet")
