"""The 1993 analysis of trails, and the accepted constants of walks and polygons."""

from functools import cache

import pytest
from pytest import approx

from tests.analysis.jensen import POLYGONS, QUARTER_END_TO_END
from tests.analysis.known_series import (
    TRAILS,
    WALKS_X_C,
    analysed,
    errors_off,
    our_series,
    reference_series,
    trails_at_43_32,
    with_distances,
)

# Jensen (2013).
WALKS_AMPLITUDE = 1.17704242
WALKS_DISTANCE_AMPLITUDE = 0.771182

# Conway and Guttmann (1993), tables of d_1, b_1 and a_1 for n = 21 to 31.
AMPLITUDE_TABLES = {
    "1/2": {
        "d1": "0.0289 0.0309 0.0296 0.0311 0.0306 0.0313 0.0310 0.0314 0.0315 0.0316 0.0319",
        "b1": "-.1805 -.1833 -.1849 -.1868 -.1874 -.1885 -.1889 -.1894 -.1893 -.1894 -.1890",
        "a": "1.2795 1.2801 1.2805 1.2809 1.2810 1.2812 1.2813 1.2814 1.2814 1.2814 1.2813",
    },
    "3/4": {
        "d1": "0.0281 0.0316 0.0289 0.0318 0.0298 0.0321 0.0303 0.0321 0.0309 0.0323 0.0313",
        "b1": "-.2544 -.2615 -.2670 -.2727 -.2765 -.2809 -.2878 -.2902 -.2902 -.2930 -.2949",
        "a": "1.2661 1.2668 1.2673 1.2679 1.2683 1.2687 1.2690 1.2692 1.2695 1.2697 1.2698",
    },
}
MISPRINTS = {"1/2": set(), "3/4": {("b1", 27), ("b1", 28)}}


@pytest.mark.parametrize(
    ("order", "x_c", "gamma", "biased_x_c"),
    [
        (1, approx(0.367597, abs=2e-5), approx(1.352, abs=0.01), approx(0.367564, abs=8e-6)),
        (2, approx(0.3676, abs=1e-4), approx(1.348, abs=0.008), approx(0.367562, abs=7e-6)),
    ],
)
def test_approximants_of_trails_fall_within_the_1993_errors(order, x_c, gamma, biased_x_c):
    found = trails_at_43_32()["approximants"][order - 1]
    assert found["order"] == order
    assert (found["x_c"], found["gamma"], found["biased_x_c"]) == (x_c, gamma, biased_x_c)
    assert found["biased_lambda"] == approx(1 / found["biased_x_c"])


def test_the_families_are_as_large_as_the_papers():
    first, second, _ = trails_at_43_32()["approximants"]
    assert {row["total"] for row in first["by_length"]} == {12}
    assert {row["total"] for row in second["by_length"]} == {8}
    assert {a["inhomogeneous_degree"] for a in first["individual"]} == set(range(1, 9))


@pytest.mark.parametrize("delta", AMPLITUDE_TABLES)
def test_amplitude_tables_reproduce_but_for_the_misprints(delta):
    result = analysed(TRAILS, gamma="43/32", x_c=0.36756, delta=delta, orders=[1])
    fits = {fit["n"]: fit for fit in result["amplitudes"]["fits"]}
    different = {
        (name, n)
        for name, column in AMPLITUDE_TABLES[delta].items()
        for n, printed in enumerate(column.split(), 21)
        if abs(fits[n][name] - float(printed)) > 1e-4
    }
    assert different == MISPRINTS[delta]


def test_the_amplitudes_extrapolate_to_the_papers():
    result = analysed(TRAILS, gamma="43/32", x_c=0.36756, delta="3/4")
    for name, (value, error) in {
        "a": (1.272, 0.002),
        "b1": (-0.32, 0.02),
        "d1": (0.035, 0.004),
    }.items():
        limit = result["amplitudes"]["limits"][name]
        assert abs(limit["value"] - value) < error
        assert limit["error"] < 2.5 * error
        assert errors_off(result["estimates"]["amplitude" if name == "a" else name], value) < 1


def test_a_short_series_gives_an_amplitude_only_at_an_assumed_exponent():
    assert "assume γ" in analysed(TRAILS, last_n=19)["withheld"]["amplitude"]
    assert errors_off(trails_at_43_32()["estimates"]["amplitude"], 1.272) < 1


def test_confluent_exponents_of_trails_are_near_the_papers():
    result = trails_at_43_32()
    even, odd = result["baker_hunter"]["even"], result["baker_hunter"]["odd"]
    assert (even["gamma"], even["next_gamma"]) == (approx(1.35, abs=0.05), approx(1, abs=0.1))
    assert odd["next_gamma"] is None
    assert result["adler_moshe_privman"]["delta"] == approx(0.75, abs=0.1)


