"""Whatever is given as a series, written out as a series file so that one reader checks it all."""

import json
import os
import re
import sys
from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from pathlib import Path
from typing import Any, SupportsIndex

from trailmill.values import plain
from trailmill.wording import sendable
from worker.analysis import MAX_FILE_BYTES
from worker.enumeration import Enumeration
from worker.errors import InvalidInput

Source = (
    Enumeration
    | str
    | os.PathLike[str]
    | Iterable[SupportsIndex | Fraction | str]
    | Mapping[Any, SupportsIndex | Fraction | str]
)
"""The result of a count, a file's path, the terms in order, or the terms by n."""

_TERM = re.compile(r"[+-]?[0-9]+(/[0-9]+)?")


def series_file(source: Source, field: str = "series") -> bytes:
    """Never much more than the reader's limit, so that an endless source is refused too."""
    if isinstance(source, Enumeration):
        result = source.to_json()
        result.pop("components", None)
        return json.dumps(result).encode()
    if isinstance(source, str | os.PathLike):
        return _read(source, field)
    if isinstance(source, Mapping):
        terms = {plain(n): term for n, term in source.items()}
        if any(type(n) is not int or abs(n) > sys.maxsize for n in terms):
            raise InvalidInput(f"the keys of {field} must be the values of n", field)
        return _joined(f"{n} {_written(terms[n], field, n)}" for n in sorted(terms))
    if _is_ordered(source):
        # As JSON, where the terms cannot be mistaken for columns.
        quoted = (f'{"," * bool(k)}"{_written(t, field, k)}"' for k, t in enumerate(source))
        return b'{"counts": [%s]}' % _joined(quoted)
    raise InvalidInput(
        f"{field} must be the result of a count, a path, a list of terms or a dict of terms by n, "
        f"not {type(source).__name__}",
        field,
    )


def are_all_counted(*sources: object) -> bool:
    """The result of a count cannot have been rounded or mistyped on its way."""
    return all(isinstance(source, Enumeration | None) for source in sources)


def name_of(source: Source) -> str:
    """For a server's list of jobs."""
    if isinstance(source, str | os.PathLike):
        return sendable(Path(source).name)
    return source.request.model if isinstance(source, Enumeration) else "a series"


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


def _written(term: object, field: str, index: int) -> str:
    value = plain(term)
    if type(value) in (int, Fraction) or (isinstance(term, str) and _TERM.fullmatch(term)):
        try:
            return str(value)
        except ValueError:  # Python's own limit, which is above the reader's.
            raise InvalidInput(f"{field}[{index}] has too many digits", field) from None
    why = "; a float may have lost digits" if isinstance(term, float) else ""
    raise InvalidInput(f"{field}[{index}] must be an integer, not {repr(term)[:40]}{why}", field)


def _joined(lines: Iterable[str]) -> bytes:
    text = bytearray()
    for line in lines:
        text += f"{line}\n".encode()
        if len(text) > MAX_FILE_BYTES:
            break
    return bytes(text)
