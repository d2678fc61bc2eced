"""trailmill.plots, under the name that programs already import."""

from trailmill.plots import Json, figures, write_plots

__all__ = ["Json", "figures", "write_plots"]
