"""A finished enumeration, and its JSON form."""

import json
from dataclasses import asdict, dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any, Self

from worker.enumeration.request import Request
from worker.errors import InvalidInput
from worker.problems.observables import OBSERVABLES, ObservableName

RECOUNT = "independent_recount"

Components = dict[str, dict[tuple[int, ...], int]]
"""Nonzero counts: P, Q, R, S and T by (height, h, v), and C by (h, v)."""


@dataclass(frozen=True)
class Provenance:
    version: str
    cpu_seconds: float
    peak_memory_bytes: int
    widest: int | None = None
    """The split of the first count. Release 0.1.0 did not record it."""
    commit: str | None = None
    """Of the source that counted it, if that is known."""


@dataclass(frozen=True)
class Origin:
    """How a series that was counted elsewhere came to a server."""

    id: str
    by: str
    at: str
    source: str
    claimed_steps: int | None
    """How far its file says that it is confirmed, which the server has not seen."""
    checked_steps: int
    """How far the server's fresh count agreed when it was imported."""

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(*(data[field.name] for field in fields(cls)))

    def __str__(self) -> str:
        told = f"imported by {self.by} on {self.at[:10]} from {self.source}"
        claim = f", which claims to be confirmed to {self.claimed_steps} steps"
        return told if self.claimed_steps is None else told + claim


