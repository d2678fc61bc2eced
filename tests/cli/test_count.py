"""`trailmill count` on a terminal and in a pipe."""

import json
import subprocess
import sys

from tests.cli.terminal import HIDE_CURSOR, SHOW_CURSOR, Terminal
from tests.published import TRAILS
from tests.service.harness import trailmill
from tests.service.sizes import lasting, walks
from worker.enumeration import to_bfile


def test_a_pipe_gets_the_counts_and_nothing_else():
    run = trailmill("count", "trails", "--steps", 31)
    assert (run.returncode, run.stdout, run.stderr) == (0, to_bfile(TRAILS), "")


def test_the_bar_stays_out_of_redirected_counts():
    body = lasting(0.7)
    arguments = "count", "walks", "--steps", body["steps"], "--threads", 1
    with Terminal(*arguments, piped=True) as terminal:
        assert terminal.finish() == 0
        assert "ETA" in terminal.text
        assert terminal.process.stdout.read() == to_bfile(walks(body))


def test_ctrl_c_stops_a_long_count_and_restores_the_cursor():
    with Terminal("count", "walks", "--steps", lasting(120)["steps"]) as terminal:
        terminal.expect(r"\d+% +ETA \d+ (s|min) ")
        terminal.interrupt()
        assert terminal.finish(seconds=5) == 130
    assert terminal.text.endswith("Interrupted.\n")
    assert terminal.raw.rindex(SHOW_CURSOR) > terminal.raw.rindex(HIDE_CURSOR)


def test_a_count_imports_nothing_that_would_slow_its_start():
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "app.cli",
        "count",
        "walks",
        "--steps",
        "5",
    ]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in report.splitlines()}
    assert "click" in imported
    assert not imported & {"rich", "httpx", "celery", "redis", "fastapi", "matplotlib"}


def test_another_split_gives_the_same_counts_by_other_strips():
    run = trailmill("count", "trails", "--steps", 31, "--widest", 5, "--format", "json")
    result = json.loads(run.stdout)
    assert result["counts"] == [str(count) for count in TRAILS]
    assert "capped_and_plain_strips_agree" in result["checks"]


def test_an_impossible_split_is_refused_with_the_range():
    run = trailmill("count", "trails", "--steps", 31, "--widest", 2)
    assert (run.returncode, run.stdout) == (2, "")
    assert "widest must be from 5 to 7" in run.stderr
