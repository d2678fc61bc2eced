"""`trailmill result`."""

from pathlib import Path

import click

from app.cli.client import Client
from app.cli.counting_options import FORMATS
from app.cli.output import output_option
from app.cli.remote import await_end, print_result, with_client


@click.command()
@click.argument("job_id", metavar="JOB")
@click.option("--wait", is_flag=True, help="Wait for the job to end; Ctrl-C leaves it running.")
@click.option("--format", "form", type=FORMATS, help="[default: bfile, or else a summary]")
@output_option
@with_client
def result(client: Client, job_id: str, wait: bool, form: str | None, output: Path | None) -> None:
    """Print the result of a job on a server.

    \b
    Example:
      trailmill result 5d0c9e6f1b7a42c3 --wait --format csv --output counts.csv
    """
    job = client.job(job_id)
    print_result(client, await_end(client, job, form, output) if wait else job, form, output)
