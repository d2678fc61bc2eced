"""What a power cut or a bad disk leaves of the embedded store's log."""

import os
import shlex
import shutil
from contextlib import suppress

import psutil
import pytest
import redis as redis_py

from app.serving.backup import back_up
from app.serving.embedded_store import embedded_store, store_of
from app.serving.store_log import find_damage
from tests.service.harness import eventually, trailmill
from worker.errors import TrailmillError
from worker.jobs.errors import StoreUnavailable
from worker.jobs.tokens import Tokens

NAMES = ["ada", "bob", "eve"]
UNFINISHED = b"*1\r\n$5\r\nMULTI\r\n*2\r\n$3\r\nDEL\r\n$16\r\ntrailmill:tokens\r\n"


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    data_dir = tmp_path_factory.mktemp("sound")
    with store_of(data_dir) as url:
        for name in NAMES:
            Tokens(url).create(name)
    return data_dir


@pytest.fixture
def data_dir(sound, tmp_path):
    return shutil.copytree(sound, tmp_path / "lab's data")


def log_of(data_dir):
    (file,) = data_dir.glob("appendonlydir/*incr.aof")
    return file


def names_in(data_dir):
    with store_of(data_dir) as url:
        return [token.name for token in Tokens(url).all()]


@pytest.mark.parametrize(
    "tail",
    [bytes(4096), UNFINISHED, UNFINISHED + bytes(4096), UNFINISHED[:-9] + bytes(99), b"\xff*junk"],
    ids=["zeros", "half an operation", "and zeros", "half a command and zeros", "junk"],
)
def test_a_torn_end_is_cut_off_and_a_copy_kept(data_dir, tail, caplog):
    whole = log_of(data_dir).read_bytes()
    log_of(data_dir).write_bytes(whole + tail)
    assert names_in(data_dir) == NAMES
    assert log_of(data_dir).read_bytes() == whole
    (copy,) = data_dir.glob("damaged-*")
    assert log_of(copy).read_bytes() == whole + tail
    assert str(copy) in caplog.text
    assert "check-aof" not in caplog.text and "aof-load-truncated" not in caplog.text


def test_a_log_that_ends_at_any_byte_is_only_torn(data_dir):
    file = log_of(data_dir)
    whole = file.read_bytes()
    for length in range(len(whole)):
        file.write_bytes(whole[:length] + bytes(8))
        damage = find_damage(file.parent)
        kept = whole[: damage.offset]
        assert damage.is_tail
        assert kept.lower().count(b"\nmulti\r") == kept.lower().count(b"\nexec\r")
        assert kept.lower().count(b"\nexec\r") == whole[:length].lower().count(b"\nexec\r\n")


def test_a_store_that_is_killed_in_the_middle_of_a_write_comes_back(data_dir):
    with embedded_store(data_dir) as (part, url):
        psutil.Process(redis_py.Redis.from_url(url).info()["process_id"]).kill()
        eventually(lambda: part.exit_status)
        with log_of(data_dir).open("ab") as file:
            file.write(UNFINISHED)

        def revived():
            part.revive()
            with suppress(StoreUnavailable):
                return Tokens(url).all()

        assert [token.name for token in eventually(revived)] == NAMES


@pytest.mark.parametrize("harm", [bytes(20), b"$999999\r\n"], ids=["zeros", "a huge length"])
def test_damage_in_the_middle_is_cut_only_by_the_command_that_is_advised(data_dir, harm):
    log = bytearray(log_of(data_dir).read_bytes())
    place = log.rindex(b"$", 0, log.index(b'"bob"'))
    log[place : place + len(harm)] = harm
    log_of(data_dir).write_bytes(log)
    with pytest.raises(TrailmillError, match="nothing was changed") as refusal:
        names_in(data_dir)
    assert log_of(data_dir).read_bytes() == log
    backup = trailmill("backup", data_dir.with_name("backup"), data_dir=data_dir)
    assert backup.returncode == 1 and "as damaged as its source" in backup.stderr

    repair = trailmill(*shlex.split(str(refusal.value).rpartition(": trailmill ")[2]))
    assert repair.returncode == 0, repair.stderr
    (copy,) = data_dir.glob("damaged-*")
    assert str(copy) in repair.stderr
    assert log_of(copy).read_bytes() == log
    assert names_in(data_dir) == ["ada"]


@pytest.mark.parametrize("name", ["*base.rdb", "*manifest"])
def test_what_cannot_be_cut_is_left_alone(data_dir, name):
    (file,) = data_dir.glob(f"appendonlydir/{name}")
    file.write_bytes(bytes(file.stat().st_size))
    before = {path: path.read_bytes() for path in file.parent.iterdir()}
    run = trailmill("repair", data_dir=data_dir)
    assert run.returncode == 1 and "restore a backup" in run.stderr
    assert {path: path.read_bytes() for path in file.parent.iterdir()} == before


def test_a_backup_reaches_the_disk_with_the_names_that_lead_to_it(sound, tmp_path, monkeypatch):
    flushed, fsync = set(), os.fsync
    monkeypatch.setattr(os, "fsync", lambda fd: flushed.add(os.fstat(fd).st_ino) or fsync(fd))
    back_up(sound, tmp_path / "backups" / "monday")
    assert flushed == {path.stat().st_ino for path in (tmp_path, *tmp_path.rglob("*"))}
    assert names_in(tmp_path / "backups" / "monday") == NAMES
