"""Strips that resume after real kills, and that outgrow a worker's memory."""

import os
import random
import re
import resource
import signal
import time
from contextlib import ExitStack
from dataclasses import replace

import psutil
import pytest

from tests.enumeration.long_strips import sequence_of
from tests.live_files import matching, modified_at
from tests.published import WALKS
from tests.service.bench import GIB, WORKER, task
from tests.service.harness import eventually, is_alive, trailmill
from tests.service.sizes import await_run, lasting, runs_of_widest, walks, widest_strip, widest_task
from worker.enumeration import (
    Machine,
    Request,
    Scratch,
    Stopped,
    count_strip,
    estimate,
    estimate_strip,
    plan,
)
from worker.enumeration.strips.passes import passes_of
from worker.jobs.lanes import openings
from worker.jobs.model import Attempt, Lane, Status
from worker.jobs.queue import TaskQueue
from worker.scheduling.scheduler import Scheduler
from worker.tasks import work
from worker.tasks.disk import Caretaker, disk_for
from worker.tasks.heartbeat import Heartbeat

BODY = lasting(1)
STRIP = widest_strip(BODY)


def files(directory):
    return matching(directory, "trailmill-scratch/*")


def await_saves(directory, saves):
    """Of the costliest strip."""

    def manifests():
        return modified_at(directory, f"*/{STRIP.key}.*/manifest-[01]").values()

    earlier = max(manifests(), default=0)
    seen = set()
    eventually(lambda: seen.update(at for at in manifests() if at > earlier) or len(seen) >= saves)


def test_a_strip_carries_on_after_a_kill_a_restart_a_full_disk_and_a_cancel(lab):
    server, moments = lab.serve(checkpoint_seconds=0.01, threads=1), random.Random(10)

    def running(number):
        process = psutil.Process(await_run(server, BODY, number).pid)
        await_saves(lab.data_dir, 2)
        time.sleep(moments.uniform(0, 0.02))
        return process

    job = server.submit(BODY)
    running(1).kill()
    running(2).suspend()
    server.kill()
    server.start()

    process, unlimited = running(3), resource.RLIM_INFINITY
    process.rlimit(resource.RLIMIT_FSIZE, (2**16, unlimited))
    assert f"the scratch directory {lab.data_dir} is full" in server.job(job, wait=30)["error"]
    process.rlimit(resource.RLIMIT_FSIZE, (unlimited, unlimited))

    job = server.submit(BODY)
    running(4).suspend()
    server.cancel(job)
    assert trailmill("backup", lab.directory / "copy", data_dir=lab.data_dir).returncode == 0
    assert files(lab.data_dir) and not files(lab.directory / "copy")
    eventually(lambda: not server.running_tasks())

    assert server.counts(server.submit(BODY)) == walks(BODY)
    resumed = [float(at) for at in re.findall(rf"resumes {STRIP.key} at (\S+)%", server.log)]
    assert len(resumed) == 4 and resumed == sorted(resumed) and resumed[0] < resumed[-1]
    eventually(lambda: not files(lab.data_dir))


def test_a_cancel_and_a_shutdown_save_the_strip(lab):
    server, body = lab.serve(threads=1), lasting(20)
    key, label = widest_strip(body).key, widest_strip(body).label

    def await_progress():
        eventually(
            lambda: any(t["label"] == label and t["fraction"] for t in server.running_tasks())
        )

    def saves():
        manifests = matching(lab.data_dir, f"*/{key}.0of1/manifest-[01]")
        return max(sequence_of(manifest) for manifest in manifests)

    job = server.submit(body)
    await_progress()
    server.cancel(job)
    eventually(lambda: "stopped" in runs_of_widest(body, server))
    assert saves() == 1

    server.submit(body)
    server.await_log(f"resumes {key}")
    assert server.stop() == 0
    assert saves() == 2


def test_a_long_save_holds_up_no_other_task_and_a_second_signal_ends_it(lab, gate):
    server, body = lab.serve(launcher=gate.launcher), {"model": "walks", "steps": 30}
    queue = TaskQueue(f"unix://{(lab.data_dir / 'store.sock').resolve()}")
    gate.hold()
    gate.slow_the_stop_of(body)
    server.submit(body)
    await_run(server, body)
    eventually(lambda: len(server.task_events("started")) > 1)
    family = server.family()
    server.popen.send_signal(signal.SIGUSR1)
    server.await_log("saving checkpoints")
    eventually(lambda: [a.task for a in queue.cluster().attempts] == [widest_task(body)])
    assert server.stop() == 0
    eventually(lambda: not any(map(is_alive, family)))


