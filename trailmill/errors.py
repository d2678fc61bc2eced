"""What can go wrong between a client and a server."""

from worker.errors import TrailmillError


class Unavailable(TrailmillError):
    """The server gave no answer, or said to try again."""


class Refused(TrailmillError):
    """The server said no."""


class JobFailed(Refused):
    """The job ended with no result: it failed, or was cancelled."""
