"""`trailmill.count` and `trailmill.analyse`."""

import itertools
import json
import pickle
from decimal import Decimal
from fractions import Fraction

import flint
import numpy
import pytest

import trailmill
from tests.published import TRAILS, WALKS
from trailmill.sources import series_file
from trailmill.values import plain
from worker.analysis import Series, read_series
from worker.enumeration import to_bfile

TERMS = TRAILS[:12]
QUICK = {"orders": [1], "predict": 0}


class Integer:
    """Like Sage's, it is no subclass of int."""

    def __init__(self, value):
        self._value = value

    def __index__(self):
        return self._value


class Rational:
    """Like Sage's, it has methods for its parts, and an __index__ that may refuse."""

    def __init__(self, top, bottom):
        self.numerator, self.denominator = lambda: Integer(top), lambda: Integer(bottom)

    def __index__(self):
        raise TypeError("not an integer")


class Vector:
    """Like Sage's, it has no __iter__."""

    def __getitem__(self, index):
        return Integer(TERMS[index])


def test_counts_are_python_integers_past_64_bits():
    result = trailmill.count("walks", steps=45)
    assert result.counts == WALKS[:46]
    assert result.counts[-1] > 2**64
    assert {type(count) for count in result.counts} == {int}
    assert pickle.loads(pickle.dumps(result)) == trailmill.Counts.from_json(result.to_json())


def test_the_fields_of_a_request_take_any_kind_of_integer():
    result = trailmill.count(
        "trails",
        width=Integer(2),
        modulus=flint.fmpz(101),
        components=numpy.True_,
        threads=numpy.int8(1),
        memory=Integer(2**30),
    )
    assert result.counts == tuple(count % 101 for count in TERMS)
    assert repr(result).startswith("trails to 11 mod 101 with components\n n  counts\n 0       1")


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (Rational(43, 32), Fraction(43, 32)),
        (Rational(6, 2), 3),
        (flint.fmpq(43, 32), Fraction(43, 32)),
        (numpy.uint64(2**64 - 1), 2**64 - 1),
        (numpy.float32(0.1), "0.1"),
        (Decimal("0.36756000000000000001"), "0.36756000000000000001"),
        (range(1, 3), [1, 2]),
        (True, True),
    ],
)
def test_other_libraries_numbers_become_ours_exactly(given, meant):
    assert (plain(given), type(plain(given))) == (meant, type(meant))


def test_a_function_can_follow_the_progress(capsys):
    seen = []
    trailmill.count("trails", 15, progress=lambda *report: seen.append(report))
    assert seen == sorted(seen, key=lambda report: report[0])
    assert seen[0][0] < 1 and seen[-1] == (1, "done", 0)
    assert capsys.readouterr() == ("", "")


def test_every_kind_of_source_is_the_same_series(tmp_path):
    path = tmp_path / "trails.txt"
    path.write_text(to_bfile(TERMS), encoding="utf-16")
    result, by_n = trailmill.count("trails", 11), dict(reversed(list(enumerate(TERMS))))
    for source in (result, path, str(path), map(Integer, TERMS), Vector(), by_n):
        assert read_series(series_file(source)) == Series.from_counts(TERMS)


def test_an_analysis_takes_a_rational_exactly():
    analysis = trailmill.analyse(TERMS, gamma=Rational(43, 32), **QUICK)
    assert analysis["options"]["gamma"] == "43/32"
    assert analysis.estimates["lambda"].value == pytest.approx(2.72, abs=0.02)
    assert repr(analysis).startswith("12 terms, n = 0 to 11")


def test_lambda_is_spelt_with_an_underscore_and_force_accepts_odd_terms():
    mistyped = [*TRAILS[:15], 10 * TRAILS[15], *TRAILS[16:20]]
    with pytest.raises(trailmill.InvalidInput, match="15"):
        trailmill.analyse(mistyped)
    analysis = trailmill.analyse(mistyped, force=True, lambda_=2.72, last_n=Integer(11), **QUICK)
    assert analysis.to_json()["options"]["lambda"] == "68/25"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "exactly one of steps and width"),
        ({"steps": 7.0}, "steps must be an integer"),
        ({"steps": Rational(7, 2)}, "steps must be an integer"),
        ({"steps": 7, "modulus": 2.0**61}, "modulus must be an integer"),
        (
            {"steps": 7, "modulo": 5},
            "unknown field 'modulo'; the fields are: steps, width, modulus",
        ),
        ({"steps": 7, "components": "no"}, "components must be True or False"),
        ({"steps": 7, "threads": 0}, "^threads must be an integer"),
        ({"steps": 7, "widest": "1"}, "widest must be an integer"),
        ({"steps": 87, "memory": "1G"}, "the most that fits"),
    ],
)
def test_a_bad_count_is_refused_with_its_cause(arguments, cause):
    with pytest.raises(trailmill.InvalidInput, match=cause):
        trailmill.count("trails", **arguments)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ([*TERMS, 1.3e6], r"series\[12\] must be an integer, not 1300000.0; a float"),
        ([*TERMS, "1, 2"], r"series\[12\] must be an integer"),
        ([*TERMS, 10**5000], "too many digits"),
        (itertools.repeat(10**300), "too many terms for their length"),
        (set(TERMS), "not set"),
        (None, "not NoneType"),
        ([], "no terms found"),
        ("no such file.txt", "cannot read 'no such file.txt': No such file"),
    ],
    ids=range(8),
)
def test_a_bad_series_is_refused_with_its_cause(source, cause):
    with pytest.raises(trailmill.InvalidInput, match=cause):
        trailmill.analyse(source)


def test_residues_are_not_analysed():
    with pytest.raises(trailmill.InvalidInput, match="modular"):
        trailmill.analyse(trailmill.count("trails", 15, modulus=2**61 - 1))


def test_every_name_is_there_and_every_error_has_one_root():
    found = [getattr(trailmill, name) for name in trailmill.__all__]
    errors = [kind for kind in found if isinstance(kind, type) and issubclass(kind, Exception)]
    assert trailmill.TooLarge in errors
    assert all(issubclass(kind, trailmill.TrailmillError) for kind in errors)


def test_a_scratch_directory_may_be_at_home_and_checkpoints_need_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("TRAILMILL_PORT", "of no concern to a local count")
    assert trailmill.count("walks", 5, scratch="~/x").counts[5] == 284
    assert [path.relative_to(tmp_path).parts for path in tmp_path.glob("*/*")] == [("home", "x")]
    with pytest.raises(trailmill.InvalidInput, match=r"^checkpoint_seconds needs scratch$"):
        trailmill.count("walks", 5, checkpoint_seconds=60)
    with pytest.raises(trailmill.DiskFailed):
        trailmill.count("walks", 5, scratch="/dev/null")


def test_a_saved_result_loads_from_its_path_and_anything_else_is_refused(tmp_path):
    result, path = trailmill.count("walks", 5), tmp_path / "walks.json"
    path.write_text(json.dumps(result.to_json()))
    assert trailmill.Counts.from_json(path) == trailmill.Counts.from_json(str(path)) == result
    for wrong, cause in (tmp_path / "none", "No such file"), ([1], "object"), ({}, "has no"):
        with pytest.raises(trailmill.InvalidInput, match=cause):
            trailmill.Counts.from_json(wrong)
