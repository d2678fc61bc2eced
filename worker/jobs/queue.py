"""The workers' side of the store: claim tasks under leases, and report how they went."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from worker.jobs.model import Attempt, Cluster, ExactSeries, Import, Json, Lane, Task, Worker
from worker.jobs.script import Script


@dataclass(frozen=True)
class Opening:
    """What a worker takes from a lane."""

    slots: int
    memory: int
    all_cores: bool  # Such tasks of one job run one after another on a worker.
    disk: int = 0


@dataclass(frozen=True)
class Candidate:
    task: Task
    job: str


@dataclass(frozen=True)
class Assignment:
    attempt: Attempt
    task: Task
    jobs: tuple[str, ...]


def mailbox(worker: Worker) -> str:
    """The name of the worker's own Celery queue, which is also its Redis key."""
    return f"trailmill:mailbox:{worker.id}"


class TaskQueue:
    """Every call is safe to repeat. Those that end an attempt say whether it still counted."""

    def __init__(self, url: str) -> None:
        self._call = Script(url)
        # A strip's result can be many megabytes.
        self._call_with_result = Script(url, timeout_seconds=10)

    def tick(
        self, worker: Worker, lease_seconds: float, *, first: bool, unproven: bool = False
    ) -> list[tuple[str, str]]:
        """Renew the worker's heartbeat and reap. Returns job and label of each lapsed task.

        `unproven` leaves the worker out of the cluster until `prove` is called for it.
        """
        lease = round(lease_seconds * 1000)
        lapsed = self._call(
            "tick", worker=asdict(worker), lease=lease, first=first, unproven=unproven
        )
        return [(task["job"], task["label"]) for task in lapsed if task["job"]]

    def advertise(self, strip_keys: Collection[str], seconds: float) -> list[str]:
        """Say for so long that a worker could resume these strips. Returns those of no more use."""
        return list(self._call("advertise", strips=list(strip_keys), span=round(seconds * 1000)))

    def wanted_strips(self, strip_keys: Collection[str]) -> list[str]:
        """Those of them that a job is waiting for."""
        return list(self._call("wanted_strips", strips=list(strip_keys), lanes=list(Lane)))

    def prove(self, worker_id: str) -> None:
        """For a pool process to call, since that shows that the worker's tasks get through."""
        self._call("prove", worker=worker_id)

    def leave(self, worker: Worker) -> None:
        """Hand back the tasks of a worker that is stopping in good order."""
        self._call("leave", worker=worker.id)

    def cluster(self) -> Cluster:
        return Cluster.from_record(self._call("cluster"))

    def survey(
        self,
        worker: Worker,
        openings: Mapping[Lane, Opening],
        checkpoints: Collection[str] = (),
        patience_seconds: float = 0,
    ) -> tuple[Cluster, list[Candidate]]:
        """A strip that only another worker could resume is left to that one for a while."""
        lanes = {lane: asdict(opening) for lane, opening in openings.items()}
        held, patience = (
            {key: worker.held.get(key, 0) for key in checkpoints},
            round(patience_seconds * 1000),
        )
        reply = self._call("survey", worker=worker.id, lanes=lanes, held=held, patience=patience)
        candidates = [Candidate(_task(record), record["job"]) for record in reply["candidates"]]
        return Cluster.from_record(reply), candidates

    def claim(self, attempt: Attempt, machine_memory: int, lease_seconds: float) -> bool:
        record = {name: value for name, value in asdict(attempt).items() if value is not None}
        lease = round(lease_seconds * 1000)
        return bool(self._call("claim", attempt=record, machine_memory=machine_memory, lease=lease))

    def start(self, token: str, pid: int) -> Assignment | None:
        """None if the attempt is no longer wanted, or another process has started it."""
        reply = self._call("start", token=token, pid=pid)
        if not reply:
            return None
        attempt = Attempt.from_record(reply["attempt"])
        return Assignment(attempt, _task(reply["task"]), tuple(sorted(reply["jobs"])))

    def withdraw(self, token: str) -> None:
        """Give up a claim, unless a process has started it after all."""
        self._call("withdraw", token=token)

    def beat(
        self,
        token: str,
        fraction: float,
        stage: str,
        pace: float,
        computing_seconds: float = 0,
        resumed: float = 0,
        saves: bool = False,
    ) -> bool:
        """Renew the lease. False means: stop.

        `pace` is time taken over time predicted, and `resumed` the fraction that a checkpoint held.
        If it `saves` before it stops, it goes on beating until it has.
        """
        progress = {"fraction": fraction, "stage": stage, "pace": pace, "resumed": resumed}
        return bool(
            self._call(
                "beat", token=token, computing_seconds=computing_seconds, saves=saves, **progress
            )
        )

    def result(self, key: str) -> str | None:
        """A task's result as JSON text, if it is stored."""
        return self._call_with_result("result", key=key) or None

    def result_keys(self, prefix: str) -> Iterator[str]:
        """A key may come twice."""
        cursor = "0"
        while cursor:
            batch = self._call("result_keys", prefix=prefix, cursor=cursor)
            yield from batch["keys"]
            cursor = batch.get("cursor")

    def longest(self, like: ExactSeries) -> str | None:
        """The key of the longest exact series of this sort."""
        found = self._call_with_result("exact_series", index=like.index)
        return found["key"] if found else None

    def imports(self) -> list[Import]:
        return [Import.from_record(record) for record in self._call("imports")]

    def dispute(
        self, key: str, listing: ExactSeries, reason: str, *, discard: Iterable[str]
    ) -> None:
        """Keep a result for its jobs alone, tell them why, and delete the results in `discard`."""
        arguments = {"indexes": listing.indexes, "reason": reason, "discard": list(discard)}
        while "again" in self._call("dispute", key=key, **arguments):
            pass

    def succeed(
        self,
        token: str,
        result: Json | None,
        *,
        disposable: bool = False,
        exact: ExactSeries | None = None,
    ) -> bool:
        text = None
        if result is not None:
            text = json.dumps(result, separators=(",", ":"), allow_nan=False)
        index = exact and {"steps": exact.steps, "indexes": exact.indexes}
        return bool(
            self._call_with_result(
                "succeed", token=token, result=text, disposable=disposable, exact=index
            )
        )

    def postpone(self, token: str, parts: Iterable[Task], *, discard: Iterable[str]) -> bool:
        """Delete the results in `discard`, and run the task again once `parts` are done."""
        records = [asdict(task) for task in parts]
        return bool(self._call("postpone", token=token, parts=records, discard=list(discard)))

    def fail(self, token: str, reason: str, *, discard: Iterable[str] = ()) -> bool:
        """Fail every job that waits for the task, and delete the results in `discard`."""
        return bool(self._call("fail", token=token, reason=reason, discard=list(discard)))

    def retry(self, token: str, *, death: str | None = None, memory: int | None = None) -> bool:
        """Queue the task again, to need `memory` from now on. Only a few deaths are forgiven."""
        return bool(self._call("retry", token=token, death=death, memory=memory))


def _task(record: Mapping[str, Any]) -> Task:
    return Task(
        key=record["key"],
        kind=record["kind"],
        lane=Lane(record["lane"]),
        label=record["label"],
        input=record["input"],
        weight=float(record["weight"]),
        memory=int(record["memory"]),
        least_memory=int(record.get("least_memory", 0)),
        disk=int(record.get("disk", 0)),
    )
