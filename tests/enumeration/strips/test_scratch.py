"""Checkpoints and spilling, which may cost time and must never change a count."""

import os
import random
import resource
import shutil
import signal
import time
from dataclasses import replace
from functools import partial

import pytest

from tests.enumeration.long_strips import (
    AMPLE,
    CAPPED,
    PLAIN,
    STRIPS,
    has_checkpoint,
    in_memory,
    interrupt,
    run,
)
from tests.published import TRAILS_TO_39
from tests.service.harness import STORED
from worker.enumeration import (
    DiskFailed,
    OutOfMemory,
    Request,
    Scratch,
    Stopped,
    count,
    count_strip,
    plan,
)
from worker.enumeration.strips.scratch import ABANDONED_DAYS
from worker.enumeration.strips.strip import Kind, Strip


@pytest.mark.parametrize("strip", STRIPS, ids=lambda strip: strip.key)
def test_any_budget_gives_the_same_terms_or_none(strip, tmp_path):
    chance, whole, spills = random.Random(strip.key), in_memory(strip), 0
    for attempt, (threads, low, high) in enumerate([(1, 0, 0.5), (1, 0.6, 0.9), (2, 0.5, 1.2)]):
        least, share = whole.peak_working_bytes, chance.uniform(low, high)
        budget = int(least + share * (whole.peak_memory_bytes - least))
        seconds = chance.choice([None, 0.05])
        try:
            result = run(strip, tmp_path / str(attempt), seconds, budget, threads)
        except OutOfMemory:
            continue
        assert result.packed_terms == whole.packed_terms
        assert result.peak_memory_bytes <= budget
        assert result.peak_whole_bytes > 0.8 * whole.peak_memory_bytes
        spills += result.bytes_written > 0
    assert spills


@pytest.mark.parametrize("strip", STRIPS, ids=lambda strip: strip.key)
def test_a_stopped_strip_carries_on_with_other_resources(strip, tmp_path):
    interrupt(strip, tmp_path, instruction_set="portable")
    spared, shown = [], []
    result = run(strip, tmp_path, threads=2, on_resume=spared.append, on_progress=shown.append)
    assert result.packed_terms == in_memory(strip).packed_terms
    assert result.state_visits == in_memory(strip).state_visits
    assert 0 < spared[0] <= shown[0]
    assert not has_checkpoint(tmp_path)


def flip_a_byte(file, chance):
    data = bytearray(file.read_bytes())
    data[chance.randrange(16, len(data))] ^= 1 << chance.randrange(8)
    file.write_bytes(data)


def manifest(folder):
    return next(folder.glob("manifest-[01]"))


def another_version(folder):
    data = bytearray(manifest(folder).read_bytes())
    data[8] += 1
    manifest(folder).write_bytes(data)


@pytest.fixture(scope="module")
def half_done(tmp_path_factory):
    return interrupt(PLAIN, tmp_path_factory.mktemp("half-done"))


@pytest.mark.parametrize(
    ("harm", "reason"),
    [
        (lambda folder: flip_a_byte(manifest(folder), random.Random(1)), "damaged"),
        (lambda folder: os.truncate(manifest(folder), 20), "damaged"),
        (lambda folder: [os.truncate(file, 50) for file in folder.glob("blocks-*")], "damaged"),
        (lambda folder: [file.unlink() for file in folder.glob("blocks-*")], "damaged"),
        (lambda folder: [zero_a_record(file) for file in folder.glob("blocks-*")], "damaged"),
        (another_version, "another version"),
    ],
)
def test_a_harmed_checkpoint_is_ignored_with_its_reason(harm, reason, half_done, tmp_path, caplog):
    harm(shutil.copytree(half_done, tmp_path / half_done.parent.name / half_done.name))
    result = run(PLAIN, tmp_path, on_resume=pytest.fail)
    assert result.packed_terms == in_memory(PLAIN).packed_terms
    assert "is ignored" in caplog.text
    assert reason in caplog.text


@pytest.mark.parametrize("harmed", ["manifest-0", "manifest-1"])
def test_of_two_manifests_the_whole_one_is_used(harmed, half_done, tmp_path, caplog):
    folder = shutil.copytree(half_done, tmp_path / half_done.parent.name / half_done.name)
    saved = manifest(folder).read_bytes()
    for name in "manifest-0", "manifest-1":
        (folder / name).write_bytes(saved)
    flip_a_byte(folder / harmed, random.Random(1))
    spared = []
    result = run(PLAIN, tmp_path, on_resume=spared.append)
    assert result.packed_terms == in_memory(PLAIN).packed_terms
    assert spared and "is ignored" not in caplog.text


