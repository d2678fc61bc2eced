"""Following a job to its end, across restarts of its server."""

import sys
import time

from trailmill.api import Api
from trailmill.connection import Json
from trailmill.errors import JobFailed, Unavailable
from trailmill.progress import Progress, Show, can_draw, progress_bar
from trailmill.wording import duration, percent, printable

UNFINISHED = ("queued", "running")

# Long enough for the server's machine to reboot.
_PATIENCE_SECONDS = 600
_POLL_SECONDS = 0.4
_POLL_SECONDS_WITHOUT_BAR = 2


def follow(api: Api, job: Json, resume: str, progress: Progress = True) -> Json:
    """The job once it has ended. `resume` tells one who has to give up how to return to it."""
    wait = _POLL_SECONDS if progress and can_draw() else _POLL_SECONDS_WITHOUT_BAR
    answered = time.monotonic()
    with progress_bar(progress, otherwise=_stall_reporter(job["id"])) as show:
        while job["status"] in UNFINISHED:
            try:
                job = api.job(job["id"], wait)
            except Unavailable as error:
                if time.monotonic() - answered > _PATIENCE_SECONDS:
                    raise Unavailable(
                        f"no answer for {duration(_PATIENCE_SECONDS)}: {error}. "
                        f"The job is kept, so return to it with: {resume}"
                    ) from None
                show(job["progress"]["fraction"], "no answer from the server; trying again", None)
                time.sleep(1)
                continue
            answered, now = time.monotonic(), job["progress"]
            if job["status"] in UNFINISHED:
                show(now["fraction"], now["stage"], now["eta_seconds"])
    return job


def refuse_failure(job: Json) -> None:
    if job["status"] == "cancelled":
        raise JobFailed(f"job {job['id']} was cancelled")
    if job["status"] == "failed":
        raise JobFailed(f"job {job['id']} failed: {printable(job['error'])}")


def _stall_reporter(job_id: str) -> Show:
    """For a log, which has no bar: a line when the job stops advancing, and one when it goes on."""
    stall = None

    def show(fraction: float, stage: str, seconds_left: float | None) -> None:
        nonlocal stall
        before, stall = stall, stage if seconds_left is None else None
        if stall != before:
            news = printable(stall or "going on")
            print(f"Job {job_id} at {percent(fraction)}: {news}", file=sys.stderr, flush=True)

    return show
