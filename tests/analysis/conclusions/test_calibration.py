"""Errors cover the truth, and a series that is not of our form gets a warning, not a number."""

import math
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from flint import arb, arb_series, fmpq_series
from pytest import approx

from benchmarks.analysis_cases import drawn
from tests.analysis.jensen import GYRATION
from tests.analysis.known_series import (
    TRAILS,
    analysed,
    errors_off,
    integers,
    multiplied,
    our_series,
    power,
    trails_at_43_32,
    with_distances,
)
from trailmill.analysis_summary import summarise
from worker.analysis import Options, Series, analyse
from worker.analysis.basics.precision import working_precision
from worker.analysis.figures import define_figures
from worker.analysis.fits.tail import minima
from worker.analysis.fits.trend import Trend
from worker.analysis.observed.distances import distance_estimates

GAMMA = 43 / 32
TRAILS_LADDER = "11/16,1,11/8,27/16,2,33/16"


def rounded(function, length=73):
    """The coefficients of a function of u = 1 − 3x, scaled by 10^9."""
    with working_precision(length):
        f = function(arb_series([1, -3])) * 10**9
        return [int((f[n] + 0.5).mid().floor().unique_fmpz()) for n in range(length)]


def to_the(u, exponent):
    return (u.log() * arb(exponent)).exp()


def test_a_slope_or_a_step_is_no_minimum():
    grid = np.arange(0, 1, 0.1)
    assert minima(lambda x: 1 + x, grid) == []
    assert minima(lambda x: np.where(x < 0.449, 2 - x, 3), grid) == []
    assert minima(lambda x: abs(x - 0.449), grid)[0].parameter == approx(0.449)


def test_the_radius_of_gyration_has_no_strong_correction():
    delta = analysed(Series.from_counts(GYRATION, first_n=1))["estimates"]["delta"]
    assert min(errors_off(delta, 1), errors_off(delta, 3 / 2)) < 1


def test_half_of_delta_is_not_taken_for_delta():
    terms = rounded(lambda u: to_the(u, -GAMMA) / (1 + to_the(u, 11 / 16) / 2) + (2 - u).sqrt())
    result = analysed(terms, orders=[2], predict=0)
    truths = {"lambda": 3, "gamma": GAMMA, "amplitude": 1e9 / math.gamma(GAMMA), "delta": 11 / 16}
    for name, truth in truths.items():
        assert errors_off(result["estimates"][name], truth) < 1, name
    assert result["estimates"]["delta"]["error"] < 0.3
    assert result["warnings"] == []


def test_two_fits_that_agree_by_chance_do_not_fix_delta():
    """An exponential factor hides Δ = 0.56 in this series, and two fits agree on 0.31."""
    case = drawn("tuning", "mixed", 14)
    result = analyse(case.series, case.options)
    assert result["corrections"]["leading_delta"] == approx(case.truth["delta"][0], abs=0.1)
    assert result["estimates"]["delta"] is None


def test_a_double_root_that_rounding_splits_keeps_its_gamma():
    """The true γ is 1.22. Each half has 0.34, and the approximants agree on that."""
    case = drawn("tuning", "linear", 12)
    estimates = analysed(case.series, orders=[2], predict=0)["estimates"]
    assert estimates["gamma"]["error"] < 1e-9
    for name in "gamma", "delta":
        assert errors_off(estimates[name], case.truth[name][0]) < 1, name


def test_a_logarithm_is_warned_of_and_fitted():
    result = analysed(rounded(lambda u: to_the(u, -GAMMA) * (1 - u.log())), orders=[2], predict=0)
    assert "a logarithm" in result["warnings"][0]
    gamma = result["estimates"]["gamma"]
    assert abs(gamma["value"] - GAMMA) < gamma["error"] < 1e-3
    assert set(result["withheld"]) == {"amplitude", "delta"}
    assert result["withheld"]["amplitude"] in summarise(result)


@pytest.mark.parametrize("beta", [-1, 0.5])
def test_the_error_of_gamma_allows_for_any_power_of_a_logarithm(beta):
    result = analysed(
        rounded(lambda u: to_the(u, -GAMMA) * to_the(1 - u.log(), beta), 45), orders=[2]
    )
    assert "a logarithm" in result["warnings"][0]
    assert errors_off(result["estimates"]["gamma"], GAMMA) < 2
    assert result["estimates"]["amplitude"] is None


