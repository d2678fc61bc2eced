"""The workers and their load."""

from fastapi import APIRouter

from app.api import replies
from app.api.context import ContextParam
from worker.jobs.model import Attempt, Job, Worker

router = APIRouter(tags=["server"])


@router.get("/workers")
async def list_workers(context: ContextParam) -> replies.Workers:
    """The live workers and the tasks that they are running."""
    cluster = await context.store.cluster()
    found = await context.store.jobs_by_id({attempt.job for attempt in cluster.attempts})
    jobs = {job.id: job for job in found}
    return replies.Workers(
        workers=[_reply(worker, cluster.attempts_of(worker), jobs) for worker in cluster.workers]
    )


def _reply(worker: Worker, attempts: list[Attempt], jobs: dict[str, Job]) -> replies.Worker:
    return replies.Worker(
        name=worker.name,
        version=worker.version,
        cores=worker.cores,
        speed=worker.speed,
        memory_budget_bytes=worker.memory,
        memory_reserved_bytes=sum(attempt.memory for attempt in attempts),
        disk_budget_bytes=worker.disk,
        tasks=[
            _task(attempt, jobs.get(attempt.job))
            for attempt in sorted(attempts, key=lambda attempt: -attempt.age_seconds)
        ],
    )


def _task(attempt: Attempt, job: Job | None) -> replies.RunningTask:
    return replies.RunningTask(
        job=attempt.job,
        label=attempt.label,
        fraction=attempt.fraction,
        threads=attempt.threads,
        memory_bytes=attempt.memory,
        seconds=attempt.age_seconds,
        job_kind=job.kind if job else None,
        job_request=job.request if job else None,
        job_label=job.request.get("label") if job else None,
        job_owner=job.owner if job else None,
    )