def test_an_attempt_that_is_saving_is_not_started_again_beside_it(bench):
    job = bench.submit(task("strip/a"))
    token = bench.claim("strip/a")
    bench.api("cancel", job)
    bench.submit(task("strip/a"))
    assert not bench.queue.beat(token, 0.5, "a", 1, saves=True)
    assert offered(bench) == []
    bench.queue.retry(token)
    assert offered(bench) == ["strip/a"]


def test_a_cancelled_recount_s_checkpoint_is_of_no_more_use(bench):
    job = bench.submit(task("strip/a-recount/series/x"), task("strip/b"))
    bench.claim("strip/a-recount/series/x")
    held = ["a-recount", "b", "of-the-command-line-recount"]
    assert bench.queue.advertise(held, 60) == []
    bench.api("cancel", job)
    assert bench.queue.advertise(held, 60) == ["a-recount"]


def test_old_files_stay_while_a_job_waits_for_them(bench, tmp_path):
    scratch, (wanted, other, *_) = Scratch(tmp_path), plan(Request("walks", 15))
    for strip in wanted, other:
        count_strip(strip, threads=1, memory_bytes=GIB, scratch=scratch)
    for file in files(tmp_path):
        os.utime(file, (0, 0))
    bench.submit(task(f"strip/{wanted.key}"))
    Caretaker(scratch).tidy(bench.queue.wanted_strips)
    assert scratch.resumable() == [wanted.key]


def test_a_strip_that_must_spill_waits_for_the_disk_that_another_has_reserved(tmp_path):
    scratch, other = Scratch(tmp_path), replace(STRIP, width=1)
    attempt = Attempt("t", "task", "job", "label", Lane.MINUTES, "w", "m", 1, memory=1)
    cost = estimate_strip(STRIP, 1)
    with scratch.reserving([other], 2**60), pytest.raises(Stopped), ExitStack() as held:
        held.enter_context(disk_for(scratch, STRIP, attempt, cost))
    with disk_for(scratch, STRIP, attempt, cost) as used:
        assert used == replace(scratch, allowance=cost.disk_bytes)
        assert scratch.space().promised == cost.disk_bytes


def test_a_job_that_is_submitted_again_keeps_the_split_of_its_stored_strips(lab, bench):
    api, body = lab.api(bench), {"model": "walks", "steps": 55}
    usual = api.submit(body, "/v1/estimates")["cpu_seconds"]
    bench.redis.set(f"trailmill:result:strip/{plan(Request(**body), 12)[0].key}", "{}")
    begun = estimate(Request(**body), Machine(1, GIB), 12).cpu_seconds
    assert api.submit(body, "/v1/estimates")["cpu_seconds"] == pytest.approx(begun) != usual


def test_a_strip_spills_on_a_worker_with_less_memory_than_it_needs(bench, tmp_path):
    request = Request("walks", 41)
    planned = work.enumeration_work(request, Machine(1, GIB))
    strip = work.strip_of(planned.parts[0])
    used = count_strip(strip, threads=1, memory_bytes=GIB)
    memory = (used.peak_working_bytes + used.peak_memory_bytes) // 2
    small = replace(WORKER, memory=memory, strip_memory=memory, disk=GIB)
    part = replace(planned.parts[0], least_memory=1)
    job = bench.submit_work(replace(planned, parts=(part,)))
    assert bench.drain(worker=replace(small, disk=0)) == []

    ran = bench.drain(worker=small, scratch=Scratch(tmp_path))
    assert [attempt.memory for attempt in ran if attempt.task == part.key] == [memory]
    assert part.key not in [attempt.task for attempt in bench.drain()]
    assert bench.counts(job) == list(WALKS[:42])
    assert not files(tmp_path)


def test_a_job_counts_a_strip_in_passes_as_tasks_of_their_own(bench, monkeypatch):
    request = Request("walks", 27)
    strip = widest_strip({"model": "walks", "steps": 27})
    monkeypatch.setattr(work, "choose_passes", lambda *_: {strip.key: 16})
    job = bench.submit_work(work.enumeration_work(request, Machine(1, GIB)))
    ran = {attempt.task for attempt in bench.drain()}
    assert {f"strip/{each.key}" for each in passes_of(strip, 16)} <= ran
    assert f"strip/{strip.key}" not in ran
    assert bench.counts(job) == list(WALKS[:28])


