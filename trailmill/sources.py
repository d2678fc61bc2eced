"""Whatever is given as a series, written out as a series file so that one reader checks it all."""

import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Set
from fractions import Fraction
from pathlib import Path
from typing import Any, SupportsIndex

from trailmill.values import plain
from trailmill.wording import sendable
from worker.analysis.basics.limits import MAX_FILE_BYTES, MAX_FILE_DIGITS, MAX_FILE_TERMS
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
_TOO_LONG = 10**MAX_FILE_DIGITS
_BYTES_AROUND_TERM = 20  # at most: its n, or its quotes and its share of the braces


def series_file(source: Source, field: str = "series", last_n: object = None) -> bytes:
    """Terms past `last_n` are left out where they exceed a limit, so a source may be endless."""
    if isinstance(source, Enumeration):
        result = source.to_json()
        result.pop("components", None)
        return json.dumps(result).encode()
    if isinstance(source, str | os.PathLike):
        return read_bytes(source, field)
    if isinstance(source, Mapping):
        terms = {plain(n): term for n, term in source.items()}
        if any(type(n) is not int or abs(n) > sys.maxsize for n in terms):
            raise InvalidInput(f"the keys of {field} must be the values of n", field)
        return b"".join(
            b"%d %s\n" % pair for pair in _written(sorted(terms.items()), field, last_n)
        )
    if _is_ordered(source):
        # As JSON, where the terms cannot be mistaken for columns.
        written = _written(enumerate(source), field, last_n)
        return b'{"counts": [%s]}' % b",\n".join(b'"%s"' % term for _, term in written)
    raise InvalidInput(
        f"{field} must be the result of a count, a path, a list of terms or a dict of terms by n, "
        f"not {type(source).__name__}",
        field,
    )


def are_all_counted(*sources: object) -> bool:
    """The result of a count cannot have been rounded or mistyped on its way."""
    return all(isinstance(source, Enumeration | None) for source in sources)


def origin_of(source: object) -> dict[str, Any]:
    """What the analysis of an imported series adds to its result."""
    origin = source.imported if isinstance(source, Enumeration) else None
    return {"imported": origin.to_json()} if origin else {}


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


def read_bytes(path: str | os.PathLike[str], field: str, limit: int = MAX_FILE_BYTES) -> bytes:
    """One byte more than the limit, if the file is too long."""
    try:
        with Path(path).expanduser().open("rb") as file:
            return file.read(limit + 1)
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InvalidInput(f"cannot read {os.fspath(path)[:200]!r}: {cause}", field) from None


def _written(
    terms: Iterable[tuple[int, object]], field: str, last_n: object
) -> Iterator[tuple[int, bytes]]:
    """Each term after its n, or its index in a list, which is never greater."""
    size = 0
    for before, (index, term) in enumerate(terms):
        try:
            text = _digits(term, f"{field}[{index}]")
            size += len(text) + _BYTES_AROUND_TERM
            if before == MAX_FILE_TERMS:
                raise ValueError(f"too many terms: a series may have {MAX_FILE_TERMS:,} at most")
            if size > MAX_FILE_BYTES:
                raise ValueError(
                    f"too many terms for their length: only the first {before:,} fit in the "
                    f"limit of {MAX_FILE_BYTES // 2**20} MiB"
                )
        except ValueError as error:
            if type(last_n) is int and index > last_n:
                return
            raise InvalidInput(str(error), field) from None
        yield index, text.encode()


def _digits(term: object, name: str) -> str:
    value = plain(term)
    if isinstance(term, str) and _TERM.fullmatch(term):
        return term
    if not isinstance(value, int | Fraction) or isinstance(value, bool):
        why = "; a float may have lost digits" if isinstance(term, float) else ""
        why += '; text may hold digits, or a fraction such as "9/2"' * isinstance(term, str)
        raise ValueError(f"{name} must be an integer, not {repr(term)[:40]}{why}")
    if max(abs(value.numerator), value.denominator) >= _TOO_LONG:
        raise ValueError(f"{name} has too many digits: a term may have {MAX_FILE_DIGITS:,}")
    return str(value)
