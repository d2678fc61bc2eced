"""Starting and stopping `trailmill serve`, and what it keeps on disk."""

import shutil
import signal
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
import redis as redis_py

from tests.published import POLYGONS, REVISITS_AT_14, TRAILS, WALKS
from tests.service.harness import STORED, eventually, free_port, is_alive, trailmill
from tests.service.sizes import await_run, lasting, walks

SMALL = {"model": "walks", "steps": 12}
FORMAT_1 = STORED / "format-1"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_every_process_in_the_middle_of_a_strip(lab, number):
    server, body = lab.serve(), lasting(20)
    job = server.submit(body)
    with ThreadPoolExecutor(1) as executor:
        waiting = executor.submit(server.http.get, job["links"]["self"], params={"wait": 100})
        await_run(server, body)
        family = server.family()
        server.popen.send_signal(number)
        status = server.popen.wait(60)
    eventually(lambda: not any(map(is_alive, family)))
    if number != signal.SIGKILL:
        assert status == 0
        assert waiting.result().json()["status"] == "running"
        assert "Traceback" not in server.log


def test_only_the_api_listens_and_only_on_loopback(server):
    connections = [c for process in server.family() for c in process.net_connections("inet")]
    listening = {c.laddr for c in connections if c.status == psutil.CONN_LISTEN}
    assert [f"http://{ip}:{port}" for ip, port in listening] == [server.url]
    assert server.url.startswith("http://127.0.0.1:")
    assert "WARNING" not in server.log


def test_a_port_in_use_is_refused(server, tmp_path):
    port = server.url.rpartition(":")[2]
    run = trailmill("serve", "--port", port, "--data-dir", tmp_path / "other")
    assert run.returncode == 1
    assert f"port {port} on 127.0.0.1 is in use" in run.stderr


def test_a_data_directory_in_use_is_refused(server):
    run = trailmill("serve", "--port", 0, "--data-dir", server.part("store").cwd())
    assert run.returncode == 1
    assert "in use by another trailmill" in run.stderr
    assert server.counts(server.submit(SMALL)) == walks(SMALL)


def test_a_data_directory_that_cannot_be_used_is_refused(tmp_path):
    (tmp_path / "file").touch()
    run = trailmill("serve", "--port", 0, "--data-dir", tmp_path / "file")
    assert run.returncode == 1
    assert "cannot use the data directory" in run.stderr


def test_a_long_and_awkward_data_directory_keeps_its_socket_private(lab):
    data_dir = lab.directory / ("a long name, with 'é', ? and #" * 5) / "data"
    server = lab.serve(data_dir=data_dir)
    assert server.counts(server.submit(SMALL)) == walks(SMALL)
    socket = (data_dir / "store.sock").resolve()
    assert stat.S_ISSOCK(socket.stat().st_mode)
    assert socket.stat().st_mode & 0o077 == socket.parent.stat().st_mode & 0o077 == 0
    assert trailmill("token", "create", "ada", data_dir=data_dir).returncode == 0
    server.stop()
    assert not socket.parent.exists()


def test_data_of_another_format_is_refused_and_left_alone(redis):
    client = redis_py.Redis.from_url(redis.url)
    client.set("trailmill:format", 4)
    run = trailmill("serve", "--port", free_port(), "--redis-url", redis.url)
    assert run.returncode == 1
    assert "format version 4" in run.stderr
    assert client.keys() == [b"trailmill:format"]


def test_a_backup_of_a_running_server_can_be_served(server, lab):
    job = server.submit({"model": "trails", "steps": 13})
    server.result(job)
    data_dir = server.part("store").cwd()
    redis_py.Redis(unix_socket_path=str(Path(data_dir, "store.sock").resolve())).bgrewriteaof()
    assert trailmill("backup", lab.data_dir, data_dir=data_dir).returncode == 0
    assert "exists" in trailmill("backup", lab.data_dir, data_dir=data_dir).stderr
    assert lab.serve().counts(job) == list(TRAILS[:14])


