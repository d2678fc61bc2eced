"""`trailmill cancel`."""

import sys

import click

from app.cli.client import Client, Refused
from app.cli.remote import with_client
from app.cli.wording import subject
from worker.errors import InvalidInput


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
    refused = False
    for job_id in job_ids:
        try:
            click.echo(f"Cancelled {job_id}: {subject(client.cancel(job_id))}")
        except (Refused, InvalidInput) as error:
            click.echo(f"Error: {error}", err=True)
            refused = True
    sys.exit(int(refused))
