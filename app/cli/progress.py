"""trailmill.progress, under the name that programs already import."""

from trailmill.progress import Show, progress_bar

__all__ = ["Show", "progress_bar"]
