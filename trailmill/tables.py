"""Rows of text as a table, for a console and for a notebook. The first row is the heading."""

from collections.abc import Callable, Sequence
from html import escape

Rows = Sequence[Sequence[str]]


def text_table(rows: Rows, pad: Callable[[str, int], str] = str.rjust) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(pad, row, widths)).rstrip() for row in rows)


def html_table(rows: Rows, caption: str, align: str = "right") -> str:
    def line(tag: str, row: Sequence[str]) -> str:
        cells = (f'<{tag} style="text-align:{align}">{escape(cell)}</{tag}>' for cell in row)
        return f"<tr>{''.join(cells)}</tr>"

    head, body = line("th", rows[0]), "".join(line("td", row) for row in rows[1:])
    # The classes keep MathJax from reading dollar signs in a label as mathematics.
    return (
        '<table class="tex2jax_ignore mathjax_ignore" style="font-variant-numeric:tabular-nums">'
        f'<caption style="white-space:nowrap">{escape(caption)}</caption>'
        f"<thead>{head}</thead><tbody>{body}</tbody></table>"
    )
