"""Ways in which the store says no."""

from worker.errors import TrailmillError


class StoreUnavailable(TrailmillError):
    """The store is down, loading, full or read-only. The same call may work later."""


class QueueFull(TrailmillError):
    """The owner has as many unfinished jobs as are allowed."""
