"""A finished enumeration, and its JSON form."""

from dataclasses import dataclass
from typing import Any, Self

from worker.enumeration.request import Request
from worker.errors import InvalidInput

Components = dict[str, dict[tuple[int, ...], int]]
"""Nonzero counts: P, Q, R, S and T by (height, h, v), and C by (h, v)."""


@dataclass(frozen=True)
class Provenance:
    version: str
    cpu_seconds: float
    peak_memory_bytes: int


@dataclass(frozen=True)
class Enumeration:
    request: Request
    counts: tuple[int, ...]
    checks: tuple[str, ...]
    provenance: Provenance
    components: Components | None = None

    def answers(self, request: Request) -> bool:
        """Whether the request's result follows from this one with no counting."""
        mine = self.request
        return (
            request.model == mine.model
            and request.steps <= mine.steps
            and (mine.components or not request.components)
            and (not mine.modulus or bool(request.modulus and mine.modulus % request.modulus == 0))
        )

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
        return Enumeration(request, counts, self.checks, self.provenance, components)

    def to_json(self) -> dict[str, Any]:
        """Counts and the modulus are decimal strings: JSON readers round integers above 2^53."""
        request = self.request
        data: dict[str, Any] = {
            "model": request.model,
            "steps": request.steps,
            "width": request.width,
            "modulus": str(request.modulus) if request.modulus else None,
            "counts": [str(count) for count in self.counts],
            "checks": list(self.checks),
            "provenance": dict(vars(self.provenance)),
        }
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
        modulus = int(data["modulus"]) if data["modulus"] else None
        return cls(
            Request(data["model"], data["steps"], modulus, components is not None),
            tuple(map(int, data["counts"])),
            tuple(data["checks"]),
            Provenance(**data["provenance"]),
            components,
        )


def _index_names(component: str) -> tuple[str, ...]:
    return ("h", "v") if component == "C" else ("height", "h", "v")
