"""`trailmill analyse`, its summary and its plots."""

import copy
import json
import math
import re
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from app.cli import main
from tests.analysis.known_series import TRAILS, trails_at_43_32
from trailmill.analysis_summary import with_error
from trailmill.plots import figures
from worker.analysis.figures import define_figures
from worker.enumeration.formats import to_bfile


def run(*arguments, counts=TRAILS):
    return CliRunner().invoke(main, list(map(str, arguments)), input=to_bfile(counts))


def svg_text(path):
    return [text.strip() for text in ElementTree.parse(path).getroot().itertext() if text.strip()]


def test_json_from_a_file_is_the_whole_result(tmp_path):
    (tmp_path / "trails.txt").write_text(to_bfile(TRAILS), encoding="utf-16")
    done = run("analyze", tmp_path / "trails.txt", "--gamma", "43/32", "--format", "json")
    result = json.loads(done.stdout)
    assert result.pop("reading")["first_terms"][4] == {"n": 4, "value": "108"}
    assert result == trails_at_43_32()
    assert done.stderr == ""


def test_every_option_has_a_flag():
    flags = "--gamma 1 --lambda 2.72 --delta 3/4 --order 2 --order 1 --correction-terms 2 "
    flags += "--alternating-terms 3 --alternating-exponent -2 --predict 1 --last-n 15 "
    flags += "--ladder 1/2,1 --extend 3"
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
        "ladder": ["1/2", "1"],
        "nu": None,
        "weight": None,
        "transition": False,
        "extend": 3,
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


def test_a_column_is_divided_by_another_file_and_the_reading_is_shown(tmp_path):
    # (n + 1) 3^n / 2^(n + 1), so that λ = 3/2, γ = 2 and A = 1/2.
    rows = "".join(f"{n} 7 {(n + 1) * 3**n}\n" for n in range(1, 16))
    (tmp_path / "table").write_text("Made up\nn count sum\n" + rows)
    (tmp_path / "list").write_text(str([2 ** (n + 1) for n in range(1, 15)]))
    flags = ["--column", "sum", "--divide-by", tmp_path / "list", "--order", 1]
    assert "--divisor-first-n" in run("analyse", tmp_path / "table", *flags).stderr
    text = run("analyse", tmp_path / "table", *flags, "--divisor-first-n", 1).stdout
    for shown in (
        "Read 15 terms, n = 1 to 15, from column sum c_1 = 6, c_2 = 27,",
        "Skipped line 1 (title): Made up",
        "Divided by 14 terms, n = 1 to 14 c_1 = 4,",
        "Ratio of 14 terms, n = 1 to 14 c_1 = 3/2, c_2 = 27/8,",
        "λ = 1.5 ",
        "γ = 2 ",
    ):
        assert shown in " ".join(text.split())
    assert float(re.search(r"A += ([\d.]+)", text)[1]) == pytest.approx(0.5)


def test_a_list_may_be_given_its_n():
    arguments = ["analyse", "-", "--first-n", "4", "--step", "2", "--order", "1"]
    done = CliRunner().invoke(main, arguments, input=str([9**k for k in range(12)]))
    assert "c_4 = 1, c_6 = 9," in done.stdout
    assert "λ = 3 " in " ".join(done.stdout.split())


def test_the_figures_are_matplotlibs_to_restyle():
    drawn = figures(trails_at_43_32())
    assert list(drawn)[:4] == ["ratios", "approximants", "amplitudes", "singularities"]
    (odd,) = [line for line in drawn["ratios"].axes[0].lines if line.get_label() == "odd n"]
    assert list(odd.get_xydata()[-1]) == [1 / 31, TRAILS[31] / TRAILS[30]]


@pytest.mark.parametrize("withheld", ["lambda", "x_c", "gamma"])
def test_a_figure_keeps_its_points_when_a_headline_value_is_missing(withheld):
    result = copy.deepcopy(trails_at_43_32())
    result["options"]["gamma"] = result["estimates"][withheld] = None
    for figure in define_figures(result)[:2]:
        assert sum(len(layer["points"]) for layer in figure["panels"][0]["layers"]) > 20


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
        (["-", "--column", "3"], TRAILS, "column '3' is not there"),
        (["-", "--divisor-step", "2"], TRAILS, "no series to divide by (see --divisor-step)"),
        (["-"], [f"{count} {2 * count}" for count in TRAILS], "(see --column)"),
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


def test_latex_has_the_estimates_and_why_any_is_missing(tmp_path):
    counts = [10**7 * math.comb(2 * n, n) for n in range(14)]
    done = run("analyse", "-", "--format", "latex", "--output", tmp_path / "a.tex", counts=counts)
    table = (tmp_path / "a.tex").read_text()
    assert (done.stdout, table.isascii()) == ("", True)
    assert r"$\lambda$ & $4$ & differential approximants \\" in table
    assert re.search(r"\$A\$ & \$5\.6418\d*\(\d+\) \\times 10\^\{6\}\$", table)
    short = run("analyse", "-", "--format", "latex", "--last-n", 19).stdout
    assert r"$A$ & not found & too few terms to rule out a logarithm; assume $\gamma$" in short


@pytest.mark.parametrize("flags", [["--no-wait"], ["--label", "x"]])
def test_flags_for_a_server_are_refused_without_one(flags):
    done = run("analyse", "-", *flags)
    assert (done.exit_code, done.stderr) == (2, f"Error: {flags[0]} needs --server\n")
