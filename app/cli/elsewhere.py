"""For a command that computes here, unless it is given --server."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli import options
from trailmill.wording import subject
from worker.errors import InvalidInput

if TYPE_CHECKING:
    from app.cli.client import Client

_PARAMETERS = (
    click.option("--server", metavar="URL", help="Have this server do it, and not this machine."),
    options.token,
    click.option("--label", metavar="TEXT", help="A note that is shown with the server's job."),
    click.option("--no-wait", is_flag=True, help="Print the id of the server's job, and return."),
)


def server_options(command: Callable[..., None]) -> Callable[..., None]:
    for parameter in reversed(_PARAMETERS):
        command = parameter(command)
    return command


def refuse_idle_flags(server: str | None, label: str | None, no_wait: bool, writes: bool) -> None:
    """`writes` is whether any flag says how or where to write the result."""
    if not server and (label or no_wait):
        raise InvalidInput(f"{'--label' if label else '--no-wait'} needs --server", "server")
    if no_wait and writes:
        raise InvalidInput(
            "--no-wait prints only the id: omit --format, --output and --plots", "wait"
        )


def result_of(
    client: "Client", job: dict[str, Any], no_wait: bool, form: str, output: Path | None
) -> dict[str, Any] | None:
    """The JSON result of a job that was just submitted. With `no_wait`, prints its id instead."""
    from app.cli.remote import await_end  # which loads the HTTP client
    from trailmill.waiting import refuse_failure

    if no_wait:
        click.echo(job["id"])
        return None
    click.echo(f"Job {job['id']}: {subject(job)}", err=True)
    job = await_end(client, job, None if form == "text" else form, output)
    refuse_failure(job)
    return client.result_json(job)
