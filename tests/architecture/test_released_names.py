"""Every module, name and argument of every release still works."""

import pickle
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from tests.architecture.interface import arguments
from worker.released.table import MOVED_MODULES, MOVED_NAMES


def released():
    """By module, each name and its arguments."""
    modules = {}
    for listing in Path(__file__).with_name("released").glob("*.txt"):
        for line in listing.read_text().splitlines():
            if line.startswith("["):
                names = modules.setdefault(line.strip("[]"), [])
            else:
                name, is_callable, words = line.removesuffix(")").partition("(")
                names.append((name, [*filter(None, words.split(", "))] if is_callable else None))
    return modules


def broken_calls(then, now):
    """The arguments of a call that worked then, and would not now."""

    def positional(words):
        return [w.rstrip("=") for w in words[: ([w[0] for w in words] + ["*"]).index("*")]]

    if positional(now)[: len(positional(then))] != positional(then):
        yield "the order of the arguments"
    for word in then:
        if word != "*" and word not in now and f"{word}=" not in now:
            yield word
    for word in now:
        if word not in then and not word.endswith("=") and not word.startswith("*"):
            yield word


@pytest.mark.parametrize(("module", "names"), released().items(), ids=released())
def test_a_released_module_has_its_names_and_takes_its_arguments(module, names):
    loaded = import_module(module)
    for name, then in names:
        value = reduce(getattr, name.split("."), loaded)
        if then is not None:
            assert not [*broken_calls(then, arguments(value))], name


@pytest.mark.parametrize(
    ("now", "is_broken"),
    [
        ("a b= c= * d=", False),
        ("a= b= d= e=", False),
        ("b= a * d=", True),
        ("a b * d=", True),
        ("a b=", True),
        ("a b= * d= e", True),
    ],
)
def test_which_changes_break_a_call(now, is_broken):
    assert any(broken_calls(["a", "b=", "*", "d="], now.split())) == is_broken


def test_the_table_has_no_dead_rows():
    for old, new, names in MOVED_MODULES:
        for name in names.split():
            assert import_module(f"{old}.{name}") is import_module(f"{new}.{name}")
    for old, _, names in MOVED_NAMES:
        for name in (name.partition("=")[0] for name in names.split()):
            assert name not in vars(import_module(old))
            assert hasattr(import_module(old), name)


def test_an_old_pickle_opens():
    assert pickle.loads(b"cworker.analysis.series\nSeries\n.").__name__ == "Series"


@pytest.mark.parametrize(
    "program",
    [
        "from app.plots import figures",
        "import trailmill, app; app.plots.figures",
        "from worker import work; work.series_key",
        "import worker.enumeration; worker.enumeration.kernel.count_strip",
        "from worker.enumeration import *; MAX_STEPS, Request",
        "from worker.analysis.headline import *; headline, vetted_headline",
    ],
)
def test_an_old_name_may_be_the_first_that_is_imported(program):
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_users_own_app_is_left_alone(tmp_path):
    (tmp_path / "app").mkdir()
    (tmp_path / "app/__init__.py").touch()
    (tmp_path / "app/plots.py").write_text("print('mine')")
    program = "import trailmill, app.plots; assert not hasattr(app, 'analysis_summary')"
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert (run.stdout, run.stderr) == (b"mine\n", b"")
