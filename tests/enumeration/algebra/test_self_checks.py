"""Each self-check must be able to fail, so each is given a strip with one wrong count."""

from functools import cache

import pytest

from tests.enumeration.terms import with_error
from worker.enumeration import CheckFailed, Request, count_strip
from worker.enumeration.algebra import assemble_plan, checks
from worker.enumeration.planning import Plan
from worker.enumeration.strips.strip import MARKS, Kind
from worker.problems.observables import EndToEnd, Revisits

SYMMETRY = "rotation_symmetry"
PLAN = Plan(Request("trails", 31), widest=5)


@cache
def true_results(plan):
    return {strip.key: count_strip(strip, threads=1, memory_bytes=2**28) for strip in plan.strips}


def assemble_with_error(kind, width, place, error, plan=PLAN):
    key = plan.strip(kind, width).key
    damaged = true_results(plan) | {key: with_error(true_results(plan)[key], place, error)}
    return assemble_plan(plan, damaged, lambda: None)


@pytest.mark.parametrize(
    ("check", "kind", "width", "place", "error"),
    [
        (checks.VANISHING, Kind.ALL, 3, (0, 0, 0, 15, 5), 8),
        (checks.VANISHING, Kind.RIM, 3, (1, 0, 0, 10, 5), 8),
        (checks.VANISHING, Kind.CAPPED, 3, (0, 4, 2, 6, 8), 8),
        (checks.VANISHING, Kind.HANGING, 3, (1, 4, 0, 6, 5), 8),
        (checks.OVERLAP, Kind.ALL, 5, (0, 0, 0, 9, 12), 8),
        (checks.OVERLAP, Kind.CAPPED, 2, (0, 0, 0, 5, 7), 8),
        (checks.VANISHING, Kind.LOOPS, 1, (0, 3, 0, 5, 4), 8),
        (SYMMETRY, Kind.ALL, 5, (0, 0, 0, 7, 15), 8),
        (checks.OVERLAP, Kind.CAPPED, 3, (0, 1, 1, 4, 9), 8),
        ("counts_are_4_mod_8", Kind.ALL, 5, (0, 0, 0, 16, 15), 1),
    ],
)
def test_a_wrong_count_is_caught(check, kind, width, place, error):
    with pytest.raises(CheckFailed, match=check):
        assemble_with_error(kind, width, place, error)


POLYGONS = Plan(Request("polygons", 40), widest=7)
CLOSED_TRAILS = Plan(Request("closed_trails", 40), widest=7)
DISTANCES = Plan(Request("walks", 23, observable="end_to_end"), widest=3)
REVISITS = Plan(Request("trails", 23, observable="revisits"), widest=3)
SQUARE, DEPTH = MARKS * EndToEnd.SQUARE, MARKS * EndToEnd.DEPTH + 1
TWICE = MARKS * 2


@pytest.mark.parametrize(
    ("plan", "check", "kind", "width", "place", "error"),
    [
        (POLYGONS, checks.VANISHING, Kind.ALL, 7, (0, 0, 0, 20, 12), 1),
        (POLYGONS, checks.VANISHING, Kind.CAPPED, 2, (0, 3, 2, 9, 6), 1),
        (POLYGONS, checks.OVERLAP, Kind.CAPPED, 2, (0, 3, 2, 9, 8), 1),
        (POLYGONS, SYMMETRY, Kind.ALL, 7, (0, 0, 0, 12, 20), 1),
        (CLOSED_TRAILS, checks.OVERLAP, Kind.ALL, 7, (0, 0, 0, 20, 18), 1),
        (CLOSED_TRAILS, SYMMETRY, Kind.ALL, 7, (0, 0, 0, 12, 20), 1),
        (DISTANCES, checks.VANISHING, Kind.ALL, 2, (DEPTH, 0, 0, 14, 3), 8),
        (DISTANCES, checks.OVERLAP, Kind.CAPPED, 3, (SQUARE, 0, 0, 4, 9), 8),
        (DISTANCES, SYMMETRY, Kind.ALL, 3, (SQUARE, 0, 0, 7, 11), 8),
        (DISTANCES, EndToEnd.check, Kind.ALL, 3, (SQUARE, 0, 0, 12, 11), 2),
        (REVISITS, checks.VANISHING, Kind.ALL, 3, (TWICE, 0, 0, 14, 5), 8),
        (REVISITS, checks.OVERLAP, Kind.CAPPED, 3, (TWICE, 0, 0, 4, 9), 8),
        (REVISITS, SYMMETRY, Kind.ALL, 3, (TWICE, 0, 0, 7, 11), 8),
    ],
)
def test_closed_paths_and_observables_have_checks_of_their_own(
    plan, check, kind, width, place, error
):
    assert check in assemble_with_error(kind, width, place, 0, plan).checks
    with pytest.raises(CheckFailed, match=check):
        assemble_with_error(kind, width, place, error, plan)


