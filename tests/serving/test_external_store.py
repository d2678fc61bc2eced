"""A lab's own Redis: its URL, its rules, and the environment that a worker finds itself in."""

import asyncio
import logging
import shutil
import subprocess
from contextlib import chdir
from types import SimpleNamespace
from urllib.parse import quote

import pytest
import redis as redis_py

from app.serving.store_check import check_store
from tests.service.harness import Lab, documented, eventually, free_port, trailmill
from tests.service.sizes import walks
from worker.errors import InvalidInput
from worker.jobs.store import JobStore
from worker.jobs.tokens import Tokens
from worker.scheduling.celery_app import TASK_NAME, create_celery_app
from worker.settings import Settings

SMALL = {"model": "walks", "steps": 12}
AWKWARD = "se;s#a/m@e?%41&+"


@pytest.fixture(scope="module")
def store(tmp_path_factory, require_program):
    """On TCP, TLS and a Unix socket, with users who may not run INFO or CONFIG."""
    directory = tmp_path_factory.mktemp("redis")
    key, certificate, socket = (directory / name for name in ("key", "certificate", "a@b.sock"))
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    request += " -addext subjectAltName=IP:127.0.0.1"
    command = [require_program("openssl"), *request.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    tls_port = free_port()
    options = ["--unixsocket", socket, "--tls-port", tls_port, "--tls-auth-clients", "no"]
    options += ["--tls-key-file", key, "--tls-cert-file", certificate]
    with Lab(directory) as lab:
        redis = lab.redis(require_program("redis-server"), *options)
        admin = redis_py.Redis.from_url(redis.url)
        for user, password in ("ada", "se;same"), ("bob", AWKWARD):
            rules = ["on", f">{password}", "~*", "&*", "+@all", "-@dangerous"]
            admin.execute_command("ACL", "SETUSER", user, *rules)
        places = {
            "tcp": f"127.0.0.1:{redis.port}",
            "tls": f"127.0.0.1:{tls_port}",
            "socket": socket,
            "certificate": certificate,
            "encoded": quote(AWKWARD, safe=""),
        }
        yield SimpleNamespace(url=redis.url, admin=admin, fill=lambda url: url.format(**places))


@pytest.mark.parametrize(
    "url",
    [
        "redis://ada:se;same@{tcp}/3",
        "redis://bob:{encoded}@{tcp}/3",
        "redis://:sesame@{tcp}?db=3",
        "redis://{tcp}/3?password=sesame&socket_timeout=10&socket_keepalive=true&protocol=3",
        "unix://{socket}?password=sesame&db=3&max_connections=1&client_name=lab",
        "unix://bob:{encoded}@{socket}?db=3",
        "rediss://:sesame@{tls}/3?ssl_ca_certs={certificate}",
        "rediss://:sesame@{tls}/3?ssl_cert_reqs=CERT_NONE&ssl_min_version=771",
    ],
)
def test_celery_the_api_and_commands_read_a_url_alike(store, url):
    store.admin.flushall()
    url = Settings.load(redis_url=store.fill(url)).store_url
    with create_celery_app(url, "mailbox", print) as celery:
        celery.send_task(TASK_NAME, ["token"])
    secret = Tokens(url).create("ada")

    async def owner():
        jobs = JobStore(url)
        token = await jobs.token(secret)
        await jobs.close()
        return token.name

    assert asyncio.run(owner()) == "ada"
    assert store.admin.llen("mailbox") == store.admin.hlen("trailmill:tokens") == 1


def test_celery_refuses_a_certificate_that_it_does_not_trust(store):
    app = create_celery_app(store.fill("rediss://:sesame@{tls}/3"), "mailbox", print)
    with app, pytest.raises(Exception, match="CERTIFICATE_VERIFY_FAILED"):
        app.connection_for_write().ensure_connection(max_retries=0)


@pytest.mark.parametrize(
    ("url", "says"),
    [
        *((f"redis://:open{c}sesame@127.0.0.1/0", "percent-encode") for c in "#/@?["),
        *((f"redis://ada:1234{c}sesame@127.0.0.1", "percent-encode") for c in "#/@?"),
        *((f"unix://:open{c}sesame@/store.sock", "percent-encode") for c in "#/@?"),
        ("redis://:open@1234/sesame@127.0.0.1", "percent-encode"),
        ("unix://:open@/sesame@/store.sock", "percent-encode"),
        *((f"unix:///store.sock?password=open{c}sesame", "percent-encode") for c in "#&"),
        ("redis://:sesame@127.0.0.1?colour=red", "unknown option 'colour'"),
        ("redis://:sesame@127.0.0.1?ssl_cert_reqs=none", "unknown option 'ssl_cert_reqs'"),
        ("rediss://:sesame@127.0.0.1?ssl_cert_reqs=maybe", "required, optional or none"),
        ("rediss://:sesame@127.0.0.1?ssl_min_version=12", "771 means TLS 1.2"),
        ("rediss://:sesame@127.0.0.1?ssl_keyfile=key", "comes with an ssl_certfile"),
        ("redis://:sesame@127.0.0.1?db=three", "'db'"),
        ("redis://:sesame@127.0.0.1?socket_timeout=nan", "socket_timeout is from"),
    ],
)
def test_a_bad_url_is_refused_on_sight_and_its_password_is_not_shown(url, says):
    with pytest.raises(InvalidInput, match=says) as refusal:
        Settings.load(redis_url=url)
    assert not any(part in str(refusal.value) for part in ("open", "1234", "sesame"))


def test_settings_that_could_lose_jobs_get_a_warning(store, caplog):
    caplog.set_level(logging.WARNING)
    check_store(store.url, 0)
    assert caplog.messages == []
    store.admin.config_set("appendfsync", "everysec")
    check_store(store.url, 0)
    store.admin.config_set("appendfsync", "always")
    (warning,) = caplog.messages
    assert "appendfsync everysec" in warning


def test_serve_works_with_few_rights_a_spawning_billiard_and_foreign_celery_settings(
    store, lab, monkeypatch
):
    (lab.directory / "sitecustomize.py").write_text(
        "from billiard import context\n"
        "context._default_context._default_context = context._concrete_contexts['spawn']\n"
    )
    foreign = {
        "PYTHONPATH": str(lab.directory),
        "CELERY_BROKER_URL": "memory://",
        "CELERY_BROKER_READ_URL": "memory://",
        "CELERY_RESULT_BACKEND": "django-db",
        "CELERY_LOADER": "elsewhere.Loader",
        "CELERY_CONFIG_MODULE": "elsewhere.settings",
        "DJANGO_SETTINGS_MODULE": "elsewhere.settings",
        "FORKED_BY_MULTIPROCESSING": "1",
    }
    for name, value in foreign.items():
        monkeypatch.setenv(name, value)
    server = lab.serve("--redis-url", store.fill("redis://ada:se;same@{tcp}?db=4"))
    assert server.counts(server.submit(SMALL)) == walks(SMALL)
    assert "see that it has appendonly yes, maxmemory-policy noeviction, appendfsync" in server.log
    assert server.part("store") is None
    assert not lab.data_dir.exists()
    assert "same" not in server.log + " ".join(server.part("worker").cmdline())


def test_a_worker_is_ready_only_while_its_tasks_get_through(store, lab):
    def allow(rule):
        store.admin.execute_command("ACL", "SETUSER", "carl", "on", ">x", "~*", "+@all", rule)

    store.admin.flushall()
    allow("-lpush")
    worker = lab.worker(SimpleNamespace(url=store.fill("redis://carl:x@{tcp}/3")))
    api = lab.api(store)
    worker.await_log("took no message")
    assert store.admin.zcard("trailmill:heartbeats") == 1
    assert not api.is_ready()
    assert trailmill("worker", "--check", redis_url=store.url).returncode == 1
    job = api.submit(SMALL)
    assert job["progress"] == {"fraction": 0, "stage": "waiting for a worker", "eta_seconds": None}
    allow("+lpush")
    assert api.counts(job) == walks(SMALL)

    for process in worker.family()[1:]:
        process.suspend()
    api.submit({"model": "walks", "steps": 13})
    eventually(lambda: not api.is_ready())
    worker.kill()


def test_the_documented_backup_and_restore_bring_back_everything(lab, redis, require_program):
    save, restore = documented("operations.md", "An external store")
    Tokens(redis.url).create("ada")
    client = redis_py.Redis.from_url(redis.url)
    client.config_set("repl-diskless-sync-delay", 0)
    before = {key: client.dump(key) for key in client.keys("trailmill:*")}
    assert b"trailmill:tokens" in before

    command = f"REDISCLI_AUTH=sesame {require_program('redis-cli')} -p {redis.port}"
    with chdir(lab.directory):
        subprocess.run(["sh", "-ec", save.replace("redis-cli", command)], check=True)
        redis.kill()
        shutil.rmtree("appendonlydir")
        subprocess.run(["sh", "-ec", restore.replace("/backups/", "")], check=True)
    redis.start()
    assert {key: client.dump(key) for key in client.keys("trailmill:*")} == before
    Tokens(redis.url).create("bob")
    redis.kill()
    redis.start()
    assert [token.name for token in Tokens(redis.url).all()] == ["ada", "bob"]
