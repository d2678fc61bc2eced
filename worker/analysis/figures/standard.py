"""The four figures that every analysis has."""

import cmath
import statistics
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from worker.analysis.basics.estimate import NotApplicable
from worker.analysis.basics.notation import with_error
from worker.analysis.figures.parts import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    Axis,
    Layer,
    Note,
    Panel,
    Plot,
    Point,
    Symbol,
    estimate,
    guide,
)

Json = dict[str, Any]

_STYLES: list[tuple[str, Symbol]] = [(BLUE, "circle"), (ORANGE, "square"), (GREEN, "triangle")]
_MOST_PANELS = 6


def ratios(result: Json) -> Plot:
    points = result["ratios"]["points"]
    points = points[len(points) // 6 :]  # the first few hide the trend
    layers = []
    for parity, name in enumerate(("even n", "odd n")):
        chosen = [point for point in points if point["n"] % 2 == parity]
        places = [(1 / point["n"], point["ratio"]) for point in chosen]
        tips = [f"n = {point['n']}" for point in chosen]
        layers.append(Layer(name, places, *_STYLES[parity], tips=tips))
    end = 1 / points[0]["n"]
    if growth := _found(result, "lambda"):
        if gamma := _found(result, "gamma"):
            line = [(x, growth[0] * (1 + (gamma[0] - 1) * x)) for x in (0, end)]
            layers.append(guide("λ (1 + (γ − 1)/n)", line))
        layers.append(estimate(f"λ = {with_error(*growth)}", (0, growth[0])))
    step = result["series"]["step"]
    ratio = f"c_{{n}} / c_{{n−{step}}}"
    y = Axis(ratio if step == 1 else f"({ratio})^{{1/{step}}}")
    return Plot(Axis("1/n", (-0.02 * end, 1.05 * end)), [Panel(y, layers)])


def approximants(result: Json) -> Plot:
    orders, assumed = result["approximants"], result["options"]["gamma"]

    def accepted(entry: Json, combined: bool) -> list[Point]:
        chosen = [a for a in entry["individual"] if not a["defect"] and a["combined"] == combined]
        return [(a["x_c"], a["gamma"]) for a in chosen]

    bulk = [point for entry in orders for point in accepted(entry, True)]
    if not bulk:
        raise NotApplicable(orders[0]["unavailable"] or "no approximant was accepted")
    earlier = [point for entry in orders for point in accepted(entry, False)]
    layers = [Layer("from fewer terms", earlier, GREY, opacity=0.25)]
    layers += [
        Layer(f"order {entry['order']}", accepted(entry, True), *_STYLES[entry["order"] - 1])
        for entry in orders
    ]

    x_c = _found(result, "x_c")
    gamma = _found(result, "gamma") if assumed is None else (float(Fraction(assumed)), 0)
    xs, ys = zip(*bulk, strict=True)
    x_limits, y_limits = _view(xs, x_c), _view(ys, gamma)
    if gamma and assumed is not None:
        layers.append(guide(f"assumed γ = {assumed}", [(x, gamma[0]) for x in x_limits]))
    if x_c and gamma:
        label = f"{'biased ' * (assumed is not None)}x_c = {with_error(*x_c)}"
        layers.append(estimate(label, (x_c[0], gamma[0]), (x_c[1], gamma[1])))
    return Plot(Axis("x_c", x_limits, most_ticks=4), [Panel(Axis("γ", y_limits), layers)])


def amplitudes(result: Json) -> Plot:
    section = result["amplitudes"]
    fits = section["fits"][len(section["fits"]) // 3 :]  # the first fits swing widely
    panels = []
    for term in section["terms"][:_MOST_PANELS]:
        name = term["name"]
        power = f"{term['exponent']:.4g}".replace("-", "−")
        factor = f"{'(−1)^{n} ' * term['alternating']}n^{{{power}}}"
        layer = Layer(None, [(fit["n"], fit[name]) for fit in fits], line="solid", size=4)
        panels.append(Panel(Axis(f"{name}, of {factor}", most_ticks=5), [layer]))
    caption = (
        f"at λ = {section['lambda']:.10g}, γ = {section['gamma']:.6g}, Δ = {section['delta']:.3g}"
    )
    return Plot(Axis("n, the last term fitted", integers=True), panels, caption)


def singularities(result: Json) -> Plot:
    section = result["singularities"]
    recurring = section["recurring"]
    centre = next((found for found in recurring if found["physical"]), recurring[0])
    radius = abs(complex(centre["real"], centre["imag"]))
    circle = [cmath.rect(radius, k * cmath.tau / 120) for k in range(121)]
    places = [(found["real"], found["imag"]) for found in recurring]
    layers = [
        Layer("roots of single approximants", section["roots"], size=3, opacity=0.4),
        guide(f"|x| = {radius:.6g}", [(x.real, x.imag) for x in circle]),
        Layer("recurring", places, RED, "ring", size=13),
    ]
    extent = 2.6 * radius
    on_axis = [s for s in recurring if s["imag"] == 0 and s["gamma"] is not None]
    # By turns above and below, as neighbours' labels would overlap.
    notes = [
        Note(f"γ = {found['gamma']:.4g}", (found["real"], 0), above=k % 2 == 0)
        for k, found in enumerate(sorted(on_axis, key=lambda found: -found["real"]))
        if abs(found["real"]) < extent
    ]
    x, y = (Axis(label, (-extent, extent)) for label in ("Re x", "Im x"))
    return Plot(x, [Panel(y, layers, notes)], equal_scales=True)


def _found(result: Json, name: str) -> tuple[float, float] | None:
    """A headline value and its error, if the analysis gives one."""
    found = result["estimates"][name]
    return (found["value"], found["error"] or 0) if found and found["value"] is not None else None


def _view(values: Sequence[float], band: tuple[float, float] | None) -> tuple[float, float]:
    """Axis limits around the bulk of the values and the band, whatever a few strays do."""
    shown = statistics.quantiles(values, n=10)[::8] if len(values) > 10 else list(values)
    if band:
        shown += [band[0] - band[1], band[0] + band[1]]
    low, high = min(shown), max(shown)
    margin = 0.6 * (high - low) if high - low > 1e-14 * abs(high) else 0.01 * (abs(high) or 1)
    return low - margin, high + margin
