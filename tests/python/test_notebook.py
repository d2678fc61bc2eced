"""The package as a researcher gets it: from a wheel, in a Jupyter kernel."""

import base64
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from ast import literal_eval
from pathlib import Path

import pytest
from jupyter_client.manager import start_new_kernel

from tests.published import TRAILS
from tests.service.harness import TRAILMILL, environment
from tests.service.sizes import lasting

ROOT = Path(__file__).parents[2]
LONG = lasting(120)["steps"]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A wheel, built from what the image's build is given, and unpacked."""
    source, site = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    built = shutil.ignore_patterns("build", "__pycache__", "*.so", "*.o")
    for name in re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.M):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, source / name, ignore=built)
        else:
            shutil.copy(ROOT / name, source)
    # Optimising the kernel would take most of this file's time. The last -O wins.
    compiler = shlex.join(["sh", "-c", f'{sysconfig.get_config_var("CC")} "$@" -O0 -g0', "cc"])
    build = [sys.executable, "-c", "from setuptools.build_meta import *; build_wheel('dist')"]
    subprocess.run(build, cwd=source, env=os.environ | {"CC": compiler}, check=True)
    [wheel] = source.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    return site


class Notebook:
    def __init__(self, manager, client):
        self._manager, self._client = manager, client

    def run(self, code, interrupt_at=None):
        """The cell's outputs, by kind. `interrupt_at` is a pattern to await in what it displays."""
        outputs = {}

        def receive(message):
            nonlocal interrupt_at
            outputs.setdefault(message["msg_type"], []).append(message["content"])
            if interrupt_at and re.search(interrupt_at, str(message["content"].get("data"))):
                interrupt_at = None
                self._manager.interrupt_kernel()

        self._client.execute_interactive(code, timeout=60, output_hook=receive, stop_on_error=False)
        return outputs

    def value(self, code):
        outputs = self.run(code)
        assert "error" not in outputs, outputs["error"]
        return outputs["execute_result"][0]["data"]


@pytest.fixture(scope="module")
def notebook(installed, tmp_path_factory):
    home = tmp_path_factory.mktemp("notebook")
    env = environment() | {"PYTHONPATH": str(installed), "IPYTHONDIR": str(home / "ipython")}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_DATA_DIR", str(home))  # The user's own kernels are not wanted.
        manager, client = start_new_kernel(cwd=home, env=env)
    try:
        notebook = Notebook(manager, client)
        assert "error" not in notebook.run("import sys, threading, trailmill")
        yield notebook
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_results_display_as_tables_and_plots_from_the_wheel_alone(notebook, installed):
    counts = notebook.value("result = trailmill.count('trails', steps=21); result")
    assert re.findall(r">(\d+)</td></tr>", counts["text/html"]) == list(map(str, TRAILS[:22]))
    assert counts["text/plain"].endswith(f"21  {TRAILS[21]}")

    analysis = notebook.value("trailmill.analyse(result, gamma='43/32', orders=[1])")
    assert re.search(r">λ</td><td[^>]*>2\.72", analysis["text/html"])
    images = re.findall(r'src="data:image/png;base64,([^"]+)"', analysis["text/html"])
    assert [base64.b64decode(image)[1:4] for image in set(images)] == [b"PNG"] * 4

    ours = "[m for n, m in sys.modules.items() if n.split('.')[0] in ('trailmill', 'worker')]"
    files = notebook.value(f"[vars(m).get('__file__') for m in {ours}]")["text/plain"]
    assert all(Path(file).is_relative_to(installed) for file in literal_eval(files) if file)
    assert notebook.value("{'celery', 'redis'} & set(sys.modules)")["text/plain"] == "set()"
    assert (installed / "trailmill/py.typed").exists() and (installed / "worker/py.typed").exists()


def test_an_interruption_stops_a_count_and_clears_its_bar(notebook):
    outputs = notebook.run(f"trailmill.count('walks', {LONG}, threads=1)", "<progress .*ETA")
    assert outputs["error"][0]["ename"] == "KeyboardInterrupt"
    assert outputs["update_display_data"][-1]["data"]["text/html"] == ""
    assert "'kernel'" not in notebook.value("[t.name for t in threading.enumerate()]")["text/plain"]


def test_an_interruption_leaves_a_server_its_job_and_says_how_to_return(notebook, server):
    cell = f"lab = trailmill.Client({server.url!r}); lab.count('walks', {LONG})"
    outputs = notebook.run(cell, "<progress ")
    assert outputs["error"][0]["ename"] == "KeyboardInterrupt"
    said = "".join(stream["text"] for stream in outputs["stream"])
    resume, stop = re.search(r"(result\(.*\)) returns to it, and (cancel\(.*\))", said).groups()
    assert "cancelled" in notebook.value(f"lab.{stop}")["text/plain"]
    assert notebook.run(f"lab.{resume}")["error"][0]["ename"] == "JobFailed"


@pytest.mark.parametrize(("path", "hider"), [("worker.py",) * 2, ("worker/__init__.py", "worker")])
def test_a_worker_of_the_users_own_is_named_and_not_run(installed, tmp_path, path, hider):
    (tmp_path / path).parent.mkdir(exist_ok=True)
    (tmp_path / path).write_text("print('ran')")
    env = environment() | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{installed}"}
    script, command = (
        subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, text=True)
        for words in ([sys.executable, "-c", "import trailmill"], [TRAILMILL, "jobs"])
    )
    line = f"{tmp_path / hider} hides trailmill's own `worker` package; rename it\n"
    assert script.stderr.endswith(f"ImportError: {line}")
    assert (command.returncode, command.stderr) == (1, f"Error: {line}")
    assert script.stdout == command.stdout == ""


def test_an_app_of_the_users_own_does_no_harm(installed, tmp_path):
    (tmp_path / "app.py").write_text("print('ran')")
    words = [sys.executable, "-c", "import trailmill; trailmill.analyse, trailmill.Client"]
    env = environment() | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{installed}"}
    run = subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
