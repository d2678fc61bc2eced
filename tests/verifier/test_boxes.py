"""The verifier's boxes, against backtracking and published terms."""

import pytest

from tests.problems import backtracking
from tests.published import TRAILS, WALKS
from verifier.boxes import count_in_boxes
from verifier.strips import Strips

MODULUS = 2**16


@pytest.fixture(scope="module")
def count(tmp_path_factory):
    directory = tmp_path_factory.mktemp("boxes")
    return lambda model, *problem: count_in_boxes(Strips(model, directory), *problem)


@pytest.mark.parametrize(("lattice", "steps"), [("honeycomb", 12), ("triangular", 6)])
def test_the_lattices_agree_with_backtracking_at_every_length(count, lattice, steps):
    for model, closed in ("walks", "polygons"), ("trails", "closed_trails"):
        paths, loops = (
            list(backtracking.series(each, lattice, "bulk", None)[0]) for each in (model, closed)
        )
        for last in range(steps + 1) if model == "trails" else [steps]:
            assert count(model, last, lattice, "bulk") == paths[: last + 1]
            assert count(model, last, lattice, "loops") == loops[: last + 1]


@pytest.mark.parametrize("model", ["walks", "trails"])
def test_paths_at_a_wall_and_bridges_agree_with_backtracking(count, model):
    steps = 9
    _, rows = backtracking.series(model, "square", "half_plane", "surface_contacts")
    contacts = list(map(list, rows))
    bridges = list(backtracking.series(model, "square", "bridges", None)[0])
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
