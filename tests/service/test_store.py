"""The store's rules, one step at a time against a real server, in orders that are hard to stage."""

import asyncio
import json
import os
import time
from dataclasses import replace

import pytest
import redis as redis_py

from tests.published import WALKS
from worker import work
from worker.enumeration import Machine, Request
from worker.execution import execute
from worker.jobs.model import Attempt, Lane, Status, Submission, Task, Work, Worker
from worker.jobs.queue import TaskQueue
from worker.jobs.store import JobStore
from worker.lanes import openings
from worker.placement import place

GIB = 2**30
WORKER = Worker("w1", "one", "machine", 1, 2 * GIB, GIB, "test")
REQUEST = Request("walks", 19)


def task(key, weight=1.0, memory=0):
    return Task(key, "strip", Lane.INSTANT, f"label of {key}", "{}", weight, memory)


class Bench:
    """Plays the API and a worker's scheduler."""

    def __init__(self, url):
        self.url, self.queue, self.claims = url, TaskQueue(url), 0
        self.redis = redis_py.Redis.from_url(url, decode_responses=True)
        self.queue.tick(WORKER, 60, first=True)

    def api(self, method, *arguments):
        async def call():
            store = JobStore(self.url)
            try:
                return await getattr(store, method)(*arguments)
            finally:
                await store.close()

        return asyncio.run(call())

    def submit(self, *parts, last="last"):
        return self.submit_work(Work(parts, task(last, 0.001), 10))

    def submit_work(self, job_work):
        return self.api("submit", Submission("enumeration", {}, "ada", "walks"), job_work, 100)

    def job(self, job):
        return self.api("job", job.id)

    def claim(self, key, lease=60, worker=WORKER, memory=0):
        self.claims += 1
        token = f"token{self.claims}"
        attempt = Attempt(token, key, "", key, Lane.INSTANT, worker.id, worker.machine, 1, memory)
        if not self.queue.claim(attempt, worker.memory, lease):
            return None
        assert self.queue.start(token, os.getpid())
        return token

    def lapse(self, key):
        """An attempt whose lease has ended and been reaped."""
        token = self.claim(key, lease=0.001)
        time.sleep(0.01)
        assert len(self.queue.tick(WORKER, 60, first=False)) == 1
        return token

    def drain(self, until=lambda attempt: False, worker=WORKER):
        """Run real tasks in this process. Returns their attempts."""
        ran = []
        while attempts := place(
            worker, *self.queue.survey(worker, openings(worker)), work.memory_needed
        ):
            if until(attempts[0]):
                break
            assert self.queue.claim(attempts[0], worker.memory, 60)
            execute(self.queue, attempts[0].token)
            ran.append(attempts[0])
        return ran

    def counts(self, job):
        return [int(count) for count in self.api("result", self.job(job))["counts"]]


@pytest.fixture
def bench(store_url):
    return Bench(store_url)


def test_a_task_is_claimed_and_started_once(bench):
    bench.submit(task("a"))
    token = bench.claim("a")
    assert bench.claim("a") is None
    assert bench.queue.start(token, os.getpid() + 1) is None


def test_an_attempt_that_was_replaced_can_change_nothing(bench):
    job = bench.submit(task("a"))
    for stale_call in (
        lambda token: bench.queue.beat(token, 0.9, "stale", 1),
        lambda token: bench.queue.succeed(token, {"by": "stale"}),
        lambda token: bench.queue.fail(token, "stale"),
    ):
        stale = bench.lapse("a")
        current = bench.claim("a")
        before = bench.job(job)
        assert not stale_call(stale)
        assert bench.job(job) == before
        assert bench.queue.result("a") is None
        assert bench.queue.retry(current)


def test_a_lapsed_attempt_keeps_its_work_if_nobody_took_over(bench):
    bench.submit(task("a"))
    token = bench.lapse("a")
    assert bench.queue.beat(token, 0.5, "a", 1)
    assert bench.claim("a") is None
    assert bench.queue.succeed(token, {"by": "first"})
    assert not bench.queue.succeed(token, {"by": "repeat"})
    assert json.loads(bench.queue.result("a")) == {"by": "first"}


def test_lapsed_leases_are_capped_but_orderly_stops_are_not(bench):
    job = bench.submit(task("a"), task("b"))
    for _ in range(6):
        bench.claim("a")
        bench.queue.leave(WORKER)
    for _ in range(4):
        assert bench.job(job).status is Status.RUNNING
        bench.lapse("a")
    assert "label of a: gave up after 4 attempts" in bench.job(job).error
    assert bench.claim("b") is None


def test_no_lease_is_reaped_just_after_a_silence_of_the_whole_store(bench):
    bench.submit(task("a"))
    bench.claim("a", lease=0.001)
    time.sleep(0.3)
    assert bench.queue.tick(WORKER, 0.5, first=False) == []


