"""Scans of weights and transitions, on solvable models and on trails."""

import json
import math
import random
from functools import cache

import psutil
import pytest
from pytest import approx

from benchmarks.analysis_tables import adsorbing_directed, uncritical
from tests.analysis.known_series import analysed, errors_off, our_series
from trailmill.analysis_summary import summarise
from trailmill.display import as_html
from worker.analysis import Options, Series, analyse, require_analysable
from worker.analysis.basics.progress import Stage
from worker.analysis.figures import define_figures
from worker.analysis.observed.transition import locate_transition
from worker.errors import InvalidInput

QUIET = Stage(None, "", 0, 1)
SCAN = Options(weight="1,3:4:1/2", orders=[2], transition=True)


@cache
def directed():
    """They adsorb at t = 2, above which λ = t/√(t − 1)."""
    return adsorbing_directed(40).series


@cache
def scanned():
    return analyse(directed(), SCAN)


def test_a_scan_gives_lambda_in_both_phases():
    scan = scanned()["scan"]
    assert [point["weight"] for point in scan] == [1, 3, 3.5, 4]
    assert [point["lambda"] for point in scan] == approx(
        [2, *(t / math.sqrt(t - 1) for t in (3, 3.5, 4))], abs=1e-12
    )
    assert "7/2 2.2135943621179 1" in " ".join(summarise(scanned()).split())


def test_a_scan_in_other_processes_gives_the_same_and_leaves_none_behind():
    before = psutil.Process().children()
    assert analyse(directed(), SCAN, processes=2) == scanned()

    def stop(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analyse(directed(), SCAN, stop, processes=2)
    assert psutil.Process().children() == before


def test_a_weight_whose_series_is_past_the_limits_is_refused_at_once():
    rows = {n: (1,) * (10 * n + 1) for n in range(12)}
    series = Series.from_counts([len(row) for row in rows.values()]).observing({"table": rows})
    with pytest.raises(InvalidInput, match="at weight 1000: too many digits") as refusal:
        require_analysable(series, Options(weight=[1, 1000]))
    assert refusal.value.field == "weight"


def test_lambda_is_given_for_collapsed_trails_though_gamma_is_not():
    result = analysed(our_series("trails-revisits.json"), weight=4, predict=0, orders=[1, 2])
    growth = result["estimates"]["lambda"]
    assert abs(growth["value"] - 3.40) < growth["error"] < 0.12
    assert result["estimates"]["gamma"] is None


def test_directed_paths_adsorb_at_2():
    estimates = scanned()["estimates"]
    for name, truth in {"transition_weight": 2, "crossover_exponent": 1 / 2}.items():
        assert errors_off(estimates[name], truth) < 1
        assert estimates[name]["error"] < 0.06


def test_walks_adsorb_at_the_accepted_weight():
    findings, _ = locate_transition(our_series("walks-half_plane-surface_contacts.json"), QUIET)
    for name, truth in {"transition_weight": 1.7756, "crossover_exponent": 1 / 2}.items():
        value, error = findings[name].estimate
        assert abs(value - truth) < error < 0.01


def test_trails_collapse_at_3():
    findings, sections = locate_transition(our_series("trails-revisits.json"), QUIET)
    assert sections["zeros"][-1] == approx({"n": 59, "real": 3.01, "imag": 2.25}, abs=5e-3)
    assert sections["transition"]["peaks"][-1]["weight"] == approx(3.686, abs=1e-3)
    value, error = findings["transition_weight"].estimate
    assert abs(value - 3) < 1.5 * error < 0.15


@pytest.mark.parametrize(
    ("series", "reason"),
    [
        (lambda: uncritical(40, random.Random(1)).series, "do not close in"),
        (lambda: directed().up_to(12), "fewer than 12"),
        (lambda: Series.from_counts([1] * 12).observing({"table": {0: (1,), 1: (0, 1)}}), "fewer"),
    ],
)
def test_no_transition_is_given_where_none_shows(series, reason):
    result = analysed(series(), transition=True, orders=[1])
    assert reason in result["withheld"]["transition_weight"]
    assert reason in result["withheld"]["crossover_exponent"]
    assert reason in summarise(result)
    assert json.dumps(define_figures(result), allow_nan=False)


def test_a_notebook_shows_the_scan_and_each_figure():
    html = as_html(scanned())
    assert "Scan of weights</caption>" in html
    for name in ("scan", "transition", "zeros", "table"):
        assert f'alt="Plot of {name}"' in html
    figures = {figure["name"]: figure for figure in define_figures(scanned())}
    assert figures["scan"]["panels"][0]["layers"][0]["points"][-1] == approx([4, 4 / 3**0.5])
    assert figures["zeros"]["panels"][0]["layers"][-1]["points"] == [approx([2, 0], abs=0.03)]
