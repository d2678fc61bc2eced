"""`trailmill count` with --scratch, --confirm and --mpi, and with real kills."""

import json
import random
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.live_files import matching, modified_at
from tests.published import TRAILS_TO_39, WALKS
from tests.service.harness import TRAILMILL, environment, eventually, trailmill
from worker.enumeration import to_bfile
from worker.enumeration.formats import result_as

MPIEXEC = Path(sys.executable).with_name("mpiexec")
WALKS_51 = "count", "walks", "--steps", 51, "--widest", 11, "--threads", 1


def start(*arguments, ranks=0, **variables):
    command = (
        [MPIEXEC, "-n", ranks, TRAILMILL, *arguments, "--mpi"] if ranks else [TRAILMILL, *arguments]
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    env = environment() | variables
    return subprocess.Popen(
        [*map(str, command)], env=env, text=True, start_new_session=True, **pipes
    )


def finish(process):
    try:
        return (*process.communicate(timeout=150), process.returncode)
    finally:
        process.terminate()


def ranks_of(launcher):
    with suppress(psutil.NoSuchProcess):
        family = psutil.Process(launcher.pid).children(recursive=True)
        return [p for p in family if p.cmdline()[1:2] == [TRAILMILL] and "--mpi" in p.cmdline()]
    return []


def saves(directory):
    """Changes with every save."""
    return set(modified_at(directory, "*/*/manifest-[01]").items())


def test_a_count_survives_kills_at_any_moment(tmp_path):
    """It saves after every layer, so that much of its time is in the middle of a save."""
    chance, arguments = random.Random(5), (*WALKS_51, "--scratch", tmp_path)
    for attempt in range(5):
        before = saves(tmp_path)
        process = start(*arguments, "--checkpoint-seconds", 0.001)
        if attempt % 2:  # The draft is there only between a save's blocks and its end.
            deadline = time.monotonic() + 2
            while not any(matching(tmp_path, "*/*/manifest-draft")) and time.monotonic() < deadline:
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


def test_the_process_stays_within_its_memory_when_it_spills(tmp_path):
    flags = "--steps", 55, "--widest", 12, "--memory", "112M", "--scratch", tmp_path
    with start("count", "walks", *flags) as process:
        watched, peak = psutil.Process(process.pid), 0
        while process.poll() is None:
            peak = max(peak, watched.memory_info().rss)
            time.sleep(0.01)
        assert process.stdout.read() == to_bfile(WALKS[:56])
    assert 80 * 2**20 < peak <= 112 * 2**20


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


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_saved_count_is_confirmed_by_its_recount_alone(tmp_path, enumerate_paths, ranks):
    saved = tmp_path / "first.json"
    saved.write_text(result_as(enumerate_paths("trails", 21), "json"))
    output, said, status = finish(
        start("count", "trails", "--steps", 21, "--first", saved, ranks=ranks)
    )
    assert (said, status) == ("", 0)
    heading = "# trails to 21 steps; confirmed by an independent recount to 21 steps\n"
    assert output == heading + to_bfile(TRAILS_TO_39[:22])


def test_a_dry_run_plans_another_split_than_a_saved_counts():
    arguments = "count", "walks", "--steps", 75, "--dry-run", "--format", "json", "--memory", "1T"
    saved = Path(__file__).parents[2] / "docs/series/walks-end_to_end.json"
    recount = json.loads(trailmill(*arguments, "--first", saved).stdout)
    assert recount["widest"] != json.loads(saved.read_text())["provenance"]["widest"]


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


@pytest.mark.parametrize("variable", ["OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"])
def test_a_launcher_of_another_library_is_refused(variable):
    counts, said, status = finish(start("count", "walks", "--steps", 3, "--mpi", **{variable: "4"}))
    assert (counts, status) == ("", 2)
    assert re.search(rf"^Error: 4 processes .*{variable}.* MPICH .*libmpi.* sees 1", said, re.M)


def test_a_library_that_cannot_start_is_named():
    process = start("count", "walks", "--steps", 3, "--mpi", MPIR_CVAR_PMI_VERSION="none")
    counts, said, status = finish(process)
    assert (counts, status != 0) == ("", True)
    assert re.search(r"^Error: MPICH .*libmpi.* did not start", said, re.M)


def test_wasted_processes_and_threads_get_a_warning():
    said = finish(start("count", "walks", "--steps", 3, PMI_SIZE="2"))[1]
    assert said == "Warning: without --mpi, each of 2 processes counts alone.\n"
    arguments = "count", "walks", "--steps", 3, "--threads", 1000, "--dry-run"
    said = finish(start(*arguments, ranks=2))[1]
    assert said.count("Warning: rank 0 has 1000 threads but only") == 1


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
        before, often = saves(tmp_path), ("--checkpoint-seconds", 0.05)
        launcher = start(*arguments, *often * (stop == signal.SIGKILL), ranks=2)
        ranks = eventually(lambda launcher=launcher: ranks_of(launcher)[1:])
        if stop == signal.SIGKILL:
            eventually(lambda: len({file.parent for file, _ in saves(tmp_path)}) == 2)
        else:
            assert "resumed from a checkpoint" in launcher.stderr.readline()
        ranks[-1].send_signal(stop)
        counts, said, status = finish(launcher)
        assert status != 0
        assert "0 1\n" not in counts
        assert said.count("Interrupted.") == (stop == signal.SIGINT)
        assert saves(tmp_path) - before
    counts, said, status = finish(start(*arguments, ranks=2))
    assert (counts, status) == (to_bfile(WALKS[:52]), 0)
    assert said.count("resumed from a checkpoint") == 1


def test_each_signal_saves_and_says_how_to_resume(tmp_path):
    arguments = "count", "walks", "--steps", 59, "--widest", 13, "--scratch", tmp_path
    first = start(*arguments, "--checkpoint-seconds", 0.001)
    eventually(lambda: saves(tmp_path))
    first.kill()
    finish(first)
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1:
        before = saves(tmp_path)
        process = start(*arguments, "--threads", 1)
        assert "resumed from a checkpoint" in process.stderr.readline()
        process.send_signal(number)
        counts, said, status = finish(process)
        assert (counts, status) == ("", 128 + number)
        assert "Run the same command to resume" in said
        assert saves(tmp_path) - before


def test_a_second_signal_ends_at_once(tmp_path):
    program = """
import signal, time, pathlib
from app.cli.stopping import until_signalled
time.monotonic = lambda: 0.0
with until_signalled(pathlib.Path("."), None) as should_stop:
    signal.raise_signal(signal.SIGTERM)
    signal.raise_signal(signal.SIGTERM)  # An echo.
    print(should_stop(), flush=True)
    time.monotonic = lambda: 0.2
    signal.raise_signal(signal.SIGINT)
    print("still saving")
"""
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, start_new_session=True
    )
    assert (run.returncode, run.stdout) == (130, "True\n")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_result_that_cannot_be_written_is_not_lost(tmp_path):
    arguments = "count", "trails", "--steps", 21, "--output"
    refused = trailmill(*arguments, tmp_path / "absent" / "out.txt")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert trailmill(*arguments, "/dev/full").stdout == to_bfile(TRAILS_TO_39[:22])
    full = trailmill(*arguments, "/dev/full", scratch=tmp_path)
    assert (full.returncode, full.stderr.count("\n")) == (1, 1)
    assert list(tmp_path.glob("*/*.result"))
    assert trailmill(*arguments, tmp_path / "out.txt", scratch=tmp_path, port="x").returncode == 0
    assert [file.read_text() for file in tmp_path.iterdir()] == [to_bfile(TRAILS_TO_39[:22])]
