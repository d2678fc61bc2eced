"""The kinds of path."""

from typing import Literal, get_args

Model = Literal["walks", "trails", "polygons", "closed_trails"]

ALL_MODELS: tuple[Model, ...] = get_args(Model)
MODELS: tuple[Model, ...] = ("walks", "trails")
"""The open models, whose paths have two ends."""
OPEN_MODEL_OF: dict[Model, Model] = {"polygons": "walks", "closed_trails": "trails"}
"""Each closed model, and the open one whose rule at a site it follows."""


def is_closed(model: Model) -> bool:
    return model in OPEN_MODEL_OF
