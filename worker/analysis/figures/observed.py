"""The figures of a table c(n, m): its moments, λ against the weight, and its transition."""

import cmath
from collections.abc import Callable, Sequence
from typing import Any

from worker.analysis.basics.estimate import NotApplicable
from worker.analysis.basics.notation import with_error
from worker.analysis.basics.series import table_of
from worker.analysis.figures.parts import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    Axis,
    Layer,
    Panel,
    Plot,
    Point,
    estimate,
    headline,
)

Json = dict[str, Any]

_COLOURS = (SKY, GREEN, ORANGE, PURPLE, BLUE)


def moments(result: Json) -> Plot:
    section = result[table_of(result)]
    weights = section["weights"]

    def panel(name: str, is_in_legend: bool) -> Panel:
        layers = [
            Layer(
                f"n = {length['n']}" if is_in_legend else None,
                list(zip(weights, length[f"{name}s"], strict=True)),
                colour,
                symbol=None,
                line="solid",
                tips=[f"n = {length['n']}"] * len(weights),
            )
            for length, colour in zip(section["lengths"], _COLOURS, strict=False)
        ]
        return Panel(Axis(f"{name} of m"), layers)

    return Plot(Axis("weight t", (0, weights[-1])), [panel("mean", True), panel("variance", False)])


def scan(result: Json) -> Plot:
    panels = []
    for name, symbol in (("lambda", "λ"), ("gamma", "γ")):
        if found := [point for point in result["scan"] if point[name] is not None]:
            places = [(point["weight"], point[name]) for point in found]
            errors = [point[f"{name}_error"] or 0 for point in found]
            layer = Layer(None, places, line="solid", y_errors=errors)
            panels.append(Panel(Axis(symbol), [layer]))
    if not panels:
        raise NotApplicable("λ was not found at any weight")
    return Plot(Axis("weight t"), panels)


def zeros(result: Json) -> Plot:
    found = _later(result["zeros"])
    if not found:
        raise NotApplicable("no length has a complex zero")
    places = [(zero["real"], zero["imag"]) for zero in found]
    layers = [Layer("the nearest zero of each n", places, size=5, tips=_tips(found))]
    layers += _limit(result, lambda weight, error: ((weight, 0), (error, 0)))
    top = 1.05 * max(y for _, y in places)
    return Plot(Axis("Re t"), [Panel(Axis("Im t", (-0.03 * top, top)), layers)])


def transition(result: Json) -> Plot:
    """Against n^(−φ), in which each sequence ends as a straight line."""
    phi = headline(result, "crossover_exponent")
    power = phi[0] if phi else 1
    found, peaks = _later(result["zeros"]), _later(result["transition"]["peaks"])

    def layer(
        label: str | None, of: Sequence[Json], ys: Sequence[float], colour: str = BLUE
    ) -> Layer:
        places = [(each["n"] ** -power, y) for each, y in zip(of, ys, strict=True)]
        return Layer(label, places, colour, size=5, tips=_tips(of))

    points = [complex(zero["real"], zero["imag"]) for zero in found]
    weights = [
        layer("|t| of the nearest zero", found, [abs(t) for t in points]),
        layer("peak of the specific heat", peaks, [p["weight"] for p in peaks], ORANGE),
        *_limit(result, lambda weight, error: ((0, weight), (0, error))),
    ]
    angles = [cmath.phase(t) for t in points]
    end = 1.05 * found[0]["n"] ** -power
    return Plot(
        Axis("n^{−φ}" if phi else "1/n", (-0.02 * end, end)),
        [
            Panel(Axis("weight t"), weights),
            Panel(Axis("arg t of the zero", (0, 1.05 * max(angles))), [layer(None, found, angles)]),
        ],
        f"with φ = {with_error(*phi)}" if phi else None,
    )


def _later(by_n: Sequence[Json]) -> Sequence[Json]:
    """The first few hide the trend."""
    return [each for each in by_n[len(by_n) // 4 :] if each["n"]]


def _tips(by_n: Sequence[Json]) -> list[str]:
    return [f"n = {each['n']}" for each in by_n]


def _limit(result: Json, place: Callable[[float, float], tuple[Point, Point]]) -> list[Layer]:
    found = headline(result, "transition_weight")
    return [estimate(f"t_{{c}} = {with_error(*found)}", *place(*found))] if found else []
