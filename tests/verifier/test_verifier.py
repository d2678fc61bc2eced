"""The verifier and the kernel share no code, and must agree where brute force cannot go."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from tests.published import TRAILS, WALKS
from verifier.__main__ import main
from verifier.method import CheckFailed, count_closed, count_open, highest_middle
from verifier.strips import Strips
from worker.enumeration import Request, count

ROOT = Path(__file__).parents[2]
MODULUS = 2**16
STRICT = "-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Werror"
SANITIZED = "-O1 -fsanitize=address,undefined -fno-sanitize-recover=all"


@pytest.fixture(scope="module")
def directory(tmp_path_factory):
    """Shared, so that each program is compiled once."""
    return tmp_path_factory.mktemp("strips")


@pytest.fixture(autouse=True)
def one_thread():
    """BLAS's threads spin when other tests have the cores."""
    with threadpool_limits(1):
        yield


def residues(counts):
    return [number % MODULUS for number in counts]


def by_kernel(model, steps):
    return residues(count(Request(model, steps), threads=1, memory_bytes=2**30).counts)


def verifier(*arguments, launcher=(), **variables):
    command = [*launcher, sys.executable, "-m", "verifier", *map(str, arguments)]
    env = os.environ | variables
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)


# Tall pieces have up to 4 spare bonds here, so their cores and blocks are of several heights.
@pytest.mark.parametrize(("model", "steps", "widest"), [("walks", 41, 7), ("trails", 36, 6)])
def test_it_agrees_with_the_kernel_where_tall_paths_matter(directory, model, steps, widest):
    assert count_open(Strips(model, directory), steps, widest) == by_kernel(model, steps)


@pytest.mark.parametrize(("model", "closed"), [("walks", "polygons"), ("trails", "closed_trails")])
def test_it_agrees_with_the_kernel_on_closed_paths(directory, model, closed):
    assert count_closed(Strips(model, directory), 34) == by_kernel(closed, 34)


@pytest.mark.parametrize(("model", "known"), [("walks", WALKS), ("trails", TRAILS)])
def test_every_short_length_and_choice_of_widths_gives_the_published_counts(
    directory, model, known
):
    for steps in range(16):
        for widest in range(highest_middle(steps), steps // 4 + 1):
            assert count_open(Strips(model, directory), steps, widest) == residues(
                known[: steps + 1]
            )


@pytest.mark.parametrize(
    ("strip", "h", "v", "cause"),
    [("walks-all-2-0-11-8", 3, 2, "less than twice"), ("walks-all-2-0-11-8", 3, 6, "quarter turn")],
)
def test_a_wrong_strip_fails_a_check(directory, tmp_path, strip, h, v, cause):
    count_open(Strips("walks", directory), 15, 2)
    shutil.copytree(directory, tmp_path, dirs_exist_ok=True)
    counts = np.fromfile(tmp_path / strip, np.uint16).reshape(-1, 8)
    counts[h, v] += 1
    counts.tofile(tmp_path / strip)
    with pytest.raises(CheckFailed, match=cause):
        count_open(Strips("walks", tmp_path), 15, 2)


def test_the_command_is_clean_under_warnings_and_sanitizers(tmp_path):
    # Older sanitizer runtimes cannot start under the wider address randomisation of recent kernels.
    launcher = ["setarch", "-R"]
    if not shutil.which("setarch") or subprocess.run([*launcher, "true"]).returncode:
        launcher = []
    for arguments, lines in {
        "walks 15 --widest 2": residues(WALKS[:16]),
        "trails 15 --widest 2": residues(TRAILS[:16]),
        "closed_trails 8 --lattice triangular": [0, 0, 0, 2, 3, 6, 33, 102, 303],
        "walks 2 --ensemble half_plane --observable surface_contacts": ["1", "1 2", "3 2 2"],
    }.items():
        flags = f"{STRICT} {SANITIZED}"
        run = verifier(*arguments.split(), "--keep", tmp_path, launcher=launcher, CFLAGS=flags)
        assert run.returncode == 0, run.stderr
        assert run.stdout == "".join(f"{n} {line}\n" for n, line in enumerate(lines))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["polygons", -1], "0 or more"),
        (["walks", 10**9], "no strip wider than 14"),
        (["polygons", 60], "no strip wider than 14"),
        (["walks", 79, "--widest", 11], "from 13 to 14"),
        (["walks", 181, "--lattice", "honeycomb"], "from 0 to 180"),
        (["walks", 9, "--lattice", "honeycomb", "--widest", 2], "square lattice in the bulk"),
        (["walks", 9, "--lattice", "triangular", "--ensemble", "bridges"], "on the square lattice"),
        (["polygons", 9, "--ensemble", "half_plane"], "for walks and trails"),
        (["walks", 9, "--observable", "surface_contacts"], "needs --ensemble half_plane"),
    ],
)
def test_what_it_cannot_count_is_refused(arguments, cause, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["verifier", *map(str, arguments)])
    with pytest.raises(SystemExit, match="2"):
        main()
    assert cause in capsys.readouterr().err


def test_it_uses_none_of_the_products_code():
    modules, headers = set(), set()
    for path in (ROOT / "verifier").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                modules.add(node.module)
            elif isinstance(node, ast.Import):
                modules.update(alias.name for alias in node.names)
    for path in (ROOT / "verifier").glob("*.[ch]"):
        headers.update(re.findall(r'#include "(.*)"', path.read_text()))
    packages = {module.partition(".")[0] for module in modules}
    assert packages - sys.stdlib_module_names == {"numpy", "verifier"}
    assert headers == {"memory.h", "signature.h"}
