"""The root of every error that trailmill raises on purpose."""


class TrailmillError(Exception):
    """A failure whose message is fit to show to a user."""


class InvalidInput(TrailmillError):
    """Input that is refused. The message says what would be accepted in `field`."""

    option: str | None = None
    """Another field, with which this one could be accepted: the column of a file, say."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field
