"""Ways in which an enumeration ends without a result."""

from worker.errors import InvalidInput, TrailmillError


class TooLarge(InvalidInput):
    """The request needs more memory than the budget. `largest_steps` is None if nothing fits."""

    def __init__(self, message: str, needed_bytes: int, largest_steps: int | None) -> None:
        super().__init__(message, field="steps")
        self.needed_bytes = needed_bytes
        self.largest_steps = largest_steps


class OutOfMemory(TrailmillError):
    """The kernel reached its memory budget, or the system refused it memory."""


class Stopped(TrailmillError):
    """The caller asked the kernel to stop."""


class CheckFailed(TrailmillError):
    """A self-check failed, so the counts must not be served."""
