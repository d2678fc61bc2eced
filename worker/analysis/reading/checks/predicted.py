"""Exact terms followed by ones in scientific notation: predictions, or a program's rounding?

Either way only the exact ones could be used. But a user whose counts were rounded has better ones
somewhere, and should be sent to fetch them.
"""

import re
from collections.abc import Sequence
from itertools import takewhile

from worker.analysis.reading.report import Report
from worker.analysis.reading.term import SCIENTIFIC, Cell

_DISPLAYED_DIGITS = 6  # by a spreadsheet's General format, and by printf's %g
_SPREADSHEET_DIGITS = 15
_SPREADSHEET_POWER = 11  # from which General is scientific
_DOUBLE_DIGITS = 17
_SWITCHING_POWERS = (15, 16, 21)  # from which R, Python and JavaScript print doubles so


def count_exact(cells: Sequence[Cell], report: Report, trusted: bool) -> int:
    """How many cells come before the predicted ones. Rounded ones stay, to be refused."""
    length = sum(1 for _ in takewhile(lambda c: SCIENTIFIC.fullmatch(c.text), reversed(cells)))
    exact = len(cells) - length
    if not length or not exact:
        return len(cells)
    if not trusted and _looks_rounded(cells[exact - 1].text, [c.text for c in cells[exact:]]):
        return len(cells)
    line, text = cells[exact]
    report.skip(line, "predicted, not exact, from here on", text)
    report.notes.append(
        f"Only the {exact} exact terms are used. The {length} after them, in scientific notation, "
        "are taken to be predicted."
    )
    return exact


def _looks_rounded(last_exact: str, tail: list[str]) -> bool:
    parts = [match.groups() for text in tail if (match := SCIENTIFIC.fullmatch(text))]
    digits = max(len(re.sub("[.,]", "", mantissa).strip("0")) for mantissa, _, _ in parts)
    _, letter, exponent = parts[0]
    power = int(exponent[:9])
    power_before = len(re.split("[.,]", last_exact.lstrip("+-"))[0]) - 1
    return (
        digits <= _DISPLAYED_DIGITS
        or (digits <= _SPREADSHEET_DIGITS and letter == "E" and power >= _SPREADSHEET_POWER)
        or (digits <= _DOUBLE_DIGITS and any(power_before < p <= power for p in _SWITCHING_POWERS))
    )
