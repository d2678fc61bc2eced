"""The verifier's boxes, against backtracking and published terms."""

from collections import Counter

import pytest

from tests.published import TRAILS, WALKS
from verifier.boxes import count_in_boxes
from verifier.strips import Strips

MODULUS = 2**16
# In other coordinates than the verifier's. The honeycomb's sites are of two kinds, by the step.
MOVES = {
    "square": [[(1, 0), (0, 1), (-1, 0), (0, -1)]] * 2,
    "triangular": [[(1, 0), (1, 1), (0, 1), (-1, 0), (-1, -1), (0, -1)]] * 2,
    "honeycomb": [[(1, 0), (0, 1), (-1, -1)], [(-1, 0), (0, -1), (1, 1)]],
}


@pytest.fixture(scope="module")
def count(tmp_path_factory):
    directory = tmp_path_factory.mktemp("boxes")
    return lambda model, *problem: count_in_boxes(Strips(model, directory), *problem)


def trails_from(path, lattice, steps, bonds=frozenset()):
    yield path
    x, y = path[-1]
    for dx, dy in MOVES[lattice][len(bonds) % 2] if len(bonds) < steps else []:
        if (bond := frozenset([(x, y), (x + dx, y + dy)])) not in bonds:
            yield from trails_from([*path, (x + dx, y + dy)], lattice, steps, bonds | {bond})


@pytest.mark.parametrize(("lattice", "steps"), [("honeycomb", 12), ("triangular", 6)])
def test_the_lattices_agree_with_backtracking_at_every_length(count, lattice, steps):
    found = Counter()
    for path in trails_from([(0, 0)], lattice, steps):
        n, sites = len(path) - 1, len(set(path))
        is_closed = n > 0 and path[-1] == path[0]
        found["trails", "bulk", n] += 1
        found["walks", "bulk", n] += sites == n + 1
        found["trails", "loops", n] += is_closed
        found["walks", "loops", n] += is_closed and sites == n
    sites_per_cell = 2 if lattice == "honeycomb" else 1
    for model in "walks", "trails":
        paths = [found[model, "bulk", n] for n in range(steps + 1)]
        # A loop is walked in two directions, from each of its n visits.
        loops = [
            found[model, "loops", n] * sites_per_cell // (2 * n or 1) for n in range(steps + 1)
        ]
        for last in range(steps + 1) if model == "trails" else [steps]:
            assert count(model, last, lattice, "bulk") == paths[: last + 1]
            assert count(model, last, lattice, "loops") == loops[: last + 1]


@pytest.mark.parametrize("model", ["walks", "trails"])
def test_paths_at_a_wall_and_bridges_agree_with_backtracking(count, model):
    steps = 9
    contacts, bridges = [[0] * (n + 1) for n in range(steps + 1)], [0] * (steps + 1)
    for path in trails_from([(0, 0)], "square", steps):
        heights = [y for _, y in path[1:]]
        if min(heights, default=0) >= 0 and (model == "trails" or len(set(path)) == len(path)):
            contacts[len(heights)][heights.count(0)] += 1
            bridges[len(heights)] += all(0 < y <= heights[-1] for y in heights)
    for last in 0, 1, steps:
        assert count(model, last, "square", "half_plane", True) == contacts[: last + 1]
        assert count(model, last, "square", "bridges") == bridges[: last + 1]
    assert count(model, steps, "square", "half_plane") == list(map(sum, contacts))


@pytest.mark.parametrize(
    ("model", "steps", "lattice", "ensemble", "published"),
    [
        ("walks", 31, "honeycomb", "bulk", 697217994),  # OEIS A001668
        ("trails", 31, "honeycomb", "bulk", 798373662),  # A006851
        ("walks", 30, "honeycomb", "loops", 25999),  # A006774
        ("walks", 13, "triangular", "bulk", 320734686),  # A001334
        ("trails", 11, "triangular", "bulk", 39903462),  # A006818
        ("walks", 20, "triangular", "loops", 329896569),  # A036418
        ("walks", 19, "square", "half_plane", 98324565),  # A116903
        ("walks", 19, "square", "bulk", WALKS[19]),
        ("trails", 19, "square", "bulk", TRAILS[19]),
    ],
)
def test_it_gives_published_terms(count, model, steps, lattice, ensemble, published):
    assert count(model, steps, lattice, ensemble)[-1] == published % MODULUS
