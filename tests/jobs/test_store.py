"""The store's rules, one step at a time against a real server, in orders that are hard to stage."""

import json
import os
import signal
import time
from dataclasses import replace

import billiard
import pytest

from tests.published import WALKS
from tests.service.bench import GIB, WORKER, task
from worker.enumeration import Machine, Request
from worker.jobs.model import Lane, Status, Work
from worker.scheduling.scheduler import Scheduler
from worker.tasks import work
from worker.tasks.execution import execute

REQUEST = Request("walks", 19)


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


def test_a_job_has_no_stage_or_eta_once_its_workers_are_gone(bench):
    job = bench.submit(task("a"))
    token = bench.claim("a", lease=0.001)
    bench.queue.beat(token, 0.5, "halfway", 1)
    bench.queue.tick(WORKER, 0.001, first=False)
    time.sleep(0.01)
    for seen in bench.job(job), *bench.api("jobs", limit=1).jobs:
        assert (seen.stage, seen.eta_seconds) == ("waiting for a worker", None)
    bench.queue.tick(WORKER, 60, first=False)
    assert bench.job(job).eta_seconds == pytest.approx(10, abs=0.1)


def test_a_job_has_no_eta_while_what_is_left_fits_no_worker(bench):
    job = bench.submit(task("small"), task("large", memory=3 * GIB))
    assert job.eta_seconds == 10
    bench.queue.succeed(bench.claim("small"), {})
    assert bench.job(job).eta_seconds is None
    bench.queue.tick(replace(WORKER, id="w2", strip_memory=3 * GIB), 60, first=False)
    assert bench.job(job).eta_seconds == 5


def test_only_computing_counts_against_the_time_limit_of_an_analysis(bench):
    analysis = replace(task("a"), kind="analysis", lane=Lane.ANALYSIS)
    job = bench.submit_work(Work((), analysis, 1))
    sent = []
    limits = {"lease_seconds": 60, "analysis_seconds": 0.05}
    scheduler = Scheduler(WORKER, bench.queue, send=sent.append, on_lost_message=print, **limits)
    scheduler.step()
    execute(bench.queue, sent.pop())  # The trial.
    scheduler.step()
    process = billiard.Process(target=time.sleep, args=[60], daemon=True)
    process.start()
    (token,) = sent
    bench.queue.start(token, process.pid)
    bench.queue.beat(token, 0.9, "analysis", 1, 0.04)
    time.sleep(0.1)  # It has finished, and waits for the store to take its result.
    scheduler.step()
    assert bench.job(job).status is Status.RUNNING
    bench.queue.beat(token, 0.9, "analysis", 1, 0.06)
    scheduler.step()
    assert "time limit of 0.05 s" in bench.job(job).error
    process.join(10)
    assert process.exitcode == -signal.SIGKILL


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