def zero_a_record(file):
    """The first starts after a label and two checksums, with 4 bytes that may be zero."""
    with file.open("r+b") as opened:
        opened.seek(52)
        opened.write(bytes(5))


def test_the_checkpoint_of_another_strip_is_ignored(half_done, tmp_path, caplog):
    other = replace(PLAIN, max_bonds=PLAIN.max_bonds - 1)
    shutil.copytree(half_done, tmp_path / half_done.parent.name / f"{other.key}.0of1")
    assert run(other, tmp_path).packed_terms == in_memory(other).packed_terms
    assert "of another strip" in caplog.text


def test_a_full_disk_says_so_and_keeps_the_checkpoint(tmp_path):
    interrupt(PLAIN, tmp_path)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(DiskFailed, match=f"{tmp_path} is full.*checkpoint is kept"):
            run(PLAIN, tmp_path, 0.001)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    spared = []
    result = run(PLAIN, tmp_path, on_resume=spared.append)
    assert spared
    assert result.packed_terms == in_memory(PLAIN).packed_terms


def test_a_count_keeps_its_finished_strips_until_it_ends(tmp_path, caplog):
    request, finished, spared = Request("trails", 35), [], []
    (tmp_path / "notes.txt").write_text("mine")
    how = {"threads": 1, "memory_bytes": AMPLE, "scratch": Scratch(tmp_path), "widest": 6}

    def stop_after_three(strip, result):
        finished.append(strip)
        if len(finished) == 3:
            raise Stopped("enough")

    with pytest.raises(Stopped):
        count(request, on_strip=stop_after_three, **how)
    flip_a_byte(next(tmp_path.glob(f"*/{finished[2].key}.result")), random.Random(0))
    assert count(request, on_resume=spared.append, **how).counts == TRAILS_TO_39[:36]
    assert finished == list(plan(request, 6)[:3])
    assert len(spared) == 2
    assert "is damaged" in caplog.text
    assert [file.name for file in tmp_path.rglob("*")] == ["notes.txt"]


def test_only_our_own_abandoned_files_are_tidied(tmp_path):
    old, recent = interrupt(PLAIN, tmp_path), interrupt(CAPPED, tmp_path / "elsewhere")
    recent = recent.rename(old.parent / recent.name)
    theirs = old.parent / "theirs"
    theirs.mkdir()
    long_ago = time.time() - (ABANDONED_DAYS + 1) * 86400
    for folder in old, theirs:
        os.utime(folder, (long_ago, long_ago))
    Scratch(tmp_path).tidy()
    assert set(old.parent.iterdir()) == {recent, theirs}
    assert Scratch(tmp_path).resumable() == [CAPPED.key]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_stored_scratch_directory_is_never_misread(version, tmp_path, caplog):
    stored = shutil.copytree(STORED / f"scratch-{version}", tmp_path / "scratch")
    spared = {}
    for strip in (
        Strip("trails", Kind.CAPPED, 2, 6, 13, 17),
        Strip("trails", Kind.ALL, 2, 10, 17, 21),
    ):
        result = run(strip, stored, on_resume=partial(spared.__setitem__, strip.kind))
        assert result.packed_terms == in_memory(strip).packed_terms
    assert spared[Kind.ALL] == 1
    assert (0 < spared.get(Kind.CAPPED, 0) < 1) == (version >= 2)
    assert ("another version" in caplog.text) == (version == 1)


def test_a_strip_that_is_short_of_disk_frees_its_old_checkpoint_sooner(tmp_path):
    def resumed(folder, allowance):
        interrupt(PLAIN, folder)
        scratch = Scratch(folder, 3600, allowance)
        return count_strip(PLAIN, threads=1, memory_bytes=AMPLE, scratch=scratch)

    ample, short = resumed(tmp_path / "ample", 2**40), resumed(tmp_path / "short", 1)
    assert short.packed_terms == ample.packed_terms == in_memory(PLAIN).packed_terms
    assert ample.bytes_written == 0 < short.bytes_written
    assert short.peak_disk_bytes < 1.2 * in_memory(PLAIN).peak_memory_bytes
