"""Proved bounds on a growth constant, by docs/bounds.md. Start reading at proving.py."""

from worker.bounds.checking import check_bound
from worker.bounds.cost import SpanTooLarge, estimate_bound, require_bound_fit
from worker.bounds.proving import prove
from worker.bounds.request import MODELS, BoundRequest
from worker.bounds.result import Bound

__all__ = [
    "MODELS",
    "Bound",
    "BoundRequest",
    "SpanTooLarge",
    "check_bound",
    "estimate_bound",
    "prove",
    "require_bound_fit",
]
