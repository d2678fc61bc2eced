"""The series in docs/ came from long runs. Their beginnings can be checked here."""

import json
from pathlib import Path

import pytest

from tests.published import TRAILS_TO_39, WALK_DISTANCE_QUARTERS, WALKS
from worker.enumeration import Enumeration, to_bfile
from worker.enumeration.observables import EndToEnd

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


@pytest.mark.parametrize("observable", ["end_to_end", "revisits"])
def test_the_observed_series_continue_the_counted_ones(observable, enumerate_paths):
    kept = Enumeration.from_json(json.loads((SERIES / f"trails-{observable}.json").read_text()))
    counted = enumerate_paths("trails", 27, observable=observable)
    assert kept.confirmed_steps == kept.request.steps
    assert kept.restricted_to(counted.request).rows == counted.rows
    assert to_bfile(kept.counts) in (SERIES / "trails.txt").read_text()


def test_the_closed_trails_continue_the_counted_ones(enumerate_paths):
    heading, _, terms = (SERIES / "closed_trails.txt").read_text().partition("\n")
    assert heading.endswith(f"recount to {terms.split()[-2]} steps")
    assert terms.startswith(to_bfile(enumerate_paths("closed_trails", 50).counts))


def test_only_the_last_published_distance_breaks_the_congruence():
    lines = (SERIES / "walks.txt").read_text().splitlines()
    counts = [int(line.split()[1]) for line in lines if not line.startswith("#")]
    faulty = [
        n
        for n, quarter in enumerate(WALK_DISTANCE_QUARTERS, start=1)
        if any(EndToEnd().faults(n, (counts[n], 0, 8 * quarter)))
    ]
    assert faulty == [71]
