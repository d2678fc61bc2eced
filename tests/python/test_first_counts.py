"""`count(first=…)`: an earlier result is confirmed by its recount alone."""

import json
from dataclasses import replace

import pytest

import trailmill
from tests.published import TRAILS_TO_39
from worker.enumeration.errors import Disagreement
from worker.enumeration.formats import result_as
from worker.enumeration.importing import checking


@pytest.fixture(autouse=True)
def _short_fresh_counts(monkeypatch):
    """So that a short series has terms that only the recount reaches."""
    monkeypatch.setattr(checking, "_FRESH_CPU_SECONDS", 0)


@pytest.fixture
def first(enumerate_paths):
    return enumerate_paths("trails", 23)


def with_term(result, n, more):
    return replace(result, counts=tuple(c + more * (i == n) for i, c in enumerate(result.counts)))


def test_only_the_recount_is_run_and_the_result_is_that_of_confirm(first):
    stages = set()
    result = trailmill.count("trails", 23, first=first, progress=lambda *at: stages.add(at[1]))
    assert {stage.partition(":")[0] for stage in stages} == {
        "recount",
        "algebra and checks",
        "done",
    }
    assert (result.counts, result.confirmed_steps) == (tuple(TRAILS_TO_39[:24]), 23)
    assert result.checks == trailmill.count("trails", 23, confirm=True, progress=False).checks
    assert result.provenance.cpu_seconds > first.provenance.cpu_seconds


def test_a_file_may_hold_more_than_is_asked_and_its_unknown_checks_are_dropped(first, tmp_path):
    saved = tmp_path / "first.json"
    saved.write_text(json.dumps(first.to_json() | {"checks": ["trust_me", [], *first.checks]}))
    result = trailmill.count("trails", 19, modulus=1000, first=saved, progress=False)
    assert result.counts == tuple(count % 1000 for count in TRAILS_TO_39[:20])
    assert result.checks == (*first.checks, "independent_recount")


def test_a_late_wrong_digit_is_found_by_the_recount(first):
    with pytest.raises(Disagreement, match="first differ at n = 23"):
        trailmill.count("trails", 23, first=with_term(first, 23, 8), progress=False)


@pytest.mark.parametrize(
    ("spoil", "asked", "cause"),
    [
        (lambda r: r, {"steps": 24}, "it holds trails to 23 steps, not trails to 24 steps"),
        (lambda r: r, {"model": "walks"}, "not walks to 23 steps"),
        (lambda r: r, {"observable": "revisits"}, "not trails with revisits to 23 steps"),
        (lambda r: r, {"widest": 5}, "widest was 5 in the first count"),
        (lambda r: with_term(r, 9, 8), {}, "differs from a fresh count of trails, first at n = 9"),
        (lambda r: r.disputed_for("a recount"), {}, "used: it says that its counts are disputed"),
        (lambda r: r.counts, {}, "must be a result or a path, not tuple"),
        (lambda r: "no-such-file.json", {}, "cannot read 'no-such-file.json'"),
    ],
)
def test_what_cannot_stand_for_the_first_count_is_refused(first, spoil, asked, cause):
    with pytest.raises(trailmill.InvalidInput, match=cause):
        trailmill.count(**{"model": "trails", "steps": 23} | asked, first=spoil(first))


def test_a_b_file_is_refused(first, tmp_path):
    (saved := tmp_path / "b.txt").write_text(result_as(first, "bfile"))
    with pytest.raises(trailmill.InvalidInput, match="save the result as JSON"):
        trailmill.count("trails", 23, first=saved)
