"""The files of docs/bounds hold, and the page quotes them and our series rightly."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from worker.bounds import Bound, BoundRequest, check_bound, prove
from worker.bounds.exact import upper_bound

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "bounds.md").read_text()


@pytest.mark.parametrize("file", sorted(DOCS.glob("bounds/*.json")), ids=lambda file: file.stem)
def test_each_holds_was_found_two_ways_and_continues_a_fresh_proof(file):
    kept = Bound.from_json(json.loads(file.read_text()))
    assert any("second way" in sentence for sentence in check_bound(kept))
    assert f"(bounds/{file.name}) | {kept.request.span} | **{kept.lower}** |" in PAGE
    request = BoundRequest(kept.request.model, 6, kept.request.lattice)
    fresh = prove(request, threads=1, memory_bytes=2**30)
    assert abs(Fraction(fresh.lower) - Fraction(kept.spans[5].lower)) < 1e-9


def test_the_upper_bounds_are_those_of_our_series(model):
    lines = (DOCS / "series" / f"{model}.txt").read_text().splitlines()
    counts = [int(line.split()[1]) for line in lines if line[0].isdigit()]
    steps = len(counts) - 1
    assert f"{upper_bound(steps, counts[1], counts[-1])}, from {steps} steps" in PAGE
