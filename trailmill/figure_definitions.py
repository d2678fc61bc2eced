"""The figures of any JSON result, as the plain data that docs/figures.md describes."""

from typing import Any

from trailmill.bound_formats import SYMBOLS, title
from worker.analysis import figures
from worker.analysis.figures.parts import Axis, Layer, Panel, Plot, guide

Json = dict[str, Any]


def define_figures(result: Json) -> list[Json]:
    if "spans" not in result:
        return figures.define_figures(result)
    name = {"name": "spans", "title": "The bound against the span"}
    return [name | figures.as_data(_spans(result))]


def _spans(result: Json) -> Plot:
    spans, symbol = result["spans"], SYMBOLS[result["model"]]
    points = [(each["span"], float(each["lower"])) for each in spans]
    tips = [f"{symbol} ≥ {each['lower']}" for each in spans]
    layers = [Layer("lower bound", points, line="solid", tips=tips)]
    limits = 0, result["span"] + 1
    if upper := result.get("upper"):
        level = [(x, float(upper)) for x in limits]
        layers.append(guide(f"upper bound, from {result['steps']} steps", level))
    caption = f"DISPUTED: {title(result)}" if result.get("disputed") else title(result)
    return Plot(Axis("span", limits, integers=True), [Panel(Axis(symbol), layers)], caption)
