"""`worker` is a common name, and Python looks in the user's own directory first."""

import os
import sys
from importlib.machinery import ModuleSpec
from importlib.util import find_spec


def require_our_package(name: str) -> None:
    """Ours lies beside this package. Another one is only located, so none of its code runs."""
    loaded = sys.modules.get(name)
    spec: ModuleSpec | None = loaded.__spec__ if loaded else find_spec(name)
    if spec is None and loaded is None:
        return  # Importing it says that it is missing.
    folders = spec and spec.submodule_search_locations
    found = next(iter(folders)) if folders else spec.origin if spec else None
    # os.path, since pathlib would add milliseconds to the start of every command.
    ours = os.path.join(os.path.dirname(os.path.dirname(__file__)), name)  # noqa: PTH118, PTH120
    if found is None or os.path.realpath(found) != os.path.realpath(ours):
        raise ImportError(
            f"{found or 'another module'} hides trailmill's own `{name}` package; rename it"
            + (", then restart Python" if loaded else ""),
            name=name,
        )