HONEYCOMB = Plan(Request("walks", 30, lattice="honeycomb"), widest=4)
HEXAGONS = Plan(Request("polygons", 42, lattice="honeycomb"), widest=5)
TRIANGULAR = Plan(Request("walks", 15, lattice="triangular"), widest=3)
WALL = Plan(Request("walks", 15, ensemble="half_plane", observable="surface_contacts"), widest=4)
BRIDGES = Plan(Request("trails", 15, ensemble="bridges"), widest=7)


@pytest.mark.parametrize(
    ("plan", "check", "kind", "width", "place", "error"),
    [
        (HONEYCOMB, checks.VANISHING, Kind.ALL, 4, (0, 0, 0, 11, 4), 2),
        (HONEYCOMB, checks.OVERLAP, Kind.ALL, 4, (0, 0, 0, 8, 8), 2),
        (HONEYCOMB, "both_grids_agree", Kind.ALL, 4, (0, 0, 0, 11, 10), 2),
        (HONEYCOMB, "bond_classes_balance", Kind.ALL, 4, (0, 0, 0, 20, 9), 2),
        (HONEYCOMB, "counts_are_0_mod_3", Kind.ALL, 4, (0, 0, 0, 20, 10), 2),
        (HEXAGONS, "both_grids_agree", Kind.ALL, 5, (0, 0, 0, 18, 14), 1),
        (HEXAGONS, "bond_classes_balance", Kind.ALL, 5, (0, 0, 0, 30, 12), 1),
        (TRIANGULAR, checks.VANISHING, Kind.ALL, 2, (1, 0, 0, 4, 1), 1),
        (TRIANGULAR, checks.OVERLAP, Kind.CAPPED, 2, (0, 1, 0, 1, 6, 3), 2),
        (TRIANGULAR, "bond_classes_permute", Kind.ALL, 3, (0, 0, 0, 5, 10, 3), 2),
        (WALL, checks.VANISHING, Kind.RISING, 2, (29, 0, 0, 8, 2), 1),
        (WALL, checks.OVERLAP, Kind.HANGING, 0, (14, 3, 0, 2, 0), 1),
        (WALL, "counts_are_1_mod_2", Kind.RISING, 1, (22, 0, 0, 12, 3), 1),
        (BRIDGES, checks.VANISHING, Kind.RIM, 1, (1, 0, 0, 5, 1), 1),
        (BRIDGES, "counts_are_1_mod_2", Kind.RIM, 2, (1, 0, 0, 7, 6), 1),
    ],
)
def test_each_other_problem_has_checks_that_can_fail(plan, check, kind, width, place, error):
    assert check in assemble_with_error(kind, width, place, 0, plan).checks
    with pytest.raises(CheckFailed, match=check):
        assemble_with_error(kind, width, place, error, plan)


def test_a_trail_under_the_wrong_number_of_revisits_is_caught():
    key = REVISITS.strip(Kind.ALL, 3).key
    result = true_results(REVISITS)[key]
    moved = with_error(with_error(result, (TWICE, 0, 0, 12, 11), -1), (3, 0, 0, 12, 11), 1)
    with pytest.raises(CheckFailed, match=Revisits.check):
        assemble_plan(REVISITS, true_results(REVISITS) | {key: moved}, lambda: None)


@pytest.mark.parametrize(
    ("steps", "modulus", "widest", "expected"),
    [
        (23, None, 3, [checks.VANISHING, checks.OVERLAP, SYMMETRY, "counts_are_4_mod_8"]),
        (23, 12, 5, [checks.VANISHING, SYMMETRY, "counts_are_4_mod_8"]),
        (23, 6, 5, [checks.VANISHING, SYMMETRY]),
        (0, None, 0, []),
    ],
)
def test_only_checks_that_could_fail_are_reported(
    steps, modulus, widest, expected, enumerate_paths
):
    assert list(enumerate_paths("walks", steps, modulus, widest=widest).checks) == expected
