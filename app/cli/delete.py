"""`trailmill delete`."""

import click

from app.cli.client import Client
from app.cli.remote import for_each_job, with_client


@click.command()
@click.argument("job_ids", metavar="JOB...", nargs=-1, required=True)
@with_client
def delete(client: Client, job_ids: tuple[str, ...]) -> None:
    """Remove ended jobs from a server.

    Only a job's owner or an admin may. The server keeps its exact series.

    \b
    Examples:
      trailmill delete 5d0c9e6f1b7a42c3
      trailmill jobs --owner ada --status failed | cut -f1 | xargs trailmill delete
    """

    def remove(job_id: str) -> str:
        client.delete(job_id)
        return f"Deleted {job_id}"

    for_each_job(job_ids, remove)
