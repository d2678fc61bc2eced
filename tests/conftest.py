"""Real servers and counts for tests. tests/service/harness.py has the classes."""

import gc
import os
import shutil
import signal
from functools import cache

import pytest

from app.serving.embedded_store import embedded_store
from tests.service.bench import Bench
from tests.service.gate import Gate
from tests.service.harness import Lab
from worker.enumeration import Request, count


@pytest.hookimpl(tryfirst=True)  # pytest-xdist reads the marks in this same hook.
def pytest_collection_modifyitems(items):
    """Tests that share a module's fixture stay in one process, in order. The others spread out."""
    for item in items:
        fixtures = item._fixtureinfo.name2fixturedefs.values()
        if any(overrides[-1].scope == "module" for overrides in fixtures):
            item.add_marker(pytest.mark.xdist_group(item.nodeid.partition("::")[0]))


def pytest_collection_finish():
    """The garbage collector would otherwise walk all tests and libraries, again and again."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _signals_as_in_a_terminal():
    """Under nohup, or in the background, children would inherit that these are ignored."""
    for number in signal.SIGINT, signal.SIGHUP:
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)  # Unlike SIG_IGN, a handler is not inherited.


@pytest.fixture(scope="session")
def require_program():
    """The path of a program from the system's packages. CI must have it; others may skip."""

    def require(name):
        if path := shutil.which(name) or shutil.which(name, path="/usr/sbin"):
            return path
        if os.environ.get("CI") == "true":
            pytest.fail(f"{name} is not installed")
        pytest.skip(f"{name} is not installed")

    return require


@pytest.fixture
def lab(tmp_path):
    """Starts trailmill's processes, and stops them after the test."""
    with Lab(tmp_path) as lab:
        yield lab


@pytest.fixture
def gate(tmp_path):
    return Gate(tmp_path)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """`trailmill serve`, shared by the tests of a module."""
    with Lab(tmp_path_factory.mktemp("server")) as lab:
        yield lab.serve()


@pytest.fixture
def redis(lab, require_program):
    """An external redis-server, with a password and a database other than 0."""
    return lab.redis(require_program("redis-server"))


@pytest.fixture
def store_url(tmp_path):
    """An embedded store and nothing else."""
    with embedded_store(tmp_path / "store") as (_, url):
        yield url


@pytest.fixture
def bench(store_url):
    return Bench(store_url)


@pytest.fixture(params=["walks", "trails"])
def model(request):
    return request.param


@pytest.fixture(scope="session")
def enumerate_paths():
    @cache
    def run(model, steps, modulus=None, components=False, threads=1, observable=None, **options):
        request = Request(model, steps, modulus, components, observable)
        return count(request, threads=threads, memory_bytes=2**30, **options)

    return run
