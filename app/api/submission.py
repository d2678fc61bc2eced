"""The reply to a submission of any kind."""

import logging
from dataclasses import replace
from typing import Annotated

from fastapi import Header, Response

from app.api import replies
from app.api.problems import documented
from worker.jobs.model import Job, Status, Submission
from worker.tasks.work import Stored

log = logging.getLogger(__name__)

KeyParam = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        pattern="^[!-~]{1,128}$",
        description="Any text of your own. Sent again with the same key, a request makes one job.",
    ),
]

RESPONSES = {
    200: {"model": replies.Job, "description": "The answer was known, so the job has succeeded."},
    **documented(400, 413, 422, 429),
}


def drawing_on(stored: Stored | None, new: Submission) -> Submission:
    origin = stored.series.imported if stored else None
    return replace(new, imported=origin.to_json() if origin else None)


def acknowledge(job: Job, response: Response, root_path: str = "") -> replies.Job:
    log.info(
        "job=%s submitted owner=%s result=%s %s", job.id, job.owner, job.result_key, job.status
    )
    reply = replies.Job.of(job, root_path)
    response.status_code = 200 if job.status is Status.SUCCEEDED else 202
    response.headers["Location"] = reply.links.self
    return reply
