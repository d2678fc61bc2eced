"""A series as text. Each format is a row of FORMATS, which the API and the command line offer."""

import json
import re
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from worker.enumeration.latex import result_to_latex
from worker.enumeration.oeis import result_to_oeis
from worker.enumeration.result import Enumeration, Origin
from worker.problems.observables import OBSERVABLES


def to_bfile(counts: Sequence[int | str]) -> str:
    """OEIS b-file lines, `n count`."""
    return "".join(f"{n} {count}\n" for n, count in enumerate(counts))


def to_csv(counts: Sequence[int | str]) -> str:
    return "n,count\n" + "".join(f"{n},{count}\n" for n, count in enumerate(counts))


def result_to_bfile(result: Enumeration) -> str:
    """The observable if there is one, a triangle being read by rows, and otherwise the counts."""
    terms = [value for row in result.rows for value in row] if result.rows else result.counts
    request, comments = result.request, _warnings(result.disputed, result.imported)
    if result.confirmed_steps is not None:
        comments += (
            f"# {request.title} to {request.steps} steps"
            + (f", modulo {request.modulus}" if request.modulus else "")
            + f"; confirmed by an independent recount to {result.confirmed_steps} steps\n"
        )
    return comments + to_bfile(terms)


def result_to_csv(result: Enumeration) -> str:
    """A line for each n. An observable adds a column, or one for each place in its rows."""
    comments = csv_comments(result.disputed, result.imported)
    name, rows = result.request.observable, result.rows
    if not name or not rows:
        return comments + to_csv(result.counts)
    longest = max(map(len, rows))
    headings = [f"{name}_{m}" for m in range(longest)] if OBSERVABLES[name].is_triangle else [name]
    lines: list[Sequence[object]] = [["n", "count", *headings]]
    for n, (count, row) in enumerate(zip(result.counts, rows, strict=True)):
        lines.append([n, count, *row, *[0] * (longest - len(row))])
    return comments + "".join(",".join(map(str, line)) + "\n" for line in lines)


def result_to_json(result: Enumeration) -> str:
    return json.dumps(result.to_json(), indent=2) + "\n"


def csv_comments(disputed: str | None, imported: Origin | str | None) -> str:
    # A spreadsheet would start a cell, and so perhaps a formula, after any of these.
    return re.sub('[,;"]', "", _warnings(disputed, imported))


def _warnings(disputed: str | None, imported: Origin | str | None) -> str:
    return f"# DISPUTED: {disputed}\n" * bool(disputed) + f"# {imported}\n" * bool(imported)


class Format(NamedTuple):
    write: Callable[[Enumeration], str]
    media_type: str
    suffix: str
    names_modulus: bool = True


FormatName = Literal["bfile", "csv", "json", "latex", "oeis"]

FORMATS: dict[FormatName, Format] = {
    "bfile": Format(result_to_bfile, "text/plain", "txt", names_modulus=False),
    "csv": Format(result_to_csv, "text/csv", "csv", names_modulus=False),
    "json": Format(result_to_json, "application/json", "json"),
    "latex": Format(result_to_latex, "text/plain", "tex"),
    "oeis": Format(result_to_oeis, "text/plain", "oeis.txt"),
}


def result_as(result: Enumeration, form: FormatName | None) -> str:
    return FORMATS[form or usual_format(result.request.components)].write(result)


def usual_format(components: bool) -> FormatName:
    return "json" if components else "bfile"
