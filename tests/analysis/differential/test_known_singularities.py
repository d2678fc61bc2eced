"""Functions built from their singularities must give those back."""

import math
from fractions import Fraction

import pytest
from pytest import approx

from tests.analysis.known_series import added, analysed, integers, multiplied, power
from worker.analysis import Series

N = range(30)


def fibonacci(n):
    return sum(math.comb(n - k, k) for k in range(n + 1))


def apery(n):
    return sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1))


GOLDEN = (1 + math.sqrt(5)) / 2
APERY_AMPLITUDE = (1 + math.sqrt(2)) ** 2 / (2**2.25 * math.pi**1.5)
SOLVED = {
    "square root": (lambda n: math.comb(2 * n, n), 4, 0.5, math.pi**-0.5),
    "Catalan": (lambda n: math.comb(2 * n, n) // (n + 1), 4, -0.5, math.pi**-0.5),
    "pole": (fibonacci, GOLDEN, 1, GOLDEN / math.sqrt(5)),
    "triple pole": (lambda n: n * n * 3**n, 3, 3, 1),
    "logarithm": (lambda n: math.comb(2 * n, n) ** 2, 16, 0, 1 / math.pi),
    "Apéry": (apery, 17 + 12 * math.sqrt(2), -0.5, APERY_AMPLITUDE),
}


@pytest.mark.parametrize(("term", "growth", "gamma", "amplitude"), SOLVED.values(), ids=SOLVED)
def test_solved_series_give_their_exact_constants(term, growth, gamma, amplitude):
    result = analysed([term(n) for n in N])
    for found in result["approximants"]:
        assert found["x_c"] == approx(1 / growth, rel=1e-9)
        assert found["gamma"] == approx(gamma, abs=1e-7)
    estimates = result["estimates"]
    assert estimates["lambda"]["value"] == approx(growth, rel=1e-14)
    assert estimates["gamma"]["value"] == approx(gamma, abs=1e-14)
    assert estimates["amplitude"]["value"] == approx(amplitude, rel=1e-5)
    assert estimates["delta"]["value"] == 1
    ratios = result["ratios"]
    assert abs(ratios["lambda"] - growth) <= ratios["lambda_error"] + 1e-12 < 0.05 * growth
    predicted = [(t["predicted_count"], t["error"]) for t in result["predictions"]["terms"]]
    assert predicted == [(str(term(n)), "0") for n in range(30, 38)]


@pytest.mark.parametrize(
    ("growth", "gamma", "delta"), [(16, "5/4", "3/4"), (3, "43/32", "11/16"), (4, "7/4", "3/2")]
)
def test_every_method_finds_a_confluent_singularity(growth, gamma, delta):
    gamma, delta = Fraction(gamma), Fraction(delta)
    terms, scale = integers(added(power(growth, gamma), power(growth, gamma - delta)))
    result = analysed(terms, gamma=str(gamma), correction_terms=8, alternating_terms=0)

    first, *higher = result["approximants"]
    assert first["gamma"] == approx(gamma, abs=5e-3)  # order 1 cannot hold two exponents
    for found in higher:
        assert found["exact"]
        assert found["x_c"] == found["biased_x_c"] == approx(1 / growth, rel=1e-14)
        assert found["gamma"] == approx(gamma, abs=1e-13)
    transform = result["baker_hunter"]["whole"]
    assert (transform["gamma"], transform["delta"]) == (approx(gamma), approx(delta))
    assert [p["relative_amplitude"] for p in transform["individual"][-1]["poles"]] == approx([1, 1])
    assert result["adler_moshe_privman"]["delta"] == approx(delta, abs=1e-5)
    assert result["estimates"]["delta"]["value"] == approx(delta, abs=1e-13)
    assert result["estimates"]["amplitude"]["value"] == approx(scale / math.gamma(gamma), rel=1e-5)
    last = result["amplitudes"]["fits"][-1]
    assert last["a"] == approx(scale / math.gamma(gamma), rel=1e-4)
    assert last["b1"] == approx(scale / math.gamma(gamma - delta), rel=1e-2)


def test_the_amplitude_fit_is_exact_for_terms_of_its_own_form():
    def term(n):
        return round(1e9 * 3**n * (2 * n**0.25 - 0.5 * n**-0.45 + 0.1 * (-1) ** n * n**-2.5))

    series = Series.from_counts([term(n) for n in range(1, 25)], first_n=1)
    options = {"lambda": 3, "gamma": 1.25, "delta": 0.7, "alternating_exponent": -2.5}
    last = analysed(series, **options)["amplitudes"]["fits"][-1]
    assert last == approx({"n": 24, "a": 2e9, "b1": -0.5e9, "d1": 0.1e9}, rel=1e-9)


@pytest.mark.parametrize("delta", [0.35, 0.6, 1.4])
def test_delta_is_found_where_no_equation_fits(delta):
    def term(n):
        return round(1e20 * 2**n * n**0.3 * (1.5 + 0.8 * n**-delta - 0.4 / n))

    series = Series.from_counts([term(n) for n in range(1, 41)], first_n=1)
    result = analysed(series, gamma=1.3, x_c=0.5, orders=[1])
    assert not any(found["exact"] for found in result["approximants"])
    assert result["estimates"]["delta"]["value"] == approx(delta, abs=1e-4)
    assert result["estimates"]["amplitude"]["value"] == approx(1.5e20, rel=1e-4)


def test_splitting_by_parity_unmasks_what_minus_x_c_hides():
    even = added(power(16, "5/4", 18), power(16, "1/2", 18))
    odd = [4 * term for term in power(16, "5/4", 18)]
    terms = [int(term) for pair in zip(even, odd, strict=True) for term in pair]
    transform = analysed(terms, x_c="1/4", gamma="5/4", orders=[1])["baker_hunter"]
    assert (transform["even"]["gamma"], transform["even"]["delta"]) == approx((1.25, 0.75))
    assert (transform["odd"]["gamma"], transform["odd"]["delta"]) == (approx(1.25), None)


def test_other_singularities_come_with_their_exponents():
    pair = [0 if n % 2 else math.comb(n, n // 2) * (-1) ** (n // 2) for n in range(36)]
    terms, _ = integers(multiplied(multiplied(power(4, "3/2"), power(-4, "-1/2")), pair))
    found = analysed(terms)["singularities"]["recurring"]
    assert {(s["real"], s["imag"], round(s["gamma"], 12), s["physical"]) for s in found} == {
        (0.25, 0, 1.5, True),
        (-0.25, 0, -0.5, False),
        (0, 0.5, 0.5, False),
        (0, -0.5, 0.5, False),
    }


def test_a_zero_of_the_function_is_not_taken_for_x_c():
    terms, _ = integers(multiplied(power(7, -1), power(4, "1/2")))
    assert analysed(terms)["estimates"]["lambda"]["value"] == 4


def test_a_nearer_singularity_off_the_positive_axis_earns_a_warning():
    terms, _ = integers(multiplied(power(-8, "1/2"), power(4, "3/2")))
    result = analysed(terms)
    assert result["estimates"]["x_c"]["value"] == 0.25
    assert "-0.125" in result["warnings"][0]


def test_a_series_in_x_squared_is_reported_in_x():
    series = Series.from_counts([math.comb(2 * k, k) for k in N], step=2)
    result = analysed(series)
    assert result["estimates"]["lambda"]["value"] == approx(2, rel=1e-14)
    assert result["ratios"]["lambda"] == approx(2)
    assert result["estimates"]["amplitude"]["value"] == approx(math.sqrt(2 / math.pi))
    assert sorted(s["real"] for s in result["singularities"]["recurring"]) == [-0.5, 0.5]
