"""Run the commands in the docs, and compare what they print with what the docs show."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.service.harness import TRAILMILL, environment

DOCS = Path(__file__).parents[2] / "docs"
START = "make serve\n"


def examples(page, language):
    """The page's code in this language as one program, and the output that it shows for it."""
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", (DOCS / page).read_text(), re.M | re.S)
    program, output = "", ""
    for (kind, code), (next_kind, shown) in zip(blocks, [*blocks[1:], ("", "")], strict=True):
        if kind == language and code != START:
            program += code
            output += shown if next_kind == "text" else ""
    return program, output


@pytest.fixture
def execute(server, tmp_path):
    """The test's server, on a free port, stands in for that of `make serve`."""

    (tmp_path / "docs").symlink_to(DOCS)
    (tmp_path / ".venv").symlink_to(Path(TRAILMILL).parents[1])

    def execute(interpreter, program):
        env = environment(server=server.url, data_dir=server.part("store").cwd()) | {
            "no_proxy": "127.0.0.1"
        }
        env["PATH"] = f"{Path(TRAILMILL).parent}{os.pathsep}{env['PATH']}"
        command = [*interpreter, "-c", program.replace("http://localhost:8000", server.url)]
        run = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert run.returncode == 0, run.stderr
        return run.stdout

    return execute


BASH = ["bash", "-euo", "pipefail"]


def test_the_tutorial_with_curl(execute, require_program):
    require_program("curl")
    require_program("jq")
    program, shown = examples("tutorial.md", "sh")
    assert "2.7206" in shown
    assert re.fullmatch(re.escape(shown).replace("…", ".*"), execute(BASH, program), re.S)


@pytest.mark.parametrize("page", ["tutorial.md", "python.md"])
def test_a_page_with_python(execute, page):
    program, shown = examples(page, "python")
    assert "2.72" in shown
    assert execute([sys.executable], program) == shown


def test_the_command_line_page(execute):
    printed = execute(BASH, examples("command-line.md", "sh")[0])
    assert "for the paper" in printed
    assert "λ    = 2.7206" in printed