@pytest.mark.parametrize("index", [785, 843, 2644])
def test_two_fits_that_agree_by_chance_do_not_fix_gamma_under_a_logarithm(index):
    """In these seeded series the logarithm's power is not 1, yet two fits with ln n agree."""
    case = drawn("tuning", "logarithm", index)
    assert Trend.of(case.series).gamma_under_logarithm() is None


def test_an_exact_equation_shows_its_logarithm():
    one_minus_log = [1] + [Fraction(3**n, n) for n in range(1, 30)]
    result = analysed(integers(multiplied(power(3, "43/32", 30), one_minus_log))[0])
    assert result["estimates"]["gamma"]["value"] == approx(GAMMA, abs=1e-12)
    assert "a logarithm" in result["warnings"][0]
    assert set(result["withheld"]) == {"amplitude", "delta"}


def pushed_dyck_paths(length):
    """By half their length, with a weight of 1/2 for each unit of their height."""
    total, lower = fmpq_series([], prec=length), fmpq_series([], prec=length)
    with working_precision(length):
        for height in range(length):
            below = 1 / (1 - fmpq_series([0, 1], prec=length) * lower)
            total, lower = total + (below - lower) / 2**height, below
    return [Fraction(str(term)) for term in total.coeffs()]


# The terms, λ and σ, and the widest errors of both.
STRETCHED = {
    "4^n e^(−√n)": (
        lambda: [round(1e9 * 4**n * math.exp(-math.sqrt(n))) for n in range(40)],
        (4, 1 / 2),
        (1e-3, 0.02),
    ),
    "exp(1/u)": (lambda: rounded(lambda u: (1 / u).exp(), 30), (3, 1 / 2), (0.01, 0.03)),
    "20 pushed paths": (lambda: pushed_dyck_paths(20), (4, 1 / 3), (0.1, 0.3)),
    "35 pushed paths": (lambda: pushed_dyck_paths(35), (4, 1 / 3), (0.06, 0.25)),
}


@pytest.mark.parametrize(("terms", "truths", "widest"), STRETCHED.values(), ids=STRETCHED)
def test_a_stretched_exponential_is_warned_of_and_gets_lambda_and_sigma(terms, truths, widest):
    result = analysed(terms())
    assert "stretched exponential" in result["warnings"][0]
    for name, truth, most in zip(("lambda", "sigma"), truths, widest, strict=True):
        assert errors_off(result["estimates"][name], truth) < 2
        assert result["estimates"][name]["error"] < most
    assert set(result["withheld"]) == {"gamma", "amplitude", "delta"}
    assert result["corrections"].get("amplitude") is None
    assert define_figures(result)[1]["x"]["label"] == "n^{σ−1}"


def test_the_series_own_gamma_is_the_same_whatever_is_assumed():
    plain, assuming = analysed(TRAILS), trails_at_43_32()
    assert plain["estimates"]["gamma"] == assuming["estimates"]["gamma"]


def test_the_errors_cover_a_turn_of_the_drift_of_gamma():
    estimates = analysed(our_series("trails.txt"), last_n=67, predict=0)["estimates"]
    assert estimates["gamma"]["error"] < 3e-3
    # λ and A are those of 77 steps at the true γ.
    for name, truth in {"gamma": GAMMA, "lambda": 2.720636, "amplitude": 1.264}.items():
        assert errors_off(estimates[name], truth) < 2, name


def test_the_error_of_a_biased_lambda_covers_a_turn_of_its_drift():
    result = analysed(our_series("trails.txt"), gamma="43/32", last_n=41, orders=[2, 3])
    assert errors_off(result["estimates"]["lambda"], 2.720636) < 1.5


def test_correction_amplitudes_are_found_at_an_assumed_delta():
    def term(n):
        smooth = n**0.3 * (1.5 - 0.8 * n**-0.6 + 0.4 / n + 0.1 * n**-1.2)
        return Fraction(round(1e20 * 2**n * (smooth + (-1) ** n * (0.05 + 0.1 / n) * n**-1.5)), 7)

    series = Series.from_counts([term(n) for n in range(1, 41)], first_n=1)
    estimates = analysed(series, gamma=1.3, x_c=0.5, delta=0.6, orders=[2])["estimates"]
    for name, truth in {"b1": -0.8e20 / 7, "d1": 0.05e20 / 7}.items():
        assert abs(estimates[name]["value"] - truth) < estimates[name]["error"] < abs(truth) / 20
    assert estimates["amplitude"]["method"] == "fits at the assumed γ and the assumed Δ"


