"""The other lattices and the wall, against backtracking and against themselves."""

import random
from dataclasses import replace

import pytest

from tests.enumeration.terms import routes_by_place
from tests.problems import backtracking
from worker.enumeration import Request, Strip, count, count_strip
from worker.enumeration.planning import splits
from worker.enumeration.strips.strip import Kind
from worker.problems import OBSERVABLES, PROBLEMS

OTHERS = [each for each in PROBLEMS if not each.is_the_papers]
SERIES = [
    pytest.param(each, name, id=f"{each.key}-{name}")
    for each in OTHERS
    for name in (None, *(name for name, kind in OBSERVABLES.items() if kind.suits(each)))
]
each_problem = pytest.mark.parametrize("problem", OTHERS, ids=lambda each: each.key)


def counted(request, widest=None):
    result = count(request, threads=1, memory_bytes=2**30, widest=widest)
    return result.counts, result.rows


@pytest.mark.parametrize(("problem", "observable"), SERIES)
def test_the_narrowest_and_the_widest_split_equal_backtracking(problem, observable):
    counts, rows = expected = backtracking.series(*problem.names.values(), observable)
    request = Request.of(problem, len(counts) - 1, observable=observable)
    for widest in {splits(request)[0], splits(request)[-1]}:
        assert counted(request, widest) == expected, widest
    for steps in range(4 if observable else 7):
        shorter = counts[: steps + 1], rows and rows[: steps + 1]
        assert counted(replace(request, steps=steps)) == shorter, steps


@pytest.mark.parametrize(("problem", "observable"), SERIES)
def test_high_cores_and_slabs_agree_with_plain_strips_alone(problem, observable):
    """Backtracking reaches only the lowest of them."""
    steps = {"square": 16, "honeycomb": 28, "triangular": 14}[problem.lattice.name]
    if problem.lattice.name == "triangular":
        steps -= 2 * problem.rule.strands_cross + 2 * bool(observable)
    if problem.lattice.name == "honeycomb":
        steps -= 6 * bool(observable)
    request = Request.of(problem, steps * (2 + problem.ensemble.closed) // 2, observable=observable)
    assert counted(request, splits(request)[0]) == counted(request, splits(request)[-1])


@each_problem
def test_a_confirmed_count_of_residues(problem):
    counts, _ = backtracking.series(*problem.names.values(), None)
    request = Request.of(problem, len(counts) - 1, modulus=12, confirm=True)
    assert counted(request)[0] == tuple(each % 12 for each in counts)


@pytest.mark.parametrize("kind", [Kind.ALL, Kind.RIM, Kind.CAPPED, Kind.LOOPS])
@pytest.mark.parametrize(
    ("grid", "rows", "vertical"),
    [("bricks", 5, 11), ("upright_bricks", 8, 16), ("triangular", 4, 9)],
)
def test_pruning_loses_nothing_on_any_grid(model, grid, rows, vertical, kind):
    def terms(strip):
        return routes_by_place(count_strip(strip, threads=1, memory_bytes=2**30))

    horizontal = vertical * (2 if grid == "bricks" else 1)
    loose = Strip(model, kind, 0, vertical + 4, horizontal, vertical + 4 + horizontal, grid=grid)
    loose = replace(loose, width=rows - 1 - loose.caps)
    reference, chance = terms(loose), random.Random(loose.key)
    for _ in range(5):
        v, h = chance.randint(vertical // 2, vertical), chance.randint(4, horizontal - 3)
        bonds = v + h - chance.randint(0, 3)
        expected = {}
        for place, routes in reference.items():
            _, top, bottom, across, down, *_ = place
            charge = across + bottom + top * (kind is not Kind.LOOPS)
            if down <= v and max(charge, top) <= h and charge + down <= bonds:
                expected[place] = routes
        tight = replace(loose, max_vertical=v, max_horizontal=h, max_bonds=bonds)
        assert terms(tight) == expected != {}


def test_each_observable_is_a_member_of_its_result():
    for problem, name in (each.values for each in SERIES if each.values[1]):
        result = count(Request.of(problem, 3, observable=name), threads=1, memory_bytes=2**30)
        assert [each for each in OBSERVABLES if getattr(result, each)] == [name]
