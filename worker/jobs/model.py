"""Immutable values for what the store holds."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from enum import StrEnum
from itertools import combinations
from typing import Any, Literal, cast

FORMAT_VERSION = 3

Json = dict[str, Any]
JobKind = Literal["enumeration", "analysis", "bound"]
TaskKind = Literal["strip", "assembly", "analysis", "weight", "bound"]


class Status(StrEnum):
    QUEUED = "queued"  # Stored; none of its tasks has started.
    RUNNING = "running"  # A task has started. The job stays so between tasks and during retries.
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def ended(self) -> bool:
        return self not in (Status.QUEUED, Status.RUNNING)


class Lane(StrEnum):
    """Tasks queue by how long they take, so that short ones never wait behind long ones."""

    HOURS = "hours"
    MINUTES = "minutes"
    SECONDS = "seconds"
    ANALYSIS = "analysis"
    INSTANT = "instant"


@dataclass(frozen=True)
class Task:
    """One computation. Jobs that need the same key share it and its result."""

    key: str
    kind: TaskKind
    lane: Lane
    label: str
    input: str  # JSON text: Lua would round the large integers in it.
    weight: float  # Predicted CPU seconds.
    memory: int  # What a worker must reserve to keep all of it in memory, in bytes.
    least_memory: int = 0  # If not 0, this will do on a worker that also has `disk`.
    disk: int = 0

    @property
    def strip_key(self) -> str:
        """Of a strip's task, or a bound's: its name in a scratch directory."""
        return self.key.removeprefix(f"{self.kind}/").partition("/")[0]


@dataclass(frozen=True)
class Work:
    """What a job needs: `parts` in any order, then `last`, whose result is the job's."""

    parts: tuple[Task, ...]
    last: Task
    seconds: float  # At speed 1, as the weights are.
    pace: float = 1  # The multiple of that to expect, until a task reports its own.
    beside: Task | None = None  # Gives the job a second result.
    stored: Mapping[str, str] = field(default_factory=dict)
    """By the key of `last` or `beside`, that of a stored result which stands for it. The task
    runs only if that result is withdrawn before the job ends."""

    def answered_by(self, result_key: str) -> "Work":
        """With a stored result in place of all that it would compute."""
        return replace(self, parts=(), seconds=0, stored={self.last.key: result_key})

    def with_beside(self, other: "Work") -> "Work":
        """The job has the other's result too."""
        return Work(
            (*other.parts, *self.parts),
            self.last,
            self.seconds + other.seconds,
            self.pace,
            other.last,
            {**self.stored, **other.stored},
        )

    def result_key(self, task: Task) -> str:
        return self.stored.get(task.key, task.key)

    @property
    def weight(self) -> float:
        """Of the tasks that are to run."""
        weights = {task.key: task.weight for task in (*self.parts, self.last)}
        return sum(weight for key, weight in weights.items() if key not in self.stored)


@dataclass(frozen=True)
class ExactSeries:
    """Lists a result as one that can answer other requests. A bound's `steps` is its span."""

    model: str  # The key of its problem.
    steps: int
    components: bool
    observable: str | None = None
    confirmed: bool = False

    @property
    def index(self) -> str:
        """Lists the series that have all that this one has."""
        return self.indexes[-1]

    @property
    def indexes(self) -> list[str]:
        """One for each choice of what it has beyond the counts."""
        beyond = self.observable, "components" * self.components, "confirmed" * self.confirmed
        extras = list(filter(None, beyond))
        choices = (c for size in range(len(extras) + 1) for c in combinations(extras, size))
        return [":".join([self.model, *choice]) for choice in choices]


@dataclass(frozen=True)
class Import:
    """Lists a series that was counted elsewhere, until it is removed."""

    key: str  # Of its result.
    request: Json
    origin: Json
    disputed: str | None = None  # If so, that key is no longer its own.

    @classmethod
    def from_record(cls, record: Mapping[str, str]) -> "Import":
        request, origin = json.loads(record["request"]), json.loads(record["origin"])
        return cls(record["key"], request, origin, record.get("disputed"))


@dataclass(frozen=True)
class Submission:
    kind: JobKind
    request: Json
    owner: str
    model: str | None
    key: str | None = None  # The owner's submissions with one key are one job.
    input: str | None = None  # As it was given, to be read apart from the job.
    imported: Json | None = None


