"""An analysis as text, as figures and as HTML."""

import base64
import io
from html import escape
from typing import TYPE_CHECKING, Any

from app.analysis_summary import summarise, with_error
from trailmill.tables import html_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SYMBOLS = {"lambda": "λ", "gamma": "γ", "amplitude": "A", "delta": "Δ", "nu": "ν"}


def as_text(result: dict[str, Any]) -> str:
    return summarise(result).rstrip()


def figures(result: dict[str, Any]) -> "dict[str, Figure]":
    from app.plots import figures  # matplotlib takes a good while to import

    return figures(result)


def as_html(result: dict[str, Any]) -> str:
    """Complete in itself, so that a saved notebook shows it with no script and no network."""
    rows = [
        [_SYMBOLS.get(name, name), with_error(found["value"], found["error"]), found["method"]]
        if found
        else [_SYMBOLS.get(name, name), "not found", ""]
        for name, found in result["estimates"].items()
    ]
    series = result["series"]
    caption = f"{len(series['terms'])} terms, n = {series['first_n']} to {series['last_n']}"
    notes = [f"Warning: {warning}" for warning in result["warnings"]]
    notes.append(f"Brackets hold the error in the last digits. {result['caveat']}")
    return (
        html_table([["", "estimate", "method"], *rows], caption, align="left")
        + "".join(f"<p>{escape(note)}</p>" for note in notes)
        + f"<div>{''.join(_image(name, figure) for name, figure in figures(result).items())}</div>"
        + f"<details><summary>Each method</summary><pre>{escape(as_text(result))}</pre></details>"
    )


def _image(name: str, figure: "Figure") -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=100)
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    style = "display:inline-block;vertical-align:top;width:28em;max-width:100%;margin:0"
    return f'<img alt="Plot of {escape(name)}" style="{style}" src="{source}">'
