"""`trailmill bound` on this machine, and `trailmill check`."""

import json
import signal
import subprocess

import pytest
from click.testing import CliRunner

from app.cli import main
from tests.live_files import matching
from tests.service.harness import TRAILMILL, environment, eventually


def run(*arguments, given=None):
    return CliRunner().invoke(main, list(map(str, arguments)), given, catch_exceptions=False)


@pytest.fixture(scope="module")
def saved():
    return json.loads(run("bound", "walks", "--span", 5, "--steps", 9, "--format", "json").stdout)


def test_a_saved_bound_is_checked(tmp_path):
    file = tmp_path / "bound.json"
    flags = "--format", "json", "--output", file, "--plots", tmp_path
    assert run("bound", "trails", "--span", 2, "--confirm", *flags).stdout == ""
    assert "lower bound" in (tmp_path / "spans.svg").read_text()
    checked = run("check", file)
    assert checked.exit_code == 0
    assert "at least 2.56543176" in checked.stdout and "Not checked: " in checked.stdout


@pytest.mark.parametrize(
    "change",
    [{"lower": "2.63"}, {"upper": "2.7"}, {"model": "trails"}, {"proofs": []}, {"imported": 7}],
    ids=str,
)
def test_a_bound_that_was_altered_fails(saved, change):
    assert run("check", "-", given=json.dumps(saved)).exit_code == 0
    checked = run("check", "-", given=json.dumps(saved | change))
    assert (checked.exit_code, checked.stdout, checked.stderr.count("\n")) == (1, "", 1)


@pytest.mark.parametrize("text", [b"", b"\xff", b"[" * 10**5, b'"bound.json"', b"{}"], ids=len)
def test_what_is_not_a_bound_fails(text):
    checked = run("check", "-", given=text)
    assert (checked.exit_code, checked.stderr[:18]) == (1, "Error: this is not")


@pytest.mark.parametrize(
    ("size", "advice"),
    [(["--span", 21], "largest span that fits"), (["--span", 17, "--steps", 87], "most that fits")],
)
def test_what_does_not_fit_is_refused_before_any_work(size, advice):
    for flags in (), ("--dry-run",):
        refused = run("bound", "walks", *size, "--memory", "1G", *flags)
        assert refused.exit_code == 2 and advice in refused.stderr


def test_a_bound_that_is_stopped_resumes(tmp_path):
    command = [TRAILMILL, "bound", "walks", "--span", "18", "--threads", "1", "--scratch", tmp_path]

    def stop_once(condition):
        how = {"env": environment(checkpoint_seconds=0.2), "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, **how) as process:
            try:
                eventually(lambda: condition(process))
            finally:
                process.terminate()
            assert "the same command to resume" in process.stderr.read()
        assert process.returncode == 128 + signal.SIGTERM

    stop_once(lambda _: any(matching(tmp_path, "*/*/manifest-0")))
    stop_once(lambda process: process.stderr.readline().startswith("resumed from a checkpoint"))
