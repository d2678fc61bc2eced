"""Each self-check must be able to fail, so each is given a strip with one wrong count."""

from dataclasses import replace
from functools import cache

import pytest

from tests.enumeration.terms import routes_by_place
from worker.enumeration import CheckFailed, Request, checks, count_strip
from worker.enumeration.algebra import assemble_plan
from worker.enumeration.planning import Plan
from worker.enumeration.strip import COUNT_BYTES, PACKED_TERM, Kind

PLAN = Plan(Request("trails", 31), widest=5)


@cache
def true_results():
    return {strip.key: count_strip(strip, threads=1, memory_bytes=2**28) for strip in PLAN.strips}


def assemble_with_error(kind, width, place, error):
    key = PLAN.strip(kind, width).key
    result = true_results()[key]
    routes = routes_by_place(result)
    routes[place] += error
    packed = b"".join(
        PACKED_TERM.pack(*at, count.to_bytes(COUNT_BYTES, "little")) for at, count in routes.items()
    )
    damaged = true_results() | {key: replace(result, packed_terms=packed)}
    return assemble_plan(PLAN, damaged, lambda: None)


@pytest.mark.parametrize(
    ("check", "kind", "width", "place", "error"),
    [
        (checks.VANISHING, Kind.ALL, 3, (0, 0, 0, 15, 5), 8),
        (checks.VANISHING, Kind.RIM, 3, (1, 0, 0, 10, 5), 8),
        (checks.VANISHING, Kind.CAPPED, 3, (0, 4, 2, 6, 5), 8),
        (checks.OVERLAP, Kind.ALL, 5, (0, 0, 0, 9, 12), 8),
        (checks.OVERLAP, Kind.CAPPED, 2, (0, 4, 0, 4, 6), 8),
        (checks.OVERLAP, Kind.LOOPS, 1, (0, 3, 0, 5, 2), 8),
        (checks.SYMMETRY, Kind.ALL, 5, (0, 0, 0, 7, 15), 8),
        (checks.OVERLAP, Kind.CAPPED, 3, (0, 1, 1, 4, 9), 8),
        (checks.RESIDUES, Kind.ALL, 5, (0, 0, 0, 16, 15), 1),
    ],
)
def test_a_wrong_count_is_caught(check, kind, width, place, error):
    with pytest.raises(CheckFailed, match=check):
        assemble_with_error(kind, width, place, error)


@pytest.mark.parametrize(
    ("steps", "modulus", "widest", "expected"),
    [
        (23, None, 3, [checks.VANISHING, checks.OVERLAP, checks.SYMMETRY, checks.RESIDUES]),
        (23, 12, 5, [checks.VANISHING, checks.SYMMETRY, checks.RESIDUES]),
        (23, 6, 5, [checks.VANISHING, checks.SYMMETRY]),
        (0, None, 0, []),
    ],
)
def test_only_checks_that_could_fail_are_reported(
    steps, modulus, widest, expected, enumerate_paths
):
    assert list(enumerate_paths("walks", steps, modulus, widest=widest).checks) == expected
