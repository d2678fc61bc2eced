"""Keeps programs working that were written against an earlier release.

table.py says where each module and name has moved. The other modules here hold released code that
nothing else uses any more. An old name is looked up only when a program asks for it.
"""

import os
import sys
from collections import defaultdict
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

from worker.released.table import MOVED_MODULES, MOVED_NAMES

_MODULES = {
    f"{old}.{name}": f"{new}.{name}" for old, new, names in MOVED_MODULES for name in names.split()
}
_NAMES: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
for _old, _new, _names in MOVED_NAMES:
    for _name in _names.split():
        _NAMES[_old][_name.partition("=")[0]] = _new, _name.rpartition("=")[2]
_FORMER_HOMES = {*_NAMES, *(old for old, _, _ in MOVED_MODULES)}

# os.path, since pathlib would add milliseconds to the start of every command.
_ROOT = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))  # noqa: PTH120


def keep_released_names() -> None:
    sys.meta_path.insert(0, _Finder())
    for name in _FORMER_HOMES & sys.modules.keys():
        if _is_ours(name, getattr(sys.modules[name], "__path__", ())):
            _offer_moved_names(sys.modules[name])


def _is_ours(name: str, folders: Sequence[str] | None) -> bool:
    """A user's own package may well be called `app` too."""
    return os.path.join(_ROOT, *name.split(".")) in (folders or ())  # noqa: PTH118


def _offer_moved_names(module: ModuleType) -> None:
    moved = _NAMES.get(module.__name__, {})

    def find(name: str) -> object:
        if name in moved:
            return getattr(import_module(moved[name][0]), moved[name][1])
        if f"{module.__name__}.{name}" in _MODULES:
            return import_module(f"{module.__name__}.{name}")
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    members = vars(module)
    if moved:  # For `import *`.
        public = members.get("__all__") or [name for name in members if name[0] != "_"]
        members["__all__"] = [*public, *moved]
    members["__getattr__"] = find


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package = name.rpartition(".")[0]
        if name in _MODULES and _is_ours(package, path):
            return ModuleSpec(name, _AliasLoader(name, _MODULES[name]))
        spec = PathFinder.find_spec(name, path) if name in _FORMER_HOMES else None
        if spec is None or spec.origin is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        if _is_ours(package, path) or _is_ours(name, spec.submodule_search_locations):
            spec.loader = _FormerHomeLoader(name, spec.origin)
            return spec
        return None


class _AliasLoader(SourceFileLoader):
    """Its `path` is the module's present name. Both names give the very same module."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[self.name] = import_module(self.path)


class _FormerHomeLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _offer_moved_names(module)
