"""How a path may meet itself. csrc/signatures/moves.h finds the moves of each rule."""

from typing import Literal, NamedTuple

Model = Literal["walks", "trails", "polygons", "closed_trails"]
"""A request names a site rule, and whether its paths are closed, in one word."""


class SiteRule(NamedTuple):
    open_model: Model
    closed_model: Model
    strands_cross: bool
    """Whether two strands may pass through one site."""


WALKS = SiteRule("walks", "polygons", strands_cross=False)
TRAILS = SiteRule("trails", "closed_trails", strands_cross=True)

SITE_RULES = (WALKS, TRAILS)
