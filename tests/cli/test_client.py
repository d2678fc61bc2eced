"""`submit`, `status`, `result`, `cancel` and `jobs`, against a real server."""

import json
import shlex
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import click
import pytest
from click.testing import CliRunner

from app.cli import client, main, remote
from tests.cli.terminal import Terminal
from tests.published import TRAILS, WALKS
from tests.service.harness import free_port, trailmill
from tests.service.sizes import lasting
from trailmill import api, waiting
from worker.enumeration import to_bfile, to_csv

LONG = lasting(120)


def run_at(url, *arguments, token=None):
    """In this process, which spares an interpreter's start for each command."""
    settings = {"TRAILMILL_SERVER": url, "TRAILMILL_TOKEN": token}
    return CliRunner().invoke(main, list(map(str, arguments)), env=settings, catch_exceptions=False)


def only_line(run, exit_code):
    assert (run.exit_code, run.stdout) == (exit_code, "")
    [line] = run.stderr.splitlines()
    return line


@pytest.fixture
def run(server):
    yield partial(run_at, server.url)
    for job in server.get("/v1/jobs")["jobs"]:
        server.cancel(job)


def test_submit_wait_in_a_pipe_prints_the_counts_and_names_the_job(server):
    done = trailmill("submit", "trails", "--width", 7, "--wait", server=server.url)
    job = server.get("/v1/jobs")["jobs"][0]["id"]
    assert (done.returncode, done.stdout) == (0, to_bfile(TRAILS))
    assert done.stderr == f"Job {job}: trails to 31\n"


def test_the_id_from_submit_serves_status_and_result(run):
    job = run("submit", "trails", "--steps", 20, "--label", "first try").stdout.strip()
    assert run("result", job, "--wait", "--format", "csv").stdout == to_csv(TRAILS[:21])
    shown = dict(line.split(maxsplit=1) for line in run("status", job).stdout.splitlines())
    assert shown.items() >= {"status": "succeeded", "label": "first try", "owner": "local"}.items()
    assert json.loads(run("status", job, "--format", "json").stdout)["id"] == job


def test_output_is_tried_before_a_job_is_submitted_and_then_holds_the_result(server, run, tmp_path):
    file, submit = tmp_path / "new" / "counts", ("submit", "trails", "--steps", 9, "--output")
    before = server.get("/v1/jobs")["total"]
    assert "No such file" in only_line(run(*submit, file, "--wait"), 2)
    file.parent.mkdir()
    assert "--output needs --wait" in only_line(run(*submit, file), 2)
    assert server.get("/v1/jobs")["total"] == before
    assert run(*submit, file, "--wait").stdout == ""
    assert file.read_text() == to_bfile(TRAILS[:10])
    run("result", server.get("/v1/jobs")["jobs"][0]["id"], "--format", "csv", "--output", file)
    assert file.read_text() == to_csv(TRAILS[:10])


def test_the_largest_modulus_and_components_arrive_exactly(run):
    done = run("submit", "trails", "--steps", 7, "--modulus", 2**64, "--components", "--wait")
    result = json.loads(done.stdout)
    assert (result["modulus"], result["counts"][7]) == (str(2**64), "2628")
    assert set(result["components"]) == set("PQRSTC")


def test_the_result_of_an_analysis_is_its_summary(server, run):
    job = server.submit({"series": TRAILS[:20], "orders": [1]}, "/v1/analyses")["id"]
    assert "λ    = 2.7" in run("result", job, "--wait").stdout
    assert "analysis of a series, 20 terms" in run("status", job).stdout
    assert "format must be json" in only_line(run("result", job, "--format", "csv"), 2)


def test_an_analysis_on_a_server_prints_what_one_here_does(server, run, tmp_path):
    (path := tmp_path / "trails.txt").write_text(", ".join(map(str, TRAILS[1:16])))
    command = "analyse", path, "--first-n", 1, "--order", 1, "--gamma", "43/32"
    before = server.get("/v1/jobs")["total"]
    here = run(*command).stdout
    assert server.get("/v1/jobs")["total"] == before  # TRAILMILL_SERVER alone sends nothing
    assert run(*command, "--server", server.url).stdout == here
    job = run(*command, "--server", server.url, "--no-wait", "--label", "later").stdout.strip()
    assert server.get(f"/v1/jobs/{job}")["label"] == "later"
    assert (
        run("result", job, "--format", "latex").stdout == run(*command, "--format", "latex").stdout
    )


def test_an_unfinished_job_shows_progress_and_can_be_cancelled(server, run):
    job = server.submit(LONG)["id"]
    assert "ETA" in run("status", job).stdout
    assert f"trailmill result {job} --wait" in only_line(run("result", job), 1)
    cancelled = run("cancel", "0" * 16, job)
    assert (cancelled.exit_code, cancelled.stdout.split()[:2]) == (1, ["Cancelled", f"{job}:"])
    assert "no job with the id" in cancelled.stderr
    assert "cancelled by local" in run("status", job).stdout
    assert only_line(run("result", job, "--wait"), 1) == f"Error: job {job} was cancelled"


def test_ctrl_c_during_wait_leaves_the_job_and_says_how_to_return(server, run):
    arguments = "submit", "walks", "--steps", LONG["steps"], "--wait", "--server", server.url
    with Terminal(*arguments) as terminal:
        job = terminal.expect(r"Job (\w+):")[1]
        terminal.expect(r"\d+% +ETA \d+")
        terminal.interrupt()
        assert terminal.finish() == 130
    assert server.get(f"/v1/jobs/{job}")["status"] in ("queued", "running")

    advice = terminal.expect(r"To return to it: +trailmill (.*)\n +To stop it: +trailmill (.*)")
    resume, stop = map(shlex.split, advice.groups())
    with Terminal(*resume) as terminal:
        terminal.expect("ETA")
        assert run_at(None, *stop).exit_code == 0
        assert terminal.finish() == 1
    assert terminal.text.endswith(f"Error: job {job} was cancelled\n")


