"""The figures of an analysis, as plain data made from its JSON result alone.

`trailmill/plots.py` draws them in files and `app/web/static/js/figures.js` on the page. Neither
knows any one figure, so a new one is a function from a result to a `Plot`, and a line in
`_FIGURES`.
"""

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from worker.analysis.basics.estimate import NotApplicable
from worker.analysis.basics.series import table_of
from worker.analysis.figures import observed, standard
from worker.analysis.figures.parts import Panel, Plot

Json = dict[str, Any]

# Each is named after the section or the estimate that it shows, as is that of a table's moments.
_FIGURES: dict[str, tuple[str, Callable[[Json], Plot]]] = {
    "scan": ("The growth constant against the weight", observed.scan),
    "transition": ("The approach to the transition", observed.transition),
    "zeros": ("The zeros nearest the positive axis", observed.zeros),
    "ratios": ("Ratios of successive terms", standard.ratios),
    "sigma": ("Ratios under a stretched exponential", standard.stretched),
    "approximants": ("Accepted differential approximants", standard.approximants),
    "amplitudes": ("Amplitudes from successive terms", standard.amplitudes),
    "singularities": ("Singularities in the complex plane", standard.singularities),
}


def define_figures(result: Json) -> list[Json]:
    """A figure for each section or estimate that the result has. One without data says why."""
    figures = dict(_FIGURES)
    if table := table_of(result):
        figures[table] = f"{table.replace('_', ' ').capitalize()}, by weight", observed.moments
    return [
        {"name": name, "title": title} | _defined(result, name, define)
        for name, (title, define) in figures.items()
        if name in result or name in result["estimates"]
    ]


def _defined(result: Json, name: str, define: Callable[[Json], Plot]) -> Json:
    if isinstance(result.get(name), dict) and (reason := result[name].get("unavailable")):
        return {"unavailable": reason}
    try:
        plot = define(result)
    except NotApplicable as error:
        return {"unavailable": str(error)}
    return as_data(plot)


def as_data(plot: Plot) -> Json:
    plot = replace(plot, panels=[_without_empty_layers(panel) for panel in plot.panels])
    defined: Json = json.loads(json.dumps(asdict(plot)))  # tuples become lists
    return {"unavailable": None} | defined


def _without_empty_layers(panel: Panel) -> Panel:
    return replace(panel, layers=[layer for layer in panel.layers if layer.points])
