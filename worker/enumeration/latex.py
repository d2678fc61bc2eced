"""A series as tables for a paper. They need no package, and each fits a page of `article`."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from worker.enumeration.result import Enumeration
from worker.enumeration.standing import standing, subject
from worker.problems import OBSERVABLES

# What such a page holds in \footnotesize: rows, and digits across. A column's margins count too.
_MOST_ROWS = 44
_MOST_DIGITS = 81
_MARGIN_DIGITS = 3

_ESCAPES = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
}

_Row = Sequence[str]
_Block = Sequence[_Row]
"""A heading and the rows under it."""


def escaped(text: str) -> str:
    """Text that stays text. What pdfLaTeX may have no glyph for becomes its code point."""
    return "".join(_ESCAPES.get(c, c if " " <= c <= "~" else f"[U+{ord(c):04X}]") for c in text)


def result_to_latex(result: Enumeration) -> str:
    request = result.request
    sentences = [f"The numbers of {subject(result)}, of up to {request.steps} steps."]
    if request.observable:
        name, meaning = request.observable, OBSERVABLES[request.observable].meaning
        sentences.append(f"Under {name.replace('_', ' ')}: {meaning[0].lower()}{meaning[1:]}")
    caption = escaped(" ".join([*sentences, *standing(result, request.modulus)]))
    heading, *rows = _rows(result)
    blocks = [[heading, *rows[k : k + _MOST_ROWS]] for k in range(0, len(rows) or 1, _MOST_ROWS)]
    # A page that is copied alone must not lose what its numbers are.
    doubts = [f"modulo {request.modulus}"] * bool(request.modulus)
    continued = ", ".join(["Continued", *doubts, *["DISPUTED"] * bool(result.disputed)]) + "."
    return "\n".join(
        _side_by_side(page, continued if k else caption) for k, page in enumerate(_pages(blocks))
    )


def _rows(result: Enumeration) -> list[_Row]:
    """The heading, then each n at which the problem can have paths."""
    request = result.request
    lengths = range(0, request.steps + 1, request.problem.period)
    if not request.observable or not result.rows:
        return [["$n$", "count"], *([str(n), str(result.counts[n])] for n in lengths)]
    observable, name = OBSERVABLES[request.observable], request.observable.replace("_", " ")
    if observable.is_triangle:
        cells = ((n, m, value) for n in lengths for m, value in enumerate(result.rows[n]))
        heading = ["$n$", f"${observable.place}$", name]
    else:
        cells = ((n, result.counts[n], result.rows[n][0]) for n in lengths)
        heading = ["$n$", "count", name]
    return [heading, *([str(value) for value in row] for row in cells)]


def _pages(blocks: Sequence[_Block]) -> Iterator[list[_Block]]:
    """As many blocks side by side as fit."""
    page: list[_Block] = []
    for block in blocks:
        if page and sum(map(_width, [*page, block])) > _MOST_DIGITS:
            yield page
            page = []
        page.append(block)
    yield page


def _width(block: _Block) -> int:
    columns = zip(*block, strict=True)
    return sum(max(len(cell.strip("$")) for cell in column) + _MARGIN_DIGITS for column in columns)


def _side_by_side(page: Sequence[_Block], caption: str) -> str:
    columns = len(page[0][0])
    rows = (
        [cell for part in parts for cell in part]
        for parts in zip_longest(*page, fillvalue=[""] * columns)
    )
    return table(caption, "|".join(["r" * columns] * len(page)), rows, is_small=True)


def table(caption: str, columns: str, rows: Iterable[_Row], *, is_small: bool = False) -> str:
    """The first row is the heading. The caption and the cells are LaTeX already."""
    heading, *body = ("    " + " & ".join(row) + r" \\" for row in rows)
    lines = [
        r"\begin{table}[htbp]",
        r"  \centering",
        rf"  \caption{{{caption}}}",
        *([r"  \footnotesize"] if is_small else []),
        rf"  \begin{{tabular}}{{{columns}}}",
        *(r"    \hline", heading, r"    \hline", *body, r"    \hline"),
        r"  \end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
