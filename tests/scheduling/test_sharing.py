"""Several people, jobs and workers at once."""

from collections import Counter

import psutil
import pytest

from tests.published import TRAILS
from tests.service.gate import Gate
from tests.service.harness import Lab, eventually, is_alive
from tests.service.sizes import await_run, lasting, runs_of_widest, walks, widest_strip
from worker.enumeration import estimate_strip

BODY = {"model": "walks", "steps": 30}


@pytest.fixture(scope="module")
def gated(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("gated")) as lab:
        gate = Gate(lab.directory)
        yield lab.serve(launcher=gate.launcher), gate


def test_identical_requests_share_the_work_and_cancel_apart(gated):
    (server, gate), body = gated, BODY
    gate.hold(body)
    first, second = server.submit(body), server.submit(body)
    await_run(server, body)
    third = server.submit(body)
    assert len({first["id"], second["id"], third["id"]}) == 3
    assert third["status"] == "running"
    assert server.cancel(first).status_code == 200
    assert first["id"] not in [task["job"] for task in server.running_tasks()]
    gate.open()

    assert server.counts(second) == server.counts(third) == walks(body)
    assert server.job(first)["status"] == "cancelled"
    assert set(Counter(event.task for event in server.task_events("started")).values()) == {1}


def test_a_process_that_ignores_a_cancel_is_killed(gated):
    (server, gate), body = gated, BODY | {"model": "trails"}
    gate.hold(body)
    job = server.submit(body)
    process = psutil.Process(await_run(server, body).pid)
    process.suspend()
    server.cancel(job)
    eventually(lambda: not is_alive(process) and not server.running_tasks())


def test_small_jobs_finish_beside_a_long_one_and_cancel_frees_its_cpu_and_memory(lab):
    # A server of its own, since a process that has done algebra keeps NumPy in memory.
    server, body = lab.serve(), lasting(40)
    long = server.submit(body)
    process = psutil.Process(await_run(server, body).pid)
    idle = min(p.memory_info().rss for p in server.part("worker").children())

    small = server.submit({"model": "trails", "width": 7})
    assert server.counts(small) == list(TRAILS)
    assert server.result(server.submit({"job": small["id"], "orders": [1]}, "/v1/analyses"))
    assert runs_of_widest(body, server) == ["started"]

    eventually(lambda: process.memory_info().rss > idle + 60 * 2**20)
    server.cancel(long)
    eventually(lambda: runs_of_widest(body, server) == ["started", "stopped"])
    eventually(lambda: not server.running_tasks())
    assert process.memory_info().rss < idle + 30 * 2**20
    assert process.cpu_percent(0.3) < 10


def test_a_strip_goes_to_a_machine_where_it_fits(lab, redis, gate):
    api, body = lab.api(redis), BODY | {"steps": 40}
    needed = estimate_strip(widest_strip(body), 1).budget_bytes
    small = lab.worker(redis, "--threads", 1, "--memory", needed - 1, machine="small")
    eventually(api.is_ready)
    assert api.http.post("/v1/jobs", json=body).json()["needed_bytes"] >= needed

    flags = "--threads", 1, "--memory", 4 * needed
    large = lab.worker(redis, *flags, launcher=gate.launcher, machine="large")
    eventually(lambda: api.get("/readyz")["workers"] == 2)
    gate.hold()
    job = api.submit(body)
    # Even a strip that is suspended does not keep its worker from stopping.
    psutil.Process(await_run(large, body).pid).suspend()
    # While the large machine reboots, its strip waits for it and the small one does the rest.
    assert large.stop() == 0
    assert [worker["memory_budget_bytes"] for worker in api.get("/v1/workers")["workers"]] == [
        needed - 1
    ]
    eventually(lambda: small.task_events("finished") and not api.running_tasks())
    assert api.job(job)["status"] == "running"
    gate.open()
    large.start()
    assert api.counts(job) == walks(body)
    assert runs_of_widest(body, small) == []


def test_two_workers_share_a_job_and_the_budget_of_their_machine(lab, redis, gate):
    api = lab.api(redis)
    assert "no worker" in api.http.get("/readyz").json()["detail"]
    # Each has two slots, and their machine has the memory for three strips.
    budget = estimate_strip(widest_strip(BODY), 1).budget_bytes * 7 // 2
    flags = "--threads", 1, "--memory", budget
    workers = [lab.worker(redis, *flags, launcher=gate.launcher) for _ in range(2)]
    eventually(lambda: api.get("/readyz")["workers"] == 2)

    gate.hold()
    job = api.submit(BODY)
    eventually(lambda: [task["seconds"] > 0.5 for task in api.running_tasks()].count(True) >= 3)
    assert len(api.running_tasks()) == 3
    assert sum(task["memory_bytes"] for task in api.running_tasks()) <= budget
    gate.open()
    assert api.counts(job) == walks(BODY)
    first, second = ({event.task for event in w.task_events("started")} for w in workers)
    assert first and second and not first & second
