"""What callers of `analyse` rely on, and the statistics that it states."""

import json
import math
import random
import statistics

import pytest
from flint import ctx, fmpz_poly
from pytest import approx

from tests.analysis.known_series import TRAILS, analysed, trails_at_43_32, with_distances
from trailmill.analysis_latex import analysis_to_latex
from trailmill.analysis_summary import summarise
from worker.analysis import Options, Series, analyse, require_analysable
from worker.analysis.basics.estimate import Estimate, combine
from worker.analysis.differential.equation import Equation, near_diagonal_shapes
from worker.analysis.differential.roots import nonzero_roots
from worker.analysis.figures import define_figures
from worker.errors import InvalidInput


@pytest.mark.parametrize("order", [1, 2, 3])
def test_an_approximant_matches_exactly_the_terms_that_it_claims(order):
    for shape in near_diagonal_shapes(order, 25):
        equation = Equation.fit(TRAILS, shape)
        left = -equation.p
        for k, q in enumerate(equation.q):
            left += q * fmpz_poly([n**k * term for n, term in enumerate(TRAILS)])
        assert next(n for n, c in enumerate(left.coeffs()) if c) == 25
        assert not equation.exact


@pytest.mark.parametrize("gap", [10**3, 10**9, 10**20])
def test_roots_are_found_however_close(gap):
    polynomial = fmpz_poly([0, 1]) * fmpz_poly([-1, 1]) * fmpz_poly([-gap - 1, gap])
    with ctx.workprec(256):
        roots = nonzero_roots(polynomial * fmpz_poly([4, 0, 1]))
        real = sorted(float((root.real - 1) * gap) for root in roots if root.imag == 0)
    assert real == approx([0, 1], abs=1e-15)
    assert sorted(float(root.imag) for root in roots) == approx([-2, 0, 0, 2])


def test_each_length_has_the_mean_and_two_deviations_of_its_accepted_approximants():
    order = trails_at_43_32()["approximants"][0]
    assert any(a["defect"] for a in order["individual"])
    for row in order["by_length"]:
        sound = [a for a in order["individual"] if a["terms"] == row["terms"] and not a["defect"]]
        assert row["accepted"] == len(sound)
        if len(sound) < 3:
            assert row["x_c"] is None
            continue
        for name in ("x_c", "gamma"):
            assert row[name] == approx(statistics.mean(a[name] for a in sound), rel=1e-12)
            assert row[f"{name}_error"] == approx(2 * statistics.stdev(a[name] for a in sound))


def test_estimates_are_combined_by_their_errors():
    assert combine([Estimate(1, 1), Estimate(6, 2)]) == approx((2, math.sqrt(5.6)))
    assert combine([Estimate(1, 0), Estimate(6, 2)]) == approx((1, 0), abs=1e-14)


def test_biased_fields_appear_only_with_an_assumed_exponent():
    assert "biased_x_c" not in analysed(TRAILS, last_n=15)["approximants"][0]


def test_assumptions_that_the_series_contradicts_earn_warnings():
    gamma, x_c = analysed(TRAILS, gamma=2, x_c=0.3, orders=[1])["warnings"]
    assert "γ = 2 is far" in gamma
    assert "x_c = 0.3 is far" in x_c


def test_a_slight_disagreement_with_the_assumed_exponent_earns_a_milder_warning():
    (warning,) = analysed([math.comb(2 * n, n) for n in range(20)], gamma=0.502)["warnings"]
    assert "γ = 0.502 is close" in warning


def test_progress_rises_to_one():
    reports = []
    analyse(Series.from_counts(TRAILS), Options(), lambda *report: reports.append(report))
    fractions = [round(fraction, 9) for fraction, _ in reports]
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert len(fractions) > 300


