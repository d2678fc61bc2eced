"""What a result says of the source that made it."""

import os
import shutil
import subprocess

from tests.service.harness import trailmill
from worker import __version__
from worker.analysis.basics.method import SOURCE, method_digest
from worker.commit import source_commit
from worker.enumeration import Enumeration, Request, count


def git(root, *words):
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    return subprocess.check_output(["git", "-C", root, *identity, *words], text=True).strip()


def test_the_commit_is_that_of_our_own_checkout_or_of_its_stamp(tmp_path):
    describe, installed = source_commit.__wrapped__, tmp_path / "site-packages"
    for folder in tmp_path / "csrc", installed / "worker":
        folder.mkdir(parents=True)
    (tmp_path / "csrc/run.c").write_text("one")
    git(tmp_path, "init", "--quiet")
    git(tmp_path, "add", ".")
    git(tmp_path, "commit", "--quiet", "--message", "First")
    git(tmp_path, "tag", "--message", "A release", "v1")
    head = git(tmp_path, "rev-parse", "HEAD")
    os.utime(tmp_path / "csrc/run.c", (1, 1))
    index = (tmp_path / ".git/index").read_bytes()
    assert describe(tmp_path) == head
    assert (tmp_path / ".git/index").read_bytes() == index
    (tmp_path / "csrc/run.c").write_text("another")
    assert describe(tmp_path) == f"{head}-dirty"
    assert describe(installed) is None
    (installed / "worker/commit.txt").write_text(head)
    assert describe(installed) == head


def test_a_result_and_the_command_name_the_source():
    result = count(Request("walks", 5), threads=1, memory_bytes=2**28)
    assert (result.provenance.version, result.provenance.commit) == (__version__, source_commit())
    assert Enumeration.from_json(result.to_json()) == result
    assert trailmill("--version").stdout.split()[2::2] == [
        *filter(None, [__version__, source_commit()])
    ]


def test_the_provenance_has_only_what_a_client_of_0_2_0_accepts():
    result = count(Request("walks", 5), threads=1, memory_bytes=2**28).to_json()
    assert set(result["provenance"]) == {"version", "cpu_seconds", "peak_memory_bytes", "widest"}


def test_any_change_to_the_analysis_is_another_method(tmp_path):
    copy = shutil.copytree(SOURCE, tmp_path / "analysis")
    assert method_digest.__wrapped__(copy) == method_digest()
    with (copy / "fits/ratios.py").open("a") as file:
        file.write("RETUNED = 1\n")
    assert method_digest.__wrapped__(copy) != method_digest()
