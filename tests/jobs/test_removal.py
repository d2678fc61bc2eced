"""What goes, and what stays, when jobs are deleted or purged."""

import shutil
from dataclasses import replace

import pytest

from app.serving.embedded_store import store_of
from tests.published import WALKS
from tests.service.bench import GIB, Bench, task
from tests.service.harness import STORED
from worker.enumeration import Machine, Request
from worker.jobs.errors import NoSuchJob
from worker.jobs.model import Submission
from worker.jobs.store import Purged
from worker.tasks import work

DAY = 86_400_000


def purge(bench, days=0, strips=True):
    """A dry run must change nothing, and foretell the real one."""
    before = stored(bench, "job"), stored(bench, "result")
    foretold = bench.api("purge", days, strips=strips, dry_run=True)
    assert (stored(bench, "job"), stored(bench, "result")) == before
    assert bench.api("purge", days, strips=strips, dry_run=False) == foretold
    return foretold


def stored(bench, kind):
    names = bench.redis.keys(f"trailmill:{kind}:*")
    return {name.split(":")[2] for name in names if name.count(":") == 2}


def finish(bench, key, result):
    job = bench.submit(last=key)
    if token := bench.claim(key):
        bench.queue.succeed(token, result)
    return bench.job(job)


def age(bench, job, days):
    bench.redis.hincrby(f"trailmill:job:{job.id}", "finished", -days * DAY)


def test_a_result_goes_with_the_last_job_that_has_it(bench):
    first, second = (finish(bench, "analysis/a", {"approximants": []}) for _ in range(2))
    bench.api("delete", first)
    third = finish(bench, "analysis/a", None)
    bench.api("delete", second)
    assert bench.job(second) is None
    assert bench.api("result", third) == {"approximants": []}
    bench.api("delete", third)
    assert bench.redis.keys("trailmill:job*") == bench.redis.keys("trailmill:result*") == []
    for late in "result", "cancel":
        with pytest.raises(NoSuchJob):
            bench.api(late, third)


def test_an_exact_series_of_any_kind_outlives_its_jobs_but_residues_do_not(bench):
    for modulus in None, 1000:
        bench.submit_work(work.enumeration_work(Request("walks", 9, modulus), Machine(1, GIB)))
    bench.drain()
    exact = work.series_key(Request("walks", 9))
    bench.api("submit_answered", Submission("enumeration", {"modulus": "7"}, "ada", "walks"), exact)
    finish(bench, "series/of/a/later/kind", {"counts": ["1"]})
    assert purge(bench).jobs == 4
    assert stored(bench, "result") == {exact, "series/of/a/later/kind"}
    assert bench.api("exact_series", "walks")[1]["counts"] == [str(count) for count in WALKS[:10]]


@pytest.mark.parametrize("order", [1, -1])
def test_a_recount_of_residues_stays_as_long_as_the_count_that_it_confirms(bench, order):
    keys = "series/walks/9/7", "series/walks/9/7/confirmed"
    _, recount = [finish(bench, key, {"modulus": "7"}) for key in keys[::order]][::order]
    age(bench, recount, 10)
    assert purge(bench, days=5).jobs == 1
    assert stored(bench, "result") == set(keys)
    finish(bench, keys[1], None)
    assert purge(bench).jobs == 2
    assert stored(bench, "result") == set()


def test_a_purge_goes_by_when_a_job_ended_and_spares_what_a_newer_one_needs(bench):
    keys = "analysis/shared", "analysis/shared", "analysis/alone", "analysis/alone"
    recent, *old = (finish(bench, key, {"text": "x" * 10_000}) for key in keys)
    waiting = bench.submit(task("strip/a"))
    for job in old:
        age(bench, job, 10)
    assert purge(bench, days=10.5) == Purged(0, 0, 0)
    gone = purge(bench, days=9.5)
    assert gone.jobs == 3 and 10_000 < gone.bytes < 12_000
    assert stored(bench, "job") == {recent.id, waiting.id}
    assert stored(bench, "result") == {"analysis/shared"}


def test_strips_go_only_if_asked_old_and_unused(bench):
    keys = {"strip/old", "strip/recent", "strip/needed"}
    job = bench.submit(*map(task, keys))
    for key in keys:
        bench.queue.succeed(bench.claim(key), {})
    bench.api("cancel", job)
    for key in "strip/old", "strip/needed":
        bench.redis.zincrby("trailmill:last-used", -10 * DAY, key)
    bench.redis.incrby("trailmill:last-used-since", -10 * DAY)
    bench.submit(task("strip/needed"))
    assert purge(bench, days=5, strips=False).strips == 0
    assert purge(bench, days=5) == Purged(jobs=0, strips=1, bytes=2)
    assert stored(bench, "result") == keys - {"strip/old"}
    assert purge(bench).strips == 1
    assert stored(bench, "result") == {"strip/needed"}


def test_a_purge_takes_many_batches_and_makes_room_in_a_full_store(bench):
    bench.redis.config_set("appendfsync", "no")
    first = finish(bench, "analysis/a", {})
    for _ in range(250):
        bench.submit(last="analysis/a")
    bench.redis.mset({f"trailmill:result:strip/{n}": "{}" for n in range(2500)})
    bench.redis.config_set("maxmemory", 1)
    bench.api("delete", first)
    assert stored(bench, "result") >= {"analysis/a"}
    assert replace(purge(bench), bytes=0) == Purged(250, 2500, 0)
    assert stored(bench, "job") == stored(bench, "result") == set()
    assert bench.redis.info()["aof_rewrites"] == 1


def test_data_of_format_version_1_can_be_purged(tmp_path):
    with store_of(shutil.copytree(STORED / "format-1", tmp_path / "data")) as url:
        bench = Bench(url)
        longest = bench.api("exact_series", "trails")
        assert purge(bench).jobs == 6
        (unfinished,) = bench.api("jobs", limit=10).jobs
        assert bench.api("exact_series", "trails") == longest
        assert all("/exact" in key or key.startswith("strip/") for key in stored(bench, "result"))
        bench.drain()
        assert bench.counts(unfinished) == list(WALKS[:12])