def test_an_estimate_has_the_disk_and_a_refusal_names_what_is_short(lab, bench):
    api, body = lab.api(bench), {"model": "walks", "steps": 83}
    whole = estimate(Request(**body), Machine(1, 2**50))

    def predicted(memory, disk):
        bench.queue.tick(replace(WORKER, strip_memory=memory, disk=disk), 60, first=False)
        return api.submit(body, "/v1/estimates")

    memory = whole.least_budget_bytes
    spilling = predicted(memory, whole.disk_bytes)
    assert spilling["fits"] and spilling["spills"]
    assert spilling["memory_bytes"] == memory < spilling["disk_bytes"]
    assert "of disk" not in predicted(GIB // 4, 2**50)["refusal"]
    assert "disk" in predicted(whole.least_budget_bytes // 2, GIB)["refusal"]
    no_room = predicted(whole.budget_bytes, 1)
    assert (no_room["fits"], no_room["disk_bytes"], no_room["passes"]) == (True, 0, 0)
    in_passes = predicted(whole.budget_bytes // 2, 1)
    assert in_passes["fits"] and in_passes["passes"] and in_passes["seconds"] > no_room["seconds"]


def test_a_worker_discards_what_another_has_finished(bench, tmp_path):
    scratch, strip = Scratch(tmp_path), widest_strip({"model": "walks", "steps": 20})
    count_strip(strip, threads=1, memory_bytes=GIB, scratch=scratch)
    scheduler = Scheduler(
        WORKER,
        bench.queue,
        send=lambda token: None,
        on_lost_message=lambda: None,
        lease_seconds=0.001,
        analysis_seconds=1,
        caretaker=Caretaker(scratch),
    )
    scheduler.step()
    assert scratch.resumable() == [strip.key]
    bench.redis.set(f"trailmill:result:strip/{strip.key}", "{}")
    eventually(lambda: scheduler.step() or not files(tmp_path), 2)


def test_progress_and_the_eta_carry_on_from_the_checkpoint(bench):
    job = bench.submit(task("a"))  # Predicted to take 10 s.
    heartbeat = Heartbeat(bench.queue, bench.queue.start(bench.claim("a"), os.getpid()))

    def compute():
        heartbeat.resume(0.8)
        eventually(lambda: bench.job(job).fraction > 0.79)

    heartbeat.run(compute, predicted_seconds=1000)
    assert bench.job(job).eta_seconds == pytest.approx(2, abs=0.3)


def test_the_eta_allows_for_a_slow_processor_once_and_from_the_start(lab, bench):
    api, body = lab.api(bench), {"model": "walks", "steps": 59}
    usual = estimate(Request(**body), Machine(WORKER.cores, WORKER.strip_memory)).seconds
    bench.queue.tick(replace(WORKER, speed=1 / 4), 60, first=False)
    assert api.submit(body, "/v1/estimates")["seconds"] == pytest.approx(4 * usual)
    assert api.submit(body)["progress"]["eta_seconds"] == pytest.approx(4 * usual, abs=0.1)

    job = bench.submit(task("a"))  # Predicted to take 10 s.
    heartbeat = Heartbeat(bench.queue, bench.queue.start(bench.claim("a"), os.getpid()), 1 / 4)
    heartbeat.run(lambda: eventually(lambda: bench.job(job).eta_seconds > 10), 10**6)
    assert bench.job(job).eta_seconds == pytest.approx(40, abs=0.3)


def offered(bench, worker=WORKER, held=(), patience=60):
    _, candidates = bench.queue.survey(worker, openings(worker), held, patience)
    return [candidate.task.key for candidate in candidates]


def test_a_strip_waits_a_while_for_the_worker_that_could_resume_it(bench):
    bench.submit(task("strip/fresh"), task("strip/saved"), task("strip/twice/series/x"))
    assert bench.queue.advertise(["saved", "twice"], 60) == []
    assert offered(bench) == ["strip/fresh"]
    assert offered(bench, held=["saved"]) == ["strip/saved", "strip/fresh"]
    assert len(offered(bench, patience=0)) == 3

    bench.queue.succeed(bench.claim("strip/saved"), {})
    assert bench.queue.advertise(["saved", "twice"], 60) == ["saved"]


def test_a_worker_that_is_long_gone_is_not_waited_for(bench):
    bench.queue.advertise(["saved"], 0)
    bench.submit(task("strip/saved"))
    assert offered(bench) == ["strip/saved"]


@pytest.mark.parametrize(("step", "status"), [(0.1, Status.RUNNING), (0, Status.FAILED)])
def test_deaths_are_forgiven_while_each_leaves_a_later_checkpoint(bench, step, status):
    job = bench.submit(task("a"))
    for death in range(4):
        token = bench.claim("a")
        bench.queue.beat(token, 0.9, "a", 1, resumed=0.1 + death * step)
        bench.queue.retry(token, death="test")
    assert bench.job(job).status is status


def test_a_strip_too_large_for_memory_needs_a_worker_with_the_disk(bench):
    job = bench.submit(replace(task("a", memory=8 * GIB), least_memory=GIB, disk=16 * GIB))
    for disk, fits in (0, False), (15 * GIB, False), (16 * GIB, True):
        worker = replace(WORKER, disk=disk)
        bench.queue.tick(worker, 60, first=False)
        assert bool(offered(bench, worker)) == (bench.job(job).eta_seconds is not None) == fits
