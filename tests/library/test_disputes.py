"""Recounts and disputes. The API is real, and this process is its worker."""

import json

import pytest

import trailmill
from tests.enumeration.terms import with_error
from tests.library.by_hand import falsify, run
from tests.published import TRAILS
from tests.service import harness
from worker.enumeration import Request, StripResult, plan

ONCE = {"model": "trails", "steps": 23}
TWICE = ONCE | {"confirm": True}
RECOUNT = "independent_recount"


def with_a_wrong_strip(api, bench, body):
    """Submits it and counts its strips. One is then wrong at n = 22, where no self-check sees."""
    job = api.submit(body)
    bench.drain(until=lambda attempt: attempt.task.startswith("series/"))
    widest = plan(Request(**ONCE), 5)[0]
    key = f"trailmill:result:strip/{widest.key}"
    right = StripResult.from_json(json.loads(bench.redis.get(key)))
    bench.redis.set(key, json.dumps(with_error(right, (0, 0, 0, 12, 10), 8).to_json()))
    bench.redis.srem("trailmill:disposable", f"strip/{widest.key}")  # As if it had been costly.
    return job


def wrong_series(api, bench, body=ONCE):
    job = with_a_wrong_strip(api, bench, body)
    bench.drain()
    assert api.counts(job)[:22] == list(TRAILS[:22]) and api.counts(job)[22] != TRAILS[22]
    return job


def test_a_recount_reuses_no_strip_and_keeps_none(api, bench):
    job, strips = run(api, bench, TWICE)
    result = api.result(job)
    assert (result["confirmed_steps"], result["checks"][-1]) == (23, RECOUNT)
    assert api.counts(job) == list(TRAILS[:24])
    assert 0 < sum("-recount" in key for key in strips) < len(strips)
    assert not bench.redis.keys("trailmill:result:*-recount*")
    assert api.submit(TWICE | {"steps": 20, "modulus": 5})["status"] == "succeeded"


def test_unfinished_jobs_share_a_recount_only_if_they_ask_the_same(api, bench):
    def recount_strips():
        return len(bench.redis.keys("trailmill:task:*-recount*:jobs"))

    body = TWICE | {"observable": "end_to_end"}  # Its strips are exact whatever the modulus.
    api.submit(body)
    alone = recount_strips()
    api.submit(body)
    assert recount_strips() == alone > 0
    api.submit(body | {"modulus": 7})
    assert recount_strips() == 2 * alone


def test_a_stored_series_is_confirmed_by_the_recount_alone_as_far_as_that_goes(api, bench):
    longest, _ = run(api, bench, ONCE | {"steps": 27})
    assert api.result(longest)["confirmed_steps"] is None
    estimate = api.http.post("/v1/estimates", json=TWICE).json()
    assert (estimate["known"], estimate["recount_only"]) == (False, True)

    job, strips = run(api, bench, TWICE)
    assert strips and all("-recount" in key for key in strips)
    assert api.result(job)["confirmed_steps"] == 23
    for result in api.result(longest), api.get("/v1/series/trails"):
        assert (result["steps"], result["confirmed_steps"]) == (27, 23)
        assert RECOUNT not in result["checks"]
    bfile = api.http.get("/v1/series/trails?format=bfile").text
    assert bfile.startswith("# trails to 27 steps; confirmed by an independent recount to 23 ")
    assert RECOUNT in api.result(api.submit(ONCE | {"steps": 10}))["checks"]

    # Counts that are confirmed say nothing of an observable.
    observed, _ = run(api, bench, ONCE | {"steps": 9, "observable": "revisits"})
    assert api.result(observed)["confirmed_steps"] is None


def test_residues_are_confirmed_too_even_if_deleted_meanwhile(api, bench):
    first, _ = run(api, bench, ONCE | {"modulus": 1000})
    recount, strips = run(api, bench, TWICE | {"modulus": 1000})
    assert all("-recount" in key for key in strips)
    api.http.delete(recount["links"]["self"])
    assert api.result(first)["confirmed_steps"] == 23
    api.http.delete(first["links"]["self"])
    assert not bench.redis.keys("*:result:series/*")

    first, _ = run(api, bench, ONCE | {"modulus": 7})
    job = api.submit(TWICE | {"modulus": 7})
    api.http.delete(first["links"]["self"])
    bench.drain()
    assert api.counts(job) == [count % 7 for count in TRAILS[:24]]
    assert api.result(job)["confirmed_steps"] == 23


