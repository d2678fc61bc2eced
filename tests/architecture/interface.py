"""Lists the public names of the installed source, with their arguments.

At a release, `python -m tests.architecture.interface > tests/architecture/released/X.Y.Z.txt`.
"""

import ast
import inspect
from enum import Enum
from importlib import import_module
from inspect import Parameter
from pathlib import Path

PACKAGES = "app", "trailmill", "verifier", "worker"


def arguments(value):
    """As `a, b=, *, c`, where `=` stands for a default. None if it has no signature of ours."""
    is_ours = getattr(value, "__module__", "").partition(".")[0] in PACKAGES
    if not is_ours or not (inspect.isroutine(value) or inspect.isclass(value)):
        return None
    if inspect.isclass(value) and issubclass(value, Enum):
        return None
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:
        return None
    words, starred = [], False
    for each in parameters:
        stars = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**"}.get(each.kind, "")
        if each.kind is Parameter.KEYWORD_ONLY and not starred:
            words.append("*")
        starred = starred or each.kind in (Parameter.KEYWORD_ONLY, Parameter.VAR_POSITIONAL)
        words.append(stars + each.name + "=" * (each.default is not Parameter.empty))
    return words


def _declared(body, is_package=False):
    """What a module or a class defines, or imports in order to offer it."""
    for node in body:
        match node:
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name):
                yield name
            case ast.ClassDef(name):
                yield name
                yield from (f"{name}.{member}" for member in _declared(node.body))
            case ast.Assign(targets):
                yield from (n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name))
            case ast.AnnAssign(target=ast.Name(name), value=value) if value:
                yield name
            case ast.ImportFrom(names=names):
                yield from (n.name for n in names if n.asname == n.name)


def _lines(root):
    for file in sorted(file for name in PACKAGES for file in (root / name).rglob("*.py")):
        parts = [p for p in file.relative_to(root).with_suffix("").parts if p != "__init__"]
        if parts[-1] == "__main__":
            continue
        module = import_module(".".join(parts))
        yield f"[{module.__name__}]"
        names = {*_declared(ast.parse(file.read_text()).body), *getattr(module, "__all__", ())}
        for name in sorted(name for name in names if "._" not in f".{name}" and name != "log"):
            value = module
            try:
                for part in name.split("."):
                    value = getattr(value, part)
            except AttributeError:  # A field of a record, which its class's arguments cover.
                continue
            words = arguments(value)
            yield name if words is None else f"{name}({', '.join(words)})"


if __name__ == "__main__":
    print(*_lines(Path(import_module("worker").__file__).parents[1]), sep="\n")
