"""What the client commands share: their flags, waiting for a job, and printing its result."""

import functools
import json
import shlex
import sys
import time
from collections.abc import Callable
from typing import Any

import click

from app.analysis_summary import summarise
from app.cli.client import DEFAULT_SERVER, Client, Json, Refused, Unavailable
from app.cli.progress import progress_bar
from app.cli.wording import duration, printable

UNFINISHED = ("queued", "running")

# Long enough for the server's machine to reboot.
_PATIENCE_SECONDS = 600


def with_client(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --server and --token, and passes the command a `client` made from them."""

    @click.option(
        "--server",
        envvar="TRAILMILL_SERVER",
        default=DEFAULT_SERVER,
        metavar="URL",
        help=f"The server; or set TRAILMILL_SERVER.  [default: {DEFAULT_SERVER}]",
    )
    @click.option(
        "--token",
        envvar="TRAILMILL_TOKEN",
        metavar="TOKEN",
        help="If the server needs one; or set TRAILMILL_TOKEN, which other users cannot see.",
    )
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


def await_end(client: Client, job: Json, form: str | None) -> Json:
    """The job once it has ended. Giving up, or Ctrl-C, leaves it running."""
    flags = ["--wait", "--format", form] if form else ["--wait"]
    resume = command_line(client, "result", job["id"], *flags)
    try:
        return _follow(client, job)
    except KeyboardInterrupt:
        click.echo(f"\nJob {job['id']} goes on.", err=True)
        click.echo(f"  To return to it:  {resume}", err=True)
        click.echo(f"  To stop it:       {command_line(client, 'cancel', job['id'])}", err=True)
        sys.exit(130)
    except Unavailable:
        gone = f"{client.url} has been unavailable for {duration(_PATIENCE_SECONDS)}"
        raise Unavailable(f"{gone}; the job is kept, so return to it with: {resume}") from None


def _follow(client: Client, job: Json) -> Json:
    wait = 0.4 if sys.stderr.isatty() else 20
    answered = time.monotonic()
    with progress_bar() as show:
        while job["status"] in UNFINISHED:
            try:
                job = client.job(job["id"], wait)
            except Unavailable:
                if time.monotonic() - answered > _PATIENCE_SECONDS:
                    raise
                show(job["progress"]["fraction"], "no answer from the server; trying again", None)
                time.sleep(1)
            else:
                answered, progress = time.monotonic(), job["progress"]
                show(progress["fraction"], progress["stage"], progress["eta_seconds"])
    return job


def print_result(client: Client, job: Json, form: str | None) -> None:
    if job["status"] in UNFINISHED:
        wait = command_line(client, "result", job["id"], "--wait")
        raise Refused(f"job {job['id']} is still {job['status']}; wait for it with: {wait}")
    if job["status"] == "cancelled":
        raise Refused(f"job {job['id']} was cancelled")
    if job["status"] == "failed":
        raise Refused(f"job {job['id']} failed: {printable(job['error'])}")

    if job["kind"] == "analysis" and form is None:
        click.echo(summarise(client.result(job["id"], "json").json()), nl=False)
        return
    form = form or ("json" if job["request"].get("components") else "bfile")
    reply = client.result(job["id"], form)
    click.echo(
        json.dumps(reply.json(), indent=2) + "\n" if form == "json" else reply.text, nl=False
    )
