"""Series files as people have them."""

import json
import math
import random
import textwrap
from decimal import Context, Decimal

import pytest

from tests.analysis.known_series import TRAILS
from worker.analysis import MAX_FILE_BYTES, Series, read_series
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
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_series(text):
    expected = Series(0, 1, tuple(TRAILS))
    assert read_series(text) == expected
    for newline in ("\r\n", "\r"):
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"):
            assert read_series(text.replace("\n", newline).encode(encoding)) == expected


def test_a_title_in_a_legacy_code_page_is_harmless():
    assert read_series(f"Chemins auto-évitants\n{BFILE}".encode("cp1252")) == read_series(BFILE)


def test_a_series_may_start_past_zero():
    assert read_series(lines("{n} {c}", TRAILS[3:], first_n=3)) == Series(3, 1, tuple(TRAILS[3:]))


def test_even_terms_are_the_same_with_or_without_the_zeros_between():
    padded = [0] * 4 + [term for count in TRAILS for term in (count, 0)]
    expected = Series(4, 2, tuple(TRAILS))
    assert read_series(lines("{n} {c}", first_n=4, step=2)) == expected
    assert read_series(to_bfile(padded)) == read_series(str(padded)) == expected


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
    moduli = [*range(2, 130), *(round(10 ** rng.uniform(2, 14)) for _ in range(300)), TRAILS[-1]]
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
        lambda n: n**3 + 1,
        lambda n: n + 1,
    ],
)
def test_true_series_are_not_taken_for_damaged_ones(term):
    for length in range(12, 70):
        counts = [term(n) for n in range(length)]
        assert read_series(to_bfile(counts)) == Series.from_counts(counts)


def test_the_guesses_can_be_overruled():
    assert read_series("1\n" * 12, trusted=True) == Series(0, 1, (1,) * 12)


def test_a_mangled_file_is_read_or_refused_but_never_crashes():
    rng = random.Random(1)
    outcomes = set()
    for _ in range(1500):
        text = list(rng.choice(list(LAYOUTS.values()))[: rng.choice([8, 40, 2000])])
        for _ in range(rng.randint(1, 4)):
            text.insert(rng.randrange(len(text)), rng.choice(",;\t\n \"'[]{}#-.:e0²٣\ud800"))
        try:
            outcomes.add(type(read_series("".join(text))))
        except InvalidInput:
            outcomes.add(InvalidInput)
    assert outcomes == {Series, InvalidInput}
