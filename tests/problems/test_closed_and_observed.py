"""Closed paths and observables, against brute force, published values and each other."""

import json

import pytest

from tests import published
from tests.enumeration import brute_force
from tests.enumeration.brute_force import STEPS
from worker.enumeration import Enumeration, Request, result_to_bfile, result_to_csv
from worker.enumeration.planning import Plan, splits

SERIES = [
    ("polygons", None),
    ("closed_trails", None),
    ("walks", "end_to_end"),
    ("trails", "end_to_end"),
    ("trails", "revisits"),
]
each_series = pytest.mark.parametrize(("name", "observable"), SERIES)


def values(result):
    return list(result.end_to_end or result.revisits or result.counts)


@each_series
def test_every_short_length_and_split_equals_brute_force(name, observable, enumerate_paths):
    expected = {
        "polygons": lambda: brute_force.closed_counts("walks"),
        "closed_trails": lambda: brute_force.closed_counts("trails"),
        "end_to_end": lambda: brute_force.end_to_end(name),
        "revisits": brute_force.revisits,
    }[observable or name]()
    for steps in range(STEPS + 1):
        for widest in splits(Request(name, steps)):
            result = enumerate_paths(name, steps, observable=observable, widest=widest)
            assert values(result) == expected[: steps + 1], (steps, widest)


@each_series
def test_every_split_agrees_with_plain_strips_alone(name, observable, enumerate_paths):
    for steps in (22, 23) if observable else (35, 40):
        *tall, plain = splits(Request(name, steps))
        expected = enumerate_paths(name, steps, observable=observable, widest=plain)
        assert len(tall) >= 2
        for widest in tall:
            result = enumerate_paths(name, steps, observable=observable, widest=widest)
            assert (result.counts, result.rows) == (expected.counts, expected.rows), widest


def test_published_polygons(enumerate_paths):
    counts = enumerate_paths("polygons", 61, threads=2, widest=11).counts
    assert counts[4::2] == published.POLYGONS[:29]
    assert not any(counts[:4] + counts[1::2])


def test_published_distances_of_walks(enumerate_paths):
    result = enumerate_paths("walks", 37, threads=2, observable="end_to_end", widest=7)
    assert result.end_to_end == (0, *(4 * sum_ for sum_ in published.WALK_DISTANCE_QUARTERS[:37]))
    assert result.counts == published.WALKS[:38]


def test_trails_as_far_as_backtracking_went(enumerate_paths):
    assert enumerate_paths("closed_trails", 14).counts == published.CLOSED_TRAILS
    distances = enumerate_paths("trails", 14, observable="end_to_end").end_to_end
    assert distances == published.TRAIL_DISTANCES


def test_revisits_run_from_the_walks_to_the_trails(enumerate_paths):
    result = enumerate_paths("trails", 27, threads=2, observable="revisits", widest=5)
    assert result.revisits[14] == published.REVISITS_AT_14
    assert tuple(row[0] for row in result.revisits) == published.WALKS[:28]
    assert tuple(map(sum, result.revisits)) == result.counts == published.TRAILS[:28]


@each_series
@pytest.mark.parametrize("modulus", [2, 1000, 2**64])
def test_a_modulus_gives_what_a_longer_result_answers(name, observable, modulus, enumerate_paths):
    steps = 17 if observable else 33
    fresh = enumerate_paths(name, steps, modulus, observable=observable, widest=steps // 4 - 1)
    exact = enumerate_paths(name, steps + 2, observable=observable)
    derived = exact.restricted_to(fresh.request)
    assert (fresh.counts, fresh.rows) == (derived.counts, derived.rows)
    assert fresh.counts == tuple(count % modulus for count in exact.counts[: steps + 1])
    if observable:
        assert fresh.rows[-1] == tuple(value % modulus for value in exact.rows[steps])


@pytest.mark.parametrize("observable", ["end_to_end", "revisits"])
def test_an_observable_answers_for_the_counts_and_components(observable, enumerate_paths):
    plain = enumerate_paths("trails", 13, None, True)
    observed = enumerate_paths("trails", 15, None, True, observable=observable)
    derived = observed.restricted_to(plain.request)
    assert (derived.counts, derived.components, derived.rows) == (
        plain.counts,
        plain.components,
        None,
    )
    assert not plain.answers(Request("trails", 5, observable=observable))


@each_series
def test_results_survive_json(name, observable, enumerate_paths):
    result = enumerate_paths(name, 9, observable=observable)
    assert Enumeration.from_json(json.loads(json.dumps(result.to_json()))) == result


def test_the_formats_of_distances(enumerate_paths):
    result = enumerate_paths("trails", 2, observable="end_to_end")
    assert result.to_json()["end_to_end"] == ["0", "4", "32"]
    assert result_to_bfile(result) == "0 0\n1 4\n2 32\n"
    assert result_to_csv(result) == "n,count,end_to_end\n0,1,0\n1,4,4\n2,12,32\n"


def test_the_formats_of_revisits(enumerate_paths):
    result = enumerate_paths("trails", 4, observable="revisits")
    assert result.to_json()["revisits"] == [["1"], ["4"], ["12"], ["36"], ["100", "8"]]
    assert result_to_bfile(result) == "0 1\n1 4\n2 12\n3 36\n4 100\n5 8\n"
    lines = result_to_csv(result).splitlines()
    assert [lines[0], *lines[-2:]] == ["n,count,revisits_0,revisits_1", "3,36,36,0", "4,108,100,8"]


def test_distances_share_their_loops_with_the_counts():
    plans = (Plan(Request("walks", 31, observable=name), 5) for name in (None, "end_to_end"))
    shared = set.intersection(*({strip.key for strip in plan.strips} for plan in plans))
    assert shared
    assert all("-loops-" in key for key in shared)