def test_jobs_filters_and_follows_pages(server, run, monkeypatch):
    monkeypatch.setattr(api, "_PAGE_SIZE", 2)
    ids = [server.submit({"model": "walks", "steps": n})["id"] for n in range(5)]
    server.submit({"model": "trails", "steps": 1})
    listed = json.loads(run("jobs", "--model", "walks", "--limit", 5, "--format", "json").stdout)
    assert [job["id"] for job in listed] == ids[::-1]
    assert run("jobs", "--owner", "nobody").output == ""


def test_a_label_cannot_break_a_line_or_drive_the_terminal(server, run):
    job = server.submit({"model": "walks", "steps": 3, "label": "a\tb\n\x1b[2J" + "x" * 100})["id"]
    escaped = r"a\tb\n\x1b[2J"
    fields = run("jobs", "--limit", 1).stdout.rstrip("\n").split("\t")
    assert (len(fields), fields[0], fields[-1]) == (7, job, escaped + "x" * 100)
    assert escaped in run("status", job).stdout
    with Terminal("jobs", server=server.url) as terminal:
        assert terminal.finish() == 0
    assert escaped in terminal.raw
    assert "\x1b" not in terminal.raw
    assert max(map(len, terminal.text.splitlines())) <= 80


@pytest.mark.parametrize(
    ("arguments", "exit_code", "cause"),
    [
        ("submit trails", 2, "exactly one of --steps and --width"),
        ("submit trails --steps 127", 2, "the most that fits"),
        ("submit trails --steps 3 --format csv", 2, "--format needs --wait"),
        (f"submit trails --steps 3 --label {'x' * 201}", 2, "label must be"),
        ("status 0123456789abcdef", 1, "no job with the id"),
        ("status ../workers", 2, "is not a job id"),
        ("delete ../workers", 1, "is not a job id"),
        ("purge --older-than-days nan", 2, "must be a number of days"),
        ("purge --older-than-days -1", 2, "must be a number of days"),
        ("jobs --token wrong", 1, "unknown or has been revoked"),
        ("jobs --token λ", 2, "the token has a character"),
        ("jobs --server ftp://localhost", 2, "must be a URL like"),
        ("jobs --server localhost:99999", 2, "must be a URL like"),
        ("jobs --server http://", 2, "must be a URL like"),
    ],
)
def test_a_refusal_is_one_line_with_its_cause(run, arguments, exit_code, cause):
    assert cause in only_line(run(*arguments.split()), exit_code)


@pytest.mark.parametrize(
    "arguments",
    [
        "submit walks --steps 3",
        "status 1",
        "result 1 --wait",
        "cancel 1 2",
        "jobs",
        "delete 1 2",
        "purge --older-than-days 1",
    ],
)
def test_an_unreachable_server_is_one_line(arguments):
    address = f"127.0.0.1:{free_port()}"
    line = only_line(run_at(address, *arguments.split()), 1)
    assert line.startswith(f"Error: cannot reach http://{address} (")


def test_some_other_web_server_is_one_line(tmp_path):
    class Files(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    (tmp_path / "v1").mkdir()
    (tmp_path / "v1" / "jobs").write_text("<html>")
    with HTTPServer(("127.0.0.1", 0), partial(Files, directory=tmp_path)) as other:
        threading.Thread(target=other.serve_forever, args=[0.01], daemon=True).start()
        runs = [run_at(f"127.0.0.1:{other.server_port}", *a) for a in (["jobs"], ["status", "1"])]
        other.shutdown()
    for refused in runs:
        assert "does not answer like a trailmill server" in only_line(refused, 1)


def test_a_wait_that_gives_up_says_how_to_return(monkeypatch):
    monkeypatch.setattr(waiting, "_PATIENCE_SECONDS", 0)
    gone = client.Client(f"127.0.0.1:{free_port()}", None)
    advice = "return to it with: trailmill result 1 --wait --format csv"
    with click.Context(main), pytest.raises(client.Unavailable, match=advice):
        remote.await_end(gone, {"id": "1", "status": "running"}, "csv")


def test_tokens_a_failed_job_and_a_wait_across_a_restart(lab, gate):
    token = trailmill("token", "create", "ada", data_dir=lab.data_dir).stdout.strip()
    server = lab.serve("--require-token", launcher=gate.launcher, analysis_seconds=0.1)
    assert "set TRAILMILL_TOKEN" in only_line(run_at(server.url, "jobs"), 1)
    server.http.headers["Authorization"] = f"Bearer {token}"
    doomed = server.submit({"series": [str(count) for count in WALKS]}, "/v1/analyses")
    failure = only_line(run_at(server.url, "result", doomed["id"], "--wait", token=token), 1)
    assert failure == f"Error: job {doomed['id']} failed: {server.job(doomed)['error']}"

    gate.hold()
    job = run_at(server.url, "submit", "walks", "--steps", LONG["steps"], "--token", token)
    job = job.stdout.strip()
    assert "\tada\t" in run_at(server.url, "jobs", token=token).stdout

    with Terminal("result", job, "--wait", server=server.url, token=token) as terminal:
        terminal.expect("ETA")
        server.stop()
        terminal.expect("no answer from the server")
        server.start()
        assert run_at(server.url, "cancel", job, token=token).exit_code == 0
        assert terminal.finish() == 1
    assert terminal.text.endswith("was cancelled\n")
