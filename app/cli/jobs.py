"""`trailmill jobs`."""

import json
import shutil
import sys

import click

from app.cli.client import Client, Json
from app.cli.remote import with_client
from app.cli.series_options import series_options
from trailmill.tables import text_table
from trailmill.waiting import UNFINISHED
from trailmill.wording import percent, printable, subject, time_left
from worker.problems import CHOICES


@click.command()
@click.option(
    "--status",
    type=click.Choice([*UNFINISHED, "succeeded", "failed", "cancelled"]),
    metavar="STATUS",
    help="Only queued, running, succeeded, failed or cancelled jobs.",
)
@click.option("--model", type=click.Choice(CHOICES["model"]), help="Only jobs of this model.")
@series_options
@click.option("--kind", type=click.Choice(["enumeration", "analysis", "bound"]))
@click.option("--label", metavar="TEXT", help="Only jobs with this in their label, in any case.")
@click.option("--owner", metavar="NAME", help="Only this owner's jobs.")
@click.option(
    "--limit", type=click.IntRange(1), default=20, metavar="N", help="At most N.  [default: 20]"
)
@click.option(
    "--format", "form", type=click.Choice(["text", "json"]), default="text", show_default=True
)
@with_client
def jobs(client: Client, limit: int, form: str, **filters: str | None) -> None:
    """List the jobs on a server, newest first.

    In a pipe there is no heading, and tabs separate the id, status, percentage done, owner, time
    of submission, request and label.

    \b
    Examples:
      trailmill jobs --status running
      trailmill jobs --model trails --label paper
      trailmill jobs --owner ada --status queued | cut -f1 | xargs trailmill cancel
    """
    found, total = client.jobs(limit, **filters)
    if form == "json":
        click.echo(json.dumps(found, indent=2))
    elif not sys.stdout.isatty():
        for job in found:
            click.echo("\t".join(_fields(job)))
    elif not found:
        click.echo("No jobs match." if any(filters.values()) else "No jobs yet.", err=True)
    else:
        _print_table(found)
    if total > len(found):
        click.echo(f"The newest {len(found)} of {total}; --limit shows more.", err=True)


def _fields(job: Json) -> list[str]:
    done, label = percent(job["progress"]["fraction"]), printable(job["label"] or "")
    return [job["id"], job["status"], done, job["owner"], job["created_at"], subject(job), label]


def _print_table(found: list[Json]) -> None:
    """The free text comes last, so that a narrow terminal cuts that and never an id."""
    rows = [["JOB", "STATUS", "OWNER", "REQUEST AND LABEL"]]
    for job in found:
        label = f"  “{printable(job['label'])}”" if job["label"] else ""
        rows.append([job["id"], _state(job), job["owner"], subject(job) + label])
    fixed = sum(max(map(len, column)) for column in list(zip(*rows, strict=True))[:-1])
    room = max(shutil.get_terminal_size().columns, fixed + 20)
    for line in text_table(rows, str.ljust).split("\n"):
        click.echo(line if len(line) <= room else line[: room - 1] + "…")


def _state(job: Json) -> str:
    if job["status"] != "running":
        return "disputed" if job.get("disputed") else str(job["status"])
    progress = job["progress"]
    return f"{percent(progress['fraction'])} {time_left(progress['eta_seconds']) or 'waiting'}"
