"""JSON: the result of an enumeration, the terms by n, or a record for each n."""

import json
import re
from dataclasses import replace
from itertools import islice, zip_longest
from typing import Any

from worker.analysis.basics.limits import MAX_FILE_TERMS
from worker.analysis.reading.columns import COUNT_NAMES, N_NAMES, Column, name_key, with_n
from worker.analysis.reading.observed import TABLES, chosen_terms
from worker.analysis.reading.report import Report, shortened
from worker.analysis.reading.scanning.comments import without_comments
from worker.analysis.reading.scanning.rows import Row, is_title, skip_titles
from worker.analysis.reading.selection import Selection
from worker.analysis.reading.term import (
    Cell,
    Refusal,
    Term,
    looks_numeric,
    modular_refusal,
    refusal,
    too_many_terms,
)

_MAX_VALUES = 4 * MAX_FILE_TERMS
_WIDEST_TABLE = 200
_MOST_LISTS = 100
# A key tells an object from a Mathematica list, which also opens with a brace.
_OPENING = re.compile(
    r"""^(?:[\w ]{1,40}= ?)?[ \t]*+((?:\[\s*+)?\{\s*+(["'])[^"'\n]*+\2\s*+:)""", re.MULTILINE
)
_LAST_COMMA = re.compile(r"(?<=[^\s,\[{])(\s*+),(?=\s*+[\]}])")
_BETWEEN_VALUES = re.compile(r"[\s,;]*")
_PYTHON = {"'": '"', "None": "null", "True": "true", "False": "false"}


class NotJson(Refusal):
    """The text only looked like JSON, or is broken."""


def is_json_object(text: str) -> bool:
    """Other dictionaries in a program's text are left to be read as its lists."""
    if "{" not in text or not (opening := _OPENING.search(text := without_comments(text))):
        return False
    is_first = opening[2] == '"' and not text[: opening.start(1)].strip()
    return is_first or re.search(r"""["']counts?["']\s*:""", text) is not None


def json_terms(
    text: str,
    selection: Selection | None = None,
    report: Report | None = None,
    trusted: bool = False,
) -> list[Term]:
    """The columns are those of a result's CSV: n, `counts`, and any other list of numbers."""
    selection, report = selection or Selection(), report or Report()
    text = without_comments(text, report)
    result = _as_result(_objects(text, report))
    if result.get("modulus") is not None:
        raise modular_refusal()
    if result.get("disputed"):
        report.notes.append("These counts are disputed: a recount has disagreed with them.")
    if isinstance(origin := result.get("imported"), dict):
        by, source = (shortened(str(origin.get(name))) for name in ("by", "source"))
        report.notes.append(f"These counts are marked as an import, by {by} from {source}.")
    lists = {
        name: values
        for name, values in result.items()
        if isinstance(values, list) and all(isinstance(value, str) for value in values)
    }
    if "counts" not in lists and not any(name_key(name) in COUNT_NAMES for name in lists):
        raise refusal("a JSON series needs `counts`, a list of integers, as in a job's result")
    lists = {name: lists[name] for name in lists.keys() & {"counts"}} | {
        name: values for name, values in lists.items() if any(map(looks_numeric, values[:2]))
    }
    if sum(map(len, lists.values())) > _MAX_VALUES or len(lists) > _MOST_LISTS:
        raise too_many_terms()

    columns = [Column(name, _located(text, name, values)) for name, values in lists.items()]
    for name, rows in result.items():
        columns += _triangle_columns(text, name, rows)
        if len(columns) > 2 * _WIDEST_TABLE:
            raise too_many_terms()
    if N_NAMES.intersection(map(name_key, lists)):
        columns = with_n(columns)
    elif "steps" in result:  # a result's lists begin at n = 0
        ns = [Cell(1, str(n)) for n in range(max(map(len, lists.values())))]
        columns = with_n([Column("n", ns), *columns])
    if selection.column == "count" and "count" not in lists:
        selection = replace(selection, column="counts")
    return chosen_terms(columns, selection, report, trusted)


def _objects(text: str, report: Report) -> list[Any]:
    """Those of a list, or that follow one another. Only titles may stand around them."""
    opening = _OPENING.search(text)
    start = position = opening.start(1) if opening else 0
    if opening and opening[2] == "'":  # as Python prints a result
        text = re.sub(r"'|\b(?:None|True|False)\b", lambda word: _PYTHON[word[0]], text)
    text = _LAST_COMMA.sub(r"\1 ", text)
    # Numbers stay text, so that they meet the same checks as those of any other file.
    decoder = json.JSONDecoder(
        parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_without_repeats
    )
    found: list[Any] = []
    while not found or text.startswith("{", position):
        try:
            value, end = decoder.raw_decode(text, position)
        except json.JSONDecodeError as error:
            raise NotJson(f"line {error.lineno}: broken JSON: {error.msg}", "series") from None
        except RecursionError:
            raise refusal("broken JSON: it is nested too deeply") from None
        found += value if isinstance(value, list) and value else [value]
        if len(found) > MAX_FILE_TERMS:
            raise too_many_terms()
        gap = _BETWEEN_VALUES.match(text, end)
        position = gap.end() if gap else end
    around = text[:start] + "\n" * text.count("\n", start, position) + " " + text[position:]
    rows = [Row(k, line.strip()) for k, line in enumerate(around.split("\n"), 1) if line.strip()]
    for row in rows:
        if not is_title(row) or re.search(r"[\[\]{}]", row.text):
            cause = f"{shortened(row.text)!r} stands outside the JSON"
            raise NotJson(f"line {row.line}: {cause}", "series")
    skip_titles(rows, report)
    return found


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Python would keep the last of two series under one name, or of two terms at one n."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        holds_terms = key.isdecimal() or key == "modulus" or isinstance(value, list)
        if holds_terms and found.get(key, value) != value:
            raise refusal(f"broken JSON: the key {shortened(key)!r} is repeated")
        found[key] = value
    return found


def _as_result(objects: list[Any]) -> dict[str, Any]:
    """One object of lists, also from `{"0": 1, "1": 4}` or `[{"n": 0, "count": 1}, …]`."""
    if not all(isinstance(each, dict) for each in objects):
        raise refusal("a JSON list may hold numbers or objects, but not both")
    first: dict[str, Any] = objects[0]
    if len(objects) == 1:
        if first and all(key.isdecimal() for key in first):
            ns = sorted(first, key=lambda n: (len(n), n))
            return {"n": ns, "counts": [str(first[n]) for n in ns]}
        return first
    if any(isinstance(each.get("counts"), list) for each in objects):
        raise refusal(f"the file holds {len(objects)} results; keep only one")
    names = list(first)[:_MOST_LISTS]
    lists = {name: [str(each.get(name) or "") for each in objects] for name in names}
    return lists | {name: first.get(name) for name in ("modulus", "disputed")}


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
