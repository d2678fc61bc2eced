"""Several people, jobs and workers at once."""

import time
from collections import Counter

import psutil

from tests.published import TRAILS
from tests.service.harness import eventually, is_alive
from tests.service.sizes import await_run, hold, lasting, runs_of_widest, walks, widest_strip
from worker.enumeration import Machine, Request, estimate, estimate_strip


def test_identical_requests_share_the_work_and_cancel_apart(server):
    body = lasting(0.7)
    first, second = server.submit(body), server.submit(body)
    strip = hold(server, body)
    third = server.submit(body)
    assert len({first["id"], second["id"], third["id"]}) == 3
    assert third["status"] == "running"
    assert server.cancel(first).status_code == 200
    assert first["id"] not in [task["job"] for task in server.running_tasks()]
    strip.resume()

    assert server.counts(second) == server.counts(third) == walks(body)
    assert server.job(first)["status"] == "cancelled"
    assert set(Counter(event.task for event in server.task_events("started")).values()) == {1}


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

    eventually(lambda: process.memory_info().rss > idle + 60 * 2**20, 60)
    server.cancel(long)
    time.sleep(2)
    assert server.running_tasks() == []
    assert runs_of_widest(body, server) == ["started", "stopped"]
    assert process.memory_info().rss < idle + 30 * 2**20
    assert process.cpu_percent(0.3) < 10


def test_a_process_that_ignores_a_cancel_is_killed(server):
    body = lasting(5, "trails")
    job = server.submit(body)
    process = hold(server, body)
    server.cancel(job)
    eventually(lambda: not is_alive(process) and not server.running_tasks(), 5)


def test_two_workers_share_a_job(lab, redis):
    api, body = lab.api(redis), lasting(0.7)
    assert "no worker" in api.http.get("/readyz").json()["detail"]
    workers = [lab.worker(redis, "--threads", 1) for _ in range(2)]
    eventually(lambda: api.get("/readyz")["workers"] == 2)

    assert api.counts(api.submit(body)) == walks(body)
    first, second = ({event.task for event in w.task_events("started")} for w in workers)
    assert first and second and not first & second


def test_a_strip_goes_to_a_machine_where_it_fits(lab, redis):
    api, body = lab.api(redis), lasting(0.7)
    needed = estimate_strip(widest_strip(body), 1).budget_bytes
    small = lab.worker(redis, "--threads", 1, "--memory", needed - 1, machine="small")
    eventually(api.is_ready)
    assert api.http.post("/v1/jobs", json=body).json()["needed_bytes"] >= needed

    large = lab.worker(redis, "--threads", 1, "--memory", 4 * needed, machine="large")
    eventually(lambda: api.get("/readyz")["workers"] == 2)
    job = api.submit(body)
    hold(large, body)
    # While the large machine reboots, its strip waits for it and the small one does the rest.
    assert large.stop() == 0
    assert [worker["memory_budget_bytes"] for worker in api.get("/v1/workers")["workers"]] == [
        needed - 1
    ]
    eventually(lambda: small.task_events("finished") and not api.running_tasks())
    assert api.job(job)["status"] == "running"
    large.start()
    assert api.counts(job) == walks(body)
    assert runs_of_widest(body, small) == []


def test_workers_on_one_machine_keep_to_its_budget_together(lab, redis):
    api = lab.api(redis)
    bodies = [lasting(0.7), lasting(0.7, "trails")]
    needs = [estimate(Request(**body), Machine(1, 0)).budget_bytes for body in bodies]
    budget = max(needs) * 4 // 3 + 1
    assert budget < sum(needs)
    for _ in range(2):
        lab.worker(redis, "--threads", 1, "--memory", budget)
    eventually(lambda: api.get("/readyz")["workers"] == 2)

    jobs = [api.submit(body) for body in bodies]
    reserved = []
    while any(api.job(job)["finished_at"] is None for job in jobs):
        reserved.append(sum(task["memory_bytes"] for task in api.running_tasks()))
        time.sleep(0.02)
    assert max(needs) <= max(reserved) <= budget
    assert api.counts(jobs[0]) == walks(bodies[0])
    assert api.counts(jobs[1])[:32] == list(TRAILS)[: bodies[1]["steps"] + 1]
