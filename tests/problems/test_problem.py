"""A problem is a value, from which all else follows."""

from fractions import Fraction

import pytest

from worker.enumeration import Request, count, plan
from worker.errors import InvalidInput
from worker.problems import PROBLEMS, Problem, problem, problem_named
from worker.problems.ensembles import Ensemble, chained
from worker.problems.lattices import SQUARE
from worker.problems.site_rules import WALKS
from worker.tasks.work import listing, series_key


def test_each_problem_has_a_key_of_its_own_and_is_found_by_its_fields():
    assert len({each.key for each in PROBLEMS}) == len(PROBLEMS)
    assert all(problem_named(**each.fields) is each for each in PROBLEMS)


def test_keys_and_records_are_those_of_release_0_2_0():
    request = Request("closed_trails", 31, 7, confirm=True)
    assert series_key(request) == "series/closed_trails/31/7/confirmed"
    assert listing(request).indexes == ["closed_trails", "closed_trails:confirmed"]
    assert [*request.to_record()] == [
        *("model", "steps", "modulus", "components", "observable", "confirm")
    ]
    assert plan(Request("trails", 21), 5)[-1].key == "trails-all-k1-v10-h19-n21-exact"


@pytest.mark.parametrize("field", ["model", "lattice", "ensemble"])
@pytest.mark.parametrize("name", ["kagome", None, ["square"]])
def test_an_unknown_name_is_refused_with_the_known_ones(field, name):
    with pytest.raises(InvalidInput, match=f"{field} must be one of: (walks|square|bulk)") as error:
        Request(**{"model": "walks", "steps": 3, field: name})
    assert error.value.field == field


class UpperHalf(Ensemble):
    name, pieces, gamma, most_vertical, symmetric = "upper", ("E", "X"), Fraction(61, 64), 63, False

    def paths(self, one, bond, pieces):
        return chained(pieces["E"], bond @ pieces["X"])


@pytest.mark.parametrize("widest", [2, 4])
def test_a_new_ensemble_is_one_short_class(monkeypatch, widest):
    new = Problem(SQUARE, WALKS, UpperHalf())
    monkeypatch.setitem(problem._BY_NAMES, tuple(new.names.values()), new)
    result = count(Request.of(new, 8), threads=1, memory_bytes=2**28, widest=widest)
    assert result.counts == (1, 3, 7, 19, 49, 131, 339, 899, 2345)  # OEIS A116903
    assert series_key(result.request) == "series/walks_upper/8/exact"
    assert not result.answers(Request("walks", 8))
