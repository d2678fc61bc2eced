"""trailmill.analysis_summary, under the name that programs already import."""

from trailmill.analysis_summary import Json, summarise, with_error

__all__ = ["Json", "summarise", "with_error"]