@pytest.mark.parametrize("stop_at", [0, 0.66, 0.69, 0.8, 0.9, 0.995])
def test_an_exception_from_the_progress_callback_aborts(stop_at):
    def stop(fraction, _stage):
        if fraction >= stop_at:
            raise ZeroDivisionError("stop")

    before = ctx.prec, ctx.cap
    with pytest.raises(ZeroDivisionError, match="stop"):
        analyse(Series.from_counts(TRAILS[:20]), Options(), stop)
    assert (ctx.prec, ctx.cap) == before


def test_methods_that_do_not_apply_say_why():
    result = analysed([math.comb(2 * n, n) * (-1) ** n for n in range(20)])
    assert set(result["estimates"].values()) == {None}
    assert "positive axis" in result["approximants"][0]["unavailable"]
    assert "one sign" in result["ratios"]["unavailable"]
    assert "give them as options" in result["amplitudes"]["unavailable"]
    assert result["singularities"]["recurring"][0]["real"] == -0.25


def awkward_case(seed):
    rng = random.Random(seed)
    growth = rng.choice([1, 2, 7, 10**6, 10**13])
    term = rng.choice(
        [
            lambda n: rng.randint(-3, 3) * growth**n,
            lambda n: rng.randint(1, 10**30),
            lambda n: growth**n + n % 3,
            lambda n: math.factorial(n) ** 2,
            lambda n: growth ** (22 - n) + 1,
            lambda n: TRAILS[n] * growth**n,
            lambda n: (n % 4 < 2) * growth**n,
        ]
    )
    terms = [1, 1, *(term(n) for n in range(2, rng.randint(9, 21))), 1 + abs(term(21))]
    terms = [term(n) or 1 for n in range(len(terms))] if seed % 2 else terms
    choices = {
        "gamma": [-20, 0, "43/32", 20],
        "x_c": ["1e-30", 0.5, 1, "1e30"],
        "delta": [0.05, 1, 10],
        "correction_terms": [0, 12],
        "alternating_terms": [0, 8],
        "predict": [0, 50],
        "orders": [[1], [3]],
        "ladder": [[0.05], [1, 2, 20], list(range(1, 13))],
        "nu": [0, 10],
        "extend": [1, 200],
    }
    options = {name: rng.choice(values) for name, values in choices.items() if rng.random() < 0.4}
    return Series.from_counts(
        terms, rng.choice([0, 1, 100_000]), rng.choice([1, 2, 3, 12])
    ), options


@pytest.mark.parametrize("seed", [*range(24), 268])
def test_any_series_gives_a_result_that_is_plain_json(seed):
    series, options = awkward_case(seed)
    result = analysed(with_distances(series, awkward_case(seed + seed % 3)[0].by_n()), **options)
    assert set(result["withheld"]) == {k for k, found in result["estimates"].items() if not found}
    assert summarise(result)
    assert analysis_to_latex(result).isascii()
    assert json.dumps(define_figures(result), allow_nan=False)
    assert json.loads(json.dumps(result, allow_nan=False)) == result


@pytest.mark.parametrize(
    ("counts", "options", "cause"),
    [
        ([], {}, "too few terms: the series has 0"),
        (TRAILS[:9], {}, "too few terms: the series has 9"),
        (TRAILS, {"last_n": 5}, "has 6 up to last_n = 5"),
        ([n + 1 for n in range(201)], {}, "too many terms.* to 199 or less"),
        ([10 ** (20 * n) for n in range(20)], {}, "too many digits.* to 14 or less"),
        ([30**n for n in range(200)], {}, "too much work for the time limit"),
    ],
)
def test_series_past_the_limits_are_refused(counts, options, cause):
    with pytest.raises(InvalidInput, match=cause):
        require_analysable(Series.from_counts(counts), Options.from_json(options))


def test_a_series_survives_storage():
    series = Series.from_counts([0, 0, 0, 0, 1, 0, 2, 0, 10**40, 0])
    assert series == Series(first_n=4, step=2, terms=(1, 2, 10**40))
    assert Series.from_json(json.loads(json.dumps(series.to_json()))) == series
    with pytest.raises(InvalidInput, match="format version"):
        Series.from_json(series.to_json() | {"format_version": 3})
