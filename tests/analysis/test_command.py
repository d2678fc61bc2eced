"""`trailmill analyse`, its summary and its plots."""

import json
import math
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from app.analysis_summary import with_error
from app.cli import main
from tests.analysis.known_series import TRAILS, trails_at_43_32
from worker.enumeration.formats import to_bfile


def run(*arguments, counts=TRAILS):
    return CliRunner().invoke(main, list(map(str, arguments)), input=to_bfile(counts))


def svg_text(path):
    return [text.strip() for text in ElementTree.parse(path).getroot().itertext() if text.strip()]


def test_json_from_a_file_is_the_whole_result(tmp_path):
    (tmp_path / "trails.txt").write_text(to_bfile(TRAILS), encoding="utf-16")
    done = run("analyze", tmp_path / "trails.txt", "--gamma", "43/32", "--format", "json")
    assert json.loads(done.stdout) == trails_at_43_32()
    assert done.stderr == ""


def test_every_option_has_a_flag():
    flags = "--gamma 1 --lambda 2.72 --delta 3/4 --order 2 --order 1 --correction-terms 2 "
    flags += "--alternating-terms 3 --alternating-exponent -2 --predict 1 --last-n 15"
    done = run("analyse", "-", "--format", "json", *flags.split())
    assert json.loads(done.stdout)["options"] == {
        "gamma": "1",
        "x_c": None,
        "lambda": "68/25",
        "delta": "3/4",
        "orders": [1, 2],
        "correction_terms": 2,
        "alternating_terms": 3,
        "alternating_exponent": "-2",
        "predict": 1,
        "last_n": 15,
    }


def test_the_summary_leads_with_the_constants_and_the_plots_are_labelled(tmp_path):
    done = run("analyse", "-", "--gamma", "43/32", "--plots", tmp_path / "new" / "plots")
    assert done.exit_code == 0
    head = " ".join(done.stdout.split("Differential approximants")[0].split())
    for symbol, name in {"λ": "lambda", "γ": "gamma", "A": "amplitude", "Δ": "delta"}.items():
        found = trails_at_43_32()["estimates"][name]
        assert f"{symbol} = {with_error(found['value'], found['error'])}" in head
    assert "not rigorous bounds" in head
    assert "Predicted terms (not counts)" in done.stdout

    labels = {
        "ratios": {"1/n", "even n"},
        "approximants": {"x_c", "γ", "assumed γ = 43/32", "order 3"},
        "amplitudes": {"n, the last term fitted"},
        "singularities": {"Re x", "Im x", "recurring"},
    }
    for name, expected in labels.items():
        assert expected <= set(svg_text(tmp_path / "new" / "plots" / f"{name}.svg"))


def test_a_series_that_defeats_most_methods_still_gets_a_summary_and_plots(tmp_path):
    done = run("analyse", "-", "--plots", tmp_path, counts=[math.factorial(n) for n in range(15)])
    assert done.exit_code == 0
    assert "not found" in done.stdout
    assert any("Not available" in text for text in svg_text(tmp_path / "amplitudes.svg"))


@pytest.mark.parametrize(
    ("arguments", "counts", "cause"),
    [
        (["-"], TRAILS[:5], "too few terms"),
        (["-"], [count % 2**32 for count in TRAILS], "line 22"),
        (["-", "--gamma", "x"], TRAILS, "gamma must be a number"),
        (["no-such-file"], TRAILS, "No such file"),
        (["-", "--plots", f"{__file__}/plots"], TRAILS, "cannot write plots"),
    ],
)
def test_bad_input_fails_with_the_cause_and_no_output(arguments, counts, cause):
    done = run("analyse", *arguments, counts=counts)
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr


def test_help_has_an_example():
    assert "trailmill analyse trails.txt" in run("analyse", "--help").stdout


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (2.72060269, 1.46e-5, "2.720603(15)"),
        (1.23456, 0.00999, "1.235(10)"),
        (-0.3, 1.82, "-0.3(1.8)"),
        (3.6037872e60, 2.5e54, "3.6037872(25)e+60"),
        (0.25, 0, "0.25"),
        (None, None, "-"),
    ],
)
def test_errors_are_written_in_the_last_digits(value, error, text):
    assert with_error(value, error) == text