def test_data_of_format_version_1_opens(lab):
    """Never remake the fixture: it stands for what labs have on disk. See its README."""
    shutil.copytree(FORMAT_1, lab.data_dir)
    server = lab.serve("--require-token")
    server.http.headers["Authorization"] = f"Bearer {(FORMAT_1 / 'token.txt').read_text().strip()}"
    assert server.get("/v1/me") == {"name": "fixture", "admin": True, "token_required": True}
    jobs = {job["label"]: job for job in server.get("/v1/jobs", owner="fixture")["jobs"]}

    assert jobs["exact"]["status"] == "succeeded"
    assert server.counts(jobs["exact"]) == list(TRAILS[:16])
    assert server.counts(jobs["answered from store"]) == [count % 7 for count in TRAILS[:10]]
    assert server.counts(jobs["modular"]) == list(WALKS[:8])
    assert server.result(jobs["components"])["components"]["C"]
    assert server.result(jobs["analysis"])["approximants"][0]["order"] == 1
    assert jobs["cancelled"]["status"] == "cancelled"
    assert server.counts(jobs["unfinished"]) == list(WALKS[:12])
    assert server.get("/v1/series/trails")["steps"] == 15
    assert server.submit({"model": "trails", "steps": 14})["status"] == "succeeded"
    # An earlier release would misread what is written from now on, and this stops it from trying.
    store = redis_py.Redis(unix_socket_path=str((lab.data_dir / "store.sock").resolve()))
    assert store.get("trailmill:format") == b"3"


def test_data_of_format_version_2_opens(lab):
    shutil.copytree(STORED / "format-2", lab.data_dir)
    server = lab.serve()
    jobs = {job["label"]: job for job in server.get("/v1/jobs")["jobs"]}
    assert server.counts(jobs["unfinished recount"]) == list(WALKS[:12])
    assert server.result(jobs["first count"])["confirmed_steps"] == 11
    assert server.counts(jobs["confirmed"])[4::2] == list(POLYGONS[:5])
    assert server.get("/v1/series/polygons")["confirmed_steps"] == 12
    revisits = server.get("/v1/series/trails", observable="revisits")["revisits"]
    assert tuple(map(int, revisits[14])) == REVISITS_AT_14
    assert "n = 22" in server.result(jobs["disputed"])["disputed"]
    assert server.get("/v1/series/trails")["steps"] == 14


def test_data_of_format_version_3_opens(lab):
    shutil.copytree(STORED / "format-3", lab.data_dir)
    server = lab.serve()
    jobs = {job["label"]: job for job in server.get("/v1/jobs")["jobs"]}
    assert server.counts(jobs["unfinished recount"]) == list(TRAILS[:16])
    longest = server.get("/v1/series/trails")
    assert longest["counts"] == list(map(str, TRAILS[:32])) and longest["confirmed_steps"] == 15
    origin = longest["imported"]
    assert (origin["by"], origin["source"], origin["claimed_steps"]) == ("fixture", "a paper", 31)
    assert jobs["from an import"]["imported"] == jobs["analysis"]["imported"] == origin
    assert server.counts(jobs["from an import"]) == [count % 7 for count in TRAILS[:21]]
    assert server.result(jobs["analysis"])["approximants"]
    assert server.get(f"/v1/jobs/{jobs['analysis']['id']}/input")["fields"]["model"] == "trails"
    residues = server.submit({"model": "walks", "steps": 13, "modulus": 1000})
    assert residues["imported"] and server.counts(residues)[13] == WALKS[13] % 1000
    disputed = [each["disputed"] for each in server.get("/v1/series")["imports"]]
    assert disputed == ["a count by this server differs at n = 12", None, None]
    assert "removed the import" in server.result(jobs["from a removed import"])["disputed"]
    assert server.get("/v1/series/walks", lattice="honeycomb")["counts"][12] == "4416"
    assert server.counts(jobs["half plane"]) == [1, 3, 7, 19, 49, 131, 339]
    bound, longer = server.result(jobs["bound"]), server.result(jobs["unfinished bound"])
    assert longer["spans"][:3] == bound["spans"] and bound["upper_counts"] == ["3", "4416"]
    assert bound["lower"] < longer["lower"] < "1.8478" < bound["upper"] < longer["upper"]


def test_a_scratch_directory_that_cannot_be_used_is_refused(tmp_path):
    (tmp_path / "file").touch()
    scratch = tmp_path / "file" / "scratch"
    run = trailmill("serve", "--port", 0, "--data-dir", tmp_path / "data", "--scratch", scratch)
    assert run.returncode == 1
    assert f"the scratch directory {scratch} cannot be used" in run.stderr
