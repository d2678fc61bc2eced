"""`trailmill cancel`."""

import click

from app.cli.client import Client
from app.cli.remote import for_each_job, with_client
from trailmill.wording import subject


@click.command()
@click.argument("job_ids", metavar="JOB...", nargs=-1, required=True)
@with_client
def cancel(client: Client, job_ids: tuple[str, ...]) -> None:
    """Stop jobs on a server.

    Only a job's owner or an admin may. Work that other jobs share goes on for them.

    \b
    Example:
      trailmill cancel 5d0c9e6f1b7a42c3
    """
    for_each_job(job_ids, lambda job_id: f"Cancelled {job_id}: {subject(client.cancel(job_id))}")
