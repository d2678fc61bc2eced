"""The reply to a submission of either kind."""

import logging

from fastapi import Response

from app.api import replies
from app.api.problems import documented
from worker.jobs.model import Job, Status

log = logging.getLogger(__name__)

RESPONSES = {
    200: {"model": replies.Job, "description": "The answer was known, so the job has succeeded."},
    **documented(400, 413, 422, 429),
}


def acknowledge(job: Job, response: Response, root_path: str = "") -> replies.Job:
    log.info(
        "job=%s submitted owner=%s result=%s %s", job.id, job.owner, job.result_key, job.status
    )
    reply = replies.Job.of(job, root_path)
    response.status_code = 200 if job.status is Status.SUCCEEDED else 202
    response.headers["Location"] = reply.links.self
    return reply
