"""Stops, faults of the disk and other counts, none of which may cost work that was done."""

import errno
import fcntl
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.threaded_peers import on_every_peer
from tests.enumeration.long_strips import AMPLE, PLAIN, in_memory, run
from tests.published import TRAILS_TO_39
from tests.service.harness import STORED, eventually
from worker import watching
from worker.enumeration import (
    DiskFailed,
    Machine,
    Request,
    Scratch,
    Stopped,
    TooLarge,
    choose_widest,
    count,
    estimate,
    plan,
    require_fit,
    with_disk,
)
from worker.enumeration.strips import kernel, ownership
from worker.enumeration.strips.scratch import ABANDONED_DAYS
from worker.enumeration.strips.strip import Kind, Strip

GIB = 2**30
SMALL = Strip("trails", Kind.ALL, 2, 10, 17, 21)
MANY_DIGITS = Strip("trails", Kind.ALL, 3, 44, 36, 80)
REQUEST = Request("trails", 25)


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(STORED / "scratch-3", tmp_path / "scratch")


@pytest.fixture
def quick_polls(monkeypatch):
    monkeypatch.setattr(watching, "_POLL_SECONDS", 0.001)


def resumed_at(strip, directory, **how):
    spared = []
    result = run(strip, directory, on_resume=spared.append, **how)
    assert result.packed_terms == in_memory(strip).packed_terms
    return sum(spared)


@pytest.mark.parametrize("raised", [Stopped, KeyboardInterrupt])
def test_a_strip_saves_before_it_stops(raised, tmp_path, quick_polls):
    shown = []

    def note(fraction):
        shown.append(fraction)
        if fraction > 0.2 and raised is KeyboardInterrupt:
            raise KeyboardInterrupt

    with pytest.raises(raised):
        run(PLAIN, tmp_path, on_progress=note, should_stop=lambda: max([0, *shown]) > 0.2)
    assert resumed_at(PLAIN, tmp_path) >= shown[-1]


def test_all_peers_save_when_one_is_stopped(tmp_path, quick_polls):
    shown = [0]

    def part(peer):
        stop = {"on_progress": shown.append, "should_stop": lambda: shown[-1] > 0.2}
        return run(PLAIN, tmp_path, peers=peer, **stop if peer.rank else {})

    assert [type(outcome) for outcome in on_every_peer(2, part)] == [Stopped, Stopped]
    spared = []
    whole, _ = on_every_peer(2, lambda p: run(PLAIN, tmp_path, peers=p, on_resume=spared.append))
    assert whole.state_visits == in_memory(PLAIN).state_visits
    assert min(spared) >= shown[-1]


def test_an_interrupt_at_any_moment_is_only_an_interrupt(tmp_path, monkeypatch):
    monkeypatch.setattr(watching, "_POLL_SECONDS", 1e-6)
    long = Strip("trails", Kind.ALL, 12, 40, 60, 100)
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        for attempt in range(40):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_VIRTUAL, 0.0001 * (1 + attempt))
                kernel.count_strip(long, threads=1, memory_bytes=AMPLE)
    finally:
        signal.signal(signal.SIGVTALRM, before)


@pytest.mark.parametrize("name", ["scratch-2-digits", "scratch-3"])
def test_stored_states_of_several_digits_are_resumed(name, tmp_path):
    directory = shutil.copytree(STORED / name, tmp_path / name)
    digits = {file.read_bytes()[6] for file in directory.glob(f"*/{MANY_DIGITS.key}.*/blocks-*")}
    assert max(digits) > 1
    assert 0 < resumed_at(MANY_DIGITS, directory) < 1


