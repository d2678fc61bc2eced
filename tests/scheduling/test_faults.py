"""Real processes are killed, paused and starved in the middle of a job."""

import errno
import json
import os
import shutil
import signal
import subprocess
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
import redis as redis_py

from tests.published import TRAILS, WALKS
from tests.service.harness import eventually, is_alive
from tests.service.relay import relay_to
from tests.service.sizes import await_run, runs_of_widest, walks, widest_task

SMALL = {"model": "walks", "steps": 12}
BODY = {"model": "walks", "steps": 30}


def runs_in(job, server, what):
    return [event.task for event in server.task_events(what) if job["id"] in event.jobs]


def test_a_job_survives_kill_9_of_each_part_and_of_everything(lab, gate):
    server, family = lab.serve(launcher=gate.launcher), set()
    for steps, victim in enumerate(["pool child", "worker", "api", "store", "everything"], 26):
        body = {"model": "walks", "steps": steps}
        gate.hold(body)
        job = server.submit(body)
        strip = psutil.Process(await_run(server, body).pid)
        eventually(lambda job=job: len(runs_in(job, server, "finished")) >= 3)
        fraction = server.job(job)["progress"]["fraction"]
        finished = runs_in(job, server, "finished")
        family.update(server.family())
        if victim == "everything":
            server.part("worker").suspend()
            just_acknowledged = server.submit({"model": "trails", "steps": 12})
            server.kill()
            server.start()
            assert server.counts(just_acknowledged) == list(TRAILS[:13])
        else:
            (strip if victim == "pool child" else server.part(victim)).kill()
        assert server.job(job)["progress"]["fraction"] >= fraction, victim
        expected_runs = 1 if victim in ("api", "store") else 2
        await_run(server, body, expected_runs)
        gate.open()

        assert server.counts(job) == walks(body), victim
        starts = Counter(runs_in(job, server, "started"))
        assert {starts[task] for task in finished} == {1}, victim
        assert starts[widest_task(body)] == expected_runs, victim
    family.update(server.family())
    assert server.stop() == 0
    assert not any(map(is_alive, family))


def test_a_job_survives_the_loss_of_a_celery_message(lab, redis):
    api = lab.api(redis)
    lab.worker(redis)
    eventually(api.is_ready)
    client = redis_py.Redis.from_url(redis.url)
    (worker_id,) = client.hkeys("trailmill:workers")
    # Blocked readers are served in turn, so this one takes one of the worker's first messages.
    with ThreadPoolExecutor(1) as executor:
        taken = executor.submit(client.brpop, [b"trailmill:mailbox:" + worker_id], 60)
        eventually(lambda: client.info()["blocked_clients"] >= 2)
        job = api.submit(SMALL)
        assert json.loads(taken.result()[1])["content-type"] == "application/json"
    assert api.counts(job) == walks(SMALL)


def test_a_worker_recovers_from_connections_that_die_silently(lab, redis):
    api = lab.api(redis)
    with relay_to(redis.url) as relay:
        lab.worker(relay)
        api.result(api.submit({"model": "walks", "steps": 5}))
        relay.silence_open_connections()
        assert api.counts(api.submit(SMALL)) == walks(SMALL)


def test_a_strip_that_outlasts_every_timeout_runs_once(lab, redis, gate):
    api, client = lab.api(redis), redis_py.Redis.from_url(redis.url)
    worker = lab.worker(redis, launcher=gate.launcher, lease_seconds=2)
    gate.hold(BODY)
    job = api.submit(BODY)
    await_run(worker, BODY)

    def lease_end():
        return client.zscore("trailmill:leases", widest_task(BODY)) or 0

    # Past two leases, and the 4 s that a message has to arrive. A slot is free for a second run.
    first = lease_end()
    eventually(lambda: lease_end() > first + 4500)
    gate.open()
    assert api.counts(job) == walks(BODY)
    assert runs_of_widest(BODY, worker) == ["started", "finished"]
    # Celery holds nothing that a visibility timeout could deliver again.
    assert not client.keys("*unacked*")


def test_a_paused_worker_is_replaced_and_changes_nothing_when_it_wakes(lab, redis, gate):
    api, body = lab.api(redis), BODY
    sleeper = lab.worker(redis, launcher=gate.launcher, lease_seconds=2)
    gate.hold(body)
    job = api.submit(body)
    await_run(sleeper, body)
    sleeper.signal_family(signal.SIGSTOP)
    gate.open()
    substitute = lab.worker(redis, lease_seconds=2)
    assert api.counts(job) == walks(body)
    assert runs_of_widest(body, substitute) == ["started", "finished"]
    ended, result = api.job(job), api.result(job)

    sleeper.signal_family(signal.SIGCONT)
    eventually(lambda: api.get("/readyz")["workers"] == 2 and not api.running_tasks())
    assert "finished" not in runs_of_widest(body, sleeper)
    assert (api.job(job), api.result(job)) == (ended, result)


