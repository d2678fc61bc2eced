"""Comments, as the languages write them in which people keep series."""

import re

from worker.analysis.basics.limits import MAX_FILE_LINES
from worker.analysis.reading.report import Report
from worker.analysis.reading.term import LOST_VALUE, refusal

_BLOCKS = {r"(?<![^\W\d])(?<!\.)/\*": "*/", r"\(\*(?!\))": "*)"}
_TO_END_OF_LINE = (
    rf"(?<!\S)(?!{LOST_VALUE})(?:#|//)",
    # Right after a value. `1,#3,4` has a cell, and `9//2` is a division.
    rf"(?:(?<=[0-9\])}}L])|(?<=[0-9\])}}L\"][,;]))(?!{LOST_VALUE})(?:#(?!\S*[,;\t][0-9])|//(?![0-9]))",
    r"^[ \t]*(?!%[0-9]+ ?=)[%!]",  # `%1 = [1, 4, 12]` is how PARI/GP prints a result
    # MATLAB's, LaTeX's and Fortran's. `12 % 7` is arithmetic, and `5!` a factorial.
    r"(?:(?<=\\\\)|(?<=[0-9\])}][,;])|(?<=&))[ \t]*[%!]",
    r"(?<=[0-9\[\]{}.][ \t])[ \t]*[%!] *(?=[^\W\d])",
    r"(?:^|(?<=[;\]] ))\\\\ (?![^&\n]*&)",  # PARI/GP's, unless it ends a row in LaTeX
)
_QUOTED = r'"(?:[^"\\\n]|\\.)*+"?' r"|(?<=': )'[^'\n]*+'"  # the second in a Python dictionary


def without_comments(text: str, report: Report | None = None) -> str:
    """The text with each of its other characters on the line where it was."""
    if text.count("\n") >= MAX_FILE_LINES:
        raise refusal(f"too many lines: the limit is {MAX_FILE_LINES:,}")
    blocks = [
        rf"|{opening}(?s:.*?)(?:{re.escape(closing)}|\Z)"
        for opening, closing in _BLOCKS.items()
        if closing in text
    ]
    pattern = rf"{_QUOTED}|(?P<comment>(?:{'|'.join(_TO_END_OF_LINE)}).*{''.join(blocks)})"
    kept, position, line = [], 0, 1
    for match in re.finditer(pattern, text, re.MULTILINE) if re.search(r"[#%!/*\\]", text) else ():
        if not (comment := match["comment"]):
            continue
        line += text.count("\n", position, match.start())
        if comment.startswith(("/*", "(*")) and not comment.endswith(("*/", "*)")):
            raise refusal("this comment is never closed", line)
        if report:
            report.skip(line, "comment", comment)
        kept += [text[position : match.start()], "\n" * comment.count("\n") or " "]
        position, line = match.end(), line + comment.count("\n")
    return "".join([*kept, text[position:]])
