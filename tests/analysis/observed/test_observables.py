"""Counts with end-to-end distances or revisits, from the files that trailmill writes."""

import json
from fractions import Fraction
from functools import cache

import pytest
from click.testing import CliRunner
from pytest import approx

import trailmill
from app.cli import main
from tests.analysis.known_series import TRAILS, analysed, errors_off, with_distances
from tests.published import WALKS
from worker.analysis import Series, read, read_series
from worker.analysis.figures import define_figures
from worker.enumeration import result_to_bfile, result_to_csv
from worker.errors import InvalidInput

# Trails of 14 steps by their number of revisits, from backtracking.
ROW_14 = (2374444, 1045632, 253344, 39200, 2624)
QUICK = {"orders": [1], "predict": 0}


@cache
def counted(model, observable, steps=23):
    return trailmill.count(model, steps, observable=observable, threads=1, progress=False)


def as_json(result):
    return json.dumps(result.to_json(), indent=2)


@cache
def revisits():
    return read_series(as_json(counted("trails", "revisits")))


@pytest.mark.parametrize("export", [as_json, result_to_csv])
def test_our_exports_are_read_with_their_observable(export):
    reading = read(export(counted("trails", "revisits")))
    assert reading.series.terms == tuple(TRAILS[:24])
    assert reading.series.observed["revisits"][14] == ROW_14
    assert [note[:20] for note in reading.report.notes] == ["Also read: revisits,"]
    series = read_series(export(counted("trails", "end_to_end")))
    assert series.observed["end_to_end"][14] == (128878736,)
    assert max(series.up_to(11).observed["end_to_end"]) == 11


def test_a_heading_may_be_written_as_words():
    text = result_to_csv(counted("trails", "end_to_end"))
    assert read_series(text.replace("end_to_end", "End-to-end")) == read_series(text)


def test_a_named_column_is_read_alone():
    text = as_json(counted("trails", "revisits"))
    assert read_series(text, column="revisits_0") == Series.from_counts(WALKS[:24])
    assert read_series(text, column="count") == Series.from_counts(TRAILS[:24])


def test_a_column_of_mean_distances_is_not_taken_for_their_sums():
    rows = "".join(f"{n},{count},{n**1.5:.4f}\n" for n, count in enumerate(TRAILS))
    assert read_series("n,count,end_to_end\n" + rows) == Series.from_counts(TRAILS)


@pytest.mark.parametrize(
    ("observable", "export", "old", "new", "cause"),
    [
        ("revisits", result_to_bfile, "", "", "a triangle read by rows"),
        ("revisits", result_to_csv, ",39200,", ",39201,", "line 16: those of n = 14 do not add"),
        ("revisits", as_json, '"39200"', "[1]", "a list of integers"),
        ("revisits", as_json, '"39200"', '"-1"', "negative"),
        ("end_to_end", result_to_csv, "128878736", "1.29E+08", "end_to_end: line 16: .* rounded"),
        ("end_to_end", as_json, "128878736", "12887873", "end_to_end: .* mistyped"),
    ],
)
def test_a_damaged_observable_is_refused_with_the_cause(observable, export, old, new, cause):
    with pytest.raises(InvalidInput, match=cause):
        read(export(counted("trails", observable)).replace(old, new))


def test_walks_piped_to_the_command_give_nu_and_its_amplitude():
    flags = ["analyse", "-", "--order", "1", "--nu", "3/4"]
    text = as_json(counted("walks", "end_to_end", 31))
    done = CliRunner().invoke(main, [*flags, "--format", "json"], input=text)
    estimates = json.loads(done.stdout)["estimates"]
    for name, truth in {"nu": 3 / 4, "distance_amplitude": 0.771182}.items():
        assert errors_off(estimates[name], truth) < 1
        assert estimates[name]["error"] < 0.01
    assert "ν = 0.7" in " ".join(CliRunner().invoke(main, flags, input=text).stdout.split())


def test_the_distance_amplitude_of_fractions_is_not_scaled():
    counts = Series.from_counts([Fraction(4**n, 7) for n in range(20)])
    found = analysed(with_distances(counts, {n: n * 4**n for n in range(1, 20)}), **QUICK)
    assert found["estimates"]["distance_amplitude"]["value"] == approx(7)


@pytest.mark.parametrize(("weight", "counts"), [(0, WALKS), ("1", TRAILS)])
def test_weight_0_is_walks_and_weight_1_is_trails(weight, counts):
    found = analysed(revisits(), weight=weight, last_n=21, **QUICK)
    assert found["estimates"] == analysed(counts[:22], **QUICK)["estimates"]


def test_a_fraction_weighs_the_terms_exactly_and_gives_the_moments():
    result = trailmill.analyse(
        counted("trails", "revisits"), weight=Fraction(5, 3), last_n=14, progress=False, **QUICK
    )
    weighted = [count * Fraction(5, 3) ** m for m, count in enumerate(ROW_14)]
    assert result["series"]["terms"][14] == str(sum(weighted))
    assert "with a weight of 5/3" in repr(result)
    mean, square = (sum(m**k * w for m, w in enumerate(weighted)) / sum(weighted) for k in (1, 2))
    last = result["revisits"]["lengths"][-1]
    assert (last["n"], last["mean"], last["variance"]) == approx((14, mean, square - mean**2))


def test_the_figure_has_the_mean_and_variance_for_several_n():
    result = analysed(revisits(), last_n=14, **QUICK)
    means, variances = define_figures(result)[-1]["panels"]
    assert [layer["label"] for layer in means["layers"]] == [f"n = {n}" for n in (6, 8, 10, 12, 14)]
    # At n = 6, m is 1 with the odds 136 t to 780, so the variance peaks where they are even.
    assert means["layers"][0]["points"][:11:10] == [[0, 0], [1, approx(136 / 916)]]
    assert variances["layers"][0]["points"][10] == [1, approx(136 * 780 / 916**2)]
    assert result["revisits"]["lengths"][0]["peak_weight"] == approx(780 / 136, abs=1e-3)


@pytest.mark.parametrize(
    ("observable", "options", "field"),
    [
        ("end_to_end", {"weight": 2}, "weight"),
        ("revisits", {"weight": -1}, "weight"),
        ("revisits", {"weight": 2, "column": "counts"}, "weight"),
        ("revisits", {"nu": "3/4"}, "nu"),
    ],
)
def test_an_option_without_its_observable_is_refused(observable, options, field):
    with pytest.raises(InvalidInput, match=field) as refusal:
        trailmill.analyse(counted("trails", observable), **options)
    assert refusal.value.field == field


def test_python_takes_a_column_a_first_n_and_a_divisor(tmp_path):
    result = counted("trails", "end_to_end")
    ratio = trailmill.analyse(result, column="end_to_end", divide_by=result, last_n=14, **QUICK)
    assert ratio["series"]["terms"][-1] == str(Fraction(128878736, TRAILS[14]))
    assert ratio.reading["dividend"]["column"] == "end_to_end"
    shifted = trailmill.analyse(TRAILS[1:15], first_n=1, ladder=[Fraction(1, 2), 1], **QUICK)
    assert "c_1 = 4, c_2 = 12" in repr(shifted)
    assert shifted["options"]["ladder"] == ["1/2", "1"]
