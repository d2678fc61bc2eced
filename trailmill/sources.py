"""Whatever is given as a series, written out as a series file so that one reader checks it all."""

import json
import os
from collections.abc import Iterable, Mapping, Set
from pathlib import Path
from typing import Any, SupportsIndex

from trailmill.values import plain
from worker.analysis import MAX_FILE_BYTES
from worker.enumeration import Enumeration
from worker.errors import InvalidInput

Source = (
    Enumeration
    | str
    | os.PathLike[str]
    | Iterable[SupportsIndex | str]
    | Mapping[Any, SupportsIndex | str]
)
"""The result of a count, a file's path, the terms in order, or the terms by n."""


def series_file(source: Source, field: str = "series") -> bytes:
    """Never much more than the reader's limit, so that an endless source is refused too."""
    if isinstance(source, Enumeration):
        result = source.to_json()
        result.pop("components", None)
        return json.dumps(result).encode()
    if isinstance(source, str | os.PathLike):
        return _read(source, field)
    if isinstance(source, Mapping):
        rows = sorted((int(_digits(n, "n", field)), term) for n, term in source.items())
        return _joined((f"{n} {_digits(t, f'the term at n = {n}', field)}" for n, t in rows), "\n")
    if _is_ordered(source):
        # On one line, where the terms cannot be mistaken for columns.
        return _joined((_digits(t, f"{field}[{k}]", field) for k, t in enumerate(source)), ", ")
    raise InvalidInput(
        f"{field} must be the result of a count, a path, a list of terms or a dict of terms by n, "
        f"not {type(source).__name__}",
        field,
    )


def _is_ordered(source: Any) -> bool:
    """Sage's vectors can be iterated over, though they are not an Iterable."""
    try:
        iter(source)
    except TypeError:
        return False
    return not isinstance(source, Set | bytes | bytearray)


def _read(path: str | os.PathLike[str], field: str) -> bytes:
    try:
        with Path(path).expanduser().open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InvalidInput(f"cannot read {os.fspath(path)[:200]!r}: {cause}", field) from None


def _digits(term: object, name: str, field: str) -> str:
    value = plain(term)
    try:
        if type(value) is int or isinstance(value, str):
            return str(int(value))
    except ValueError:
        if not isinstance(value, str):  # Python's own limit, which is above the reader's.
            raise InvalidInput(f"{name} has too many digits", field) from None
    why = "; a float may have lost digits" if isinstance(term, float) else ""
    raise InvalidInput(f"{name} must be an integer, not {repr(term)[:40]}{why}", field)


def _joined(parts: Iterable[str], separator: str) -> bytes:
    text = bytearray()
    for part in parts:
        text += (separator * bool(text) + part).encode()
        if len(text) > MAX_FILE_BYTES:
            break
    return bytes(text)
