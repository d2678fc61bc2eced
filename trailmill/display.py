"""An analysis as text, as figures and as HTML."""

import base64
import io
from html import escape
from typing import TYPE_CHECKING, Any

from trailmill.analysis_summary import (
    cautions,
    equation_lines,
    estimate_rows,
    extent,
    scan_rows,
    summarise,
)
from trailmill.reading_summary import summarise_reading
from trailmill.tables import html_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def as_text(result: dict[str, Any], reading: dict[str, Any] | None = None) -> str:
    read = f"\n{summarise_reading(reading)}" if reading else ""
    return (summarise(result) + read).rstrip()


def figures(result: dict[str, Any]) -> "dict[str, Figure]":
    from trailmill.plots import figures  # matplotlib takes a good while to import

    return figures(result)


def as_html(result: dict[str, Any], reading: dict[str, Any] | None = None) -> str:
    """Complete in itself, so that a saved notebook shows it with no script and no network."""
    rows = [["", "estimate", "method"], *estimate_rows(result)]
    scan, equation = result.get("scan"), result.get("equation")
    equation = equation and "\n".join(equation_lines(equation))
    return (
        html_table(rows, extent(result), align="left")
        + "".join(f"<p>{escape(note)}</p>" for note in cautions(result))
        + (html_table(scan_rows(scan), "Scan of weights", "left") if scan else "")
        + (f"<pre>{escape(equation)}</pre>" if equation else "")
        + (f"<pre>{escape(summarise_reading(reading))}</pre>" if reading else "")
        + images(result)
        + f"<details><summary>Each method</summary><pre>{escape(as_text(result))}</pre></details>"
    )


def images(result: dict[str, Any]) -> str:
    return f"<div>{''.join(_image(name, figure) for name, figure in figures(result).items())}</div>"


def _image(name: str, figure: "Figure") -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=100)
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    style = "display:inline-block;vertical-align:top;width:28em;max-width:100%;margin:0"
    return f'<img alt="Plot of {escape(name)}" style="{style}" src="{source}">'