def test_a_disagreement_disputes_the_series_its_copies_and_what_shares_its_strips(api, bench):
    unrelated, _ = run(api, bench, ONCE | {"steps": 15})
    wrong = wrong_series(api, bench)
    copy = api.submit(ONCE | {"steps": 22, "modulus": 11})
    sibling, _ = run(api, bench, ONCE | {"components": True})
    assert api.counts(sibling) == api.counts(wrong)

    recount, _ = run(api, bench, TWICE)
    assert recount["status"] == "failed"
    assert "n = 22" in recount["error"] and "disputed" in recount["error"]
    reason = f"the recount of job {recount['id']} differs at n = 22"
    for job in wrong, copy, sibling:
        assert api.job(job)["disputed"] == api.result(job)["disputed"] == reason
    assert api.job(unrelated)["disputed"] is None
    assert api.get("/v1/series/trails")["steps"] == 15
    for form in "bfile", "csv":
        text = api.http.get(wrong["links"]["result"], params={"format": form}).text
        assert text.startswith(f"# DISPUTED: {reason}\n")
    assert api.http.post("/v1/analyses", json={"job": wrong["id"]}).status_code == 409
    assert reason in harness.trailmill("result", wrong["id"], server=api.url).stderr
    with trailmill.Client(api.url) as client, pytest.warns(UserWarning, match=reason):
        saved = client.result(wrong["id"]).to_json()
    loaded = trailmill.Counts.from_json(saved)
    assert loaded.disputed == reason and "DISPUTED" in repr(loaded)

    fresh, _ = run(api, bench, ONCE)
    assert api.counts(fresh) == list(TRAILS[:24]) != api.counts(wrong)
    assert fresh["disputed"] is None
    for job in wrong, copy, sibling:
        assert bench.redis.keys("*:result:disputed/*")
        api.http.delete(job["links"]["self"])
    assert not bench.redis.keys("*:result:disputed/*")


def test_a_disagreement_within_a_job_stores_nothing(api, bench):
    job = with_a_wrong_strip(api, bench, TWICE)
    bench.drain()
    assert "first differ at n = 22" in api.job(job)["error"]
    assert not bench.redis.keys("*:result:*")
    assert api.counts(run(api, bench, TWICE)[0]) == list(TRAILS[:24])


def test_a_confirmed_series_overrules_an_earlier_one(api, bench):
    wrong = wrong_series(api, bench)
    right, _ = run(api, bench, TWICE | {"steps": 25})
    assert api.counts(right) == list(TRAILS[:26])
    assert api.job(wrong)["disputed"] == "a confirmed series differs at n = 22"


def test_a_confirmed_series_overrules_a_later_one(api, bench):
    run(api, bench, TWICE | {"steps": 22})
    job = with_a_wrong_strip(api, bench, ONCE)
    bench.drain()
    assert "differ from a confirmed series, first at n = 22" in api.job(job)["error"]
    assert api.counts(run(api, bench, ONCE)[0]) == list(TRAILS[:24])


@pytest.mark.parametrize("modulus", [None, 1000003])
def test_of_two_confirmed_series_that_differ_neither_stands(api, bench, modulus):
    older, _ = run(api, bench, TWICE | {"steps": 15, "modulus": modulus})
    falsify(bench, *bench.redis.keys("*:result:series/*/confirmed"), 14)
    newer, _ = run(api, bench, TWICE)
    assert newer["status"] == "failed" and "n = 14; each was counted twice" in newer["error"]
    result = api.result(older)
    assert result["disputed"] == "a confirmed series differs at n = 14"
    assert result["confirmed_steps"] is None and RECOUNT not in result["checks"]
    assert "recount to" not in api.http.get(older["links"]["result"] + "?format=bfile").text
    assert api.http.get("/v1/series/trails").status_code == 404
    assert api.result(run(api, bench, TWICE)[0])["confirmed_steps"] == 23


def test_nor_if_they_end_at_the_same_moment(api, bench, monkeypatch):
    older, _ = run(api, bench, TWICE | {"steps": 15})
    succeed = bench.queue.succeed

    def after_the_last_look(token, result, **options):
        if "counts" in result:
            falsify(bench, "trailmill:result:series/trails/15/exact/confirmed", 14)
        return succeed(token, result, **options)

    monkeypatch.setattr(bench.queue, "succeed", after_the_last_look)
    newer, _ = run(api, bench, TWICE)
    for job in older, newer:
        assert api.job(job)["disputed"] and api.result(job)["confirmed_steps"] is None


def test_an_analysis_by_another_method_answers_nothing(api, bench):
    """As a worker leaves it that was upgraded later than the API."""
    body = {"series": TRAILS[:12], "orders": [1]}
    api.submit(body, "/v1/analyses")
    (attempt,) = bench.drain()
    assert api.submit(body, "/v1/analyses")["status"] == "succeeded"
    key = f"trailmill:result:{attempt.task}"
    bench.redis.set(key, json.dumps(json.loads(bench.redis.get(key)) | {"method": "older"}))
    assert api.submit(body, "/v1/analyses")["status"] == "queued"
    bench.drain()
    assert api.submit(body, "/v1/analyses")["status"] == "succeeded"
