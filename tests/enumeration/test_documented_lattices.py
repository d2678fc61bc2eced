"""The published series of the other lattices and of the wall."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

import pytest

from tests.published import TRIANGULAR_TRAILS, WALKS_AT_A_WALL
from worker.enumeration import Enumeration, count, to_bfile

SERIES = Path(__file__).parents[2] / "docs" / "series"
KEPT = {
    file.stem: Enumeration.from_json(json.loads(file.read_text()))
    for file in sorted(SERIES.glob("*.json"))
}
OTHERS = [name for name, kept in KEPT.items() if not kept.request.problem.is_the_papers]


@pytest.mark.parametrize("name", OTHERS)
def test_each_is_confirmed_and_continues_a_fresh_count(name):
    kept = KEPT[name]
    request = replace(kept.request, steps=kept.request.steps // 2, confirm=False)
    counted, shorter = count(request, threads=1, memory_bytes=2**30), kept.restricted_to(request)
    assert kept.confirmed_steps == kept.request.steps
    assert (shorter.counts, shorter.rows) == (counted.counts, counted.rows)


@pytest.mark.parametrize(
    ("name", "lines", "ending", "digest"),
    [
        ("trails-honeycomb", slice(44), "\n" * 0, "a34a013c60fea2f5be78dd96532075ae"),
        ("walks-half_plane", slice(60), "", "a8bdc272a05d4733aaee38dafad0968d"),
        ("walks-triangular", slice(41), "\n" * 7, "c039d327bfc821aec186d17dfe557f04"),
        ("polygons-triangular", slice(1, 61), " \n \n", "9facb087b3676dcce35a714054763666"),
    ],
)
def test_each_begins_with_the_b_file_of_the_oeis(name, lines, ending, digest):
    """A006851, A116903, A001334 and A036418. Its oeisdata has the SHA-256 of each file."""
    bfile = "".join(to_bfile(KEPT[name].counts).splitlines(keepends=True)[lines]) + ending
    assert hashlib.sha256(bfile.encode()).hexdigest().startswith(digest)


def test_the_honeycombs_walks_have_the_last_terms_that_a001668_shows():
    assert KEPT["walks-honeycomb"].counts[30:33] == (372996450, 697217994, 1300954248)


def test_the_honeycombs_polygons_have_the_last_terms_that_a006774_shows():
    assert KEPT["polygons-honeycomb"].counts[56:61:2] == (46227584010, 144632622552, 453628244950)


def test_the_triangular_trails_continue_the_published_ones():
    assert KEPT["trails-triangular"].counts[:20] == TRIANGULAR_TRAILS


def test_the_walks_at_a_wall_are_the_published_ones_but_for_the_last():
    counts = KEPT["walks-half_plane-surface_contacts"].counts
    assert counts == KEPT["walks-half_plane"].counts[: len(counts)]
    assert counts[:31] == (*WALKS_AT_A_WALL[:30], 4155578176581) != WALKS_AT_A_WALL


@pytest.mark.parametrize("model", ["walks", "trails"])
def test_a_path_that_never_returns_to_the_wall_is_a_shorter_one_a_row_higher(model):
    kept = KEPT[f"{model}-half_plane-surface_contacts"]
    assert tuple(row[0] for row in kept.rows[1:]) == kept.counts[:-1]
