"""Tokens, foreign web pages and per-owner limits."""

import hashlib
from pathlib import Path

import pytest
import redis as redis_py

from tests.service.harness import eventually, trailmill
from tests.service.sizes import lasting
from worker.scheduling.celery_app import TASK_NAME, create_celery_app

SMALL = {"model": "walks", "steps": 5}
# Every test connects over loopback. A proxy's header is how a caller from elsewhere arrives there.
REMOTE = {"X-Forwarded-For": "elsewhere"}


def bearer(name, *flags, **store):
    run = trailmill("token", "create", name, *flags, **store)
    assert run.returncode == 0, run.stderr
    return {"Authorization": f"Bearer {run.stdout.strip()}"}


@pytest.fixture(scope="module")
def data_dir(server):
    return server.part("store").cwd()


@pytest.fixture(scope="module")
def ada(data_dir):
    return bearer("ada", data_dir=data_dir)


@pytest.fixture(scope="module")
def admin(data_dir):
    return bearer("root", "--admin", data_dir=data_dir)


def test_only_the_owner_or_an_admin_cancels_and_deletes(server, data_dir, ada, admin):
    bob = bearer("bob", data_dir=data_dir)
    first, second = (server.submit(lasting(20), headers=ada) for _ in range(2))
    assert first["owner"] == "ada"
    assert server.get("/v1/jobs", owner="ada")["total"] == 2
    for other in (bob, {}):
        refusal = server.cancel(first, headers=other)
        assert refusal.status_code == 403
        assert "ada" in refusal.json()["detail"]
    assert server.http.delete(first["links"]["self"], headers=ada).status_code == 409
    assert server.job(first)["finished_at"] is None
    assert server.cancel(first, headers=ada).json()["status"] == "cancelled"
    assert server.cancel(second, headers=admin).json()["status"] == "cancelled"
    for job, caller, status in (
        (first, bob, 403),
        (first, {}, 403),
        (first, ada, 204),
        (first, ada, 404),
        (second, admin, 204),
    ):
        assert server.http.delete(job["links"]["self"], headers=caller).status_code == status
    assert server.get("/v1/jobs", owner="ada")["total"] == 0


def test_only_an_admin_purges(server, ada, admin):
    def purge(caller, **body):
        return server.http.post("/v1/purge", json=body, headers=caller)

    counts = server.result(server.submit(SMALL, headers=ada))["counts"]
    for other in ada, {}:
        assert purge(other, older_than_days=0).status_code == 403
    for body in {}, {"older_than_days": -1}, {"older_than_days": True}:
        assert purge(admin, **body).json()["field"] == "older_than_days"
    assert purge(admin, older_than_days=0.5).json() == {"jobs": 0, "strips": 0, "bytes": 0}
    foretold = purge(admin, older_than_days=0, strips=True, dry_run=True).json()
    assert foretold["jobs"] == server.get("/v1/jobs")["total"] > 0
    assert purge(admin, older_than_days=0, strips=True).json() == foretold
    assert server.get("/v1/jobs")["total"] == 0
    assert server.get("/v1/series/walks")["counts"] == counts