@dataclass(frozen=True)
class Enumeration:
    request: Request
    counts: tuple[int, ...]
    checks: tuple[str, ...]
    provenance: Provenance
    components: Components | None = None
    rows: tuple[tuple[int, ...], ...] | None = None
    """The values of the request's observable, for each n."""
    confirmed_steps: int | None = None
    """How far a recount has agreed."""
    disputed: str | None = None
    """Where another count contradicts it. It is then never confirmed."""
    imported: Origin | None = None
    """If so, the provenance is its file's word."""

    @property
    def end_to_end(self) -> tuple[int, ...] | None:
        """For each n, the sum over all paths of the squared distance between their ends."""
        rows = self._rows_of("end_to_end")
        return None if rows is None else tuple(value for (value,) in rows)

    @property
    def revisits(self) -> tuple[tuple[int, ...], ...] | None:
        """`revisits[n][m]` counts the trails with n + 1 − m distinct sites."""
        return self._rows_of("revisits")

    @property
    def surface_contacts(self) -> tuple[tuple[int, ...], ...] | None:
        """`surface_contacts[n][m]` counts the paths of which m steps end on the wall."""
        return self._rows_of("surface_contacts")

    @property
    def end_height(self) -> tuple[tuple[int, ...], ...] | None:
        """`end_height[n][h]` counts the paths that end at height h."""
        return self._rows_of("end_height")

    def _rows_of(self, name: ObservableName) -> tuple[tuple[int, ...], ...] | None:
        return self.rows if self.request.observable == name else None

    def answers(self, request: Request) -> bool:
        """Whether the request's result follows from this one with no counting."""
        return covers(self.request, request) and (
            not request.confirm or self._is_confirmed_to(request.steps)
        )

    def _is_confirmed_to(self, steps: int) -> bool:
        return self.confirmed_steps is not None and self.confirmed_steps >= steps

    def confirmed_to(self, steps: int | None) -> "Enumeration":
        """`checks` names the recount only if it reaches the last term."""
        checks = tuple(check for check in self.checks if check != RECOUNT)
        if steps is not None and steps >= self.request.steps:
            steps, checks = self.request.steps, (*checks, RECOUNT)
        return replace(self, checks=checks, confirmed_steps=steps)

    def disputed_for(self, reason: str) -> "Enumeration":
        unconfirmed = self.confirmed_to(None)
        return replace(unconfirmed, request=replace(self.request, confirm=False), disputed=reason)

    def restricted_to(self, request: Request) -> "Enumeration":
        """The result of a request that this one answers, with this one's checks and provenance."""
        if not self.answers(request):
            raise InvalidInput("the stored result does not answer this request")

        def reduced(count: int) -> int:
            return count % request.modulus if request.modulus else count

        components = None
        if request.components and self.components:
            components = {
                name: {
                    index: reduced(count)
                    for index, count in table.items()
                    if sum(index[-2:]) <= request.steps
                    and (name == "C" or index[-1] <= request.max_vertical)
                    and reduced(count)
                }
                for name, table in self.components.items()
            }
        counts = tuple(map(reduced, self.counts[: request.steps + 1]))
        rows = None
        if request.observable and self.rows:
            rows = tuple(tuple(map(reduced, row)) for row in self.rows[: request.steps + 1])
        restricted = replace(self, request=request, counts=counts, components=components, rows=rows)
        return restricted.confirmed_to(self.confirmed_steps)

    def to_json(self) -> dict[str, Any]:
        """Counts and the modulus are decimal strings: JSON readers round integers above 2^53."""
        request, provenance = self.request, dict(vars(self.provenance))
        commit = provenance.pop("commit")
        data: dict[str, Any] = {
            **request.problem.names,
            "steps": request.steps,
            "width": request.width,
            "modulus": str(request.modulus) if request.modulus else None,
            "counts": [str(count) for count in self.counts],
            "checks": list(self.checks),
            "confirmed_steps": self.confirmed_steps,
            "provenance": provenance,
        }
        if commit:  # Beside the provenance, in which release 0.2.0 accepts nothing new.
            data["commit"] = commit
        if self.disputed:
            data["disputed"] = self.disputed
        if self.imported:
            data["imported"] = self.imported.to_json()
        if request.observable and self.rows:
            rows = [[str(value) for value in row] for row in self.rows]
            is_triangle = OBSERVABLES[request.observable].is_triangle
            data["observable"] = request.observable
            data[request.observable] = rows if is_triangle else [value for (value,) in rows]
        if self.components is not None:
            data["components"] = {
                name: [
                    dict(zip(_index_names(name), index, strict=True), count=str(count))
                    for index, count in sorted(table.items())
                ]
                for name, table in self.components.items()
            }
        return data

    @classmethod
    def from_json(cls, data: dict[str, Any] | str | PathLike[str]) -> Self:
        """From what `to_json` gave, or from the path of a file that holds it."""
        if isinstance(data, str | PathLike):
            data = load_json(data)
        try:
            return cls._from_members(data)
        except KeyError as error:
            raise NotAResult(f"it has no {str(error)[:40]}") from None
        except (AttributeError, OverflowError, TypeError, ValueError) as error:
            cause = str(error)[:100] if isinstance(data, dict) else "it is not a JSON object"
            raise NotAResult(cause) from None

    @classmethod
    def _from_members(cls, data: dict[str, Any]) -> Self:
        if data.get("disputed"):  # Release 0.2.0 could call it confirmed as well.
            checks = [check for check in data["checks"] if check != RECOUNT]
            data = data | {"checks": checks, "confirmed_steps": None}
        components = None
        if data.get("components") is not None:
            components = {
                name: {
                    tuple(row[field] for field in _index_names(name)): int(row["count"])
                    for row in rows
                }
                for name, rows in data["components"].items()
            }
        observable, rows = data.get("observable"), None
        if observable:
            listed = (row if isinstance(row, list) else [row] for row in data[observable])
            rows = tuple(tuple(map(int, row)) for row in listed)
        asked = {"components": components is not None, "confirm": RECOUNT in data["checks"]}
        counts = tuple(map(int, data["counts"]))
        return cls(
            Request.from_record(data | asked),
            counts,
            tuple(data["checks"]),
            Provenance(**data["provenance"], commit=data.get("commit")),
            components,
            rows,
            data.get("confirmed_steps"),
            data.get("disputed"),
            Origin.from_json(data["imported"]) if data.get("imported") else None,
        )


class NotAResult(InvalidInput, KeyError, TypeError, ValueError):
    """It is also each of the errors that release 0.2.0 raised for this."""

    def __str__(self) -> str:
        return f"this is not the JSON result of a count: {self.args[0]}"


def covers(mine: Request, wanted: Request) -> bool:
    """Whether the numbers of one request follow from those of another, confirmed or not."""
    return (
        wanted.problem == mine.problem
        and wanted.steps <= mine.steps
        and wanted.observable in (None, mine.observable)
        and (mine.components or not wanted.components)
        and (not mine.modulus or bool(wanted.modulus and mine.modulus % wanted.modulus == 0))
    )


def load_json(path: str | PathLike[str]) -> dict[str, Any]:
    try:
        data: dict[str, Any] = json.loads(Path(path).expanduser().read_bytes())
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InvalidInput(f"cannot read {str(path)[:200]!r} as JSON: {cause}", "path") from None
    return data


def _index_names(component: str) -> tuple[str, ...]:
    return ("h", "v") if component == "C" else ("height", "h", "v")