def test_a_checkpoint_of_version_2_needs_a_kernel_that_means_the_same(
    tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr(kernel, "_reads_version_2", lambda: False)
    directory = shutil.copytree(STORED / "scratch-2-digits", tmp_path / "scratch")
    assert resumed_at(MANY_DIGITS, directory) == 0
    assert "another version" in caplog.text


@pytest.mark.skipif(sys.platform != "linux", reason="preloads a library")
def test_a_checkpoint_that_cannot_be_read_is_kept(stored, tmp_path):
    shim, source = tmp_path / "shim.so", Path(__file__).with_name("failing_reads.c")
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", shim], check=True)
    program = f"""
import os, pathlib
from worker.enumeration import *
from worker.enumeration.strips.strip import Kind
strip, scratch = Strip("trails", Kind.ALL, 3, 44, 36, 80), Scratch(pathlib.Path("{stored}"))
for os.environ["FAILING"], os.environ["ERROR"] in (
    ("/manifest-", "{errno.EIO}"), ("/blocks-", "{errno.ESTALE}")
):
    try:
        count_strip(strip, threads=1, memory_bytes=2**30, scratch=scratch)
    except DiskFailed as error:
        print(error)
"""
    preloaded = os.environ | {"LD_PRELOAD": str(shim), "FAILING": "no such name"}
    said = subprocess.check_output([sys.executable, "-c", program], env=preloaded, text=True)
    for number, line in zip([errno.EIO, errno.ESTALE], said.splitlines(), strict=True):
        assert f"({os.strerror(number)}); any checkpoint is kept" in line
    assert resumed_at(MANY_DIGITS, stored) > 0


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize(("owner", "call"), [(Path, "read_bytes"), (os, "scandir")])
def test_a_finished_strip_that_cannot_be_read_is_not_recounted(owner, call, stored, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(DiskFailed, match="Stale file handle"):
        patch.setattr(owner, call, failing(errno.ESTALE))
        count(Request("trails", 21), threads=1, memory_bytes=AMPLE, scratch=Scratch(stored))
    assert resumed_at(SMALL, stored) == 1


def test_a_result_that_cannot_be_kept_is_used_and_its_checkpoint_stays(stored, monkeypatch, caplog):
    monkeypatch.setattr(Path, "replace", failing(errno.ENOSPC))
    assert resumed_at(MANY_DIGITS, stored) > 0
    assert "kept in memory only" in caplog.text
    assert list(stored.glob(f"*/{MANY_DIGITS.key}.*/manifest-[01]"))


def test_a_result_is_on_the_disk_by_name_before_its_checkpoint_goes(stored, monkeypatch):
    root, seen = stored / "trailmill-scratch", []

    def note(descriptor):
        if os.path.samestat(os.fstat(descriptor), root.stat()):
            seen.append(sorted(entry.suffix for entry in root.glob(f"{MANY_DIGITS.key}.*")))

    monkeypatch.setattr("worker.enumeration.strips.scratch._SYNC_FROM_CPU_SECONDS", 0)
    monkeypatch.setattr(os, "fsync", note)
    run(MANY_DIGITS, stored)
    assert seen == [[".0of1", ".result"]]


def counted(directory, **how):
    spared = []
    how = {"threads": 1, "memory_bytes": AMPLE, "on_resume": spared.append} | how
    assert count(REQUEST, scratch=Scratch(directory), **how).counts == TRAILS_TO_39[:26]
    return len(spared)


def leave_undelivered(directory, widest):
    with pytest.raises(OSError, match="Broken pipe"):
        counted(directory, widest=widest, deliver=failing(errno.EPIPE))


def test_strips_outlast_a_failed_delivery_and_a_long_wait_and_keep_their_split(stored, caplog):
    caplog.set_level("INFO")
    assert choose_widest(REQUEST, Machine(1, AMPLE)) != 4
    leave_undelivered(stored, 4)
    long_ago = time.time() - (ABANDONED_DAYS + 1) * 86400
    for entry in stored.glob("*/*"):
        os.utime(entry, (long_ago, long_ago))
    assert counted(stored, threads=2) == len(plan(REQUEST, 4))
    assert "also holds 3 strips" in caplog.text
    assert len(Scratch(stored).resumable()) == 3


def test_finished_strips_are_delivered_from_a_disk_that_is_full(tmp_path, monkeypatch):
    leave_undelivered(tmp_path, 4)
    usage = shutil.disk_usage("/")._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    monkeypatch.setattr(Scratch, "reserving", failing(errno.ENOSPC))
    require_fit(REQUEST, with_disk(Machine(1, AMPLE), Scratch(tmp_path)))
    assert counted(tmp_path) == len(plan(REQUEST, 4))


def test_another_split_says_what_it_gives_up(tmp_path, caplog):
    leave_undelivered(tmp_path, 4)
    counted(tmp_path, widest=6)
    assert "giving up" in caplog.text
    assert "they are for --widest 4, not 6" in caplog.text


def test_a_begun_split_is_kept_only_while_it_fits():
    request = Request("walks", 63)
    held = ((plan(request, 14)[0].key, 0),)
    ample, small = (Machine(2, size, 2**40, held=held) for size in (20 * GIB, GIB // 8))
    assert choose_widest(request, Machine(2, 20 * GIB)) != 14
    assert choose_widest(request, ample) == 14
    assert choose_widest(request, small) < 14
    largest = frozenset(strip.key for strip in plan(request, 14)[:10])
    assert choose_widest(request, replace(small, finished=largest)) == 14


def test_more_threads_do_not_cost_a_begun_split():
    request, few = Request("walks", 51), Machine(2, 170 * 2**20, 2**40)
    begun, many = choose_widest(request, few), replace(few, cores=64)
    many = replace(many, held=((plan(request, begun)[0].key, 0),))
    assert choose_widest(request, many) == begun
    require_fit(request, many)


def test_only_a_count_s_own_checkpoint_is_room_for_it():
    request = Request("walks", 63)
    needed = estimate(request, Machine(2, 20 * GIB), 12).disk_bytes
    own, other = plan(request, 12)[0].key, plan(Request("walks", 61), 12)[0].key
    require_fit(request, Machine(2, 20 * GIB, 1, held=((own, needed),)), 12)
    with pytest.raises(TooLarge, match="of disk"):
        require_fit(request, Machine(2, 20 * GIB, 1, held=((other, needed),)), 12)


@pytest.fixture
def free_77(monkeypatch):
    usage = shutil.disk_usage("/")._replace(free=77 * GIB)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)


def test_a_running_count_reserves_what_it_has_yet_to_write(stored, free_77):
    scratch = Scratch(stored)
    written = scratch.space().held[MANY_DIGITS.key]
    assert scratch.room_bytes() == 77 * GIB
    with scratch.reserving([MANY_DIGITS], 50 * GIB):
        assert scratch.room_bytes() == 27 * GIB + written
    assert scratch.room_bytes() == 77 * GIB


@pytest.mark.parametrize("names", [("a", "a"), ("a", "b")])
def test_peers_divide_a_disk_that_they_share(names, tmp_path, free_77):
    def part(peer):
        return with_disk(Machine(1, GIB), Scratch(tmp_path / names[peer.rank]), peer).disk_bytes

    assert on_every_peer(2, part) == [77 * GIB // 2] * 2


@pytest.mark.skipif(not os.access("/dev/shm", os.W_OK), reason="needs a second file system")
def test_peers_with_disks_of_their_own_divide_nothing(tmp_path, free_77):
    with tempfile.TemporaryDirectory(dir="/dev/shm") as other:
        places = [Scratch(tmp_path), Scratch(Path(other))]
        machines = on_every_peer(
            2, lambda peer: with_disk(Machine(1, GIB), places[peer.rank], peer)
        )
    assert [machine.disk_bytes for machine in machines] == [77 * GIB] * 2


@pytest.mark.parametrize("locks", ["none", "of each node"])
def test_a_running_strip_is_not_tidied_where_locks_do_not_tell(locks, tmp_path, monkeypatch):
    scratch = Scratch(tmp_path)
    monkeypatch.setattr(ownership, "LEASE_SECONDS", 3600)
    monkeypatch.setattr(fcntl, "flock", failing(errno.ENOSYS) if locks == "none" else lambda *_: 0)
    with scratch.claim(SMALL) as folder:
        if locks != "none":
            monkeypatch.setattr(ownership, "machine_id", lambda: "another node")
        scratch.tidy()
        scratch.discard([SMALL])
        assert folder.exists()
        os.utime(folder / "owner", (0, 0))
        scratch.tidy()
        assert not folder.exists()


def test_an_owner_keeps_renewing_its_lease(tmp_path, monkeypatch):
    monkeypatch.setattr(ownership, "LEASE_SECONDS", 0.1)
    with Scratch(tmp_path).claim(SMALL) as folder:
        os.utime(folder / "owner", (0, 0))
        eventually(lambda: (folder / "owner").stat().st_mtime > 0)


def test_a_run_that_died_on_another_node_is_waited_out_and_resumed(stored, monkeypatch):
    monkeypatch.setattr(ownership, "LEASE_SECONDS", 0.3)
    monkeypatch.setattr("worker.enumeration.strips.scratch._LOCK_SECONDS", 0)
    owner = stored / "trailmill-scratch" / f"{MANY_DIGITS.key}.0of1" / "owner"
    owner.write_text(json.dumps({"machine": "another node", "namespace": "", "pid": "1"}))
    os.utime(owner, (time.time() - 0.1,) * 2)
    assert resumed_at(MANY_DIGITS, stored) > 0


def test_folders_may_vanish_during_a_scan(stored, monkeypatch):
    def scan_and_remove(folder, scan=os.scandir):
        with scan(folder) as entries:
            found = list(entries)
        with monkeypatch.context() as patch:
            patch.setattr(os, "scandir", scan)
            shutil.rmtree(stored / "trailmill-scratch", ignore_errors=True)
        return nullcontext(found)

    monkeypatch.setattr(os, "scandir", scan_and_remove)
    assert Scratch(stored).resumable() == [SMALL.key]
