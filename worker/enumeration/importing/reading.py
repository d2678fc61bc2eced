"""A JSON result or a b-file, read strictly: a store must not guess at what it will serve."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from worker.enumeration.result import RECOUNT, Enumeration, Provenance
from worker.errors import InvalidInput
from worker.problems import OBSERVABLES

MAX_FILE_BYTES = 32 * 2**20
UNKNOWN = Provenance("unknown", 0, 0)
REFUSAL = "the file cannot be imported: "

_COMPONENTS = "PQRSTC"
_DISPUTED = "it says that its counts are disputed"
_MOST_LINES = 20_000
_DIGITS = "[0-9]{1,200}"
_LINE = re.compile(rf"([0-9]{{1,5}})\s+({_DIGITS})")
_COMMENT_LINE = re.compile(r"^[ \t]*+(?:#|//).*", re.MULTILINE)
_MODULUS = re.compile(r"\bmod(?:ulo|ulus)?[ :=]+([0-9]{1,20})(?:(?:\^|\*\*)([0-9]{1,2}))?", re.I)
_CLAIM = re.compile(r"(?:recount|confirmed) to ([0-9]{1,3}) steps")
_RELEASE = re.compile(r"[0-9A-Za-z.+-]{1,60}")


@dataclass(frozen=True)
class BFile:
    terms: Mapping[int, int]
    modulus: int | None
    """If a comment names one, and every term is below it."""
    claimed_steps: int | None
    ends_whole: bool


def read_file(data: bytes) -> Enumeration | BFile:
    try:  # PowerShell's `>` writes UTF-16.
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        raise unusable("it is not UTF-8 or UTF-16 text") from None
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if any("DISPUTED" in line[0] for line in _COMMENT_LINE.finditer(text)):
        raise unusable(_DISPUTED)
    bare = _COMMENT_LINE.sub("", text)
    return _read_json(bare) if bare.lstrip().startswith(("{", "[")) else _read_bfile(text)


def _read_json(text: str) -> Enumeration:
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise unusable(f"it is not valid JSON, and may be cut short: {error}") from None
    if not isinstance(data, dict) or not {"model", "counts", "modulus"} <= data.keys():
        raise unusable("the JSON result of a count has model, counts and modulus")
    if data.get("disputed"):
        raise unusable(_DISPUTED)
    counts, observable = data["counts"], data.get("observable")
    _require_decimals("counts", counts)
    if data["modulus"] is not None:
        _require_decimals("modulus", [data["modulus"]])
    if isinstance(observable, str) and observable in OBSERVABLES:
        table = data.get(observable)
        is_triangle = OBSERVABLES[observable].is_triangle and isinstance(table, list)
        for row in table if is_triangle and table else [table]:
            _require_decimals(observable, row)
    given = {"steps": len(counts) - 1, "checks": []} | data | {"imported": None}
    try:
        result = Enumeration.from_json(given | {"provenance": _provenance(data)})
    except InvalidInput as error:
        raise unusable(str(error)) from None
    return _well_formed(result, data)


def _require_decimals(name: str, values: object) -> None:
    """A JSON number may have been rounded by any program that passed it on."""
    if not isinstance(values, list) or not values:
        raise unusable(f"its {name} must be a list that is not empty")
    for value in values:
        if not isinstance(value, str) or not re.fullmatch(_DIGITS, value):
            raise unusable(f"its {name} must be written as decimal strings, not {repr(value)[:40]}")


def _provenance(data: dict[str, Any]) -> dict[str, Any]:
    """Only what has its proper form is kept, as every reader of the result will trust that."""
    given = data["provenance"] if isinstance(data.get("provenance"), dict) else {}

    def number(name: str, *kinds: type) -> Any:
        value = given.get(name)
        return value if value and type(value) in kinds and 0 < value < math.inf else 0

    return {
        "version": _release(given.get("version")) or UNKNOWN.version,
        "cpu_seconds": min(number("cpu_seconds", int, float), 2**53),
        "peak_memory_bytes": min(number("peak_memory_bytes", int), 2**53),
        "widest": min(number("widest", int), 2**53) or None,
    }


def _release(value: object) -> str | None:
    return value if isinstance(value, str) and _RELEASE.fullmatch(value) else None


def _well_formed(result: Enumeration, data: dict[str, Any]) -> Enumeration:
    request = result.request
    if data["modulus"] is not None and not request.modulus:
        raise unusable("its modulus must be at least 2")
    for name, table in ("counts", result.counts), (request.observable, result.rows):
        if table is not None and (last := len(table) - 1) != request.steps:
            raise unusable(f"it is of {request.steps} steps, but its {name} end at n = {last}")
    if result.components is not None and result.components.keys() != set(_COMPONENTS):
        raise unusable(f"its components must be {', '.join(_COMPONENTS)}")
    for name, cells in (result.components or {}).items():
        _require_decimals(name, ["0", *(row["count"] for row in data["components"][name])])
        if any(type(k) is not int or not 0 <= k <= request.steps for at in cells for k in at):
            raise unusable(f"its component {name} has a place that no path of its length has")
    claimed = data.get("confirmed_steps")
    if type(claimed) is not int or claimed < 0:
        claimed = request.steps if RECOUNT in result.checks else None
    provenance = replace(result.provenance, commit=_release(result.provenance.commit))
    unconfirmed = replace(result, request=replace(request, confirm=False), provenance=provenance)
    return unconfirmed.confirmed_to(claimed)


def _read_bfile(text: str) -> BFile:
    lines = text.split("\n", _MOST_LINES)
    if len(lines) > _MOST_LINES:
        raise unusable(f"it has more than {_MOST_LINES} lines")
    terms: dict[int, int] = {}
    comments, last = "", -1
    for number, line in enumerate(map(str.strip, lines), start=1):
        if line.startswith("#"):
            comments += f"{line[:500]}\n"
        elif found := _LINE.fullmatch(line):
            if int(found[1]) <= last:
                raise unusable(f"n does not rise at line {number}")
            last = int(found[1])
            terms[last] = int(found[2])
        elif line:
            raise unusable(f"line {number} is not `n count`, as in a b-file, but {line[:40]!r}")
    if not terms:
        raise unusable("it has no terms")
    named = (int(base) ** int(power or 1) for base, power in _MODULUS.findall(comments))
    modulus = next((q for q in named if q > max(terms.values())), None)
    claim = max(map(int, _CLAIM.findall(comments)), default=None)
    return BFile(terms, modulus, claim, ends_whole=not _LINE.fullmatch(lines[-1].strip()))


def unusable(why: str) -> InvalidInput:
    return InvalidInput(REFUSAL + why, "file")
