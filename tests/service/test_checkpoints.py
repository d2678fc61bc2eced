"""Strips that resume after real kills, and that outgrow a worker's memory."""

import random
import re
import resource
from dataclasses import replace

import psutil
import pytest

from tests.service.bench import GIB, WORKER, task
from tests.service.harness import eventually, trailmill
from tests.service.sizes import await_run, lasting, runs_of_widest, walks, widest_strip
from worker.enumeration import estimate_strip
from worker.jobs.model import Status
from worker.lanes import openings

BODY = lasting(1)
STRIP = widest_strip(BODY)
OFTEN = {"checkpoint_seconds": 0.02, "threads": 1}


def files(directory):
    return list(directory.glob("trailmill-scratch/*"))


def resumptions(worker):
    return [float(at) / 100 for at in re.findall(rf"resumes {STRIP.key} at (\S+)%", worker.log)]


def await_fraction(server, least):
    """Of the costliest strip."""

    def reached():
        tasks = [task for task in server.running_tasks() if task["label"] == STRIP.label]
        return tasks and tasks[0]["fraction"] >= least and tasks[0]["fraction"]

    return eventually(reached, 60)


def test_a_strip_carries_on_after_kills_a_restart_and_a_cancel(lab):
    server, moments = lab.serve(**OFTEN), random.Random(10)
    job, fraction = server.submit(BODY), 0

    def advance():
        return await_fraction(server, fraction + moments.uniform(0.01, 0.04))

    fraction = advance()
    psutil.Process(await_run(server, BODY).pid).kill()
    await_run(server, BODY, 2)
    fraction = advance()
    server.kill()
    server.start()
    await_run(server, BODY, 3)
    fraction = advance()
    server.cancel(job)
    eventually(lambda: not server.running_tasks())
    assert trailmill("backup", lab.directory / "copy", data_dir=lab.data_dir).returncode == 0
    assert files(lab.data_dir) and not files(lab.directory / "copy")

    assert server.counts(server.submit(BODY)) == walks(BODY)
    first, second, third = resumptions(server)
    assert 0 < first < second < third
    eventually(lambda: not files(lab.data_dir))


def test_a_small_worker_spills_and_a_full_disk_keeps_its_checkpoint(lab, redis):
    api, cost = lab.api(redis), estimate_strip(STRIP, 1)
    scratch = lab.directory / "scratch"
    worker = lab.worker(redis, memory="150M", scratch=scratch, **OFTEN)
    eventually(api.is_ready)
    assert api.get("/v1/workers")["workers"][0]["disk_budget_bytes"] > cost.disk_bytes
    estimate = api.http.post("/v1/estimates", json=BODY).json()
    assert estimate["fits"] and estimate["disk_bytes"] > 0
    refusal = api.http.post("/v1/jobs", json=BODY | {"steps": 127}).json()["detail"]
    assert "of memory" in refusal and "of disk" in refusal

    job = api.submit(BODY)
    await_fraction(api, 0.05)
    process = psutil.Process(await_run(worker, BODY).pid)
    process.rlimit(resource.RLIMIT_FSIZE, (2**16, resource.RLIM_INFINITY))
    assert f"the scratch directory {scratch} is full" in api.job(job, wait=30)["error"]
    process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)

    assert api.counts(api.submit(BODY)) == walks(BODY)
    assert runs_of_widest(BODY, worker) == ["started", "failed", "started", "finished"]
    assert resumptions(worker)[0] > 0
    eventually(lambda: not files(scratch))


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
