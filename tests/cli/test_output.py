"""Output arrives whole, or the command fails in one line."""

import errno
import os
import resource
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest

from app.cli import main
from app.cli.output import OutputFailed, deliver, guarded_streams, require_writable
from tests.published import TRAILS
from tests.service.harness import TRAILMILL, environment
from worker.enumeration import to_bfile
from worker.errors import InvalidInput

TEXT = to_bfile(TRAILS)
COUNT = ["count", "trails", "--steps", "12"]


@pytest.fixture
def streams(monkeypatch):
    """Makes files the standard streams of this process, as a shell would for a new one."""

    @contextmanager
    def redirect(**files):
        with monkeypatch.context() as patch:
            for name, file in files.items():
                patch.setattr(sys, name, file)
                patch.setattr(sys, f"__{name}__", file)
            yield

    return redirect


@contextmanager
def files_limited_to(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        with patch("sys.dont_write_bytecode", True):
            yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def exit_status(arguments):
    with pytest.raises(SystemExit) as end:
        main(arguments)
    return end.value.code


def test_an_unbuffered_count_leaves_no_cut_off_term(tmp_path):
    script = 'echo earlier > o; ulimit -f 1; "$0" count trails --steps 25 --components >> o'
    env = environment() | {"PYTHONUNBUFFERED": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    run = subprocess.run(
        ["sh", "-c", script, TRAILMILL], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert (run.returncode, (tmp_path / "o").read_text()) == (1, "earlier\n")
    assert run.stderr == (
        "Error: cannot write to standard output: File too large; the part written is removed\n"
    )


def test_a_limit_on_files_leaves_no_cut_off_bytecode(tmp_path):
    (tmp_path / "late.py").write_text(f"text = {'x' * 4000!r}")
    env = environment() | {"PYTHONDONTWRITEBYTECODE": ""}
    subprocess.run([sys.executable, "-c", "import app"], env=env, check=True)
    script = 'ulimit -f 1; "$0" -c "import app, late"'
    subprocess.run(["sh", "-c", script, sys.executable], cwd=tmp_path, env=env, check=True)
    assert not (tmp_path / "__pycache__").exists()


@pytest.mark.parametrize("arguments", [["--version"], ["jobs", "--help"], COUNT], ids=" ".join)
@pytest.mark.parametrize("reason", ["No space left on device", "Broken pipe", "it is closed"])
def test_a_failed_write_is_one_line(streams, capsys, arguments, reason):
    reader, writer = os.pipe()
    os.close(reader)
    with (
        os.fdopen(writer, "w") as pipe,
        Path("/dev/full").open("w") as full,
        streams(stdout={"No space left on device": full, "Broken pipe": pipe}.get(reason)),
    ):
        assert exit_status(arguments) == 1
    assert capsys.readouterr().err == f"Error: cannot write to standard output: {reason}\n"


def test_a_full_disk_that_shows_only_at_the_sync_is_noticed(streams, monkeypatch, tmp_path):
    def refuse(_):
        raise OSError(errno.EDQUOT, os.strerror(errno.EDQUOT))

    monkeypatch.setattr(os, "fsync", refuse)
    with (tmp_path / "o").open("w") as file, streams(stdout=file):
        assert exit_status(["jobs", "--help"]) == 1
    assert (tmp_path / "o").read_text() == ""


def test_what_another_program_wrote_is_never_taken_back(streams, tmp_path):
    log = tmp_path / "log"
    with log.open("a") as ours, streams(stdout=ours), guarded_streams():
        print("ours")
        with log.open("a") as theirs:
            theirs.write("theirs\n")
        with files_limited_to(12), pytest.raises(OutputFailed, match="incomplete"):
            print("more")
    assert log.read_text() == "ours\ntheirs\n"


def test_a_non_blocking_pipe_gets_everything(streams):
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with os.fdopen(reader) as source, ThreadPoolExecutor() as pool:
        read = pool.submit(source.read)
        with os.fdopen(writer, "w") as pipe, streams(stdout=pipe), guarded_streams():
            deliver(TEXT * 2000, None)
        assert read.result() == TEXT * 2000


def test_a_message_that_cannot_be_written_stops_nothing(streams):
    with Path("/dev/full").open("w") as full, streams(stderr=full):
        assert exit_status(["count", "trails", "--steps", "-1"]) == 2
    with streams(stderr=None):
        assert exit_status(COUNT) == 0


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("latin-1", "lambda Delta gamma -1 ± é \\u6b69 \\udcff"),
        ("ascii", "lambda Delta gamma -1 +- \\xe9 \\u6b69 \\udcff"),
        ("utf-8", "λ Δ γ −1 ± é 歩 \\udcff"),
    ],
)
def test_what_the_locale_lacks_is_spelt_out(streams, tmp_path, encoding, shown):
    with (tmp_path / "o").open("w", encoding=encoding) as file, streams(stdout=file):
        with guarded_streams():
            deliver("λ Δ γ −1 ± é 歩 \udcff\n", None)
        assert exit_status(["analyse", "--help"]) == 0
    assert (tmp_path / "o").read_bytes().startswith(f"{shown}\nUsage:".encode(encoding))


def test_a_file_is_replaced_through_its_link_and_keeps_its_mode(tmp_path):
    file, link = tmp_path / "counts", tmp_path / "link"
    link.symlink_to("counts")
    require_writable(link)
    assert list(tmp_path.iterdir()) == [link]
    deliver("old\n", link)
    file.chmod(0o640)
    deliver(TEXT, link)
    assert (file.read_text(), stat.S_IMODE(file.stat().st_mode)) == (TEXT, 0o640)
    assert link.is_symlink()
    assert set(tmp_path.iterdir()) == {file, link}


def test_a_file_is_on_the_disk_before_it_has_its_name_and_then_the_name_is(monkeypatch, tmp_path):
    file, synced = tmp_path / "counts", []
    monkeypatch.setattr(os, "fsync", lambda fd: synced.append((os.fstat(fd).st_ino, file.exists())))
    deliver(TEXT, file)
    assert synced == [(file.stat().st_ino, False), (tmp_path.stat().st_ino, True)]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    file = tmp_path / "counts"
    file.write_text("old\n")
    with files_limited_to(100), pytest.raises(OutputFailed, match="counts: File too large"):
        deliver(TEXT, file)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old\n"]


def test_a_result_that_cannot_take_its_name_is_kept(monkeypatch, tmp_path):
    def refuse(*_):
        raise OSError(errno.EBUSY, os.strerror(errno.EBUSY))

    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(OutputFailed) as failure:
        deliver(TEXT, tmp_path / "counts")
    assert Path(str(failure.value).partition("the result is in ")[2]).read_text() == TEXT


def test_a_fifo_is_not_opened_until_there_is_a_result(tmp_path):
    fifo = tmp_path / "fifo"
    os.mkfifo(fifo)
    require_writable(fifo)
    with ThreadPoolExecutor() as pool:
        read = pool.submit(fifo.read_text)
        deliver(TEXT, fifo)
        assert read.result() == TEXT
    assert fifo.is_fifo()


def test_a_name_like_dev_stdout_adds_to_the_open_file(tmp_path):
    log, link = tmp_path / "log", tmp_path / "stdout"
    log.write_text("earlier\n")
    with log.open("a") as file:
        link.symlink_to(f"/dev/fd/{file.fileno()}")
        require_writable(link)
        deliver(TEXT, link)
    assert log.read_text() == "earlier\n" + TEXT


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        (".", "Is a directory"),
        ("missing/counts", "No such file or directory"),
        ("loop", "Too many levels of symbolic links"),
        ("loop/counts", "Too many levels of symbolic links"),
        ("x" * 300, "File name too long"),
        ("/dev/fd/999", "it is closed"),
    ],
    ids=lambda value: value[:20],
)
def test_a_place_that_cannot_be_written_is_refused(tmp_path, name, reason):
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InvalidInput, match=f"cannot write to .*: {reason}"):
        require_writable(tmp_path / name)
