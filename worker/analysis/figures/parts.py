"""What a figure is made of. docs/figures.md describes these for those who draw them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#777777"
SKY, PURPLE = "#56b4e9", "#cc79a7"

Point = tuple[float, float]
Symbol = Literal["circle", "square", "triangle", "diamond", "ring"]


@dataclass(frozen=True)
class Axis:
    label: str
    limits: tuple[float, float] | None = None
    integers: bool = False
    most_ticks: int | None = None


@dataclass(frozen=True)
class Layer:
    """Points, marked with a symbol, joined by a line, or both."""

    label: str | None
    points: Sequence[Point]
    colour: str = BLUE
    symbol: Symbol | None = "circle"
    line: Literal["solid", "dashed"] | None = None
    size: float = 6  # of the symbol, in CSS pixels
    opacity: float = 1
    errors: Point = (0, 0)  # of every point, in x and in y
    tips: Sequence[str] | None = None  # to show beside a point under the pointer
    y_errors: Sequence[float] | None = None  # of each point


@dataclass(frozen=True)
class Note:
    text: str
    point: Point
    above: bool = True


@dataclass(frozen=True)
class Panel:
    y: Axis
    layers: Sequence[Layer]
    notes: Sequence[Note] = ()


@dataclass(frozen=True)
class Plot:
    """Panels one above the other, with one x axis."""

    x: Axis
    panels: Sequence[Panel]
    caption: str | None = None
    equal_scales: bool = False


def guide(label: str, points: Iterable[Point]) -> Layer:
    return Layer(label, list(points), GREY, symbol=None, line="dashed")


def estimate(label: str, point: Point, errors: Point = (0, 0)) -> Layer:
    return Layer(label, [point], RED, "diamond", size=9, errors=errors)


def headline(result: dict[str, Any], name: str) -> tuple[float, float] | None:
    """A headline value and its error, if the analysis gives one."""
    found = result["estimates"].get(name)
    return (found["value"], found["error"] or 0) if found and found["value"] is not None else None
