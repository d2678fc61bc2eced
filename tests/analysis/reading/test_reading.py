"""Series files as people have them."""

import json
import math
import random
import textwrap
from array import array
from decimal import Context, Decimal
from fractions import Fraction

import pytest

from tests.analysis.known_series import TRAILS
from worker.analysis import MAX_FILE_BYTES, Selection, Series, read, read_series
from worker.enumeration.formats import to_bfile, to_csv
from worker.errors import InvalidInput


def lines(template, counts=TRAILS, first_n=0, step=1):
    return "".join(
        template.format(n=first_n + k * step, c=c, k=k) + "\n" for k, c in enumerate(counts)
    )


BFILE = to_bfile(TRAILS)
LIST = ", ".join(map(str, TRAILS))
# Long enough to pass 2^53 and 10^15, and with no run of zeros of its own.
LONG = [math.comb(3 * n, n) // (2 * n + 1) + n * n for n in range(32)]
OTHER = [math.comb(2 * n, n) for n in range(32)]
THIRD = [3**n + n for n in range(32)]


def wrapped(text, end="", width=60):
    return f"{end}\n".join(textwrap.wrap(text, width))


def chopped(text, width=37):
    """As algebra systems break long lines, wherever the margin falls."""
    return "\\\n".join(text[i : i + width] for i in range(0, len(text), width))


def power_series(template, counts=TRAILS):
    return " + ".join(template.format(n=n, c=c) for n, c in enumerate(counts))


def table(template, *columns):
    rows = zip(*(columns or (TRAILS, OTHER, THIRD)), strict=True)
    return "".join(template.format(*row, n=n) + "\n" for n, row in enumerate(rows))


def oeis(counts=TRAILS, name="A006817", offset=0, letters="STU"):
    parts = [",".join(map(str, part)) for part in (counts[:14], counts[14:24], counts[24:])]
    data = ",\n".join(f"%{x} {name} {part}" for x, part in zip(letters, parts, strict=True))
    return f"%I {name} M3450\n{data}\n%N {name} Trails, 1,2,3\n%O {name} {offset},2\n"


SUM = "1 + 4*x + " + power_series("{c}*x^{n}").split(" + ", 2)[2]
GROUPED = ", ".join(f"{count:,}" for count in TRAILS)
RESULT = json.dumps(
    {"steps": 31, "modulus": None, "counts": list(map(str, TRAILS)), "sizes": [1.5], "a": "b // c"},
    indent=2,
)

LAYOUTS = {
    "b-file": BFILE,
    "b-file with comments": f"# A006817\n# a(n) == 4 (mod 8)\n\n{BFILE}# end\n",
    "trailing comments": lines("{n} {c}  # checked"),
    "ser": lines("{n:<4}  {c} "),
    "aligned": lines("{n:>4} {c:>20}"),
    "tabs and spaces": BFILE.replace(" ", "\t", 5),
    "one a line": lines("{c}"),
    "one a line under a title": "2D trails, 31 steps\n" + lines("{c}"),
    "one a line with commas after": lines("{c},"),
    "one a line, grouped": lines("{c:,}"),
    "one a line, grouped by spaces": lines("{c:,}").replace(",", "\u202f"),
    "list": LIST,
    "tight list": LIST.replace(" ", ""),
    "list with spaces": LIST.replace(",", ""),
    "list with semicolons": LIST.replace(",", ";"),
    "list with an ellipsis": LIST + ", …",
    "wrapped list": textwrap.fill(LIST, 60),
    "wrapped list without commas": textwrap.fill(LIST.replace(",", ""), 60),
    "bracketed": f"[{LIST}]",
    "named and wrapped": textwrap.fill(f"trails = [{LIST}]", 50),
    "Mathematica": f"t = {{{LIST}}};",
    "Maple": f"t := [{LIST}]:",
    "OEIS line": f"A006817: {LIST}",
    "JSON list of strings": json.dumps([str(c) for c in TRAILS], indent=1),
    "pairs": json.dumps(list(enumerate(TRAILS))),
    "pairs, one a line": lines("({n}, {c}),"),
    "csv export": to_csv(TRAILS),
    "csv with a title": "Trails on the square lattice,\nExported 2024-05-01,\n,\n" + to_csv(TRAILS),
    "csv, quoted": '"n","t_n"\n' + lines('"{n}","{c}"'),
    "csv, grouped": "n,count\n" + lines('{n},"{c:,}"'),
    "csv, kept as text": "n,count\n" + lines('{n},="{c}"'),
    "csv with empty margins": ",n,count,\n" + lines(",{n},{c},") + ",,,\n",
    "csv, columns swapped": "count,n\n" + lines("{c},{n}"),
    "csv with other columns": "model,n,count,ratio\n" + lines("trails,{n},{c},2.7"),
    "csv from a data frame": ",n,trails\n" + lines("{k},{n},{c}.0"),
    "csv in two rows": ",".join(map(str, range(32))) + "\n" + LIST,
    "tsv": "steps\ttrails\n" + lines("{n}\t{c}"),
    "tsv, grouped": "n\tcount\n" + lines("{n}\t{c:,}"),
    "semicolons": "sep=;\nn;Anzahl\n" + lines("{n};{c}"),
    "semicolons, grouped by points": lines("{n};{c:,}").replace(",", "."),
    "Markdown": "| n | count |\n|---|---:|\n" + lines("| {n} | {c} |"),
    "result": json.dumps({"modulus": None, "counts": [str(c) for c in TRAILS]}, indent=2),
    "pasted with its code fence": f"```csv\n{to_csv(TRAILS)}```\n",
    "blank lines": "\n\n" + BFILE.replace("\n", "\n \n"),
    "no final newline": BFILE.rstrip(),
    "numpy": "import numpy as np\n" + wrapped(f"c = np.array([{LIST}])") + "\nprint(c)",
    "numpy, printed": wrapped(f"array([{LIST}], dtype=object)"),
    "numpy, one a line": "c = np.array([" + lines("{c},") + "])",
    "bracket on its own line": "c = [\n" + lines("    {c},") + "]\n",
    "PARI": wrapped(f"%1 = [{LIST}]"),
    "PARI with its prompt": "? Vec(f)\n" + wrapped(f"%12 = Vec([{LIST}])"),
    "Mathematica's output": wrapped(f"Out[3]= {{{LIST}}}"),
    "R": wrapped(f"counts <- c({LIST})"),
    "C": wrapped(f"static const long c[32] = {{{LIST}}};"),
    "named without brackets": wrapped(f"trails = {LIST}"),
    "named, with spaces": wrapped(f"Square trails: {LIST.replace(',', '')}"),
    "a row with its name": "trails," + LIST,
    "list under a citation": f"[1] Conway and Guttmann (1993)\n{LIST}",
    "title with brackets": f"Trails (square lattice, n = 0 to 31), J. Phys. A 26 (1993)\n{BFILE}",
    "title with a formula": f"F(x) = 1 + 4x + 12x^2 + ...\na(0) = 1 by convention\n{BFILE}",
    "list of n, list of terms": f"n = {list(range(32))}\nc = [{LIST}]",
    "rows of n and terms, named": f"n,{','.join(map(str, range(32)))}\ncount,{LIST}",
    "n and term by turns": lines("{n} {c},").replace("\n", " "),
    "dictionary": str(dict(enumerate(TRAILS))),
    "number of terms first": "32\n" + lines("{c}"),
    "last n first": "31\n" + lines("{c}"),
    "number of terms above a list": "32\n" + wrapped(LIST.replace(",", "")),
    "number of terms above a b-file": "32\n" + BFILE,
    "OEIS entry": oeis(),
    "OEIS entry without its number": oeis().replace(" A006817", ""),
    "OEIS stripped": f"# OEIS\nA006817 ,{LIST.replace(' ', '')},\n",
    "power series": SUM + " + O(x^32)",
    "power series, wrapped": wrapped(f"%2 = {SUM} + O(x^32)"),
    "power series, chopped": chopped(f"F := {SUM.replace(' ', '')}+O(x^32);"),
    "power series under a title": "Trails, self-avoiding\nF(x) = " + SUM + " + ...",
    "SymPy": SUM.replace("^", "**") + " + O(x**32)",
    "Mathematica's series": SUM.replace("*", " ") + " + O[x]^32",
    "falling powers": " + ".join(reversed(SUM.split(" + "))),
    "LaTeX sum": "$" + power_series("{c} z^{{{n}}}") + " + \\cdots$",
    "assignments": lines("c[{n}] := {c};"),
    "assignments on one line": lines("a({n})={c},").replace("\n", " "),
    "subscripts": "Trails\n" + lines("t_{{{n}}} = {c}"),
    "LaTeX rows": lines("{n} & {c} \\\\"),
    "LaTeX table": "\\begin{tabular}{rr}\n\\toprule\n$n$ & $t_n$ \\\\ \\hline\n"
    + lines("${n}$ & {c:,} \\\\% checked").replace(",", "\\,")
    + "\\bottomrule\n\\end{tabular}",
    "LaTeX, side by side": "n & c_n & n & c_n \\\\\n"
    + "".join(f"{n} & {TRAILS[n]} & {n + 17} & {TRAILS[n + 17]} \\\\\n" for n in range(15))
    + "".join(f"{n} & {TRAILS[n]} & & \\\\\n" for n in (15, 16)),
    "backslashes": wrapped(LIST, " \\"),
    "backslashes without commas": wrapped(LIST.replace(",", ""), " \\"),
    "backslashes inside numbers": chopped(f"{{{LIST}}}"),
    "backslashes right after terms": wrapped(LIST.replace(",", ""), "\\", 20),
    "R's output": "".join(
        f"[{k + 1}] {' '.join(map(str, TRAILS[k : k + 8]))}\n" for k in range(0, 32, 8)
    ),
    "numbers in a title": "Table 1\nWidths 1, 2, 3\n" + BFILE,
    "a date above a list": "Counted on March 3, 2024\n" + lines("{c}"),
    "commas and spaces": LIST.replace(",", "", 9),
    "commas and spaces, wrapped": wrapped(LIST.replace("4, ", "4 ").replace("8, ", "8,")),
    "four a line": "".join("{} {} {} {}\n".format(*TRAILS[i : i + 4]) for i in range(0, 32, 4)),
    "header with spaces": "n count ratio\n" + lines("{n} {c} 2.72"),
    "header with spaces, no first ratio": "n  count  ratio\n0 1\n"
    + lines("{n} {c} 2.72", TRAILS[1:], 1),
    "ratios without a header": lines("{n} {c} 2.72"),
    "header in a comment": "# n count end_to_end\n" + table("{n} {0} {1}"),
    "csv with more series": "# trails\nn,count,end_to_end\n" + table("{n},{0},{1}"),
    "result with more series": json.dumps({"steps": 31, "end_to_end": OTHER, "counts": TRAILS}),
    "comments after commas": "c = [\n" + lines("  {c},# term {n}") + "]",
    "comments after values": lines("{c}// n = {n}, checked"),
    "C's comments": "/* Trails,\n 32 terms */ long c[] = {\n" + lines("{c}, /* {n} */") + "};",
    "Mathematica's comments": f"(* n = 0, 1, 2 *) {{{LIST} (* 31 *)}}",
    "MATLAB's comments": "c = [\n" + lines("{c}, % n = {n}") + "];",
    "Fortran": "c = (/ &\n" + lines("{c}_8, & ! n = {n}", TRAILS[:-1]) + f"{TRAILS[-1]}_8 /)",
    **{
        f"typed as {form}": "c = {" + ", ".join(map(form.format, TRAILS)) + "};"
        for form in ("{}L", "{}ULL", "{}n", "{:_}u64", "np.int64({})", 'new BigInteger("{}")')
    },
    "Python 2's longs in a table": lines("{n} {c}L 2.72"),
    "grouped, on one line": GROUPED,
    "grouped, wrapped": wrapped(f"c = [{GROUPED}]"),
    "grouped, with spaces between": GROUPED.replace(", ", " "),
    "grouped, with semicolons between": GROUPED.replace(", ", "; "),
    "grouped, in a b-file": lines("{n} {c:,}"),
    "grouped by spaces, in a b-file": lines("{n} {c:,}").replace(",", " "),
    "grouped by spaces, with commas between": GROUPED.replace(",", " ").replace("  ", ","),
    "grouped, in a power series": power_series("{c:,} x^{n}"),
    "ratios with decimal commas": "n count ratio\n" + lines("{n} {c} 2,72"),
    "saved by NumPy": lines("{n:.18e} {c:.18e}"),
    "a note of two lines": 'n,count,note\n0,1,"the empty\ntrail"\n'
    + lines("{n},{c},", TRAILS[1:], 1),
    "a title that begins with a number": f"2 dimensions, square lattice\n{LIST}",
    "result under a comment": f"// note\n{RESULT}\n# checked, 2024",
    "result under a title": f"Trails, 31 steps\n{RESULT}",
    "result with comments inside": RESULT.replace('"4",', '"4", // one step'),
    "result as Python prints it": str(json.loads(RESULT)),
    "a dictionary in a program": f'd = {{"counts": [{LIST}]}}\nprint(d["counts"])',
    "JSON by n": json.dumps(dict(enumerate(TRAILS))),
    "JSON records": lines('{{"n": {n}, "count": {c}}}'),
    "predicted terms": BFILE + "32 3.33499512e+14\n33 9.1698e+14\n",
    "predicted terms with errors": BFILE + "32 3.33499512e+14 2.1e6\n",
    "predicted terms in a list": LIST + ", 3.334995120000000000000000000000000000001e+14",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_series(text):
    expected = Series(0, 1, tuple(TRAILS))
    assert read_series(text).observing({}) == expected
    encodings = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    for newline, encoding in zip(("\r\n", "\r") * 3, encodings, strict=True):
        data = text.replace("\n", newline).encode(encoding)
        assert read_series(data).observing({}) == expected


def test_a_disputed_result_is_read_with_a_note():
    notes = read(json.dumps({"counts": TRAILS, "steps": 31, "disputed": "at n = 30"})).report.notes
    assert ["disputed" in note for note in notes] == [True]


def test_a_title_in_a_legacy_code_page_is_harmless():
    assert read_series(f"Chemins auto-évitants\n{BFILE}".encode("cp1252")) == read_series(BFILE)


def test_a_series_may_start_past_zero():
    assert read_series(lines("{n} {c}", TRAILS[3:], first_n=3)) == Series(3, 1, tuple(TRAILS[3:]))


def test_even_terms_are_the_same_with_or_without_the_zeros_between():
    padded = [0] * 4 + [term for count in TRAILS for term in (count, 0)]
    expected = Series(4, 2, tuple(TRAILS))
    assert read_series(lines("{n} {c}", first_n=4, step=2)) == expected
    assert read_series(to_bfile(padded)) == read_series(str(padded)) == expected


def test_a_list_may_be_broken_at_any_character():
    for width in range(12, 80):
        assert read_series(chopped(LIST, width)).terms == tuple(TRAILS)


def test_closed_paths_read_from_our_own_files():
    counts = [0, 0, 0, 0, 1, 0, 2, 0, 11, 0, 44, 0, 228, 0, 1148]
    for export in (to_bfile, to_csv):
        reading = read("# closed trails\n# n = 0..14, exact\n" + export(counts))
        assert reading.series == Series(4, 2, (1, 2, 11, 44, 228, 1148))
        assert reading.to_json()["notes"] == ["Zeros left out, at the ends or at regular steps: 9."]


def test_an_oeis_entry_gives_its_offset_and_its_signs():
    assert read_series(oeis(offset=3)) == Series(3, 1, tuple(TRAILS))
    signed = [(-1) ** n * c for n, c in enumerate(TRAILS)]
    both = oeis() + oeis(signed, letters="VWX").rpartition("%O")[0]
    assert read_series(both).terms == tuple(signed)


def test_a_power_series_has_zeros_where_powers_are_missing():
    assert read_series("x^4 + 2*x^6 - 7*x^10 + O(x^12)") == Series(4, 2, (1, 2, 0, -7))
    assert read_series("1 + 4*x + 12*x^2 + O(x^3)") == Series(0, 1, (1, 4, 12))
    assert read_series("1 − x + 12x² + 36x¹⁰").values[-1] == 36


@pytest.mark.parametrize(
    "text",
    [
        "1, -3, 9/2, 27/8",
        "0 1\n1 -6/2\n2 9/2\n3 27/8",
        "1 - 3*x + 9/2*x^2 + (27/8)*x^3 + O(x^4)",
        "1 - 3 x + (9 x^2)/2 + 27*x**3/8",
        "0 & 1 \\\\ 1 & $-3$ \\\\ 2 & \\frac{9}{2} \\\\ 3 & 27/8",
        "c[0] := 1; c[1] := -3;\nc[2] := 9/2; c[3] := 27/8;",
    ],
)
def test_rational_terms_are_exact(text):
    series = read_series(text)
    assert series.values == (1, -3, Fraction(9, 2), Fraction(27, 8))
    assert (series.terms, series.scale) == ((8, -24, 36, 27), 8)


SEVERAL = {
    "named lists": (wrapped(f"a = {TRAILS}") + f"\nb = {OTHER}\nc = {THIRD}", "b"),
    "named lists on one line": (f"a = {TRAILS}; b = {OTHER}", "B"),
    "named without brackets": (f"a: {LIST}\n" + wrapped(f"b: {str(OTHER)[1:-1]}"), "b"),
    "bare lists": (f"{TRAILS}\n{OTHER}", 2),
    "nested lists": (wrapped(str([TRAILS, OTHER, THIRD])), "2"),
    "rows": (f"{LIST}\n{str(OTHER)[1:-1]}\n{str(THIRD)[1:-1]}", 2),
    "wrapped rows": (wrapped(LIST) + "\n\n" + wrapped(str(OTHER)[1:-1]), 2),
    "one after the other": (lines("{c}") + "# next\n" + lines("{c}", OTHER), 2),
    "two columns": (table("{0} {1}"), 2),
    "three columns": (table("{0} {1} {2}"), 2),
    "three columns, commas after": (table("{0},{1},{2},"), 2),
    "a matrix": ("m = [" + table("[{0}, {1}, {2}],") + "]", 2),
    "a matrix without inner brackets": ("m = [" + table("{0} {1} {2}") + "]", 2),
    "named columns": ("a b c\n" + table("{0} {1} {2}"), "b"),
    "columns with n": (table("{n}\t{0}\t{1}"), 3),
    "named columns with n": ("n;a;b\n" + table("{n};{0};{1}"), "b"),
    "OEIS entries": (oeis() + oeis(OTHER, "A000984"), "A000984"),
    "OEIS stripped": (f"A006817 ,{LIST},\nA000984 ,{str(OTHER)[1:-1]},", "A000984"),
    "assignments": (table("a[{n}] = {0}; b[{n}] = {1}"), "b"),
    "power series": (f"F = {SUM}\nG = {power_series('{c}*x^{n}', OTHER)}", "G"),
}


@pytest.mark.parametrize(("text", "column"), SEVERAL.values(), ids=SEVERAL)
def test_several_series_are_never_mixed_and_one_can_be_chosen(text, column):
    for trusted in (False, True):
        with pytest.raises(InvalidInput, match="choose a column"):
            read_series(text, trusted=trusted)
    assert read_series(text, column=column) == Series(0, 1, tuple(OTHER))


CSV = "n,count,end_to_end\n" + table("{n},{0},{1}")


def test_a_column_of_our_exports_can_be_chosen():
    result = json.dumps({"steps": 31, "counts": TRAILS, "checks": ["a"], "end_to_end": OTHER})
    for text in (CSV, result):
        for column in ("end_to_end", 3):
            assert read_series(text, column=column).terms == tuple(OTHER)
        assert read_series(text, column="count").terms == tuple(TRAILS)


def test_a_chosen_column_shows_that_commas_are_not_decimal():
    assert read_series(lines("{c},7"), column=1).terms == tuple(TRAILS)


def test_a_shorter_column_keeps_its_n():
    text = "a,b\n" + table("{0},{1}", TRAILS, ["", "", *OTHER[2:20], *[""] * 12])
    assert read_series(text, column="b") == Series(2, 1, tuple(OTHER[2:20]))


def test_a_list_is_numbered_as_the_user_says():
    assert read_series(LIST, first_n=1) == Series(1, 1, tuple(TRAILS))
    assert read(LIST, Selection(first_n=4, step=2)).series == Series(4, 2, tuple(TRAILS))
    assert read_series(BFILE, first_n=0) == read_series(BFILE)


@pytest.mark.parametrize(
    ("text", "given", "field", "cause"),
    [
        (CSV, {"column": "ratio"}, "column", r"not there; the choices are 2 \(count\), 3 \(end"),
        (CSV, {"column": 1}, "column", "holds n"),
        (CSV, {"column": 0}, "column", "counted from 1"),
        (LIST, {"column": 2}, "column", "not there"),
        (BFILE, {"first_n": 1}, "first_n", "have their own: 0, 1"),
        (LIST, {"first_n": -1}, "first_n", "integer from 0"),
        (LIST, {"divide_by": "1\nx\n3"}, "divide_by", "the divisor: line 2: 'x'"),
        (LIST, {"divide_by": "0 1\n2 3\n4 9\n6 30"}, "divide_by", "no term, at n = 1"),
        (LIST, {"divide_by": "40 1\n41 3\n42 9"}, "divide_by", "no n in common"),
        (LIST, {"first_n": 1, "divide_by": LIST}, "divisor_first_n", "divisor has no n"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_choice_is_refused_with_its_field(text, given, field, cause):
    with pytest.raises(InvalidInput, match=cause) as refusal:
        read_series(text, **given)
    assert refusal.value.field == field


def test_a_ratio_is_exact_and_matched_by_n():
    reading = read(lines("{n} {c}", OTHER[3:], 3)).divided_by(to_bfile(TRAILS[:30]))
    assert reading.series.by_n() == {n: Fraction(OTHER[n], TRAILS[n]) for n in range(3, 30)}
    assert "leaves out 2 of the 29 terms" in reading.to_json()["notes"][0]


def test_the_report_has_the_first_terms_and_all_that_was_skipped():
    text = "# A006817\nTrails \x1b[2J\nn count ratio\n" + lines("{n} {c} 2.7", TRAILS[1:], 1)
    report = read(text + "32 3.33499512e+14 2.7\n").to_json()
    assert (report["terms"], report["last_n"], report["column"]) == (31, 31, "count")
    assert report["first_terms"][:2] == [{"n": 1, "value": "4"}, {"n": 2, "value": "12"}]
    assert [tuple(skipped.values()) for skipped in report["skipped"]] == [
        (1, "comment", "# A006817"),
        (2, "title", "Trails  [2J"),
        (3, "header", "n count ratio"),
        (35, "predicted, not exact, from here on", "3.33499512e+14"),
    ]
    assert "Only the 31 exact terms are used" in report["notes"][1]
    report = read("# a comment\n" * 100 + "32\n" + lines("{c}")).to_json()
    assert (report["skipped"][-1]["reason"], report["more_skipped"]) == ("the number of terms", 89)


def edited(n, line):
    return BFILE.replace(f"{n} {TRAILS[n]}\n", line)


REFUSED = {
    "spreadsheet": (edited(31, "31 1.21188E+14\n"), "line 32: '1.21188E.14'.*spreadsheet"),
    "spreadsheet in a list": (LIST + ", 3.33499e14", "line 1: .*rounded"),
    "spreadsheet, decimal comma": (lines("{n};{c}") + "32;3,33499E+14", "line 33: .*rounded"),
    "spreadsheet, one column": (lines("{c}") + "3,33499E+14", "line 33: .*rounded"),
    "15 digits": (
        to_bfile([int(Context(15).create_decimal(c)) for c in LONG]),
        "line 23: .*15 digits",
    ),
    "doubles": (to_bfile([int(float(c)) for c in LONG]), "line 24: .*floating point"),
    "printed doubles": (to_bfile([int(Decimal(repr(float(c)))) for c in LONG]), "floating point"),
    "gap": (edited(7, ""), "line 8: gap in n: 7 is missing"),
    "gap at the start": (edited(1, ""), "line 2: gap in n: 1 is missing"),
    "gap in even terms": ("4 1\n6 2\n10 28\n12 124\n14 588", "line 3: gap in n: 8 is missing"),
    "repeat": (edited(7, "7 2628\n7 2628\n"), "line 9: n = 7 is repeated"),
    "two files in one": (BFILE + BFILE, "line 33: n = 0 is repeated"),
    "disorder": (edited(7, "") + "7 2628", "line 8: n = 8 is out of order"),
    "negative n": (lines("{n} {c}", first_n=-1), "line 1: n must be from 0"),
    "missing count": (edited(7, "7\n"), "line 8: a value is missing"),
    "missing count in a csv": (to_csv(TRAILS).replace(",2628", ","), "line 9: a value is missing"),
    "missing from a list": (LIST.replace("2628", ""), "line 1: a value is missing"),
    "extra value": (edited(7, "7 26 28\n"), "line 8: too many values"),
    "fraction": (edited(7, "7 2628.5\n"), "line 8: '2628.5' is not an integer"),
    "typo": (edited(7, "7 26x8\n"), "line 8: '26x8' is not an integer"),
    "typo in the first line": ("1x\n" + lines("{c}", TRAILS[1:]), "line 1: '1x'"),
    "damaged first row": (to_csv(TRAILS).replace("0,1", "about 0,1", 1), "line 2: 'about 0'"),
    "spreadsheet error": ("#N/A\n" + lines("{c}", TRAILS[1:]), "line 1: '#N/A'"),
    "no counts": ("n,count\n" + lines("{n},"), "counts looks missing"),
    "code": (edited(7, "7 __import__('os').getpid()\n"), "line 8: .* is not an integer"),
    "arithmetic": (LIST.replace("2628", "2**11"), "line 1: '2..11' is not an integer"),
    "digit lost": (edited(20, "20 171328362\n"), "line 21: .*mistyped"),
    "digit added": (edited(31, "31 1211878224900844\n"), "line 32: .*mistyped"),
    "cut short": (BFILE[:-5], "line 32: .*cut short"),
    "term lost from a column": (lines("{c}", TRAILS[:20] + TRAILS[21:]), "line 21: .*missing"),
    "term twice in a column": (lines("{c}", TRAILS[:21] + TRAILS[20:]), "line 22: .*repeated"),
    "unnamed columns": (lines("{n} {c} {c}"), "line 1: there are 3 columns"),
    "spreadsheet, 15 digits": (edited(31, "31 1.21187822490084E+14\n"), "line 32: .*rounded"),
    "Python's floats": (to_bfile([float(c) for c in LONG]), "line 24: .*rounded"),
    "predicted, then exact": (edited(20, "20 1.71328362e+09\n"), "line 21: .*scientific"),
    "wrong number of terms": ("40\n" + lines("{c}"), "line 1: 40 may be a term or the number"),
    "number of terms or a term": ("28\n" + lines("{c}", TRAILS[4:]), "line 1: 28 may be"),
    "terms on a title's line": (
        wrapped(f"the counts of trails are {LIST}", width=35),
        "line 1: .*may be the first terms",
    ),
    "two terms on a title's line": (LIST.replace("1, 4, ", "trails: 1 4\n"), "line 1: .*first"),
    "one term on a title's line": ("c = " + lines("{c}"), "line 1: .*first terms"),
    "a list opened in a comment": (wrapped(f"%c = [{LIST}]"), "line 1: this comment holds"),
    "a symbol in a list": (wrapped(f"c = [x, {LIST}]"), "line 1: "),
    "arithmetic on a list": (f"c = 4*np.array([{LIST}])", "line 1: .*nothing is evaluated"),
    "a function of a list": (f"cumsum([{LIST}])", "line 1: 'cumsum' acts on a list"),
    "arithmetic after a list": (f"c = [{LIST}][1:]", "line 1: .*nothing is evaluated"),
    "a list that is then changed": (f"c = [{LIST}]\nc.insert(0, 1)", "line 2: .*evaluated"),
    "a factor before a sum": (f"4*({SUM})", "line 1: "),
    "a bracket in a sum": (SUM.replace("+ 4*x + 12*x^2", "- (4*x + 12*x^2)"), "not a term like"),
    "two variables": (SUM.replace("x^7", "y^7"), "both x and y"),
    "a power twice": (SUM.replace("x^7", "x^6"), "power 6 is repeated"),
    "a power past the order": (SUM + " + O(x^31)", "power 31 is past"),
    "arithmetic in an assignment": (lines("c[{n}] := {c};").replace("2628", "2 * 1314"), "line 8"),
    "OEIS entry without a line": (oeis().replace("%T", "%C"), "%T line is missing"),
    "a row that begins late": (f"n,{str(list(range(34)))[1:-1]}\nt,,,{LIST}", "line 2: "),
    "zero denominator": (LIST + ", 1/0", "denominator is zero"),
    "uneven columns": (table("{0} {1} {2}") + "5 6\n", "line 33: a value is missing"),
    "decimal commas": ("1,5\n3,25\n3,75\n9,5\n27,125\n", "line 1: '1,5' .*decimal comma"),
    "decimal commas after n": (lines("{n} {c},5"), "line 1: '1,5' .*decimal comma"),
    "decimal commas in a list": (LIST.replace(",", ",25;"), "line 1: '1,25' .*decimal comma"),
    "groups and terms parted alike": (GROUPED.replace(" ", ""), "thousands separator"),
    "groups with signs": ("1,-4,12,-36,108,-316,2,628,-60,092", "line 1: -60 and 092 look like"),
    "groups in a csv, not quoted": (
        "n,count,ratio\n" + lines("{n},{c:,},2.72", TRAILS[:11]),
        "line 9: too many values",
    ),
    "a damaged first row of tabs": ("n\tc\nabout " + lines("{n}\t{c}"), "line 2: 'about 0'"),
    "an empty cell in one column": (lines("{c}").replace("\n4\n", '\n""\n'), "line 2: .*missing"),
    "totals": (f"{BFILE}496 {sum(TRAILS)}", "line 33: .*totals"),
    "an accountant's minus": (edited(7, "7 2628-\n"), "line 8: .*minus sign before"),
    "a comment that is never closed": (f"/* a */ {LIST} /* b", "line 1: .*never closed"),
    "singles": (to_bfile([int(array("f", [c])[0]) for c in LONG]), "floating point"),
    "two results": (f"// both\n{RESULT}\n{RESULT}", "2 results"),
    "broken JSON under a comment": ("// note\n" + RESULT.replace('"4",', '"4",,'), "broken JSON"),
    "modular result under a comment": ("// note\n" + RESULT.replace("null", '"97"'), "modular"),
    "a term twice in JSON": ('{"0": 1, "1": 4, "1": 12}', "'1' is repeated"),
    "modular result": (json.dumps({"modulus": "97", "counts": ["1"]}), "modular"),
    "stated modulus": (f"# modulus: 97\n{BFILE}", "line 1: .*modular"),
    "a job": (json.dumps({"id": "1", "status": "queued"}), "needs `counts`"),
    "broken JSON": ('{"counts": [\n1,\n4,,', "line 3: broken JSON"),
    "rounded JSON": ('{"counts": [\n1,\n4,\n1.2e+14]}', "line 4: .*rounded"),
    "deep JSON": ('{"counts": ' + "[" * 100_000, "broken JSON"),
    "empty": ("", "no terms"),
    "prose": ("nothing to see\nhere\n", "no terms"),
    "workbook": (b"PK\x03\x04" + bytes(40), "spreadsheet"),
    "binary": (bytes(range(256)), "not a text file"),
    "too large": (b"1" * (MAX_FILE_BYTES + 1), "too large"),
    "too many digits": ("1 " + "9" * 5000 + "\n2 3\n3 4\n4 5", "line 1: too many digits"),
    "too many terms": ("1," * 500_000, "too many terms"),
    "too many lines": ("\n" * 500_000, "too many lines"),
}


@pytest.mark.parametrize(("data", "cause"), REFUSED.values(), ids=REFUSED)
def test_a_bad_file_is_refused_with_the_cause(data, cause):
    with pytest.raises(InvalidInput, match=cause) as refusal:
        read_series(data)
    assert refusal.value.field == "series"


@pytest.mark.parametrize("export", [to_bfile, to_csv])
def test_exports_of_modular_runs_are_recognised(export):
    rng = random.Random(5)
    moduli = [*range(2, 130), *(round(10 ** rng.uniform(2, 14)) for _ in range(100)), TRAILS[-1]]
    for modulus in moduli:
        with pytest.raises(InvalidInput, match="modular"):
            read_series(export([count % modulus for count in TRAILS]))


@pytest.mark.parametrize(
    "term",
    [
        lambda n: 2**n,
        lambda n: 10**n,
        lambda n: (n + 1) * 4**n,
        lambda n: math.factorial(n),
        lambda n: math.comb(2 * n, n) * 2**n,
        lambda n: math.comb(n, n // 2),
        lambda n: (n - 20) * 3**n,
        lambda n: (-3) ** n + 2**n,
        lambda n: (3 + 2 * (-1) ** n) * 2**n,
        lambda n: (2 * n - 41) * (-12) ** n,
        lambda n: math.comb(2 * n, n) ** 2,
        lambda n: (-1) ** n,
        lambda n: n**3 + 1,
        lambda n: n + 1,
    ],
)
def test_true_series_are_not_taken_for_damaged_ones(term):
    for length in range(12, 70, 2):
        counts = [term(n) for n in range(length)]
        assert read_series(to_bfile(counts)) == Series.from_counts(counts)
        if length % 10 == 0:
            for text in (lines("{c}", counts), wrapped(str(counts), width=130)):
                assert read_series(text) == Series.from_counts(counts)


@pytest.mark.parametrize("bits", [32, 64, 128])
@pytest.mark.parametrize(
    ("term", "signed"),
    [
        (lambda n: math.comb(2 * n, n), False),
        (lambda n: math.comb(2 * n, n), True),
        (lambda n: (-1) ** n * math.comb(2 * n, n), True),
        (lambda n: math.factorial(n), True),
    ],
)
def test_an_overflow_is_named_where_it_begins(term, signed, bits):
    lowest = -(2 ** (bits - 1)) if signed else 0
    counts = [(term(n) - lowest) % 2**bits + lowest for n in range(90)]
    first = next(n for n, count in enumerate(counts) if count != term(n))
    for wrapped_terms in (2, 5, 20):
        text = to_bfile(counts[: first + wrapped_terms])
        with pytest.raises(InvalidInput, match=f"n = {first}\\b.*overflowed {bits}-bit"):
            read_series(text)
        assert read(text, Selection(last_n=first - 1)).series.terms == tuple(counts[:first])


def test_the_guesses_can_be_overruled():
    assert read_series("1\n" * 12, trusted=True) == Series(0, 1, (1,) * 12)
    assert read_series("40\n" + lines("{c}"), trusted=True).terms == (40, *TRAILS)
    assert read_series(BFILE + "32 3.335E+14", trusted=True).terms == tuple(TRAILS)


def test_a_mangled_file_is_read_or_refused_but_never_crashes():
    rng = random.Random(1)
    outcomes = set()
    for _ in range(1000):
        text = list(rng.choice(list(LAYOUTS.values()))[: rng.choice([8, 40, 2000])])
        for _ in range(rng.randint(1, 4)):
            text.insert(
                rng.randrange(len(text)), rng.choice(",;\t\n \"'[]{}#-.:=/&%\\^*(e0²٣\ud800")
            )
        try:
            outcomes.add(type(read_series("".join(text))))
        except InvalidInput:
            outcomes.add(InvalidInput)
    assert outcomes == {Series, InvalidInput}
