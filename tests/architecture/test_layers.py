"""Includes go one way in the kernel. import-linter checks the same of Python, in `make lint`."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

KERNEL = Path(__file__).parents[2] / "csrc"
# The kernel's README has a section for each folder, from the top down.
LAYERS = re.findall(r"^## (\w+)$", (KERNEL / "README.md").read_text(), re.M)


def includes():
    """What each unit includes, where a unit is a header with its source."""
    units = {}
    for file in KERNEL.glob("*/*.[ch]"):
        if file.parent.name != "tests":
            unit = str(file.relative_to(KERNEL).with_suffix(""))
            named = set(re.findall(r'^#include "(.+)\.h"', file.read_text(), re.M))
            units.setdefault(unit, set()).update(named - {unit, "trailmill"})
    return units


def test_a_folder_includes_only_those_below_it():
    assert {unit.partition("/")[0] for unit in includes()} == set(LAYERS)
    for unit, needed in includes().items():
        allowed = LAYERS[LAYERS.index(unit.partition("/")[0]) :]
        assert {other.partition("/")[0] for other in needed} <= set(allowed), unit


def test_no_units_need_each_other():
    assert set(TopologicalSorter(includes()).static_order()) == set(includes())
