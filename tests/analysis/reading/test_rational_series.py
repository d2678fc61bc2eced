"""Series whose terms are fractions."""

import json
from fractions import Fraction

import pytest

from tests.analysis.known_series import TRAILS
from tests.service.harness import STORED
from worker.analysis import Options, Series, analyse


def numbers(value, path=""):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers(item, f"{path}/{key}")
    elif isinstance(value, float):
        yield path, value


def test_the_scale_shows_nowhere_in_a_result():
    """Fails when a method gains a value in the terms' units that `rescaled` does not know."""
    counts = tuple(TRAILS[:20])
    scaled = Series(0, 1, tuple(1024 * c for c in counts), 1024, tuple(map(Fraction, counts)))
    options = Options(gamma="43/32", orders=(1,), predict=0, ladder=(1, 2))
    found, plain = (analyse(series, options) for series in (scaled, Series(0, 1, counts)))
    assert dict(numbers(found)) == pytest.approx(dict(numbers(plain)), rel=1e-3, abs=1e-6)
    assert "not integers" in found["predictions"]["unavailable"]


def test_terms_without_a_small_common_denominator_are_rounded_only_for_the_methods():
    values = [Fraction(n + 1, 3**n) + Fraction(1, 10**60 + n) for n in range(20)]
    series = Series.from_counts(values)
    assert series.values == tuple(values)
    assert max(series.terms) < 10**60
    for term, value in zip(series.terms, values, strict=True):
        assert abs(term / (value * series.scale) - 1) < 1e-50
    assert series.up_to(2) == Series.from_counts(values[:3])
    assert Series.from_json(series.to_json()) == series


def test_both_stored_formats_are_read_and_written_as_they_were():
    released = {"format_version": 1, "first_n": 4, "step": 2, "terms": ["1", "2", "7"]}
    rational = json.loads((STORED / "series-format-2.json").read_text())
    for stored, values in ((released, [1, 2, 7]), (rational, [1, Fraction(9, 2), Fraction(-7, 3)])):
        series = Series.from_counts(values, 4, 2)
        assert (Series.from_json(stored), series.to_json()) == (series, stored)


def test_a_stored_series_keeps_its_observables():
    stored = json.loads((STORED / "series-format-2-observed.json").read_text())
    series = Series.from_counts([36, 108], 3).observing({"revisits": {3: (36,), 4: (100, 8)}})
    assert (Series.from_json(stored), series.to_json()) == (series, stored)
