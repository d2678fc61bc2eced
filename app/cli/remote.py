"""What the client commands share: their flags, waiting for a job, and printing its result."""

import functools
import json
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from app.cli import options
from app.cli.client import DEFAULT_SERVER, Client, Json, Refused
from app.cli.output import deliver
from trailmill.analysis_summary import summarise
from trailmill.waiting import UNFINISHED, follow, refuse_failure
from trailmill.wording import dispute
from worker.errors import InvalidInput


def with_client(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --server and --token, and passes the command a `client` made from them."""

    @click.option(
        "--server",
        envvar="TRAILMILL_SERVER",
        default=DEFAULT_SERVER,
        metavar="URL",
        help=f"The server; or set TRAILMILL_SERVER.  [default: {DEFAULT_SERVER}]",
    )
    @options.token
    @functools.wraps(command)
    def connected(server: str, token: str | None, **arguments: Any) -> None:
        command(client=Client(server, token), **arguments)

    return connected


def command_line(client: Client, *words: str) -> str:
    """A command that reaches the same server from this shell. It never shows the token."""
    source = click.get_current_context().get_parameter_source
    flag = click.core.ParameterSource.COMMANDLINE
    server = ["--server", client.url] if source("server") is flag else []
    token = ["--token", "TOKEN"] if source("token") is flag else []
    return shlex.join(["trailmill", *words, *server, *token])


def for_each_job(job_ids: tuple[str, ...], act: Callable[[str], str]) -> None:
    """Prints what `act` says of each job. One that is refused does not stop the others."""
    refused = False
    for job_id in job_ids:
        try:
            click.echo(act(job_id))
        except (Refused, InvalidInput) as error:
            click.echo(f"Error: {error}", err=True)
            refused = True
    sys.exit(int(refused))


def await_end(client: Client, job: Json, form: str | None, output: Path | None = None) -> Json:
    """The job once it has ended. Giving up, or Ctrl-C, leaves it running."""
    flags = ["--wait", "--format", form] if form else ["--wait"]
    flags += ["--output", str(output)] if output else []
    resume = command_line(client, "result", job["id"], *flags)
    try:
        return follow(client, job, resume)
    except KeyboardInterrupt:
        click.echo(f"\nJob {job['id']} goes on.", err=True)
        click.echo(f"  To return to it:  {resume}", err=True)
        click.echo(f"  To stop it:       {command_line(client, 'cancel', job['id'])}", err=True)
        sys.exit(130)


def print_result(client: Client, job: Json, form: str | None, output: Path | None = None) -> None:
    if job["status"] in UNFINISHED:
        wait = command_line(client, "result", job["id"], "--wait")
        raise Refused(f"job {job['id']} is still {job['status']}; wait for it with: {wait}")
    refuse_failure(job)
    if warning := dispute(job):
        click.echo(f"Warning: {warning}", err=True)

    if job["kind"] == "analysis" and form is None:
        deliver(summarise(client.result_json(job)), output)
        return
    # These load the kernel, which the commands that print no counts can do without.
    from app.cli.counting_options import note_residues
    from trailmill.bound_formats import summarise_bound
    from worker.enumeration.formats import usual_format

    if job["kind"] == "bound" and form is None:
        deliver(summarise_bound(client.result_json(job)), output)
        return
    form = form or usual_format(job["request"].get("components", False))
    reply = client.result(job["id"], form)
    deliver(json.dumps(reply.json(), indent=2) + "\n" if form == "json" else reply.text, output)
    note_residues(job["request"].get("modulus"), form)
