"""Every layout comes down to columns. Which one is the series, and what is each term's n?"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from worker.analysis.reading.checks.predicted import count_exact
from worker.analysis.reading.report import Report, shortened
from worker.analysis.reading.scanning.digits import ungrouped
from worker.analysis.reading.selection import WORDS, Selection
from worker.analysis.reading.term import (
    Cell,
    Refusal,
    Term,
    counts_up,
    looks_exact,
    modular_refusal,
    parse_integer,
    parse_value,
    refusal,
)
from worker.errors import InvalidInput

N_NAMES = {"n", "steps", "length", "perimeter"}
COUNT_NAMES = {"count", "counts", "coefficient", "a(n)", "c(n)", "t(n)", "a_n", "c_n", "t_n"}
_MOST_LISTED = 8


@dataclass(frozen=True)
class Column:
    name: str
    cells: Sequence[Cell]
    ns: Sequence[Cell] | None = None
    is_n: bool = False
    fault: Refusal | None = None  # why it is unreadable from some line on, though others may not be

    @property
    def key(self) -> str:
        return name_key(self.name)

    def holds_terms(self) -> bool:
        """Ratios, times and names are not a series."""
        texts = ungrouped([cell.text for cell in self.cells if cell.text])[:10]
        return 2 * sum(map(looks_exact, texts)) > len(texts)


def name_key(name: str) -> str:
    return re.sub(r"[{}$]", "", name).strip().casefold()


def with_n(columns: list[Column]) -> list[Column]:
    """Mark the columns of n, and give each of the others the nearest one to its left."""
    indices = [i for i, column in enumerate(columns) if column.key in N_NAMES]
    if len(indices) > 1:  # `length` may also be what is measured
        indices = [i for i in indices if columns[i].key == "n"] or indices[:1]
    indices = indices or [i for i, column in enumerate(columns) if counts_up(column.cells)]
    if len(indices) == len(columns):
        indices = indices[:-1]
    if not indices:
        return columns
    # A data frame numbers its rows in a first column without a name.
    numbered = not columns[0].name and counts_up(columns[0].cells)
    marked = []
    for i, column in enumerate(columns):
        source = columns[max((k for k in indices if k < i), default=indices[0])]
        marked.append(replace(column, ns=source.cells, is_n=i in indices or (numbered and not i)))
    return marked


def choose(
    columns: list[Column], wanted: str | int | None, report: Report, beside: Sequence[Column] = ()
) -> Column:
    """The column of the series. Those `beside` it are read too, and are no rivals."""
    for column in columns:
        if column.key == "modulus" and column.cells and column.cells[0].text.isdigit():
            raise modular_refusal(column.cells[0].line)
    found = [i for i, column in enumerate(columns) if not column.is_n and column not in beside]
    index = _default(columns, found) if wanted is None else _asked_for(columns, wanted)
    others = [i for i in found if i != index]
    if others or beside:
        report.column = columns[index].name or str(index + 1)
    if others:
        report.notes.append(f"Columns not used: {_listing(columns, others)}.")
    return columns[index]


def _default(columns: list[Column], found: list[int]) -> int:
    for candidates in (
        found,
        [i for i in found if columns[i].name == "counts"],  # as in JSON, whatever else is there
        [i for i in found if columns[i].key in COUNT_NAMES],
        [i for i in found if columns[i].holds_terms()],
    ):
        if len(candidates) == 1:
            return candidates[0]
    if found and (fault := columns[found[0]].fault):
        raise fault
    line = min((cell.line for column in columns for cell in column.cells[:1]), default=1)
    raise refusal(
        f"there are {len(columns)} columns or lists, and more than one could be the series; "
        f"choose a column: {_listing(columns, found)}",
        line,
        option="column",
    )


def _asked_for(columns: list[Column], wanted: str | int) -> int:
    text = str(wanted).strip()
    if text.isascii() and text.isdigit():
        found = [int(text) - 1] if 1 <= int(text) <= len(columns) else []
    else:
        found = [i for i, column in enumerate(columns) if column.name == text]
        found = found or [i for i, column in enumerate(columns) if column.key == name_key(text)]
    if len(found) == 1 and not columns[found[0]].is_n:
        return found[0]
    cause = "holds n" if len(found) == 1 else "is there more than once" if found else "is not there"
    choices = _listing(columns, [i for i, column in enumerate(columns) if not column.is_n])
    raise InvalidInput(f"column {shortened(text)!r} {cause}; the choices are {choices}", "column")


def _listing(columns: list[Column], indices: list[int]) -> str:
    shown = []
    for i in indices[:_MOST_LISTED]:
        start = [cell.text for cell in columns[i].cells[:20] if cell.text][:4]
        shown.append(f"{i + 1} ({shortened(columns[i].name or ', '.join([*start, '…']))})")
    return ", ".join(shown) + ", …" * (len(indices) > _MOST_LISTED)


def terms_of(column: Column, selection: Selection, report: Report, trusted: bool) -> list[Term]:
    if column.fault:
        column = _above_fault(column, column.fault, selection)
    texts = ungrouped([cell.text for cell in column.cells])
    cells = [Cell(cell.line, text) for cell, text in zip(column.cells, texts, strict=True)]
    start, end = 0, len(cells)
    if report.column and any(texts):  # beside longer series, one may begin late or end early
        filled = [k for k, text in enumerate(texts) if text]
        start, end = filled[0], filled[-1] + 1
        if blank := len(cells) - (end - start):
            report.notes.append(f"Empty cells left out at the column's ends: {blank}.")
    cells = cells[start:end]
    cells = cells[: count_exact(cells, report, trusted)]
    ns = _ns(column, range(start, start + len(cells)), selection, report)
    last_n = selection.last_n
    wanted = [(n, c) for n, c in zip(ns, cells, strict=True) if last_n is None or n <= last_n]
    if not trusted:
        _require_no_lone_group(wanted)
    return [_term(n, cell) for n, cell in wanted]


def _require_no_lone_group(cells: list[tuple[int, Cell]]) -> None:
    """Where 60 is not padded with zeros, the 092 after it is part of 60,092."""
    for (_, before), (_, cell) in pairwise(cells):
        is_group = cell.line == before.line and re.fullmatch("0[0-9]{2}", cell.text)
        if is_group and re.fullmatch("-?[1-9][0-9]?", before.text):
            raise refusal(
                f"{before.text} and {cell.text} look like one term, split at a thousands "
                "separator; write the terms without separators",
                cell.line,
            )


def _above_fault(column: Column, fault: Refusal, selection: Selection) -> Column:
    """The column's sound cells, if they reach the last n."""
    cells = [cell for cell in column.cells if cell.line < (fault.line or 0)]
    if len(cells) < 2 or not cells[-1].text:
        raise fault
    [n] = _ns(column, range(len(cells) - 1, len(cells)), selection, Report())
    if selection.last_n is None or selection.last_n > n:
        raise refusal(str(fault), n=n + 1)
    return replace(column, cells=cells, fault=None)


def _term(n: int, cell: Cell) -> Term:
    try:
        return Term(n, parse_value(cell.text, cell.line), cell.line)
    except Refusal as error:
        error.n = n
        raise


def _ns(column: Column, places: range, selection: Selection, report: Report) -> list[int]:
    if column.ns is None:
        first_n, step = selection.first_n or 0, selection.step or 1
        report.has_n = False
        advice = " Give the first n if it starts elsewhere." if selection.first_n is None else ""
        report.notes.append(
            f"The terms come without n, so it is counted from {first_n} in steps of {step}.{advice}"
        )
        return [first_n + k * step for k in places]
    if places.stop > len(column.ns):
        raise refusal("there are more terms than values of n", column.cells[len(column.ns)].line)
    ns = [parse_integer(column.ns[k].text.rstrip(":"), column.ns[k].line) for k in places]
    if len(ns) > 1:
        for name, own in (("first_n", ns[0]), ("step", ns[1] - ns[0])):
            if getattr(selection, name) not in (None, own):
                raise InvalidInput(
                    f"{WORDS[name]} is for terms without n, and these have their own: "
                    f"{ns[0]}, {ns[1]}, …",
                    name,
                )
    return ns
