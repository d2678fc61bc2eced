"""The shapes that a file can have. Each gives columns, from which the series is chosen.

`exports.py` reads JSON. `text.py` tries the others in turn: `oeis.py`, `formulas.py`, and then
`lists.py` and `tables.py`, which ask `headers.py`, `ragged.py` and `shapes.py` where in doubt.
"""

import re
from collections.abc import Callable
from contextlib import suppress

from worker.analysis.reading.layouts.exports import NotJson, is_json_object, json_terms
from worker.analysis.reading.layouts.text import text_terms
from worker.analysis.reading.report import Report
from worker.analysis.reading.selection import Selection
from worker.analysis.reading.term import Term
from worker.errors import InvalidInput


def find_terms(text: str, selection: Selection, trusted: bool) -> tuple[list[Term], Report]:
    def by(layout: Callable[..., list[Term]]) -> tuple[list[Term], Report]:
        report = Report()
        return layout(text, selection, report, trusted), report

    try:
        return by(json_terms if is_json_object(text) else text_terms)
    except NotJson:
        if not re.match(r'\s*\{\s*"', text):  # it may be a program with a dictionary in it
            with suppress(InvalidInput):
                return by(text_terms)
        raise
