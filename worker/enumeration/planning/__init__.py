"""Which strips a request needs, and what they will cost."""

from worker.enumeration.planning.plan import Plan, splits

__all__ = ["Plan", "splits"]