def test_an_amplitude_is_withheld_at_an_exponent_that_the_terms_contradict():
    result = analysed(TRAILS, gamma=1.5, orders=[1])
    assert "assumed γ" in result["withheld"]["amplitude"]


@cache
def trails_to_63():
    options = {"gamma": "43/32", "ladder": TRAILS_LADDER, "predict": 0}
    return analysed(our_series("trails.txt"), last_n=63, **options)


def test_the_error_of_lambda_for_trails_covers_its_later_rise():
    # Approximants to 73 steps give the first, and direct fits up to the second.
    for later in (2.7206327, 2.720639):
        assert errors_off(trails_to_63()["estimates"]["lambda"], later) < 1.5
    assert trails_to_63()["warnings"] == []


def test_the_ladder_for_trails_agrees_with_the_approximants_and_is_shown():
    result = trails_to_63()
    ladder = result["ladder"]
    assert abs(ladder["lambda"] - 2.720636) < ladder["lambda_error"] < 4e-5
    assert "exponents 0.6875, 1, 1.375" in summarise(result)


@pytest.mark.parametrize("assumed", [{}, {"gamma": 1.3, "lambda": 2.4}])
def test_a_ladder_gives_back_the_constants_of_terms_of_its_form(assumed):
    def term(n):
        return round(
            1e20 * 2.5**n * n**0.3 * (1 + 0.8 * n**-0.6 - 0.4 * n**-1.7 + (-1) ** n / n**4)
        )

    series = Series.from_counts([term(n) for n in range(1, 41)], first_n=1)
    ladder = analysed(series, ladder=[0.6, 1.7, 3], orders=[1], **assumed)["ladder"]
    assert (ladder["lambda"], ladder["amplitude"]) == (approx(2.5, abs=1e-6), approx(1e20, 1e-3))
    assert ladder["gamma"] == (None if assumed else approx(1.3, abs=1e-4))
    assert abs(ladder["lambda"] - 2.5) < ladder["lambda_error"] < 1e-4


def distances(mean, length=40, **options):
    counts = Series.from_counts([10**20 * 4**n for n in range(length)])
    sums = {n: total for n in range(1, length) if (total := round(counts.terms[n] * mean(n)))}
    return distance_estimates(with_distances(counts, sums), Options.from_json(options))


def test_random_walks_have_nu_one_half():
    found = distances(lambda n: n)
    assert found["nu"].estimate == approx((0.5, 0), abs=1e-10)
    assert found["distance_amplitude"].estimate == approx((1, 0), abs=1e-10)
    assert min(finding.estimate.error for finding in found.values()) > 0


@pytest.mark.parametrize("assumed", [{}, {"nu": 0.6}])
def test_the_errors_of_nu_and_its_amplitude_cover_an_unknown_correction(assumed):
    found = distances(lambda n: 0.8 * n**1.2 * (1 + 0.3 * n**-0.55 + 0.5 / n), **assumed)
    for name, truth in {"nu": 0.6, "distance_amplitude": 0.8}.items():
        value, error = found[name].estimate
        assert abs(value - truth) < 2 * error < 0.1


@pytest.mark.parametrize(
    ("mean", "options", "reason"),
    [
        (lambda n: n * math.log(n + 1) ** 0.25, {}, "a logarithm"),
        (lambda n: n, {"nu": "3/4"}, "assumed ν is far"),
        (lambda n: n * (n < 9), {}, "fewer than 10 terms"),
        (lambda n: -n, {}, "not positive"),
        (lambda n: math.exp(n**0.5), {}, "power of n"),
        (lambda n: 1.5**n, {}, "power of n"),
    ],
)
def test_a_distance_amplitude_is_withheld_with_its_reason(mean, options, reason):
    found = distances(mean, **options)["distance_amplitude"]
    assert found.estimate is None
    assert reason in found.note
