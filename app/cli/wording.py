"""trailmill.wording, under the name that programs already import."""

from trailmill.wording import duration, local_time, percent, printable, subject, time_left

__all__ = ["duration", "local_time", "percent", "printable", "subject", "time_left"]
