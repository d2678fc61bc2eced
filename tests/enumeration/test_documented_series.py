"""The series in docs/ came from long runs. Their beginnings can be checked here."""

import json
from pathlib import Path

import pytest

from tests.published import POLYGONS, TRAILS_TO_39, WALK_DISTANCE_QUARTERS, WALKS
from worker.enumeration import Enumeration, to_bfile
from worker.problems.observables import EndToEnd

SERIES = Path(__file__).parents[2] / "docs" / "series"


def test_the_b_files_continue_the_known_counts(model, enumerate_paths):
    lines = (SERIES / f"{model}.txt").read_text().splitlines(keepends=True)
    lines = [line for line in lines if not line.startswith("#")]
    counts = [int(line.split()[1]) for line in lines]
    assert "".join(lines) == to_bfile(counts)
    assert all(count % 8 == 4 for count in counts[1:])

    known = {"walks": WALKS, "trails": TRAILS_TO_39}[model]
    assert tuple(counts[: len(known)]) == known
    assert tuple(counts[:48]) == enumerate_paths(model, 47, threads=2).counts


def kept_series(*names):
    return Enumeration.from_json(json.loads((SERIES / f"{'-'.join(names)}.json").read_text()))


@pytest.mark.parametrize(
    ("model", "observable"),
    [("trails", "end_to_end"), ("trails", "revisits"), ("walks", "end_to_end")],
)
def test_the_observed_series_continue_the_counted_ones(model, observable, enumerate_paths):
    kept = kept_series(model, observable)
    counted = enumerate_paths(model, 27, observable=observable)
    assert kept.confirmed_steps == kept.request.steps
    assert kept.restricted_to(counted.request).rows == counted.rows
    assert to_bfile(kept.counts) in (SERIES / f"{model}.txt").read_text()


def test_the_distances_of_walks_are_the_published_ones_but_for_the_last():
    sums = kept_series("walks", "end_to_end").to_json()["end_to_end"]
    published = enumerate(WALK_DISTANCE_QUARTERS, start=1)
    assert [n for n, quarter in published if int(sums[n]) != 4 * quarter] == [71]


def test_the_closed_trails_continue_the_counted_ones(enumerate_paths):
    heading, _, terms = (SERIES / "closed_trails.txt").read_text().partition("\n")
    assert heading.endswith(f"recount to {terms.split()[-2]} steps")
    assert terms.startswith(to_bfile(enumerate_paths("closed_trails", 50).counts))


def test_the_polygons_are_confirmed_and_continue_the_published_ones():
    kept = kept_series("polygons")
    assert kept.confirmed_steps == kept.request.steps == 134
    assert kept.counts[4:131:2] == POLYGONS
    page = SERIES.with_suffix(".md").read_text()
    assert all(f"| {n} | {kept.counts[n]} |" in page for n in (132, 134))


def test_only_the_last_published_distance_breaks_the_congruence():
    lines = (SERIES / "walks.txt").read_text().splitlines()
    counts = [int(line.split()[1]) for line in lines if not line.startswith("#")]
    faulty = [
        n
        for n, quarter in enumerate(WALK_DISTANCE_QUARTERS, start=1)
        if any(EndToEnd().faults(n, (counts[n], 0, 8 * quarter)))
    ]
    assert faulty == [71]
