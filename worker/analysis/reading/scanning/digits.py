"""The ways to write a whole number: in groups of three, with a type, or with an exponent."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import islice

from worker.analysis.reading.term import SCIENTIFIC, Cell, counts_up

_SUFFIX = re.compile(
    r"(?<![\w.'])([0-9][0-9_']*?)"
    # Of C, Java, R and Python 2; JavaScript; Rust; Fortran. A lone `l` may be a misread 1.
    r"([uU](?:LL?|ll?)?|LL?[uU]?|ll[uU]?|n|_?[iu](?:32|64|128|size)|_(?:8|16|int\d\d))"
    r"(?=[ \t]*+(?:[,;\])}]|$)|(?<=L)[ \t]+[-0-9])",
    re.MULTILINE,
)
_CONVERSION = re.compile(
    r"\b(?:(?:np|numpy)\.u?int\d\d|U?INT\d\d_C|f?mpz|ZZ|Integer|(?:new )?Big(?:Int|Integer)|big)"
    r"""(?:\(["']?(-?[0-9]+)["']?\)|"(-?[0-9]+)")"""
)
_FRACTION = re.compile(r"\b(?:Fraction|Rational|f?mpq)\((-?[0-9]+), ?([0-9]+)\)")
_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)*(?:[eE]\+[0-9]+)?")
_COMMA_IN_NO_NUMBER = re.compile(r"(?<![0-9]),\S|,[^\s0-9]")
_DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]+(?:[eE]\+[0-9]+)?")
GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:{re.escape(mark)}[0-9]{{3}})+(?:[.,]00?)?")
    for mark in ", '_."
}


def untyped(text: str) -> str:
    """`12` from `12ULL` or `np.int64(12)`, and `9/2` from `Fraction(9, 2)`."""
    text = _FRACTION.sub(r"\1/\2", _CONVERSION.sub(r"\1\2", text))
    suffixes = [match[2] for match in islice(_SUFFIX.finditer(text), 2)]
    return text if suffixes == ["n"] else _SUFFIX.sub(r"\1", text)  # a lone `2n` is a heading


def ungrouped(cells: list[str]) -> list[str]:
    """Remove thousands separators. As 7.500 may be a decimal, some 1.329.188 must vouch for it.

    So may 7,500, in a column where every value has one comma.
    """
    marks = " '_"
    if len(cells) < 4 or any(cell.count(",") != 1 for cell in cells if cell):
        marks += ","
    if any(cell.count(".") > 1 and GROUPED["."].fullmatch(cell) for cell in cells):
        marks += "."
    for mark in marks:
        cells = [
            cell.replace(mark, "") if mark in cell and GROUPED[mark].fullmatch(cell) else cell
            for cell in cells
        ]
    return cells


def is_grouped(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in GROUPED.values())


def has_commas_in_numbers(lines: Sequence[str], is_list: bool) -> bool:
    """Whether commas between digits are those of 2,628 or 2,72, and so part no values."""
    text = "\n".join(lines)
    if "," not in text or _COMMA_IN_NO_NUMBER.search(text):
        return False
    numbers = _NUMBER.findall(text)
    joined = [number for number in numbers if "," in number]
    if not joined or len(numbers) < 2:
        return False
    grouped = sum(1 for number in joined if GROUPED[","].fullmatch(number))
    only_groups = grouped == len(joined) and text.count(",") == "".join(joined).count(",")
    if only_groups and any("," not in line for line in lines):
        return True
    if all(map(_DECIMAL_COMMA.fullmatch, joined)):
        left, right = zip(*(number.split(",") for number in joined), strict=True)
        if any(counts_up([Cell(0, part) for part in side]) for side in (left, right)):
            return False  # n and the term
        if re.search(r"[0-9][;\t]\s*-?[0-9]", text):
            return True
        parted_anyway = not is_list or re.search(r"[0-9], +-?[0-9]", text)
        if parted_anyway and not _may_be_terms(right) and not _is_grouped_otherwise(text):
            return True
    if grouped < len(joined):  # a few may be mistyped, and are then refused
        return len(numbers) > len(lines) and 4 * grouped >= 3 * len(joined)
    # One or two, as in `12, 36,108, 316`, may only lack a space.
    return grouped > 2 or ("," in numbers[-1] and all(len(n) < 5 or "," in n for n in numbers))


def _is_grouped_otherwise(text: str) -> bool:
    """As in `916,2 628,7 500`."""
    values = [value.strip(" +-") for value in re.split("[,\n]", text)]
    others = [value for value in values if value and not value.isdigit()]
    return bool(others) and all(map(is_grouped, others))


def _may_be_terms(parts: Sequence[str]) -> bool:
    """Terms grow, and decimal places do not."""
    if any("+" in part or re.match("0[0-9]", part) for part in parts):
        return False
    late = [(len(part), part) for part in parts[max(0, min(len(parts) // 2, len(parts) - 6)) :]]
    rises = all(a < b for a, b in zip(late, late[2:], strict=False))
    return len(parts) < 4 or (rises and len(set(map(len, parts))) > 1)


def written_out(cells: Sequence[str]) -> Sequence[str]:
    """A column such as NumPy saves, of 1.200e+01 and so on, if it cannot have lost a digit."""
    parts = [match for cell in cells if (match := SCIENTIFIC.fullmatch(cell))]
    if len(parts) < len(cells) or any(len(part[3]) > 4 for part in parts):
        return cells
    places = max(len(re.sub("[.,]", "", part[1])) for part in parts)
    values = [Decimal(part[0].replace(",", ".").replace(part[2], "e")) for part in parts]
    if all(abs(value) < min(10**places, 2**53) and value == int(value) for value in values):
        return [str(int(value)) for value in values]
    return cells
