"""A problem is a value, from which all else follows."""

import pytest

from worker.enumeration import OutOfMemory, Request, count_strip, plan
from worker.enumeration.planning import Plan, splits
from worker.enumeration.strips.strip import Kind
from worker.errors import InvalidInput
from worker.problems import OBSERVABLES, PROBLEMS, problem_named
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


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        (
            {"lattice": "honeycomb", "ensemble": "bridges"},
            "ensemble",
            "possible: walks, walks .half",
        ),
        ({"model": "polygons", "ensemble": "half_plane"}, "ensemble", "polygons .triangular.$"),
        ({"lattice": "triangular", "components": True}, "components", "of the square lattice"),
        ({"ensemble": "bridges", "components": True}, "components", "have no components"),
        ({"observable": "surface_contacts"}, "observable", "is for walks .half_plane. and trails"),
        ({"ensemble": "bridges", "observable": "surface_contacts"}, "observable", "come back"),
        ({"ensemble": "half_plane", "observable": "end_to_end"}, "observable", "end_height"),
        ({"model": "trails", "lattice": "triangular", "steps": 40}, "steps", "from 0 to 39"),
    ],
)
def test_what_is_not_built_is_refused_with_what_is(fields, field, words):
    with pytest.raises(InvalidInput, match=words) as error:
        Request(**{"model": "walks", "steps": 3} | fields)
    assert error.value.field == field


@pytest.mark.parametrize("each", PROBLEMS, ids=lambda each: each.key)
def test_the_kernel_takes_every_strip_of_the_longest_series(each):
    for name in None, *(name for name, kind in OBSERVABLES.items() if kind.suits(each)):
        request = Request.of(each, each.most_steps, observable=name)
        for widest in {splits(request)[0], splits(request)[-1]}:
            for part in Plan(request, widest, recount=True).parts:
                for kind in filter(part.widths, Kind):
                    for width in {part.widths(kind)[i] for i in (0, -1)}:
                        with pytest.raises(OutOfMemory):
                            count_strip(part.strip(kind, width), threads=1, memory_bytes=0)
