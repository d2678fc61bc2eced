"""Bounds as jobs: what they share, what a dispute does to them, and a killed worker."""

import json
import re
from itertools import count

import psutil
import pytest

import trailmill
from tests.live_files import matching, modified_at
from tests.service.harness import eventually
from tests.service.harness import trailmill as run
from worker.bounds import BoundRequest, estimate_bound
from worker.enumeration import Machine, Request
from worker.tasks import work
from worker.tasks.bounding import bound_key


@pytest.fixture
def api(lab, bench):
    """With no worker: `bench.drain` runs its tasks."""
    return lab.api(bench)


def submit(api, span, **more):
    return api.submit({"model": "walks", "span": span, **more}, "/v1/bounds")


def estimate(api, span, **more):
    return api.submit({"model": "walks", "span": span, **more}, "/v1/bounds/estimates")


def sweeps(attempts):
    return [attempt.label for attempt in attempts if attempt.task.startswith("bound/")]


def withdraw(bench, steps):
    series = Request("walks", steps)
    bench.queue.dispute(work.series_key(series), work.listing(series), "it differs", discard=())


def test_jobs_share_sweeps_strips_and_stored_results(api, bench):
    afresh = estimate(api, 6)["cpu_seconds"]
    counting = api.submit({"model": "walks", "steps": 15})
    dropped, plain, both = submit(api, 5), submit(api, 5), submit(api, 5, steps=15)
    api.cancel(dropped)
    ran = bench.drain()
    assert sweeps(ran) == ["bridges to span 5"]
    assert len({attempt.task for attempt in ran}) == len(ran)
    assert api.result(both)["upper_counts"] == ["4", api.result(counting)["counts"][15]]
    assert api.result(both)["spans"] == api.result(plain)["spans"]

    assert estimate(api, 4, steps=9)["known"] and not estimate(api, 4, steps=16)["known"]
    shorter = submit(api, 4, steps=9)
    assert shorter["status"] == "succeeded"
    here = trailmill.bound("walks", 4, steps=9).to_json()
    assert api.result(shorter) | {"provenance": None} == here | {"provenance": None}

    longer = estimate(api, 6)
    assert longer["known_span"] == 5 and longer["cpu_seconds"] < afresh
    assert estimate(api, 5, model="trails")["known_span"] == 0
    assert estimate(api, 5, lattice="honeycomb")["known_span"] == 0

    assert bench.api("purge", 0, strips=True, dry_run=False).jobs == 5
    assert submit(api, 5, steps=15)["status"] == "succeeded"


def test_a_series_that_is_withdrawn_gives_no_upper_bound(api, bench):
    ended = submit(api, 2, steps=15)
    bench.drain()
    waiting = submit(api, 3, steps=11)
    withdraw(bench, 15)
    result = api.result(ended)
    assert (result["disputed"], result["lower"][:6]) == ("it differs", "2.5173")
    assert "upper" not in result

    assert "algebra and self-checks" in [attempt.label for attempt in bench.drain()]
    assert api.result(waiting)["upper"] and "disputed" not in api.result(waiting)
    withdraw(bench, 11)
    assert "upper" not in api.result(waiting)


def test_a_second_enclosure_that_misses_disputes_the_stored_bound(api, bench):
    first, with_series = submit(api, 5), submit(api, 5, steps=7)
    bench.drain()
    # Too high by a little, so that its own arithmetic still holds.
    key = f"trailmill:result:{bound_key(BoundRequest('walks', 5))}"
    stored = json.loads(bench.redis.get(key))
    last = stored["proofs"][-1]["bridges"]
    last[-1] = [f"{float(end) + 1e-6:.16f}" for end in last[-1]]
    bench.redis.set(key, json.dumps(stored))

    second = api.submit({}, first["links"]["confirm"])
    bench.drain()
    assert "the stored bound is now disputed" in api.job(second)["error"]
    for job in first, with_series:
        assert "span 5 misses" in api.job(job)["disputed"] == api.result(job)["disputed"]
        assert api.http.delete(job["links"]["self"]).status_code == 204
    assert not bench.redis.keys("trailmill:result:disputed/*")

    again = submit(api, 5)
    assert sweeps(bench.drain()) == ["bridges to span 5"] and not api.result(again)["confirmed"]
    api.submit({}, again["links"]["confirm"])
    bench.drain()
    assert api.result(again)["confirmed"]


def test_a_bound_carries_on_after_a_kill_a_stop_and_a_cancel(lab):
    server = lab.serve(checkpoint_seconds=0.01, threads=1)
    requests = (BoundRequest("walks", span) for span in count(8))
    request = next(r for r in requests if estimate_bound(r, Machine(1, 2**30)).cpu_seconds > 1)

    def saved_at():
        times = modified_at(lab.data_dir, f"*/{request.key}.0of1/manifest-0")
        return max(times.values(), default=0)

    def running(number):
        """The process of its run of that number, once that has resumed and saved twice."""
        pid = eventually(lambda: server.task_events("started")[number - 1 :])[0].pid
        eventually(lambda: server.log.count(f"resumes {request.key} at") >= number - 1)
        seen = set()
        eventually(lambda: seen.add(saved_at()) or len(seen) > 2)
        return psutil.Process(pid)

    job = submit(server, request.span)
    running(1).kill()
    running(2)
    assert server.stop() == 0
    server.start()
    running(3)
    server.cancel(job)
    eventually(lambda: not server.running_tasks())

    result = server.result(submit(server, request.span))
    assert len(re.findall(f"resumes {request.key} at", server.log)) == 3
    assert trailmill.check(result)
    assert result["spans"][:6] == trailmill.bound("walks", 6).to_json()["spans"]
    eventually(lambda: not matching(lab.data_dir, "trailmill-scratch/*"))

    assert run("backup", lab.directory / "copy", data_dir=lab.data_dir).returncode == 0
    restored = lab.serve(data_dir=lab.directory / "copy")
    assert submit(restored, request.span)["status"] == "succeeded"
