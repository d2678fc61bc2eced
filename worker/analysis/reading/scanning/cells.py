"""From rows to cells: which mark parts them, and where it belongs to a number instead."""

import csv
import re

from worker.analysis.reading.scanning.digits import GROUPED, ungrouped, written_out
from worker.analysis.reading.scanning.rows import ANY_DELIMITER, DELIMITERS, QUOTES, Row
from worker.analysis.reading.term import (
    SCIENTIFIC,
    Cell,
    looks_numeric,
    refusal,
)

Table = list[list[Cell]]


def split_rows(rows: list[Row], delimiter: str) -> Table:
    table = [split_cells(text, delimiter, line) for line, text in rows]
    if len(table) > 3 and any(map(SCIENTIFIC.fullmatch, table[0])) and len({*map(len, table)}) == 1:
        table = list(map(list, zip(*map(written_out, zip(*table, strict=True)), strict=True)))
    return [[Cell(row.line, c) for c in cells] for row, cells in zip(rows, table, strict=True)]


def split_cells(text: str, delimiter: str, line: int) -> list[str]:
    """A space as the delimiter stands for any run of white space."""
    if delimiter == " ":
        return [cell.removesuffix(",").strip(QUOTES) for cell in text.split()]
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise refusal("too many digits or characters in one value", line) from None
    return [cell.strip(QUOTES) for cell in cells]


def find_delimiter(rows: list[Row], commas_part: bool = True) -> str:
    """Unless `commas_part`, those between two digits belong to a number."""
    if all(len(row.text.split()) == 2 and not re.search("[,;|]\\s", row.text) for row in rows):
        return " "  # also where tabs and spaces are mixed
    for delimiter in DELIMITERS:
        if (commas_part or delimiter != ",") and any(delimiter in row.text.strip() for row in rows):
            return delimiter
    spaced = [row.text.strip(QUOTES) for row in rows if " " in row.text.strip()]
    in_groups = len(spaced) < len(rows) and all(map(GROUPED[" "].fullmatch, spaced))
    return "\t" if in_groups else " "  # the first is one value a line


def split_mixed(cells: list[str], commas_part: bool = True) -> list[list[str]]:
    """The values in each cell of a list that mixes commas, semicolons and spaces."""
    cells = [cell.rstrip(",; ") for cell in cells]
    plain = ungrouped(cells)
    # 100 284 is two terms, unless every long term is written in groups.
    if any(len(cell) > 4 and cell.isdigit() for cell in cells) or any(
        ANY_DELIMITER.search(cell) and not looks_numeric(cell) for cell in plain
    ):
        plain = [
            cell if re.search("[ ,]", cell) else bare
            for cell, bare in zip(cells, plain, strict=True)
        ]
    parting = re.compile(r"\s*[,;]\s*|\s+" if commas_part else r"\s*(?:;|,\s)\s*|\s+")
    return [parting.split(cell) for cell in plain]