@pytest.mark.parametrize("last_n", [23, 27])
def test_predicted_trails_hold_the_true_counts_within_their_errors(last_n):
    predictions = analysed(TRAILS, last_n=last_n, predict=4)["predictions"]
    assert "not counts" in predictions["note"]
    assert [term["n"] for term in predictions["terms"]] == list(range(last_n + 1, last_n + 5))
    for term in predictions["terms"]:
        true = TRAILS[term["n"]]
        assert abs(int(term["predicted_count"]) - true) <= int(term["error"]) < true * 1e-3


@cache
def walks():
    sums = {n: 4 * quarter for n, quarter in enumerate(QUARTER_END_TO_END, 1)}
    series = with_distances(our_series("walks.txt"), sums)
    return analysed(series, gamma="43/32", nu="3/4", last_n=78, predict=0)


def test_walks_give_the_accepted_critical_point_and_exponent():
    for found in walks()["approximants"][1:]:
        assert found["x_c"] == approx(WALKS_X_C, abs=2e-9)
        assert found["biased_x_c"] == approx(WALKS_X_C, abs=2e-9)
        assert found["gamma"] == approx(43 / 32, abs=2e-5)
    assert walks()["estimates"]["x_c"]["value"] == approx(WALKS_X_C, abs=2e-9)
    assert walks()["estimates"]["gamma"]["value"] == approx(43 / 32, abs=2e-5)
    assert walks()["warnings"] == []


def test_walks_give_the_accepted_amplitude_and_correction_exponent():
    amplitude, delta = walks()["estimates"]["amplitude"], walks()["estimates"]["delta"]
    assert abs(amplitude["value"] - WALKS_AMPLITUDE) < amplitude["error"] < 1e-5
    # Rounding, which differs between processors, puts this error between 0.09 and 0.102.
    assert abs(delta["value"] - 3 / 2) < delta["error"] < 0.12
    assert walks()["amplitudes"]["fits"][-1]["a"] == approx(WALKS_AMPLITUDE, abs=1e-4)


def test_the_errors_on_walks_cover_the_truth_and_stay_small():
    for name, truth, widest in [
        ("x_c", WALKS_X_C, 4e-9),
        ("gamma", 43 / 32, 2.4e-5),
        ("amplitude", WALKS_AMPLITUDE, 2e-6),
        ("nu", 3 / 4, 1e-4),
        ("distance_amplitude", WALKS_DISTANCE_AMPLITUDE, 1e-4),
    ]:
        found = walks()["estimates"][name]
        assert abs(found["value"] - truth) < found["error"] < widest, name


def test_a_closed_series_is_analysed_with_its_zeros():
    counts = [0] * 4 + [count for polygons in POLYGONS for count in (polygons, 0)]
    result = analysed(counts, ladder="1,2,3,4,5")
    assert (result["warnings"], result["withheld"]) == ([], {})
    for name, truth, widest in [("x_c", WALKS_X_C, 5e-6), ("gamma", -3 / 2, 5e-3)]:
        found = result["estimates"][name]
        assert abs(found["value"] - truth) < found["error"] < widest
    ladder = result["ladder"]
    assert abs(ladder["lambda"] - 1 / WALKS_X_C) < ladder["lambda_error"] < 1e-3


def test_walks_have_a_square_root_singularity_at_minus_x_c():
    mirror = min(walks()["singularities"]["recurring"], key=lambda s: abs(s["real"] + WALKS_X_C))
    assert (mirror["real"], mirror["imag"]) == (approx(-WALKS_X_C, abs=1e-7), 0)
    assert mirror["gamma"] == approx(-1 / 2, abs=1e-3)
    assert not mirror["physical"]


def test_polygons_share_the_critical_point_of_walks():
    result = analysed(reference_series("sqsap_perim.ser"))
    for found in result["approximants"]:
        assert found["x_c"] == approx(WALKS_X_C, abs=1e-10)
        assert found["gamma"] == approx(-3 / 2, abs=1e-6)
    assert result["baker_hunter"]["whole"]["gamma"] == approx(-3 / 2, abs=1e-3)
    assert [term["name"] for term in result["amplitudes"]["terms"]] == ["a", "b1"]
    assert result["predictions"]["terms"][0]["n"] == 132


def test_honeycomb_walks_give_the_constant_that_is_proved():
    found = analysed(our_series("walks-honeycomb.json"), last_n=50, orders=[2])["estimates"]
    assert errors_off(found["lambda"], (2 + 2**0.5) ** 0.5) < 1
    assert found["lambda"]["error"] < 1e-4
