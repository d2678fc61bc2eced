"""The JSON result of an enumeration, as the server and `trailmill count` write it."""

import json
import re
from dataclasses import replace
from itertools import islice, zip_longest

from worker.analysis.basics.limits import MAX_FILE_TERMS
from worker.analysis.reading.columns import Column, with_n
from worker.analysis.reading.observed import TABLES, chosen_terms
from worker.analysis.reading.report import Report, shortened
from worker.analysis.reading.selection import Selection
from worker.analysis.reading.term import (
    Cell,
    Term,
    looks_numeric,
    modular_refusal,
    refusal,
    too_many_terms,
)

_MAX_VALUES = 4 * MAX_FILE_TERMS
_WIDEST_TABLE = 200


def is_json_object(text: str) -> bool:
    """Tells an object from a Mathematica list, which also opens with a brace."""
    return re.match(r'\s*\{\s*"[^"]*"\s*:', text) is not None


def json_terms(
    text: str,
    selection: Selection | None = None,
    report: Report | None = None,
    trusted: bool = False,
) -> list[Term]:
    """The columns are those of a result's CSV: n, `counts`, and any other list of numbers."""
    selection, report = selection or Selection(), report or Report()
    try:
        # Numbers stay text, so that they meet the same checks as those of any other file.
        result = json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise refusal(f"broken JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise refusal("broken JSON: it is nested too deeply") from None
    if result.get("modulus") is not None:
        raise modular_refusal()
    if result.get("disputed"):
        report.notes.append("These counts are disputed: a recount has disagreed with them.")
    lists = {
        name: values
        for name, values in result.items()
        if isinstance(values, list) and all(isinstance(value, str) for value in values)
    }
    if "counts" not in lists:
        raise refusal("a JSON series needs `counts`, a list of integers, as in a job's result")
    lists = {"counts": lists["counts"]} | {
        name: values for name, values in lists.items() if values and looks_numeric(values[0])
    }
    if sum(map(len, lists.values())) > _MAX_VALUES or len(lists) > 100:
        raise too_many_terms()

    columns = [Column(name, _located(text, name, values)) for name, values in lists.items()]
    for name, rows in result.items():
        columns += _triangle_columns(text, name, rows)
        if len(columns) > 2 * _WIDEST_TABLE:
            raise too_many_terms()
    if "n" in lists:
        columns = with_n(columns)
    elif "steps" in result:  # a result's lists begin at n = 0
        ns = [Cell(1, str(n)) for n in range(max(map(len, lists.values())))]
        columns = with_n([Column("n", ns), *columns])
    if selection.column == "count":
        selection = replace(selection, column="counts")
    return chosen_terms(columns, selection, report, trusted)


def _triangle_columns(text: str, name: str, rows: object) -> list[Column]:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        return []
    longest = max(map(len, rows), default=0)
    if longest > _WIDEST_TABLE or len(rows) * longest > _MAX_VALUES:
        raise refusal(
            f"`{shortened(name)}` is too large: a table may have {_WIDEST_TABLE} columns and "
            f"{_MAX_VALUES:,} values"
        )
    values = [value for row in rows for value in row]
    if not all(isinstance(value, str) for value in values):
        if name in TABLES:
            raise refusal(f"each row of `{name}` must be a list of integers")
        return []
    cells = iter(_located(text, name, values) if values else ())
    columns = zip_longest(*(list(islice(cells, len(row))) for row in rows), fillvalue=Cell(1, "0"))
    return [Column(f"{name}_{m}", column) for m, column in enumerate(columns)]


def _located(text: str, name: str, values: list[str]) -> list[Cell]:
    cells = []
    position = max(0, text.find(f'"{name}"'))
    line = 1 + text.count("\n", 0, position)
    for value in values:
        if (found := text.find(value, position, position + len(value) + 200)) >= 0:
            line += text.count("\n", position, found + len(value))
            position = found + len(value)
        cells.append(Cell(line, value.strip()))
    return cells
