"""Ways in which an enumeration ends without a result."""

from worker.errors import InvalidInput, TrailmillError


class TooLarge(InvalidInput):
    """The request needs more memory or disk than there is. `largest_steps` is None if none fit."""

    def __init__(self, message: str, needed_bytes: int, largest_steps: int | None) -> None:
        super().__init__(message, field="steps")
        self.needed_bytes = needed_bytes
        self.largest_steps = largest_steps

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (str(self), self.needed_bytes, self.largest_steps)


class OutOfMemory(TrailmillError):
    """The kernel reached its memory budget, or the system refused it memory."""


class DiskFailed(TrailmillError):
    """The scratch directory is full or unusable. The last checkpoint is kept."""


class PeerFailed(TrailmillError):
    """Another process of the same count failed."""


class Stopped(TrailmillError):
    """The caller asked the kernel to stop."""


class CheckFailed(TrailmillError):
    """A self-check failed, so the counts must not be served."""


class Disagreement(CheckFailed):
    """A recount differs from the first count, first at this number of steps, or a bound's span."""

    def __init__(self, message: str, steps: int) -> None:
        super().__init__(message)
        self.steps = steps

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (str(self), self.steps)
