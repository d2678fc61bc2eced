"""The figures of what was observed on the paths."""

from typing import Any

from worker.analysis.figures.parts import BLUE, GREEN, ORANGE, PURPLE, SKY, Axis, Layer, Panel, Plot

_COLOURS = (SKY, GREEN, ORANGE, PURPLE, BLUE)


def revisits(result: dict[str, Any]) -> Plot:
    section = result["revisits"]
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

    x = Axis("weight t of a revisit", (0, weights[-1]))
    return Plot(x, [panel("mean", True), panel("variance", False)])
