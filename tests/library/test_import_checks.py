"""What a file must be to be imported."""

import json
from pathlib import Path

import pytest

from tests.published import POLYGONS, TRAILS, WALKS
from worker.enumeration import CheckFailed, Request, result_to_bfile, to_bfile
from worker.enumeration.formats import FORMATS
from worker.enumeration.importing import read_series
from worker.enumeration.importing.checking import checked, first_terms
from worker.errors import InvalidInput
from worker.problems import OBSERVABLES, PROBLEMS

SERIES = Path(__file__).parents[2] / "docs/series"
KINDS = [
    Request.of(problem, 12, observable=name)
    for problem in PROBLEMS
    for name in (None, *(name for name, each in OBSERVABLES.items() if each.suits(problem)))
]


def imported(file, **said):
    text = file if isinstance(file, str) else json.dumps(file)
    return checked(read_series(text.encode(), said, lambda like: ()))[0]


@pytest.mark.parametrize("request_", KINDS, ids=lambda request: request.title)
def test_whatever_we_write_of_any_kind_is_read_back(request_):
    result = first_terms(request_)
    said = request_.problem.names | {"observable": request_.observable}
    for form in "json", "bfile", "oeis":
        series = imported(FORMATS[form].write(result), **said)
        assert (series.request, series.counts, series.rows) == (
            request_,
            result.counts,
            result.rows,
        )


def test_components_are_read_and_must_add_up():
    result = first_terms(Request("walks", 0, components=True))
    assert imported(result.to_json()).components == result.components
    broken = result.to_json()
    del broken["components"]["Q"]
    with pytest.raises(InvalidInput, match="components must be"):
        imported(broken)


def test_a_bfile_is_recognised_by_its_first_terms_in_either_indexing():
    polygons = imported("".join(f"{n} {p}\r\n" for n, p in enumerate(POLYGONS[:8], start=2)))
    assert (polygons.request, polygons.counts[4::2]) == (Request("polygons", 18), POLYGONS[:8])
    assert imported("\ufeff" + to_bfile(WALKS[:13]).partition("\n")[2]).counts == WALKS[:13]
    with pytest.raises(InvalidInput, match=r"give the model.*of walks and of trails"):
        imported(to_bfile(WALKS[:4]))


def test_residues_are_never_taken_for_exact_counts():
    for modulus, n in (2**64, 45), (1000, 7):
        residues = to_bfile([count % modulus for count in WALKS[: n + 1]])
        with pytest.raises(CheckFailed, match=f"n = {n}.*give their modulus"):
            imported(residues, model="walks")
        assert imported(residues, model="walks", modulus=modulus).request.modulus == modulus
    assert imported("# modulo 2^64\n" + to_bfile(WALKS[:13])).request.modulus == 2**64
    with pytest.raises(CheckFailed, match="n = 7 is no residue"):
        imported(to_bfile(WALKS[:13]), model="walks", modulus=1000)


@pytest.mark.parametrize(
    ("name", "place", "change", "says"),
    [
        ("trails-end_to_end", ("counts", 20), 8, "fresh count .* n = 20"),
        ("trails-end_to_end", ("counts", 60), 1, "60 steps is 5 modulo 8"),
        ("trails-end_to_end", ("end_to_end", 60), 4, "mod_16 failed: the sum for 60"),
        ("trails-end_to_end", ("end_to_end", 67), 10**32, "n = 67 breaks the growth"),
        ("trails-revisits", ("revisits", 50, 3), 8, "does not add up .* n = 50"),
    ],
)
def test_a_wrong_term_is_found_by_each_check(name, place, change, says):
    table = file = json.loads((SERIES / f"{name}.json").read_text())
    for index in place[:-1]:
        table = table[index]
    table[place[-1]] = str(int(table[place[-1]]) + change)
    with pytest.raises(CheckFailed, match=says):
        imported(file)


GOOD = {"model": "trails", "modulus": None, "counts": list(map(str, TRAILS[:13]))}


@pytest.mark.parametrize(
    ("file", "said", "says"),
    [
        ("# nothing\n", {}, "no terms"),
        ("0 1\n1 4\n1 4\n", {}, "does not rise at line 3"),
        ("0 1\n1 4.0\n", {}, "line 2 is not"),
        ("0 1\n1 4\n3 36\n", {"model": "walks"}, "no term for n = 2"),
        ("0 1\n1 4", {"model": "walks", "modulus": 7}, "cut short"),
        ("# modulo 7\n0 1\n", {"model": "walks", "modulus": 9}, "modulus is 7"),
        ("# DISPUTED: so\n0 1\n", {"model": "walks"}, "disputed"),
        (to_bfile([1] * 300), {"model": "walks"}, "go up to"),
        (to_bfile([0] * 20), {"model": "walks", "observable": "end_to_end"}, "the counts first"),
        (json.dumps(GOOD)[:-9], {}, "cut short"),
        ("[" * 100_000, {}, "not valid JSON"),
        ({"estimates": {}}, {}, "has model, counts and modulus"),
        (GOOD | {"counts": [1, 4]}, {}, "decimal strings"),
        (GOOD | {"modulus": "0"}, {}, "modulus must be"),
        (GOOD | {"steps": 13}, {}, "end at n = 12"),
        (GOOD | {"model": ["x"]}, {}, "model must be"),
        (GOOD | {"observable": "revisits"}, {}, "revisits must be a list"),
        (GOOD | {"disputed": "so"}, {}, "disputed"),
        (GOOD, {"model": "walks"}, "has model = trails, but walks was given"),
        (GOOD, {"modulus": 7}, "has no modulus"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_malformed_file_is_refused(file, said, says):
    with pytest.raises(InvalidInput, match=says):
        imported(file, **said)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("end", ["\r", "\r\n"])
def test_a_file_may_have_notes_and_be_saved_on_any_system(encoding, end):
    for text in to_bfile(TRAILS[:13]), "// note\n" + json.dumps(GOOD, indent=2):
        data = f"# from the cluster\n{text}".replace("\n", end).encode(encoding)
        assert read_series(data, {}, lambda like: ()).counts == TRAILS[:13]


def test_nothing_that_a_file_says_of_itself_is_believed():
    origin = dict.fromkeys(("id", "by", "at", "source", "claimed_steps", "checked_steps"), "x")
    provenance = {"version": "1\n13 0", "cpu_seconds": "long", "widest": -1}
    boasts = {"checks": ["independent_recount", "x"], "confirmed_steps": 12, "commit": "\n"}
    series = imported(GOOD | boasts | {"imported": origin, "provenance": provenance})
    assert series.checks == ("first_terms_counted_afresh", "counts_are_4_mod_8")
    assert (series.provenance.version, series.provenance.commit) == ("unknown", None)
    assert result_to_bfile(series) == to_bfile(TRAILS[:13])
