"""An analysis's estimates as tables for a paper. They need no package."""

import re
from typing import Any

from trailmill.analysis_summary import assumptions, estimate_rows, extent, scan_rows
from worker.enumeration.latex import escaped, table
from worker.enumeration.result import Origin

_MOST_ROWS = 40
_MATHEMATICS = {
    "c_n ~ λ^n exp(s n^σ) n^g": r"c_n \sim \lambda^n \exp(s n^\sigma) n^g",
    "c_n ~ λ^n n^(γ−1) (ln n)^β": r"c_n \sim \lambda^n n^{\gamma-1} (\ln n)^\beta",
    "(−1)^n": "(-1)^n",
    **{name: name for name in ("x_c", "t_c")},
    **{f"{letter}1": f"{letter}_1" for letter in "bd"},
    **{"λ": r"\lambda", "γ": r"\gamma", "Δ": r"\Delta", "ν": r"\nu", "σ": r"\sigma"},
    **{"φ": r"\phi", "≤": r"\le"},
}
_SYMBOL = re.compile(f"({'|'.join(map(re.escape, _MATHEMATICS))})")


def analysis_to_latex(result: dict[str, Any]) -> str:
    """What was withheld, each warning, and where an import came from all go with the values."""
    caption = f"Estimates from {extent(result)}{assumptions(result)}."
    caption += f" Brackets hold the error in the last digits. {result['caveat']}"
    caption = _text(" ".join([caption, *result["warnings"]]))
    if origin := result.get("imported"):
        caption += escaped(f" The series was {Origin.from_json(origin)}.")
    rows = [
        [_text(symbol) if _SYMBOL.match(symbol) else f"${symbol}$", _value(value), _text(method)]
        for symbol, value, method in estimate_rows(result)
    ]
    tables = [table(caption, r"llp{0.5\linewidth}", [["", "estimate", "method"], *rows])]
    if "scan" in result:
        heading, *points = scan_rows(result["scan"])
        cells = [[*map(_value, point)] for point in points]
        tables += [
            table(
                "Continued." if start else "The growth constant and its exponent, by weight.",
                "lll",
                [[*map(_text, heading)], *cells[start : start + _MOST_ROWS]],
            )
            for start in range(0, len(points), _MOST_ROWS)
        ]
    return "\n".join(tables)


def _text(text: str) -> str:
    parts = _SYMBOL.split(text)
    return "".join(f"${_MATHEMATICS[p]}$" if k % 2 else escaped(p) for k, p in enumerate(parts))


def _value(text: str) -> str:
    if not text[-1].isdigit() and text[-1] != ")":
        return "--" if text == "-" else text
    number, _, power = text.lower().partition("e")
    return f"${number}" + (rf" \times 10^{{{int(power)}}}" if power else "") + "$"
