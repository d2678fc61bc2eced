"""Series as algebra systems write them: `1 + 4*x + O(x^2)` and `c[0] := 1;`."""

import re
from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate, takewhile
from math import gcd

from worker.analysis.basics.limits import MAX_FILE_TERMS, MAX_N
from worker.analysis.reading.columns import Column
from worker.analysis.reading.report import Report, shortened
from worker.analysis.reading.scanning.rows import Row, is_title, skip_titles
from worker.analysis.reading.term import Cell, refusal, too_many_terms

_ASSIGNMENT = re.compile(
    r"(?P<name>[^\W\d_]\w{0,30}?)(?:_?[\[({]{1,2} ?|_?)(?P<n>-?[0-9]{1,9}) ?[\])}]{0,2}"
    r"\s*(?::=|=|<-)\s*(?P<value>[^\s;:,]+(?:,[0-9]{3}(?![0-9]))*)[\s;:,]*"
)

_NAME = re.compile(r"[^=]{1,60}=\s*")
_HAS_POWER = re.compile(r"(?<![^\W\d])[^\W\d_]\]?(?:\^|\*\*)[({]?[0-9]")
_OPENS_SUM = re.compile(
    r"[-+( ]*(?:[0-9/]+\)? ?\*? ?)?(?:[^\W\d_](?:[\^*{]+[0-9]+\}?)?)?[)/0-9 ]*(?:[-+]|$)"
)
_MONOMIAL = re.compile(
    r"(?P<sign>[+-]?) ?\(?(?P<numerator>[0-9]+)?(?: ?/ ?(?P<denominator>[0-9]+))?\)?"
    r"(?: ?\*? ?(?P<variable>[^\W\d_O])"
    r"(?: ?(?:\^|\*\*) ?(?:(?P<power>[0-9]{1,9})|[({](?P<enclosed>[0-9]{1,9})[)}]))?"
    r"\)?(?: ?/ ?(?P<divisor>[0-9]+))?)? ?(?=[+-]|$)"
)
_REMAINDER = re.compile(
    r"\+ ?(?:O ?[(\[]\w[\])]? ?(?:\^|\*\*) ?[({]?(?P<order>[0-9]{1,9})[)}]{0,2}"
    r"|\.\.\.|\\[cl]?dots)$"
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


def assigned_columns(rows: list[Row], report: Report) -> list[Column] | None:
    """One column for each name that is assigned to, or None if the text is not assignments."""
    start = next((k for k, row in enumerate(rows) if _ASSIGNMENT.match(row.text)), len(rows))
    body = rows[start:]
    if not body or not _ASSIGNMENT.match(body[-1].text) or not all(map(is_title, rows[:start])):
        return None
    if sum(row.text.count("=") + row.text.count("<-") for row in body) < 3:
        return None
    skip_titles(rows[:start], report)
    found: dict[str, list[tuple[Cell, Cell]]] = defaultdict(list)
    for line, text in body:
        position = 0
        while position < len(text):
            if not (match := _ASSIGNMENT.match(text, position)):
                raise refusal(f"{shortened(text[position:])!r} is not like c[1] = 4", line)
            found[match["name"]].append((Cell(line, match["value"]), Cell(line, match["n"])))
            position = match.end()
    return [
        Column(name, [value for value, _ in pairs], [n for _, n in pairs])
        for name, pairs in found.items()
    ]


def polynomial_columns(rows: list[Row], report: Report) -> list[Column] | None:
    """One column for each sum of powers, or None if the text does not end in one."""
    rows = [Row(line, _plain(text)) for line, text in rows]
    if not any(_HAS_POWER.search(row.text) for row in rows[-2:]):
        return None
    titles = list(takewhile(lambda row: not _opens_sum(row) and is_title(row), rows))
    if len(titles) == len(rows) or not re.search(
        "[-+]", "".join(r.text for r in rows[len(titles) :])
    ):
        return None
    for line, text in titles:
        if text.endswith(("+", "-")) or rows[len(titles)].text.startswith("+"):
            raise refusal(f"{shortened(text)!r} is not a sum of terms like 12*x^2", line)
    skip_titles(titles, report)
    sums: list[tuple[str, list[Row]]] = []
    for line, text in rows[len(titles) :]:
        name = _NAME.match(text)
        if name or not sums:
            sums.append((name[0].rstrip(":= ") if name else "", []))
        if text := text[name.end() if name else 0 :].rstrip(";: "):
            sums[-1][1].append(Row(line, text))
    return [_coefficients(name, body) for name, body in sums if body]


def _plain(text: str) -> str:
    text = re.sub("[⁰¹²³⁴-⁹]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
    text = re.sub("(?<=[0-9]),(?=[0-9]{3}(?![0-9]))", "", text)
    return " ".join(text.replace("·", "*").split())


def _opens_sum(row: Row) -> bool:
    name = _NAME.match(row.text)
    rest = row.text[name.end() if name else 0 :]
    opening = _OPENS_SUM.match(rest[:5000])
    return bool(opening and (not rest or re.search("[-+]", rest)))


def _coefficients(name: str, rows: list[Row]) -> Column:
    text = " ".join(row.text for row in rows)
    ends = list(accumulate(len(row.text) + 1 for row in rows))
    remainder = _REMAINDER.search(text, max(0, len(text) - 40))
    end = remainder.start() if remainder else len(text)
    order = int(remainder["order"]) if remainder and remainder["order"] else MAX_N + 1
    found: dict[int, Cell] = {}
    variable, position = None, 0
    while position < end:
        line = rows[bisect_right(ends, position)].line
        match = _MONOMIAL.match(text, position, end)
        if not match or not _is_whole(match):
            raise refusal(f"{shortened(text[position:])!r} is not a term like 12*x^2", line)
        variable = variable or match["variable"]
        if match["variable"] not in (None, variable):
            raise refusal(f"the sum is in both {variable} and {match['variable']}", line)
        n = int(match["power"] or match["enclosed"] or bool(match["variable"]))
        if n in found or n >= order:
            cause = "is repeated" if n in found else f"is past the last, {order - 1}"
            raise refusal(f"the power {n} {cause}", line)
        below = match["denominator"] or match["divisor"]
        value = match["sign"] + (match["numerator"] or "1") + (f"/{below}" if below else "")
        found[n] = Cell(line, value)
        position = match.end()

    first = min(found, default=0)
    powers = range(first, max(found, default=-1) + 1, gcd(*(n - first for n in found)) or 1)
    if len(powers) > MAX_FILE_TERMS:
        raise too_many_terms()
    cells = [found.get(n, Cell(rows[0].line, "0")) for n in powers]
    ns = [Cell(cell.line, str(n)) for cell, n in zip(cells, powers, strict=True)]
    return Column(name, cells, ns)


def _is_whole(match: re.Match[str]) -> bool:
    """A bracket that spans terms, as in 1 - (4*x + x^2), would change their values."""
    return (
        bool(match["numerator"] or match["variable"])
        and not (match["denominator"] and match["divisor"])
        and match[0].count("(") == match[0].count(")")
    )
