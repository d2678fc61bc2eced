"""The formats for a paper and for the OEIS."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import trailmill
from app.cli import main
from tests.published import POLYGONS, TRAILS, WALK_DISTANCE_QUARTERS, WALKS
from worker.enumeration import Request
from worker.enumeration.importing.checking import first_terms
from worker.enumeration.latex import escaped, result_to_latex
from worker.enumeration.oeis import entry_of, result_to_oeis
from worker.problems import PROBLEMS

SERIES = Path(__file__).parents[2] / "docs/series"
# The offset and first terms of each entry, from https://oeis.org.
ENTRIES = {
    "A001411": (0, WALKS[:7]),
    "A006817": (0, TRAILS[:7]),
    "A002931": (1, (0, *POLYGONS[:5])),
    "A078797": (1, WALK_DISTANCE_QUARTERS[:7]),
    "A116903": (0, (1, 3, 7, 19, 49, 131, 339)),
    "A001668": (0, (1, 3, 6, 12, 24, 48, 90)),
    "A006851": (0, (1, 3, 6, 12, 24, 48, 96)),
    "A001334": (0, (1, 6, 30, 138, 618, 2730, 11946)),
    "A006818": (0, (1, 6, 30, 150, 738, 3570, 17118)),
    "A036418": (1, (0, 0, 2, 3, 6, 15, 42)),
}
DISTANCES = Request("walks", 12, observable="end_to_end")
LISTED = [
    like
    for like in (DISTANCES, *(Request.of(problem, 12) for problem in PROBLEMS))
    if entry_of(like).number
]


def terms(text):
    return [tuple(map(int, line.split())) for line in text.splitlines() if line[0] != "#"]


def count(*words):
    return CliRunner().invoke(main, ["count", "walks", "--steps", "5", *words])


@pytest.mark.parametrize("like", LISTED, ids=lambda like: like.title)
def test_a_series_has_the_indexing_of_its_entry(like):
    text = result_to_oeis(first_terms(like))
    offset, known = ENTRIES[text[2:9]]
    assert terms(text)[: len(known)] == list(enumerate(known, start=offset))
    assert text.isascii() and "exact" in text and "Not confirmed" in text


@pytest.mark.parametrize(("modulus", "left"), [(7, 7), (10, 5), (2**64, 2**62), (64, 16)])
def test_residues_that_are_divided_say_their_true_modulus(modulus, left):
    text = result_to_oeis(first_terms(DISTANCES).restricted_to(replace(DISTANCES, modulus=modulus)))
    assert [term for _, term in terms(text)] == [q % left for q in WALK_DISTANCE_QUARTERS[:12]]
    assert f"residues modulo {left}," in text


def test_residues_are_said_to_be_such_in_the_file_or_beside_it():
    plain = count("--modulus", str(2**64))
    assert plain.stdout == count().stdout and not count().stderr
    assert f"residues modulo {2**64}, not exact" in plain.stderr
    for form in "latex", "oeis":
        assert "residues modulo 7, not exact" in count("--modulus", "7", "--format", form).stdout
    refused = count("--modulus", "4", "--observable", "end_to_end", "--format", "oeis", "--dry-run")
    assert refused.exit_code == 2 and "leaves nothing" in refused.stderr


@pytest.mark.parametrize("name", ["walks-end_to_end", "trails-revisits"])
def test_the_tables_of_a_long_series_hold_every_value_once(name):
    result = trailmill.Counts.from_json(SERIES / f"{name}.json")
    text = result_to_latex(result)
    cells = [re.findall(r"\d+", line) for line in text.splitlines() if re.match(r" +\d+ &", line)]
    shown = [tuple(map(int, row[k : k + 3])) for row in cells for k in range(0, len(row), 3)]
    if result.revisits:
        wanted = [(n, m, value) for n, row in enumerate(result.rows) for m, value in enumerate(row)]
    else:
        wanted = [(n, result.counts[n], value) for n, value in enumerate(result.end_to_end)]
    assert sorted(shown) == wanted
    assert text.count(r"\begin{table}") == text.count(r"\end{table}") > 1
    assert f"Confirmed by an independent recount to {result.request.steps} steps" in text


def test_text_stays_text_in_latex():
    assert escaped("50% of $x_1$ \\ é\n") == r"50\% of \$x\_1\$ \textbackslash{} [U+00E9][U+000A]"