@dataclass(frozen=True)
class Job:
    id: str
    sequence: int
    kind: JobKind
    status: Status
    request: Json
    owner: str
    result_key: str
    fraction: float
    stage: str
    eta_seconds: float | None
    error: str | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    disputed: str | None = None  # Why its result is in doubt.
    cancelled_by: str | None = None
    imported: Json | None = None  # The origin of the import that it draws on.
    beside_key: str | None = None  # Of its second result.

    @classmethod
    def from_record(cls, record: Mapping[str, str]) -> "Job":
        status = Status(record["status"])
        eta: float | None
        if status is Status.SUCCEEDED:
            fraction, stage, eta = 1.0, "done", 0.0
        elif status.ended:
            fraction, stage, eta = float(record["fraction"]), status.value, None
        else:
            fraction, stage = float(record["fraction"]), record.get("stage", "waiting for a worker")
            left = max(0.0, 1 - float(record["done"]) / float(record["total"]))
            eta = round(left * float(record["seconds"]) * float(record.get("pace", 1)), 1)
            if record.get("stalled"):
                eta = None
        return cls(
            id=record["id"],
            sequence=int(record["sequence"]),
            kind=cast(JobKind, record["kind"]),
            status=status,
            request=json.loads(record["request"]),
            owner=record["owner"],
            result_key=record["result"],
            fraction=round(fraction, 6),
            stage=stage,
            eta_seconds=eta,
            error=record.get("error"),
            created_at=utc(record["created"]),
            started_at=utc(record["started"]) if "started" in record else None,
            finished_at=utc(record["finished"]) if "finished" in record else None,
            disputed=record.get("disputed"),
            cancelled_by=record.get("cancelled_by"),
            imported=json.loads(record["imported"]) if "imported" in record else None,
            beside_key=record.get("beside"),
        )


@dataclass(frozen=True)
class Worker:
    id: str  # New at every start.
    name: str  # A worker that starts under a name in use takes its predecessor for dead.
    machine: str  # Workers on one machine share its memory.
    cores: int
    memory: int
    strip_memory: int  # `memory` less the part that is kept for small jobs.
    version: str
    disk: int = 0  # The room in its scratch directory.
    speed: float = 1  # As in Machine.
    held: Mapping[str, int] = field(default_factory=dict, compare=False)  # As in Machine.


@dataclass(frozen=True)
class Attempt:
    """One run of a task. It holds its memory until its own worker lets it go."""

    token: str
    task: str
    job: str  # One of the jobs that wait for the task.
    label: str
    lane: Lane
    worker: str
    machine: str
    threads: int
    memory: int
    age_seconds: float = 0
    wanted: bool = True  # False once the task is cancelled or its lease is lost.
    fraction: float = 0
    pid: int | None = None  # Set when a pool process starts it.
    computing_seconds: float = 0  # At its last heartbeat. Waiting for the store is left out.
    saving: bool = False  # It is no longer wanted, and is saving a checkpoint.

    @classmethod
    def from_record(cls, record: Json) -> "Attempt":
        known = {name: record[name] for name in cls.__dataclass_fields__ if name in record}
        return cls(**{**known, "lane": Lane(record["lane"])})


@dataclass(frozen=True)
class Cluster:
    """The workers that are alive and can run tasks, and what is running."""

    workers: tuple[Worker, ...]
    attempts: tuple[Attempt, ...]

    @classmethod
    def from_record(cls, record: Json) -> "Cluster":
        workers = (Worker(**worker) for worker in record["workers"])
        return cls(
            tuple(sorted(workers, key=lambda worker: worker.name)),
            tuple(Attempt.from_record(attempt) for attempt in record["attempts"]),
        )

    def attempts_of(self, worker: Worker) -> list[Attempt]:
        return [attempt for attempt in self.attempts if attempt.worker == worker.id]


def is_disputed(result_key: str) -> bool:
    """lua/disputes.lua gives such keys."""
    return result_key.startswith("disputed/")


def utc(milliseconds: str | int) -> datetime:
    return datetime.fromtimestamp(float(milliseconds) / 1000, UTC)
