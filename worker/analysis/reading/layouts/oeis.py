"""Entries in the OEIS's internal format, whose lines begin like `%S A001411`."""

import re
from collections import defaultdict

from worker.analysis.basics.limits import MAX_FILE_LINES, MAX_FILE_TERMS
from worker.analysis.reading.columns import Column
from worker.analysis.reading.report import Report
from worker.analysis.reading.term import Cell, parse_integer, refusal, too_many_terms

# The site's own view of one entry leaves the A-number out.
_LINE = re.compile(r" *%([A-Za-z])(?: +(A[0-9]{6,7}))?(?: +(.*))?")
_FIRST_DATA = re.compile(r"^ *%[SV] +(?:A[0-9]{6,7} +)?-?[0-9]+ *,", re.MULTILINE)
_DATA, _SIGNED_DATA = "STU", "VWX"


def oeis_columns(text: str, report: Report) -> list[Column] | None:
    """One column for each entry, or None if the text is not in this format."""
    if not _FIRST_DATA.search(text) or re.search(r"^ *[0-9]+(?:[ \t]+-?[0-9]+)? *$", text, re.M):
        return None  # in a b-file such lines are comments
    if text.count("\n") > MAX_FILE_LINES or text.count(",") > 4 * MAX_FILE_TERMS:
        raise too_many_terms()
    entries: dict[str, dict[str, Cell]] = defaultdict(dict)
    for number, line in enumerate(text.split("\n"), 1):
        match = _LINE.fullmatch(line.rstrip())
        if match and match[1] in _DATA + _SIGNED_DATA + "O":
            entry = entries[match[2] or ""]
            if match[1] in entry:
                raise refusal(f"the entry has a second %{match[1]} line", number)
            entry[match[1]] = Cell(number, match[3] or "")
        elif re.match(r" *-?[0-9]+ *,", line):
            raise refusal("these terms are not on a %S, %T or %U line", number)
        elif line.strip():
            report.skip(number, "comment", line)
    return [_column(name, entry) for name, entry in entries.items()]


def _column(name: str, entry: dict[str, Cell]) -> Column:
    letters = _SIGNED_DATA if "V" in entry else _DATA
    present = "".join(letter for letter in letters if letter in entry)
    if not letters.startswith(present):
        missing = next(letter for letter in letters if letter not in entry)
        raise refusal(f"the entry's %{missing} line is missing", entry[present[-1]].line)
    cells = [
        Cell(entry[letter].line, value.strip())
        for letter in present
        for value in entry[letter].text.rstrip(", ").split(",")
    ]
    if "O" not in entry:
        return Column(name, cells)
    line, offsets = entry["O"]
    first_n = parse_integer(offsets.partition(",")[0].strip(), line)
    return Column(name, cells, [Cell(line, str(first_n + k)) for k in range(len(cells))])
