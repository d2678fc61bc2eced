"""A bound's JSON result as text: a summary, and the formats that the API offers."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

from trailmill.tables import text_table
from trailmill.wording import imported, printable
from worker.enumeration.formats import csv_comments
from worker.enumeration.latex import escaped, table

Json = dict[str, Any]

SYMBOLS = {"walks": "μ", "trails": "λ"}
_LATEX_SYMBOLS = {"μ": r"\mu", "λ": r"\lambda"}


def title(result: Json) -> str:
    return f"The growth constant of {result['model']} on the {result['lattice']} lattice"


def statement_rows(result: Json) -> list[list[str]]:
    """Each inequality, and where it comes from."""
    symbol = SYMBOLS[result["model"]]
    rows = [[f"{symbol} ≥ {result['lower']}", f"from the bridges of spans to {result['span']}"]]
    if result.get("upper"):
        rows.append(
            [f"{symbol} ≤ {result['upper']}", f"from the series to {result['steps']} steps"]
        )
    return rows


def span_rows(result: Json) -> list[list[str]]:
    return [["span", "lower"], *([str(each["span"]), each["lower"]] for each in result["spans"])]


def cautions(result: Json) -> list[str]:
    """What a server has added, in sentences."""
    disputed, origin = result.get("disputed"), imported(result)
    sentences = disputed and f"DISPUTED: {disputed}.", origin and f"The series was {origin}."
    return [printable(sentence) for sentence in sentences if sentence]


def standing(result: Json) -> list[str]:
    """How far it can be trusted, in sentences."""
    version, commit = result["provenance"]["version"], result["provenance"].get("commit")
    ways = "two ways, which agree" if result["confirmed"] else "one way only"
    return [
        *cautions(result),
        printable(f"Proved by trailmill {version}" + f" (commit {commit})" * bool(commit) + "."),
        f"The sums of the last span were enclosed in {ways}.",
    ]


def summarise_bound(result: Json) -> str:
    parts = (
        f"{title(result)}:\n{text_table(statement_rows(result), str.ljust)}",
        text_table(span_rows(result)),
        "\n".join(standing(result)),
    )
    return "\n\n".join(parts) + "\n"


def bound_to_csv(result: Json) -> str:
    """The upper bound, which no span changes, is on every line."""
    heading, *rows = span_rows(result)
    if upper := result.get("upper"):
        heading, rows = [*heading, "upper"], [[*row, upper] for row in rows]
    lines = "".join(",".join(row) + "\n" for row in (heading, *rows))
    return csv_comments(result.get("disputed"), imported(result)) + lines


def bound_to_json(result: Json) -> str:
    return json.dumps(result, indent=2) + "\n"


def bound_to_latex(result: Json) -> str:
    symbol = _LATEX_SYMBOLS[SYMBOLS[result["model"]]]
    caption = rf"{escaped(title(result))} satisfies ${symbol} \ge {result['lower']}$"
    if upper := result.get("upper"):
        caption += rf" and, by the series to {result['steps']} steps, ${symbol} \le {upper}$"
    caption += ". Each row is the lower bound from the bridges of the spans up to it. "
    return table(caption + escaped(" ".join(standing(result))), "rl", span_rows(result))


class BoundFormat(NamedTuple):
    write: Callable[[Json], str]
    media_type: str
    suffix: str


BOUND_FORMATS = {
    "csv": BoundFormat(bound_to_csv, "text/csv", "csv"),
    "json": BoundFormat(bound_to_json, "application/json", "json"),
    "latex": BoundFormat(bound_to_latex, "text/plain", "tex"),
}
