"""Find the bracketed or named lists in a text, so that none is cut short or joined to another."""

import re
from dataclasses import dataclass, field

from worker.analysis.reading.report import Report, shortened
from worker.analysis.reading.scanning.rows import Row, is_title, skip_titles, without_brackets
from worker.analysis.reading.term import refusal

_NUMBER = r"""["']?[+-]?[0-9]"""
_OPENING = re.compile(rf"[\[({{][\[({{ ]*(?={_NUMBER}|$)")
_CLOSING = re.compile(r"[\])}]")
_INNER_BRACKET = re.compile(r"[^0-9]*+[0-9][^\[({]*+([\[({])")
_AFTER_CLOSING = re.compile(r"""(?:[\])},;:. \t]|dtype ?= ?[\w.'"]+)*""")
_LABEL = re.compile(
    # `c = 1, 4,` or `c: 1 4 12`; then `A001411 ,1,4,` or a row that begins with its name.
    r"(?P<name>[^:=]{1,80}?) ?(?::=|[:=]|<-)[ \t]*"
    r"(?=[+-]?[0-9/]+(?: *, *(?:$|[+-]?[0-9/]+ *,)|(?:[ \t;]+[+-]?[0-9/]+){3}))"
    # One delimiter only: after empty cells the terms would no longer stand under their n.
    r"|(?P<word>[^\W\d][\w()]{0,40}):? *[ \t,;|&] *(?=(?:[+-]?[0-9/]+[ \t,;|&]+){3}[+-]?[0-9])"
)
_ASSIGNS = re.compile(":=|<-|[=:]")
_CONSTRUCTORS = {"array", "asarray", "c", "list", "matrix", "series", "tuple", "vec", "vector"}
_LONGEST_PREFIX = 120
_FEWEST_IN_PROSE = 5


@dataclass
class Run:
    """Rows that belong together: one list, or a stretch of lines outside any."""

    name: str = ""
    rows: list[Row] = field(default_factory=list)
    bracketed: bool = False


def find_runs(rows: list[Row], report: Report) -> list[Run]:
    """Innermost brackets each make a run. Text around them is skipped, or refused."""
    runs = [Run()]
    is_open = False
    for line, text in rows:
        position = 0
        while position < len(text):
            if is_open:
                closing = _CLOSING.search(text, position)
                inside = text[position : closing.start() if closing else None]
                if inner := _INNER_BRACKET.match(inside):  # its closing would end the list early
                    shown = shortened(text[position + inner.start(1) :])
                    raise refusal(f"{shown!r} is inside a list, and nothing is evaluated", line)
                runs[-1].rows += without_brackets([Row(line, inside)])
                if not closing:
                    break
                runs.append(Run())
                is_open, position = False, _end_of_list(text, closing.end())
            elif opening := _opening(text, position):
                prefix = text[position : opening.start()]
                _require_no_operation(prefix, opening[0], line)
                runs.append(Run(_name(prefix), bracketed=True))
                is_open, position = True, opening.end()
            elif position:
                shown = shortened(text[position:])
                raise refusal(f"{shown!r} follows a list, and nothing is evaluated", line)
            else:
                if label := _LABEL.match(text):
                    runs.append(Run(_name(label["name"] or label["word"])))
                    text = text[label.end() :]
                if _end_of_list(text, 0) < len(text):
                    runs[-1].rows.append(Row(line, text))
                break
    if is_open:
        report.notes.append("The list's bracket is never closed, so the file may be cut short.")
    return _without_prose([run for run in runs if run.rows], report)


def _end_of_list(text: str, position: int) -> int:
    match = _AFTER_CLOSING.match(text, position)
    return match.end() if match else position


def _opening(text: str, position: int) -> re.Match[str] | None:
    """The bracket that opens a list, but not that of a title such as `Guttmann (1993)`."""
    for opening in _OPENING.finditer(
        text, position, min(len(text), position + 2 * _LONGEST_PREFIX)
    ):
        prefix = text[position : opening.start()].strip()
        if len(prefix) > _LONGEST_PREFIX or prefix[:1].isdigit():
            return None
        closing = _CLOSING.search(text, opening.end())
        inside = text[opening.end() : closing.start() if closing else None]
        length = len(re.split(r"[\s,;]+", inside.strip(), maxsplit=_FEWEST_IN_PROSE))
        if closing is None:
            if not re.search(r"[^\W\d]{3}", inside) or inside.endswith(","):
                return opening
        elif length >= _FEWEST_IN_PROSE or (
            # One value may be a citation, as in `[1] Conway`, or an index, as in `[…][1:]`.
            (length > 1 or (not position and _end_of_list(text, closing.end()) == len(text)))
            and (not prefix or len(opening[0]) > 1 or prefix.endswith(("=", "<-")))
        ):
            return opening
    return None


def _require_no_operation(prefix: str, brackets: str, line: int) -> None:
    """`np.array([…])` is its list, but `4*np.array([…])` and `cumsum([…])` are not."""
    expression = _ASSIGNS.split(prefix)[-1]
    calls = re.findall(r"(\w+)\(", expression + brackets[0])
    is_prose = expression == prefix and re.search(r"\w \w", prefix)
    if any(call.lower() not in _CONSTRUCTORS for call in calls) or (
        re.search("[-+*/^]", expression) and not is_prose
    ):
        raise refusal(f"{shortened(expression)!r} acts on a list, and nothing is evaluated", line)


def _name(prefix: str) -> str:
    """`c` from `long c[] = ` or `c = np.array`."""
    target = _ASSIGNS.split(prefix)[0].removesuffix("[] ").split()
    return target[-1] if target else ""


def _without_prose(runs: list[Run], report: Report) -> list[Run]:
    if len(runs) == 1:
        return runs
    kept = []
    for run in runs:
        if run.bracketed or run.name or not all(map(is_title, run.rows)):
            kept.append(run)
            continue
        for line, text in run.rows:
            if kept and re.search("[0-9]", text):  # such as c.insert(0, 1)
                raise refusal(f"{shortened(text)!r} follows a list, and nothing is evaluated", line)
        skip_titles(run.rows, report)
    return kept
