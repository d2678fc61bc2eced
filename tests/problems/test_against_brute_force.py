import random
from collections import Counter
from dataclasses import replace

import pytest

from tests.enumeration import brute_force
from tests.enumeration.brute_force import STEPS
from tests.enumeration.terms import routes_by_place
from worker.enumeration import Strip, count_strip
from worker.enumeration.strips.strip import Kind


def all_terms(strip):
    return routes_by_place(count_strip(strip, threads=1, memory_bytes=2**28))


def kernel_terms(strip):
    return {
        (mark, *caps, h, v): routes
        for (mark, *caps, h, v), routes in all_terms(strip).items()
        if h + v + sum(cap + 2 for cap in caps if cap) <= STEPS
    }


@pytest.mark.parametrize("kind", Kind)
@pytest.mark.parametrize("width", range(5))
def test_every_kind_of_strip(model, kind, width):
    expected = brute_force.strip(model, kind, width)
    assert expected
    assert kernel_terms(Strip(model, kind, width, STEPS, STEPS, STEPS)) == expected


@pytest.mark.parametrize("kind", Kind)
@pytest.mark.parametrize(("vertical", "horizontal", "bonds"), [(3, 9, 9), (9, 3, 9), (4, 5, 7)])
def test_pruning_loses_nothing_within_the_limits(model, kind, vertical, horizontal, bonds):
    strip = Strip(model, kind, 2, vertical, horizontal, bonds)
    assert kernel_terms(strip) == within_limits(brute_force.strip(model, kind, 2), strip)


@pytest.mark.parametrize("kind", Kind)
def test_pruning_of_deep_joins_loses_nothing(model, kind):
    """Brute force cannot reach them, so the reference has room for the deepest to spare."""
    loose = Strip(model, kind, 0, 22, 28, 50)
    loose = replace(loose, width=6 - loose.caps)
    reference, chance = all_terms(loose), random.Random(loose.key)
    for horizontal in range(4, 17):
        vertical = chance.randint(12, 22)
        bonds = vertical + horizontal - chance.randint(0, 4)
        tight = replace(loose, max_vertical=vertical, max_horizontal=horizontal, max_bonds=bonds)
        assert all_terms(tight) == within_limits(reference, tight) != {}


def within_limits(terms, strip):
    kept = {}
    for (mark, top, bottom, h, v), routes in terms.items():
        charge = h + (bottom if strip.kind is Kind.LOOPS else top + bottom)
        fits = v <= strip.max_vertical and charge + v <= strip.max_bonds
        if fits and max(charge, top) <= strip.max_horizontal:
            kept[mark, top, bottom, h, v] = routes
    return kept


def test_the_widest_strip_that_a_signature_holds(model):
    expected = brute_force.strip(model, Kind.ALL, 22)
    expected = {term: n for term, n in expected.items() if term[3] <= 3 and term[4] <= 3}
    assert kernel_terms(Strip(model, Kind.ALL, 22, 3, 3, 6)) == expected


@pytest.mark.parametrize("steps", range(STEPS + 1))
def test_totals(model, steps, enumerate_paths):
    lengths = Counter(len(sites) - 1 for sites in brute_force.paths(model))
    assert enumerate_paths(model, steps).counts == tuple(lengths[n] for n in range(steps + 1))


@pytest.mark.parametrize("steps", [0, 1, 5, 8, 10, 15, 20])
@pytest.mark.parametrize("modulus", [None, 4])
def test_components(model, steps, modulus, enumerate_paths):
    counted = enumerate_paths(model, steps, modulus, components=True).components
    for name, table in brute_force.components(model).items():
        reduced = {index: n % modulus if modulus else n for index, n in table.items()}
        expected = {
            index: n
            for index, n in reduced.items()
            if n and sum(index[-2:]) <= steps and (name == "C" or index[-1] <= steps // 2)
        }
        assert {i: n for i, n in counted[name].items() if sum(i[-2:]) <= STEPS} == expected, name
