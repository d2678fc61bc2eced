"""`trailmill status`."""

import json
from datetime import datetime

import click

from app.cli.client import Client, Json
from app.cli.remote import with_client
from trailmill.waiting import UNFINISHED
from trailmill.wording import (
    advance,
    duration,
    imported,
    local_time,
    printable,
    status_told,
    subject,
)


@click.command()
@click.argument("job_id", metavar="JOB")
@click.option(
    "--format", "form", type=click.Choice(["text", "json"]), default="text", show_default=True
)
@with_client
def status(client: Client, job_id: str, form: str) -> None:
    """Show how far a job on a server has got.

    \b
    Example:
      trailmill status 5d0c9e6f1b7a42c3
    """
    job = client.job(job_id)
    if form == "json":
        click.echo(json.dumps(job, indent=2))
        return
    facts = {
        "job": job["id"],
        "request": subject(job),
        "label": job["label"],
        "owner": job["owner"],
        "status": status_told(job),
        "progress": _progress(job),
        "error": job["error"],
        "disputed": job.get("disputed"),
        "series": imported(job),
        "submitted": local_time(job["created_at"]),
        "took": _time_taken(job),
        "page": f"{client.url}/#/jobs/{job['id']}",
    }
    for name, value in facts.items():
        if value:
            click.echo(f"{name:<10} {printable(value)}")


def _progress(job: Json) -> str | None:
    if job["status"] not in UNFINISHED:
        return None
    progress = job["progress"]
    return advance(progress["fraction"], progress["stage"], progress["eta_seconds"])


def _time_taken(job: Json) -> str | None:
    if not (job["started_at"] and job["finished_at"]):
        return None
    began, ended = (datetime.fromisoformat(job[name]) for name in ("started_at", "finished_at"))
    return duration((ended - began).total_seconds())