def test_progress_is_weighted_and_never_goes_back_but_the_eta_does(bench):
    job = bench.submit(task("heavy", 9), task("light", 1))
    bench.queue.succeed(bench.claim("light"), {})
    assert bench.job(job).fraction == pytest.approx(0.1, abs=1e-3)
    token = bench.claim("heavy")
    bench.queue.beat(token, 0.5, "halfway", 2)
    halfway = bench.job(job)
    assert (halfway.stage, halfway.eta_seconds) == ("halfway", 9)
    assert halfway.fraction == pytest.approx(0.55, abs=1e-3)
    bench.queue.retry(token, death="test")
    lost = bench.job(job)
    assert (lost.fraction, lost.eta_seconds) == (halfway.fraction, 18)


def test_a_machines_memory_is_not_promised_twice(bench):
    neighbour, distant = replace(WORKER, id="w2"), replace(WORKER, id="w3", machine="other")
    bench.submit(task("a"), task("b"))
    assert bench.claim("a", memory=GIB + 1)
    assert bench.claim("b", worker=neighbour, memory=GIB) is None
    assert bench.claim("b", worker=distant, memory=GIB)


def test_a_cancelled_job_leaves_only_its_record_and_its_costly_strips(bench):
    job = bench.submit(task("costly"), task("cheap"), task("running"), task("waiting"))
    bench.queue.succeed(bench.claim("costly"), {})
    bench.queue.succeed(bench.claim("cheap"), {}, disposable=True)
    token = bench.claim("running")
    bench.api("cancel", job)
    assert not bench.queue.succeed(token, {})
    left = [
        key
        for part in ("task", "result", "ready", "job")
        for key in bench.redis.keys(f"*:{part}:*")
    ]
    assert left == ["trailmill:result:costly", f"trailmill:job:{job.id}"]
    assert {bench.redis.ttl(key) for key in left} == {-1}
    assert bench.submit(task("costly"), task("cheap")).fraction == pytest.approx(0.5, abs=1e-3)


def test_a_job_planned_by_another_release_gets_the_strips_that_this_one_needs(bench):
    planned = work.enumeration_work(REQUEST, Machine(1, GIB))
    obsolete = replace(planned.parts[0], key="strip/obsolete")
    job = bench.submit_work(replace(planned, parts=(obsolete, *planned.parts[1:])))
    ran = [attempt.task for attempt in bench.drain()]
    assert bench.counts(job) == list(WALKS[:20])
    assert [ran.count(part.key) for part in planned.parts] == [1] * len(planned.parts)


def test_a_strip_that_outgrows_its_estimate_is_given_more_until_no_worker_has_more(bench):
    planned = work.enumeration_work(REQUEST, Machine(1, GIB))
    underestimated = replace(
        planned, parts=(replace(planned.parts[0], memory=64), *planned.parts[1:])
    )
    tiny = replace(WORKER, memory=512, strip_memory=256)
    bench.queue.tick(tiny, 60, first=False)
    job = bench.submit_work(underestimated)
    assert [attempt.memory for attempt in bench.drain(worker=tiny)] == [64, 128, 256]
    assert "no worker has more" in bench.job(job).error

    bench.queue.tick(WORKER, 60, first=False)
    job = bench.submit_work(underestimated)
    bench.drain()
    assert bench.counts(job) == list(WALKS[:20])


def test_a_failed_self_check_serves_nothing_and_discards_the_strips(bench):
    planned = work.enumeration_work(REQUEST, Machine(1, GIB))
    job = bench.submit_work(planned)
    bench.drain(until=lambda attempt: attempt.task == planned.last.key)
    key = f"trailmill:result:{planned.parts[0].key}"
    bench.redis.srem("trailmill:disposable", planned.parts[0].key)
    bench.redis.set(key, bench.queue.result(planned.parts[1].key))
    bench.drain()
    assert bench.job(job).status is Status.FAILED
    assert "check" in bench.job(job).error
    assert bench.redis.keys("*:result:*") == []
    assert bench.api("exact_series", "walks") is None

    job = bench.submit_work(planned)
    bench.drain()
    assert bench.counts(job) == list(WALKS[:20])


def test_a_task_that_raises_every_time_fails_its_job_with_the_exception(bench):
    planned = work.enumeration_work(REQUEST, Machine(1, GIB))
    job = bench.submit_work(replace(planned, parts=(replace(planned.parts[0], input="{"),)))
    assert len(bench.drain()) == 4
    assert "4 attempts; last, it crashed with JSONDecodeError" in bench.job(job).error


def test_a_stored_strip_that_cannot_be_read_is_counted_again(bench):
    planned = work.enumeration_work(REQUEST, Machine(1, GIB))
    bench.redis.set(f"trailmill:result:{planned.parts[0].key}", '{"of another release": 1}')
    job = bench.submit_work(planned)
    ran = [attempt.task for attempt in bench.drain()]
    assert ran[-3:] == [planned.last.key, planned.parts[0].key, planned.last.key]
    assert bench.counts(job) == list(WALKS[:20])
