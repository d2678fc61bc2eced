"""A finished enumeration, and its JSON form."""

from dataclasses import dataclass, replace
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

    @property
    def end_to_end(self) -> tuple[int, ...] | None:
        """For each n, the sum over all paths of the squared distance between their ends."""
        rows = self._rows_of("end_to_end")
        return None if rows is None else tuple(value for (value,) in rows)

    @property
    def revisits(self) -> tuple[tuple[int, ...], ...] | None:
        """`revisits[n][m]` counts the trails with n + 1 − m distinct sites."""
        return self._rows_of("revisits")

    def _rows_of(self, name: ObservableName) -> tuple[tuple[int, ...], ...] | None:
        return self.rows if self.request.observable == name else None

    def answers(self, request: Request) -> bool:
        """Whether the request's result follows from this one with no counting."""
        mine = self.request
        return (
            request.problem == mine.problem
            and request.steps <= mine.steps
            and request.observable in (None, mine.observable)
            and (mine.components or not request.components)
            and (not request.confirm or self._is_confirmed_to(request.steps))
            and (not mine.modulus or bool(request.modulus and mine.modulus % request.modulus == 0))
        )

    def _is_confirmed_to(self, steps: int) -> bool:
        return self.confirmed_steps is not None and self.confirmed_steps >= steps

    def confirmed_to(self, steps: int | None) -> "Enumeration":
        """`checks` names the recount only if it reaches the last term."""
        checks = tuple(check for check in self.checks if check != RECOUNT)
        if steps is not None and steps >= self.request.steps:
            steps, checks = self.request.steps, (*checks, RECOUNT)
        return replace(self, checks=checks, confirmed_steps=steps)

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
        restricted = Enumeration(request, counts, self.checks, self.provenance, components, rows)
        return restricted.confirmed_to(self.confirmed_steps)

    def to_json(self) -> dict[str, Any]:
        """Counts and the modulus are decimal strings: JSON readers round integers above 2^53."""
        request, provenance = self.request, dict(vars(self.provenance))
        commit = provenance.pop("commit")
        data: dict[str, Any] = {
            **request.problem.fields,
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
    def from_json(cls, data: dict[str, Any]) -> Self:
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
        return cls(
            Request.from_record(data | asked),
            tuple(map(int, data["counts"])),
            tuple(data["checks"]),
            Provenance(**data["provenance"], commit=data.get("commit")),
            components,
            rows,
            data.get("confirmed_steps"),
        )


def _index_names(component: str) -> tuple[str, ...]:
    return ("h", "v") if component == "C" else ("height", "h", "v")
