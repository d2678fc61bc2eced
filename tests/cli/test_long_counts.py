"""`trailmill count` with --scratch, --confirm and --mpi, and with real kills."""

import json
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from tests.published import TRAILS_TO_39, WALKS
from tests.service.harness import TRAILMILL, environment, eventually, trailmill
from worker.enumeration import to_bfile

MPIEXEC = Path(sys.executable).with_name("mpiexec")
WALKS_51 = "count", "walks", "--steps", 51, "--widest", 11, "--threads", 1


def start(*arguments, ranks=0):
    command = (
        [MPIEXEC, "-n", ranks, TRAILMILL, *arguments, "--mpi"] if ranks else [TRAILMILL, *arguments]
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*map(str, command)], env=environment(), text=True, **pipes)


def finish(process):
    try:
        return (*process.communicate(timeout=150), process.returncode)
    finally:
        process.terminate()


def saves(directory):
    """Changes with every save."""
    found = set()
    for file in directory.glob("*/*/manifest-[01]"):
        try:
            found.add((file, file.stat().st_mtime_ns))
        except FileNotFoundError:
            continue
    return found


def test_a_count_survives_kills_at_any_moment(tmp_path):
    """It saves after every layer, so that much of its time is in the middle of a save."""
    chance, arguments = random.Random(5), (*WALKS_51, "--scratch", tmp_path)
    for attempt in range(5):
        before = saves(tmp_path)
        process = start(*arguments, "--checkpoint-seconds", 0.001)
        if attempt % 2:  # The draft is there only between a save's blocks and its end.
            deadline = time.monotonic() + 2
            while not any(tmp_path.glob("*/*/manifest-draft")) and time.monotonic() < deadline:
                pass
        else:
            eventually(lambda before=before: saves(tmp_path) - before)
            time.sleep(chance.uniform(0, 0.1))
        process.kill()
        assert "ignored" not in finish(process)[1]
    counts, said, status = finish(start(*arguments))
    assert (counts, status) == (to_bfile(WALKS[:52]), 0)
    assert "resumed from a checkpoint at" in said
    assert not list(tmp_path.iterdir())


def test_a_refusal_names_what_is_short_and_disk_lifts_it(tmp_path):
    arguments = "count", "walks", "--steps", 75, "--widest", 15, "--memory", "1500M", "--threads", 2
    refused = trailmill(*arguments, "--dry-run")
    assert refused.returncode == 2
    assert "of memory" in refused.stderr
    assert "or give a scratch directory" in refused.stderr
    accepted = trailmill(*arguments, "--dry-run", scratch=tmp_path)
    assert "of disk" in accepted.stdout + accepted.stderr
    assert "of memory" not in accepted.stderr


@pytest.mark.parametrize("command", [("count", "walks", "--steps", 5), ("worker",)])
def test_checkpoints_need_a_scratch_directory(command):
    refused = trailmill(*command, "--checkpoint-seconds", 60)
    assert refused.returncode == 2
    assert "--checkpoint-seconds needs --scratch" in refused.stderr


def test_a_scratch_directory_that_cannot_be_used_is_named(tmp_path):
    (tmp_path / "file").touch()
    run = trailmill("count", "walks", "--steps", 5, "--scratch", tmp_path / "file")
    assert run.returncode == 1
    assert f"the scratch directory {tmp_path / 'file'} cannot be used" in run.stderr


def test_a_confirmed_b_file_says_so():
    heading, _, terms = trailmill("count", "trails", "--steps", 21, "--confirm").stdout.partition(
        "\n"
    )
    assert heading == "# trails to 21 steps; confirmed by an independent recount to 21 steps"
    assert terms == to_bfile(TRAILS_TO_39[:22])


@pytest.mark.parametrize(
    ("ranks", "what"),
    [
        (2, ("closed_trails", "--steps", 36)),
        (3, ("walks", "--steps", 23, "--observable", "end_to_end")),
    ],
)
def test_ranks_print_once_what_one_process_does(ranks, what):
    arguments = "count", *what, "--format", "json"
    together, said, status = finish(start(*arguments, ranks=ranks))
    assert (said, status) == ("", 0)
    alone = json.loads(trailmill(*arguments).stdout)
    assert json.loads(together) | {"provenance": 0} == alone | {"provenance": 0}


def test_an_error_on_one_rank_ends_all_with_one_message(tmp_path):
    (tmp_path / "file").touch()
    each = TRAILMILL, "count", "walks", "--steps", "9", "--mpi", "--scratch"
    command = MPIEXEC, "-n", "1", *each, tmp_path, ":", "-n", "1", *each, tmp_path / "file"
    run = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=60)
    assert (run.returncode, run.stdout) == (1, "")
    assert run.stderr.startswith("Error: rank 1: the scratch directory")
    assert run.stderr.count("\n") == 1


def test_ranks_resume_after_one_is_killed_and_after_ctrl_c(tmp_path):
    arguments = *WALKS_51, "--scratch", tmp_path
    for stop in signal.SIGKILL, signal.SIGINT:
        before = saves(tmp_path)
        launcher = start(*arguments, "--checkpoint-seconds", 0.05, ranks=2)
        eventually(lambda before=before: len(saves(tmp_path) - before) >= 2)
        ranks = [p for p in psutil.Process(launcher.pid).children(True) if "--mpi" in p.cmdline()]
        ranks[-1].send_signal(stop)
        counts, said, status = finish(launcher)
        assert status != 0
        assert "0 1\n" not in counts
        assert said.count("Interrupted.") == (stop == signal.SIGINT)
    counts, said, status = finish(start(*arguments, ranks=2))
    assert (counts, status) == (to_bfile(WALKS[:52]), 0)
    assert said.count("resumed from a checkpoint") == 1