def test_a_strip_that_dies_every_time_fails_its_job_with_the_reason(lab, gate):
    server, body = lab.serve(launcher=gate.launcher), BODY
    gate.hold(body)
    job = server.submit(body)
    for attempt in range(1, 5):
        os.kill(await_run(server, body, attempt).pid, signal.SIGKILL)
    ended = server.job(job, wait=30)
    assert ended["status"] == "failed"
    assert "4 attempts" in ended["error"] and "SIGKILL" in ended["error"]
    assert ended["error"] in server.http.get(job["links"]["result"]).json()["detail"]
    assert server.counts(server.submit(SMALL)) == walks(SMALL)
    assert runs_of_widest(body, server) == ["started", "lost"] * 4


def assert_unavailable(api, job):
    for method, path in (("POST", "/v1/jobs"), ("GET", job["links"]["self"]), ("GET", "/readyz")):
        response = api.http.request(method, path, json=SMALL)
        assert response.status_code == 503
        assert "store" in response.json()["detail"]
        assert response.headers["retry-after"]
    assert api.http.get("/healthz").status_code == 200


def test_a_store_that_is_down_for_longer_than_a_lease_costs_no_work(lab, redis, gate):
    api, body = lab.api(redis), BODY
    worker = lab.worker(redis, launcher=gate.launcher, lease_seconds=2)
    gate.hold(body)
    job = api.submit(body)
    await_run(worker, body)
    redis.kill()
    gate.open()
    assert_unavailable(api, job)
    assert "trailmill_store_up 0" in api.http.get("/metrics").text
    time.sleep(2.5)
    redis.start()
    assert api.counts(job) == walks(body)
    assert runs_of_widest(body, worker) == ["started", "finished"]


def test_a_store_that_hangs_gets_503_too(lab, redis):
    api = lab.api(redis)
    job = api.submit(SMALL)
    redis.signal_family(signal.SIGSTOP)
    assert api.http.get(job["links"]["self"]).status_code == 503
    redis.signal_family(signal.SIGCONT)
    assert api.job(job)["status"] == "queued"


def test_a_store_that_refuses_writes_gets_503_and_recovers(lab, redis):
    api, worker = lab.api(redis), lab.worker(redis)
    job = api.submit(SMALL)
    api.result(job)
    client, body = redis_py.Redis.from_url(redis.url), {"model": "walks", "steps": 14}
    client.config_set("maxmemory", 1)
    assert api.http.post("/v1/jobs", json=body).status_code == 503
    assert not api.is_ready()
    assert api.counts(job) == walks(SMALL)
    worker.await_log("the store refuses")
    client.config_set("maxmemory", 0)
    assert api.counts(api.submit(body)) == walks(body)


def test_a_full_disk_gets_503_and_loses_nothing(lab):
    """The data directory is a small tmpfs in a mount namespace of the server's own."""
    lab.data_dir.mkdir()
    mount = 'mount -t tmpfs -o size=4m tmpfs "$0" && exec "$@"'
    launcher = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, lab.data_dir]
    if not shutil.which("unshare") or subprocess.run([*launcher, "true"]).returncode:
        pytest.skip("this system does not let a process mount a private tmpfs")
    server = lab.serve(launcher=launcher)
    first = server.submit(SMALL)
    server.result(first)

    ballast = Path(f"/proc/{server.popen.pid}/root{lab.data_dir}/ballast")
    with pytest.raises(OSError) as full:
        ballast.write_bytes(bytes(5 * 2**20))
    assert full.value.errno == errno.ENOSPC
    acknowledged, statuses = [first], []
    for modulus in range(1000, 1020):
        body = {"model": "walks", "steps": 20, "modulus": modulus}
        response = server.http.post("/v1/jobs", json=body)
        statuses.append(response.status_code)
        if response.status_code == 202:
            acknowledged.append(response.json())
        time.sleep(0.1)
    assert set(statuses[-10:]) == {503}
    assert "is its disk full?" in server.log

    ballast.unlink()
    eventually(server.is_ready)
    acknowledged.append(server.submit({"model": "walks", "steps": 21}))
    for job in acknowledged:
        steps, modulus = job["request"]["steps"], int(job["request"]["modulus"] or 10**30)
        assert server.counts(job) == [count % modulus for count in WALKS[: steps + 1]]
