"""The workers and their load."""

from fastapi import APIRouter

from app.api import replies
from app.api.context import ContextParam
from worker.jobs.model import Attempt, Worker

router = APIRouter(tags=["server"])


@router.get("/workers")
async def list_workers(context: ContextParam) -> replies.Workers:
    """The live workers and the tasks that they are running."""
    cluster = await context.store.cluster()
    return replies.Workers(workers=[_reply(w, cluster.attempts_of(w)) for w in cluster.workers])


def _reply(worker: Worker, attempts: list[Attempt]) -> replies.Worker:
    return replies.Worker(
        name=worker.name,
        version=worker.version,
        cores=worker.cores,
        speed=worker.speed,
        memory_budget_bytes=worker.memory,
        memory_reserved_bytes=sum(attempt.memory for attempt in attempts),
        disk_budget_bytes=worker.disk,
        tasks=[
            replies.RunningTask(
                job=attempt.job,
                label=attempt.label,
                fraction=attempt.fraction,
                threads=attempt.threads,
                memory_bytes=attempt.memory,
                seconds=attempt.age_seconds,
            )
            for attempt in sorted(attempts, key=lambda attempt: -attempt.age_seconds)
        ],
    )
