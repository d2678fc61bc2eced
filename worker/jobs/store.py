"""The API's side of the store: submit, follow, cancel and delete jobs, and read results."""

import hashlib
import json
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass

from worker.errors import InvalidInput
from worker.jobs.errors import NoSuchJob, QueueFull, StoreUnavailable
from worker.jobs.model import (
    Cluster,
    ExactSeries,
    Import,
    Job,
    Json,
    Lane,
    Status,
    Submission,
    Work,
    Worker,
)
from worker.jobs.script import AsyncScript
from worker.jobs.tokens import Token, digest
from worker.problems.problem import DEFAULTS

JOB_ID_PATTERN = "[0-9a-f]{16}"

_DAY_MILLISECONDS = 86_400_000
_SEARCH_BATCH = 1000


@dataclass(frozen=True)
class Page:
    jobs: list[Job]
    total: int
    more: bool


@dataclass(frozen=True)
class Statistics:
    jobs: dict[str, int]  # By status.
    ready_tasks: dict[str, int]  # By lane.
    counters: dict[str, float]


@dataclass(frozen=True)
class Purged:
    jobs: int
    strips: int
    bytes: int  # Of the records and results, without the store's own overhead.


class JobStore:
    def __init__(self, url: str) -> None:
        self._call = AsyncScript(url)

    async def close(self) -> None:
        await self._call.close()

    async def submit(self, submission: Submission, work: Work, max_unfinished: int) -> Job:
        """Store and queue a job. If its result is known, the job has already succeeded."""
        predicted = {"total": work.weight or 1, "seconds": work.seconds, "pace": work.pace}
        beside = {"beside": work.result_key(work.beside)} if work.beside else {}
        reply = await self._call(
            "submit",
            job=_new_job(submission, work.result_key(work.last)) | beside | predicted,
            parts=[asdict(task) for task in work.parts],
            last=asdict(work.last),
            beside=work.beside and asdict(work.beside),
            input=submission.input,
            max_unfinished=max_unfinished,
        )
        if "full" in reply:
            raise QueueFull(
                f"{submission.owner} already has {max_unfinished} unfinished jobs, which is the "
                "limit; wait for one to end, or cancel one"
            )
        return _submitted(submission, reply["job"])

    async def submit_answered(self, submission: Submission, result_key: str) -> Job | None:
        """Store a job that a stored result answers. None if that has gone since it was found."""
        job = _new_job(submission, result_key)
        reply = await self._call("submit", job=job, input=submission.input, max_unfinished=0)
        return None if "full" in reply else _submitted(submission, reply["job"])

    async def job(self, job_id: str) -> Job | None:
        record = await self._call("job", id=job_id)
        return Job.from_record(record) if record else None

    async def input(self, job: Job) -> str | None:
        """`Submission.input`, if it had one."""
        return await self._call("input", id=job.id) or None

    async def jobs_by_id(self, ids: Iterable[str]) -> list[Job]:
        """Those that still exist."""
        return [Job.from_record(job) for job in await self._call("jobs_by_id", ids=list(ids))]

    async def jobs(
        self,
        *,
        limit: int,
        before: int | None = None,
        status: Status | None = None,
        model: str | None = None,
        owner: str | None = None,
        **sought: str | None,
    ) -> Page:
        """Newest first, starting below the sequence number `before`.

        `sought` is the `kind`, a part of the `label`, or any other field of the request. No index
        lists those, so a search reads every job that the other filters leave.
        """
        index = {"status": status, "model": model, "owner": owner}
        if wanted := {field: value for field, value in sought.items() if value}:
            found = await self._search(index, wanted)
            ids = [job["id"] for job in found if before is None or job["sequence"] < before]
            jobs, total = await self.jobs_by_id(ids[: limit + 1]), len(found)
        else:
            reply = await self._call("jobs", limit=limit + 1, before=before, **index)
            jobs, total = [Job.from_record(record) for record in reply["jobs"]], reply["total"]
        return Page(jobs[:limit], total, more=len(jobs) > limit)

    async def _search(self, index: Mapping[str, object], wanted: Mapping[str, str]) -> list[Json]:
        fields = ["model", *wanted.keys() - {"kind"}]
        found: list[Json] = []
        before = None
        while batch := await self._call(
            "outlines", limit=_SEARCH_BATCH, before=before, fields=fields, **index
        ):
            found += (job for job in batch if _matches(job, wanted))
            before = batch[-1]["sequence"]
        return found

    async def cancel(self, job: Job, by: str | None = None) -> Job:
        """A job that has already ended is returned as it is."""
        if not (record := await self._call("cancel", id=job.id, by=by)):
            raise NoSuchJob(job.id)
        return Job.from_record(record)

    async def delete(self, job: Job) -> None:
        """Remove an ended job, and its result unless that is exact or another job's too."""
        while "again" in await self._call("delete", id=job.id):
            pass

    async def purge(self, older_than_days: float, *, strips: bool, dry_run: bool) -> Purged:
        """Delete the jobs that ended so long ago and, with `strips`, the strips unused since."""
        cutoff = await self._call("now") - older_than_days * _DAY_MILLISECONDS
        removed, size = {"jobs": 0, "strips": 0}, 0
        for kind in ("jobs", "strips") if strips else ("jobs",):
            cursor = "0"
            while cursor:
                batch = await self._call(
                    f"purge_{kind}", cursor=cursor, cutoff=cutoff, dry_run=dry_run
                )
                removed[kind] += batch["removed"]
                size += batch["bytes"]
                cursor = batch.get("cursor")
        if size and not dry_run:
            await self._call.compact_log()
        return Purged(removed["jobs"], removed["strips"], size)

    async def result(self, job: Job, key: str | None = None) -> Json:
        """The result that answers a succeeded job. It may be of a longer series.

        `key` picks one of its two.
        """
        key = key or job.result_key
        if (result := await self.result_at(key)) is not None:
            return result
        # A dispute moves a result.
        now = await self.job(job.id)
        if now is None or key in (now.result_key, now.beside_key):
            raise NoSuchJob(job.id)
        raise StoreUnavailable(f"the result of job {job.id} has just moved", "was changing")

    async def result_at(self, key: str) -> Json | None:
        text = await self._call("result", key=key)
        return dict(json.loads(text)) if text else None

    async def results(self, prefix: str) -> dict[str, str]:
        """Those whose keys start so, as JSON text."""
        texts: dict[str, str] = {}
        cursor = "0"
        while cursor:
            batch = await self._call("result_keys", prefix=prefix, cursor=cursor)
            texts |= {key: await self._call("result", key=key) or "" for key in batch["keys"]}
            cursor = batch.get("cursor")
        return texts

    async def has_result(self, key: str) -> bool:
        return bool(await self._call("has_result", key=key))

    async def stored_strips(self, strip_keys: Iterable[str]) -> list[str]:
        return list(await self._call("stored_strips", strips=list(strip_keys)))

    async def exact_series(
        self,
        model: str,
        *,
        steps: int | None = None,
        components: bool = False,
        observable: str | None = None,
        confirmed: bool = False,
    ) -> tuple[str, Json] | None:
        """Key and result of the shortest exact series that reaches `steps`, or of the longest."""
        index = ExactSeries(model, 0, components, observable, confirmed).index
        found = await self._call("exact_series", index=index, steps=steps)
        return (found["key"], json.loads(found["result"])) if found else None

    async def add_import(self, new: Import, result: Json, exact: ExactSeries | None) -> Import:
        """If an earlier import has the same key, nothing changes, and that one is returned."""
        record = {
            "id": new.origin["id"],
            "key": new.key,
            "request": json.dumps(new.request),
            "origin": json.dumps(new.origin),
            "indexes": json.dumps(exact.indexes if exact else []),
        }
        text, steps = json.dumps(result, separators=(",", ":")), exact and exact.steps
        return Import.from_record(
            await self._call("import", record=record, result=text, steps=steps)
        )

    async def imports(self) -> list[Import]:
        """Newest first."""
        return [Import.from_record(record) for record in await self._call("imports")]

    async def remove_import(self, import_id: str, reason: str) -> bool:
        """Whether there was one. Its jobs become disputed, for this reason."""
        while "again" in (reply := await self._call("remove_import", id=import_id, reason=reason)):
            pass
        return "removed" in reply

    async def cluster(self) -> Cluster:
        return Cluster.from_record(await self._call("cluster"))

    async def known_workers(self) -> list[Worker]:
        """The live workers, most memory first or, while none is up, the largest that last was."""
        if workers := (await self.cluster()).workers:
            return sorted(workers, key=lambda w: (w.memory, w.cores, w.disk), reverse=True)
        record = await self._call("last_worker")
        return [Worker(**record)] if record else []

    async def largest_worker(self) -> Worker | None:
        return next(iter(await self.known_workers()), None)

    async def statistics(self) -> Statistics:
        reply = await self._call("statistics", statuses=list(Status), lanes=list(Lane))
        counters = {name: float(value) for name, value in reply["counters"].items()}
        return Statistics(reply["jobs"], reply["ready"], counters)

    async def require_writable(self) -> None:
        await self._call("probe")

    async def token(self, secret: str) -> Token | None:
        record = await self._call("token", digest=digest(secret))
        return Token.from_record(record) if record else None


def _matches(outline: Json, wanted: Mapping[str, str]) -> bool:
    job = DEFAULTS | outline if outline.get("model") else outline
    label = (job.get("label") or "").casefold()
    return all(
        value.casefold() in label if field == "label" else job.get(field) == value
        for field, value in wanted.items()
    )


def _new_job(submission: Submission, result_key: str) -> Json:
    # The store takes an id once, so a key that fixes the id makes a repeat harmless.
    seed = f"{submission.owner} {submission.key or secrets.token_hex()}"
    job = {
        "id": hashlib.sha256(seed.encode()).hexdigest()[:16],
        "kind": submission.kind,
        "request": json.dumps(submission.request),
        "owner": submission.owner,
        "result": result_key,
        "model": submission.model,
        "imported": submission.imported and json.dumps(submission.imported),
    }
    return {field: value for field, value in job.items() if value}


def _submitted(submission: Submission, record: Json) -> Job:
    if record["request"] != json.dumps(submission.request):
        raise InvalidInput(
            f"this Idempotency-Key made job {record['id']}, of another request; use a new key",
            "Idempotency-Key",
        )
    return Job.from_record(record)
