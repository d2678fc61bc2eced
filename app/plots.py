"""The four plots of an analysis, drawn from its JSON result alone."""

import statistics
import textwrap
from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from app.analysis_summary import with_error

Json = dict[str, Any]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_BLUE, _ORANGE, _GREEN, _RED, _GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#777777"
_ORDER_STYLES = {1: (_BLUE, "o"), 2: (_ORANGE, "s"), 3: (_GREEN, "^")}
_MOST_PANELS = 6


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
    painters: dict[str, Callable[[Figure, Json], None]] = {
        "ratios": _ratios,
        "approximants": _approximants,
        "amplitudes": _amplitudes,
        "singularities": _singularities,
    }
    drawn = {}
    for name, paint in painters.items():
        drawn[name] = Figure(figsize=(7, 5), layout="constrained")
        paint(drawn[name], result)
    return drawn


def _ratios(figure: Figure, result: Json) -> None:
    step, section = result["series"]["step"], result["ratios"]
    label = "$c_n / c_{n-1}$" if step == 1 else f"$(c_n / c_{{n-{step}}})^{{1/{step}}}$"
    axes = _labelled(figure.subplots(), "Ratios of successive terms", "1/n", label)
    if section["unavailable"]:
        return _explain(axes, section["unavailable"])
    points = section["points"][len(section["points"]) // 6 :]  # the first few hide the trend
    for parity, (colour, marker) in enumerate([(_BLUE, "o"), (_ORANGE, "s")]):
        if chosen := [point for point in points if point["n"] % 2 == parity]:
            xs, ys = [1 / p["n"] for p in chosen], [p["ratio"] for p in chosen]
            axes.plot(xs, ys, marker, color=colour, ms=4, label=("even n", "odd n")[parity])
    if growth := result["estimates"]["lambda"]:
        gamma, end = result["estimates"]["gamma"]["value"], 1 / points[0]["n"]
        line = [growth["value"], growth["value"] * (1 + (gamma - 1) * end)]
        axes.plot([0, end], line, "--", color=_GREY, lw=1, label="λ (1 + (γ − 1)/n)")
        text = f"λ = {with_error(growth['value'], growth['error'])}"
        axes.plot(0, growth["value"], "D", color=_RED, clip_on=False, zorder=3, label=text)
    axes.set_xlim(left=0)
    axes.legend()


def _approximants(figure: Figure, result: Json) -> None:
    axes = _labelled(figure.subplots(), "Accepted differential approximants", "x_c", "γ")
    orders, best = result["approximants"], result["estimates"]["x_c"]
    if best is None:
        return _explain(axes, orders[0]["unavailable"])
    xs: list[float] = []
    ys: list[float] = []
    for entry in orders:
        colour, marker = _ORDER_STYLES[entry["order"]]
        for combined in (False, True):
            points = [
                a for a in entry["individual"] if not a["defect"] and a["combined"] == combined
            ]
            x, y = [a["x_c"] for a in points], [a["gamma"] for a in points]
            label = f"order {entry['order']}" if combined and points else None
            axes.plot(
                x, y, marker, color=colour, ms=4, alpha=0.9 if combined else 0.15, label=label
            )
            if combined:
                xs, ys = xs + x, ys + y
    axes.plot([], [], "o", color=_GREY, ms=4, alpha=0.25, label="from fewer terms")

    gamma = result["estimates"]["gamma"]
    height, height_error, name = gamma["value"], gamma["error"], "x_c"
    if result["options"]["gamma"] is not None:
        height, height_error, name = float(Fraction(result["options"]["gamma"])), None, "biased x_c"
        label = f"assumed γ = {result['options']['gamma']}"
        axes.axhline(height, color=_GREY, ls="--", lw=1, label=label)
    label = f"{name} = {with_error(best['value'], best['error'])}"
    axes.errorbar(
        best["value"], height, height_error, best["error"], "D", color=_RED, capsize=4, label=label
    )
    axes.set_xlim(_view(xs, best["value"], best["error"]))
    axes.set_ylim(_view(ys, height, height_error or 0))
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(axis="x", nbins=4, prune="upper")
    axes.legend()


def _amplitudes(figure: Figure, result: Json) -> None:
    section = result["amplitudes"]
    if section["unavailable"]:
        axes = _labelled(figure.subplots(), "Amplitudes from successive terms", "n", "amplitude")
        return _explain(axes, section["unavailable"])
    terms = section["terms"][:_MOST_PANELS]
    fits = section["fits"][len(section["fits"]) // 3 :]  # the first fits swing widely
    figure.set_size_inches(7, max(5, 1.9 * len(terms)))
    panels = figure.subplots(len(terms), sharex=True, squeeze=False)[:, 0]
    for axes, term in zip(panels, terms, strict=True):
        name = term["name"]
        factor = f"${'(-1)^n ' * term['alternating']}n^{{{term['exponent']:.4g}}}$"
        _labelled(axes, "", "", f"{name}, of {factor}")
        axes.plot([f["n"] for f in fits], [f[name] for f in fits], "o-", color=_BLUE, ms=3, lw=0.7)
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.locator_params(axis="x", integer=True)
    constants = f"λ = {section['lambda']:.10g}, γ = {section['gamma']:.6g}"
    panels[0].set_title(f"Amplitudes at {constants}, Δ = {section['delta']:.3g}")
    panels[-1].set_xlabel("n, the last term fitted")
    figure.align_ylabels()


def _singularities(figure: Figure, result: Json) -> None:
    section = result["singularities"]
    figure.set_size_inches(6.5, 6.5)
    axes = _labelled(figure.subplots(), "Singularities in the complex plane", "Re x", "Im x")
    if section["unavailable"]:
        return _explain(axes, section["unavailable"])
    recurring = section["recurring"]
    centre = next((s for s in recurring if s["physical"]), recurring[0])
    radius = abs(complex(centre["real"], centre["imag"]))
    roots = [x for x, _ in section["roots"]], [y for _, y in section["roots"]]
    axes.plot(*roots, ".", color=_BLUE, ms=3, alpha=0.4, label="roots of single approximants")
    places = [s["real"] for s in recurring], [s["imag"] for s in recurring]
    axes.plot(*places, "o", color=_RED, mfc="none", ms=10, mew=1.5, label="recurring")
    circle = f"|x| = {radius:.6g}"
    axes.add_patch(Circle((0, 0), radius, fill=False, color=_GREY, ls="--", lw=1, label=circle))
    for found in recurring:
        if found["imag"] == 0 and found["gamma"] is not None:
            axes.annotate(
                f"γ = {found['gamma']:.4g}",
                (found["real"], 0),
                xytext=(0, 11),
                textcoords="offset points",
                ha="center",
                bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
            )
    reach = (-2.6 * radius, 2.6 * radius)
    axes.set(xlim=reach, ylim=reach, aspect="equal")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)


def _view(values: Sequence[float], mark: float, error: float) -> tuple[float, float]:
    """Axis limits around the bulk of the values and the mark, whatever a few strays do."""
    bulk = statistics.quantiles(values, n=10)[::8] if len(values) > 10 else list(values)
    low, high = min(*bulk, mark - error), max(*bulk, mark + error)
    margin = 0.6 * (high - low) if high - low > 1e-14 * abs(mark) else 0.01 * (abs(mark) or 1)
    return low - margin, high + margin


def _labelled(axes: Axes, title: str, x_label: str, y_label: str) -> Axes:
    axes.set(title=title, xlabel=x_label, ylabel=y_label)
    axes.grid(color="#e6e6e6")
    axes.set_axisbelow(True)
    return axes


def _explain(axes: Axes, reason: str) -> None:
    axes.set(xticks=[], yticks=[])
    text = textwrap.fill(f"Not available: {reason}.", 60)
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes)
