"""The equation that fits every term, and its recurrence, tried on terms that it never saw."""

from fractions import Fraction
from math import comb

import pytest

from tests.analysis.known_series import TRAILS, analysed
from trailmill.analysis_summary import summarise
from worker.analysis import Series


def apery(n):
    return sum((comb(n, k) * comb(n + k, k)) ** 2 for k in range(n + 1))


def at(coefficients, n):
    return sum(int(c) * n**k for k, c in enumerate(coefficients))


def test_the_apery_numbers_get_aperys_recurrence():
    result = analysed([apery(n) for n in range(20)])
    recurrence = result["equation"]["recurrence"]
    text = "n^3 c(n) − (2n − 1) (17n^2 − 17n + 5) c(n−1) + (n − 1)^3 c(n−2) = 0"
    assert (recurrence["text"], recurrence["from_n"]) == (text, 2)
    assert result["equation"]["coefficients"][3] == ["1", "-34", "1"]
    assert text in summarise(result)
    assert "(1 − 34x + x^2) θ^3 F" in summarise(result)
    assert result["estimates"]["lambda"]["value"] == pytest.approx(17 + 12 * 2**0.5, abs=1e-12)


@pytest.mark.parametrize(
    ("term", "length", "first_n", "step", "order", "growth"),
    [
        (lambda k: comb(2 * k, k) ** 5, 18, 0, 1, 5, 4**5),
        (lambda k: sum(comb(k, j) ** 5 for j in range(k + 1)), 34, 0, 1, 6, 32),
        (lambda k: comb(2 * k, k) // (k + 1), 12, 4, 2, 1, 2),
        (lambda k: 4 * 3**k if k else 1, 12, 1, 1, 0, 3),
        (lambda k: Fraction(comb(2 * k, k), 7 * 3**k) + (k == 0), 14, 3, 1, 1, 4 / 3),
    ],
    ids=["order 5", "order 6", "even n", "an odd first term", "fractions"],
)
def test_the_equation_and_its_recurrence_hold_for_later_terms(
    term, length, first_n, step, order, growth
):
    series = Series.from_counts([term(k) for k in range(length)], first_n, step)
    result = analysed(series, orders=[1])
    equation, recurrence = result["equation"], result["equation"]["recurrence"]
    assert equation["order"] == order
    assert result["estimates"]["lambda"]["value"] == pytest.approx(growth, rel=1e-13)

    right = [*map(int, equation["inhomogeneous"]), *[0] * 2 * length]
    for k in range(2 * length):
        n = first_n + k * step
        by_lag = list(zip(*equation["coefficients"], strict=True))[: k + 1]
        assert sum(at(q, n - j * step) * term(k - j) for j, q in enumerate(by_lag)) == right[k]
        if n >= recurrence["from_n"]:
            assert not sum(at(p, n) * term(k - j) for j, p in enumerate(recurrence["coefficients"]))


def test_no_equation_is_claimed_unless_the_last_term_fits_too():
    terms = [apery(n) for n in range(20)]
    assert analysed([*terms[:-1], terms[-1] + 1], orders=[1])["equation"] is None


def test_approximants_may_be_of_a_higher_order():
    result = analysed(TRAILS, orders=[4])
    assert result["equation"] is None
    assert result["approximants"][0]["lambda"] == pytest.approx(2.7206, abs=2e-3)
