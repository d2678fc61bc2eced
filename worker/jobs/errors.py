"""Ways in which the store says no."""

from worker.errors import TrailmillError


class StoreUnavailable(TrailmillError):
    """The store is down, loading, full or read-only. The same call may work later."""

    def __init__(self, message: str, state: str = "is not answering") -> None:
        super().__init__(message)
        self.state = state
        """For a user, who has no need of the store's own words or of its address."""


class QueueFull(TrailmillError):
    """The owner has as many unfinished jobs as are allowed."""


class NoSuchJob(TrailmillError):
    """The job never was, or has been deleted."""

    def __init__(self, job_id: str) -> None:
        super().__init__(f"there is no job with the id {job_id[:40]!r}")
