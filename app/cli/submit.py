"""`trailmill submit`."""

import sys
from pathlib import Path
from typing import Any

import click

from app.cli.client import Client
from app.cli.counting_options import counting_options, requested
from app.cli.output import output_option
from app.cli.remote import await_end, command_line, print_result, with_client
from trailmill.counting import request_body
from trailmill.wording import sendable, subject
from worker.errors import InvalidInput


@click.command()
@counting_options
@click.option("--label", metavar="TEXT", help="A note that is shown with the job.")
@click.option("--wait", is_flag=True, help="Wait, and print the counts in place of the job's id.")
@output_option
@with_client
def submit(
    client: Client,
    form: str | None,
    label: str | None,
    wait: bool,
    output: Path | None,
    **what: Any,
) -> None:
    """Have a server count walks or trails, open or closed.

    Prints the job's id, or with --wait its counts. Ctrl-C during --wait leaves the job running.

    \b
    Examples:
      trailmill submit trails --steps 43 --wait --output trails.txt
      trailmill submit polygons --steps 60 --wait --format csv
      job=$(trailmill submit walks --width 14 --label "for the paper")
    """
    request = requested(form, **what)
    if (form or output) and not wait:
        flag = "format" if form else "output"
        raise InvalidInput(f"--{flag} needs --wait; without it only the id is printed", flag)
    job = client.submit(request_body(request) | {"label": label and sendable(label)})
    if wait:
        # Also in a pipe: if this process is killed, the id is the way back to the job.
        click.echo(f"Job {job['id']}: {subject(job)}", err=True)
        print_result(client, await_end(client, job, form, output), form, output)
        return
    click.echo(job["id"])
    if sys.stdout.isatty():
        fetch = command_line(client, "result", job["id"], "--wait")
        click.echo(f"Get the counts with: {fetch}", err=True)
