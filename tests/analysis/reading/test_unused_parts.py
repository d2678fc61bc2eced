"""A fault in a column or a term that is not used refuses nothing, and no other is let through."""

import itertools
import math

import pytest

from tests.analysis.known_series import TRAILS
from trailmill.sources import series_file
from worker.analysis import Selection, read, read_selected, read_series
from worker.errors import InvalidInput

CENTRAL = [math.comb(2 * n, n) for n in range(32)]


def rows(*columns, delimiter=" "):
    """After n. A column has None where it has no cell."""
    table = itertools.zip_longest(range(32), *columns)
    return "".join(delimiter.join(str(c) for c in row if c is not None) + "\n" for row in table)


@pytest.mark.parametrize("delimiter", " ,\t;")
@pytest.mark.parametrize("header", ["", "n a b\n"])
def test_a_complete_column_is_read_beside_a_short_one(header, delimiter):
    text = header.replace(" ", delimiter) + rows(TRAILS, CENTRAL[:20], delimiter=delimiter)
    assert read_series(text, column=2).terms == tuple(TRAILS)
    if header:
        assert read_series(text, column=3).terms == tuple(CENTRAL[:20])


def test_a_few_values_beside_a_column_without_n_are_not_terms():
    pairs = itertools.zip_longest(TRAILS, CENTRAL[:4], fillvalue="")
    assert read_series("".join(f"{a}\t{b}\n" for a, b in pairs), column=1).terms == tuple(TRAILS)


def test_counts_are_read_beside_a_triangle():
    triangle = [[None] * (4 * m) + CENTRAL[: 32 - 4 * m] for m in range(8)]
    assert read_series(rows(TRAILS, *triangle), column=2).terms == tuple(TRAILS)


def test_a_value_never_moves_into_the_column_that_ended():
    text = "n a b\n" + rows(CENTRAL[:20], TRAILS)
    for column in "ab":
        with pytest.raises(InvalidInput, match="line 22: a value is missing"):
            read_series(text, column=column, trusted=True)


def test_a_gap_shows_an_empty_cell_where_growth_cannot():
    signs = [(-1) ** (n * n // 3) * (n % 5 + 7) for n in range(32)]
    text = "n a b\n" + rows(["   "] * 20 + signs[20:], signs)
    with pytest.raises(InvalidInput, match="line 2: a value is missing"):
        read(text, Selection("a", last_n=15), trusted=True)


def test_rows_with_a_remark_are_not_taken_for_titles():
    remarks = ["by hand", "by hand", "", *["checked", ""] * 15]
    text = "a,b\n" + "".join(f"{c},{remark}\n" for c, remark in zip(TRAILS, remarks, strict=False))
    assert read_series(text, column="a").terms == tuple(TRAILS)


@pytest.mark.parametrize(
    ("tail", "cause"),
    [
        ("32 " + "9" * 3000, "too many digits"),
        ("32 3.335E+14", "scientific notation"),
        ("32 333", "cut short"),
        ("32", "a value is missing"),
        ("32 33 35", "too many values"),
        ("40 1", "gap in n"),
    ],
    ids=lambda value: value[:12],
)
def test_a_fault_past_the_last_n_is_only_noted(tail, cause):
    text = rows(TRAILS) + tail
    reading = read(text, Selection(last_n=31))
    assert reading.series.terms == tuple(TRAILS)
    assert cause in reading.report.notes[-1]
    with pytest.raises(InvalidInput, match=cause):
        read(text, Selection(last_n=32))


def test_later_terms_still_show_that_earlier_ones_were_rounded():
    counts = [int(float(3**n + n * n)) for n in range(50)]
    with pytest.raises(InvalidInput, match="from n = 34 the terms look rounded"):
        read(series_file([*counts, "9" * 3000]), Selection(last_n=35))


def test_a_divisor_may_be_damaged_past_the_last_n():
    ratio = read_selected(rows(TRAILS), rows(CENTRAL) + "32 x", {"last_n": 20})
    assert ratio.series.values[:3] == (1, 2, 2)


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        (lambda n: n + 1, "too many terms: a series may have 20,000"),
        (lambda n: 2**n, "too many terms for their length: only the first 3,"),
        (lambda n: 11 ** (n * n), r"series\[44\] has too many digits"),
    ],
)
def test_an_endless_source_needs_a_last_n(term, cause):
    with pytest.raises(InvalidInput, match=cause):
        series_file(map(term, itertools.count()))
    file = series_file(map(term, itertools.count()), last_n=20)
    assert read_series(file, trusted=True).terms[:21] == tuple(map(term, range(21)))
