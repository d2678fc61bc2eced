"""The figures of the counts themselves."""

import cmath
import statistics
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from worker.analysis.basics.estimate import NotApplicable
from worker.analysis.basics.notation import with_error
from worker.analysis.figures.parts import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    Axis,
    Layer,
    Note,
    Panel,
    Plot,
    Point,
    Symbol,
    estimate,
    guide,
    headline,
)

Json = dict[str, Any]

_STYLES: list[tuple[str, Symbol]] = [(BLUE, "circle"), (ORANGE, "square"), (GREEN, "triangle")]
_STYLES += [(PURPLE, "circle"), (SKY, "square"), (GREY, "triangle")]
_MOST_PANELS = 6


def ratios(result: Json) -> Plot:
    plot = _ratios_against(result, "1/n", 1)
    growth, gamma = headline(result, "lambda"), headline(result, "gamma")
    if not (growth and gamma and plot.x.limits):
        return plot
    line = [(x, growth[0] * (1 + (gamma[0] - 1) * x)) for x in (0, plot.x.limits[1])]
    (panel,) = plot.panels
    layers = [*panel.layers, guide("λ (1 + (γ − 1)/n)", line)]
    return replace(plot, panels=[replace(panel, layers=layers)])


def stretched(result: Json) -> Plot:
    """The ratios go as λ (1 + s σ n^(σ−1) + g/n), so here they end as a straight line."""
    if reason := result["ratios"]["unavailable"]:
        raise NotApplicable(reason)
    if not (sigma := headline(result, "sigma")):
        raise NotApplicable("σ was not found")
    plot = _ratios_against(result, "n^{σ−1}", 1 - sigma[0])
    return replace(plot, caption=f"with σ = {with_error(*sigma)}")


def _ratios_against(result: Json, label: str, power: float) -> Plot:
    exact = [point for point in result["ratios"]["points"] if not point.get("predicted")]
    predicted = result["ratios"]["points"][len(exact) :]
    exact = exact[len(exact) // 6 :]  # the first few hide the trend

    def layer(name: str, points: list[Json], colour: str, symbol: Symbol) -> Layer:
        places = [(point["n"] ** -power, point["ratio"]) for point in points]
        tips = [f"n = {point['n']}" + ", predicted" * (points is predicted) for point in points]
        return Layer(name, places, colour, symbol, tips=tips)

    layers = [
        layer(name, [point for point in exact if point["n"] % 2 == parity], *_STYLES[parity])
        for parity, name in enumerate(("even n", "odd n"))
    ]
    errors = [point["ratio_error"] for point in predicted]
    layers.append(replace(layer("predicted", predicted, PURPLE, "ring"), y_errors=errors))
    if growth := headline(result, "lambda"):
        layers.append(estimate(f"λ = {with_error(*growth)}", (0, growth[0]), (0, growth[1])))
    step, end = result["series"]["step"], exact[0]["n"] ** -power
    ratio = f"c_{{n}} / c_{{n−{step}}}"
    y = Axis(ratio if step == 1 else f"({ratio})^{{1/{step}}}")
    return Plot(Axis(label, (-0.02 * end, 1.05 * end)), [Panel(y, layers)])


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

    x_c = headline(result, "x_c")
    gamma = headline(result, "gamma") if assumed is None else (float(Fraction(assumed)), 0)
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
        layers = [layer]
        if (limit := section.get("limits", {}).get(name)) and limit["value"] is not None:
            line = [(fit["n"], limit["value"]) for fit in (fits[0], fits[-1])]
            layers.append(guide(f"{name} → {with_error(**limit)}", line))
        panels.append(Panel(Axis(f"{name}, of {factor}", most_ticks=5), layers))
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


def _view(values: Sequence[float], band: tuple[float, float] | None) -> tuple[float, float]:
    """Axis limits around the bulk of the values and the band, whatever a few strays do."""
    shown = statistics.quantiles(values, n=10)[::8] if len(values) > 10 else list(values)
    if band:
        shown += [band[0] - band[1], band[0] + band[1]]
    low, high = min(shown), max(shown)
    margin = 0.6 * (high - low) if high - low > 1e-14 * abs(high) else 0.01 * (abs(high) or 1)
    return low - margin, high + margin
