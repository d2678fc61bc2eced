"""A saved result that stands for the first count, so that only its recount is left to do."""

import json
from dataclasses import replace
from os import PathLike

from trailmill.sources import read_bytes
from trailmill.wording import printable
from worker.enumeration import CheckFailed, Enumeration, Request
from worker.enumeration.algebra.checks import meanings
from worker.enumeration.importing.checking import checked
from worker.enumeration.importing.reading import MAX_FILE_BYTES, REFUSAL, BFile, read_file
from worker.enumeration.planning.plan import splits
from worker.enumeration.result import covers
from worker.errors import InvalidInput

Saved = Enumeration | str | PathLike[str]


def first_count(saved: Saved, request: Request, widest: int | None) -> Enumeration:
    """It gets an import's quick checks now, as its recount may take a day."""
    try:
        first = _read(saved)
        if not covers(first.request, request):
            raise InvalidInput(f"it holds {_what(first.request)}, not {_what(request)}")
        checked(first)
    except (InvalidInput, CheckFailed) as error:
        cause = printable(str(error).removeprefix(REFUSAL))
        raise InvalidInput(f"the first count cannot be used: {cause}", "first") from None
    if widest is not None and widest == first.provenance.widest and len(splits(request)) > 1:
        raise InvalidInput(f"widest was {widest} in the first count; a recount needs another")
    known = [*meanings()]  # The formats put each check into words.
    return replace(first, checks=tuple(name for name in first.checks if name in known))


def _read(saved: Saved) -> Enumeration:
    if isinstance(saved, Enumeration):
        data = json.dumps(saved.to_json()).encode()
    elif isinstance(saved, str | PathLike):
        data = read_bytes(saved, "first", MAX_FILE_BYTES)
    else:
        raise InvalidInput(f"it must be a result or a path, not {type(saved).__name__}")
    if len(data) > MAX_FILE_BYTES:
        raise InvalidInput(f"it is larger than {MAX_FILE_BYTES // 2**20} MiB")
    first = read_file(data)
    if isinstance(first, BFile):
        raise InvalidInput("a b-file does not say how it was counted; save the result as JSON")
    return first


def _what(request: Request) -> str:
    return (
        f"{request.title} to {request.steps} steps"
        + " with components" * request.components
        + f" modulo {request.modulus}" * bool(request.modulus)
    )
