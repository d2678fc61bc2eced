"""Draws the figures of an analysis or a bound with Matplotlib."""

import re
import textwrap
from pathlib import Path
from typing import Any, Literal

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trailmill.figure_definitions import define_figures

Json = dict[str, Any]

_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "ring": "o", None: ""}
_LINES = {"solid": "-", "dashed": "--", None: ""}
_POINTS_PER_PIXEL = 0.75


def write_plots(result: Json, directory: Path) -> list[Path]:
    """Write one SVG for each plot. One that has no data says why in place of its points."""
    directory.mkdir(parents=True, exist_ok=True)
    paths = []
    for name, figure in figures(result).items():
        paths.append(directory / f"{name}.svg")
        # Text stays text, and the same result gives the same file.
        with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "trailmill"}):
            figure.savefig(paths[-1], metadata={"Date": None})
    return paths


def figures(result: Json) -> dict[str, Figure]:
    return {definition["name"]: draw(definition) for definition in define_figures(result)}


def draw(definition: Json) -> Figure:
    figure = Figure(figsize=(7, 5), layout="constrained")
    if definition["unavailable"]:
        _explain(figure.subplots(), definition)
        return figure
    panels = definition["panels"]
    figure.set_figheight(6.5 if definition["equal_scales"] else max(5, 1.9 * len(panels)))
    stack = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(stack, panels, strict=True):
        _draw_panel(axes, panel)
        if definition["equal_scales"]:
            axes.set_aspect("equal")
    stack[0].set_title(
        _typeset("\n".join(filter(None, (definition["title"], definition["caption"]))))
    )
    _set_axis(stack[-1], "x", definition["x"])
    figure.align_ylabels()
    if any(layer["label"] for panel in panels for layer in panel["layers"]):
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def _draw_panel(axes: Axes, panel: Json) -> None:
    for layer in panel["layers"]:
        xs, ys = zip(*layer["points"], strict=True)
        is_ring = layer["symbol"] == "ring"
        axes.plot(
            xs,
            ys,
            label=layer["label"] and _typeset(layer["label"]),
            color=layer["colour"],
            alpha=layer["opacity"],
            marker=_MARKERS[layer["symbol"]],
            markersize=layer["size"] * _POINTS_PER_PIXEL,
            markerfacecolor="none" if is_ring else layer["colour"],
            markeredgewidth=1.5 if is_ring else 0,
            linestyle=_LINES[layer["line"]],
            linewidth=1,
        )
        x_error, y_error = (error or None for error in layer["errors"])
        if (y_error := layer.get("y_errors") or y_error) or x_error:
            axes.errorbar(xs, ys, y_error, x_error, "none", color=layer["colour"], capsize=3)
    for note in panel["notes"]:
        axes.annotate(
            _typeset(note["text"]),
            note["point"],
            xytext=(0, 14 if note["above"] else -14),
            textcoords="offset points",
            ha="center",
            va="center",
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
        )
    _set_axis(axes, "y", panel["y"])
    axes.grid(color="#e6e6e6")
    axes.set_axisbelow(True)


def _set_axis(axes: Axes, which: Literal["x", "y"], axis: Json) -> None:
    axes.set(**{f"{which}label": _typeset(axis["label"])})
    if axis["limits"]:
        axes.set(**{f"{which}lim": axis["limits"]})
    axes.ticklabel_format(axis=which, useOffset=False)
    axes.locator_params(axis=which, integer=axis["integers"], nbins=axis["most_ticks"] or "auto")


def _typeset(text: str) -> str:
    return re.sub(r"[_^]\{[^{}]*\}", r"$\g<0>$", text)


def _explain(axes: Axes, definition: Json) -> None:
    axes.set(title=definition["title"], xticks=[], yticks=[])
    text = textwrap.fill(f"Not available: {definition['unavailable']}.", 60)
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes)