def test_tokens_are_stored_hashed_and_revoked_at_once(server, data_dir):
    eve = bearer("eve", data_dir=data_dir)
    secret = eve["Authorization"].removeprefix("Bearer ").encode()
    stored = b"".join(path.read_bytes() for path in Path(data_dir).glob("appendonlydir/*"))
    assert hashlib.sha256(secret).hexdigest().encode() in stored
    assert secret not in stored
    assert "eve\tuser\t" in trailmill("token", "list", data_dir=data_dir).stdout
    assert server.http.get("/v1/me", headers=eve).json()["name"] == "eve"

    assert trailmill("token", "revoke", "eve", data_dir=data_dir).returncode == 0
    for path in ("/v1/me", "/v1/jobs"):
        assert server.http.get(path, headers=eve).status_code == 401


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["create", "ada"], "exists"),
        (["create", "local"], "reserved"),
        (["create", "a:*"], "letters, digits"),
        (["revoke", "nobody"], "no token named"),
    ],
)
def test_bad_token_names_are_refused(data_dir, ada, arguments, says):
    run = trailmill("token", *arguments, data_dir=data_dir)
    assert (run.returncode, run.stdout) == (2, "")
    assert says in run.stderr


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "foreign.example"},
        {
            "Host": "localhost.foreign.example:8000",
            "Origin": "http://localhost.foreign.example:8000",
        },
        {"Host": "foreign.example@localhost"},
        {"Host": "[::1"},
        {"Origin": "https://foreign.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_a_foreign_page_cannot_drive_the_server(server, headers):
    before = server.get("/v1/jobs")["total"]
    refusal = server.http.post("/v1/jobs", json=SMALL, headers=headers)
    assert refusal.status_code == 403
    assert refusal.json()["field"] == next(iter(headers))
    assert "access-control-allow-origin" not in refusal.headers
    assert server.http.get("/v1/jobs", headers=headers).status_code == 403
    assert server.get("/v1/jobs")["total"] == before


@pytest.mark.parametrize("host", ["localhost:8000", "127.0.0.1:8000", "[::1]:8000"])
def test_the_servers_own_page_needs_no_token(server, host):
    headers = {"Host": host, "Origin": f"http://{host}"}
    assert server.submit(SMALL, headers=headers)["owner"] == "local"
    me = server.http.get("/v1/me", headers=headers).json()
    assert me == {"name": "local", "admin": False, "token_required": False}


def test_every_route_that_shows_or_changes_jobs_needs_a_token_from_elsewhere(server, ada):
    public = {"/healthz", "/readyz", "/v1/me"}
    for path, methods in server.get("/openapi.json")["paths"].items():
        for method in methods:
            response = server.http.request(method, path, headers=REMOTE)
            assert response.status_code == (200 if path in public else 401), path
    me = server.http.get("/v1/me", headers=REMOTE).json()
    assert me == {"name": None, "admin": False, "token_required": True}
    assert server.http.get("/v1/jobs", headers=REMOTE | ada | {"Host": "lab"}).status_code == 200


def test_listening_beyond_loopback_takes_tokens_or_a_flag(lab):
    run = trailmill("serve", "--host", "0.0.0.0", "--port", 0, "--data-dir", lab.data_dir)
    assert run.returncode == 1
    assert "--allow-anonymous" in run.stderr and "token create" in run.stderr

    ada = bearer("ada", data_dir=lab.data_dir)
    server = lab.serve("--host", "0.0.0.0")
    assert server.http.get("/v1/jobs", headers=REMOTE).status_code == 401
    assert server.submit(SMALL, headers=REMOTE | ada)["owner"] == "ada"


def test_an_open_server_still_checks_host_and_origin(lab, redis):
    api = lab.api(redis, "--host", "0.0.0.0", "--allow-anonymous", allowed_hosts="a.lab, b.lab")
    assert api.submit(SMALL, headers=REMOTE | {"Host": "b.lab:80"})["owner"] == "anonymous"
    for headers in ({"Host": "foreign.example"}, {"Origin": "http://foreign.example"}):
        assert api.http.get("/v1/jobs", headers=REMOTE | headers).status_code == 403


def test_limits_on_steps_and_unfinished_jobs(lab, redis):
    api = lab.api(redis, "--require-token", max_steps=20, max_jobs_per_owner=2)
    assert api.http.get("/v1/jobs").status_code == 401
    ada, bob = (bearer(name, redis_url=redis.url) for name in ("ada", "bob"))
    refusal = api.http.post("/v1/jobs", json={"model": "walks", "width": 5}, headers=ada)
    assert (refusal.status_code, refusal.json()["field"]) == (422, "width")
    assert "limit of 20" in refusal.json()["detail"]

    jobs = [api.submit(SMALL, headers=ada) for _ in range(2)]
    refusal = api.http.post("/v1/jobs", json=SMALL, headers=ada)
    assert refusal.status_code == 429
    assert "2 unfinished jobs" in refusal.json()["detail"]
    api.submit(SMALL, headers=bob)
    api.cancel(jobs[0], headers=ada)
    api.submit(SMALL, headers=ada)


def test_a_worker_takes_json_messages_only(lab, redis):
    api, worker = lab.api(redis), lab.worker(redis)
    eventually(api.is_ready)
    (worker_id,) = redis_py.Redis.from_url(redis.url).hkeys("trailmill:workers")
    with create_celery_app(redis.url, f"trailmill:mailbox:{worker_id.decode()}", print) as celery:
        celery.send_task(TASK_NAME, ["no such attempt"], serializer="pickle")
    worker.await_log("Refusing to deserialize untrusted content of type pickle")
    assert api.result(api.submit(SMALL))
