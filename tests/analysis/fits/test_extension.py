"""Predicted ratios in the ratio method, against the counts that they predict."""

from functools import cache
from math import comb

from pytest import approx

from tests.analysis.known_series import TRAILS, analysed, our_series, trails_at_43_32
from trailmill.analysis_summary import summarise
from worker.analysis.figures import define_figures


@cache
def extended():
    return analysed(TRAILS, gamma="43/32", extend=46)


def test_predicted_ratios_of_trails_hold_the_true_ones_and_sharpen_lambda():
    counts, ratios = our_series("trails.txt").terms, extended()["ratios"]
    predicted = [point for point in ratios["points"] if point["predicted"]]
    assert [point["n"] for point in predicted] == list(range(32, 78))
    for point in predicted:
        true = counts[point["n"]] / counts[point["n"] - 1]
        assert abs(point["ratio"] - true) < point["ratio_error"] < 1e-3
    plain = trails_at_43_32()["ratios"]
    assert abs(ratios["lambda"] - 2.720636) < ratios["lambda_error"] < plain["lambda_error"] / 2


def test_predictions_are_marked_and_reach_nothing_but_the_ratios():
    result, plain = extended(), trails_at_43_32()
    assert {name for name in result if result[name] != plain[name]} == {"options", "ratios"}
    assert "with 46 predicted ratios (not counts)" in summarise(result)
    layers = {layer["label"]: layer for layer in define_figures(result)[0]["panels"][0]["layers"]}
    assert len(layers["predicted"]["points"]) == len(layers["predicted"]["y_errors"]) == 46
    assert all("predicted" not in tip for tip in layers["even n"]["tips"])


def test_predictions_stop_where_their_errors_would_blur_lambda():
    result = analysed(TRAILS, last_n=15, extend=200)
    assert result["ratios"]["predicted"] < 200
    assert abs(result["ratios"]["lambda"] - 2.720636) < result["ratios"]["lambda_error"]


def test_an_exact_equation_predicts_without_error():
    last = analysed([comb(2 * n, n) for n in range(12)], extend=200)["ratios"]["points"][-1]
    assert (last["n"], last["ratio"], last["ratio_error"]) == (211, approx(4 - 2 / 211), 0)
