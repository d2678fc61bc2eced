"""`trailmill count`."""

import json
from typing import Any

import click

from app.cli import options
from app.cli.counting_options import counting_options, requested
from trailmill.counting import count_here
from trailmill.wording import duration
from worker import enumeration
from worker.enumeration import Cost, Machine, Request
from worker.settings import Settings


@click.command()
@counting_options
@options.threads
@options.memory
@click.option(
    "--widest",
    type=int,
    metavar="W",
    help="The widest plain strip. Another value reaches the same counts by another computation.",
)
@click.option("--dry-run", is_flag=True, help="Only predict the time and memory.")
def count(
    form: str | None,
    threads: str | None,
    memory: str | None,
    widest: int | None,
    dry_run: bool,
    **what: Any,
) -> None:
    """Count walks or trails here and now, with no server.

    \b
    Examples:
      trailmill count trails --steps 31
      trailmill count walks --steps 59 --dry-run
    """
    request = requested(form, **what)
    settings = Settings.load(threads=threads, memory=memory)
    if dry_run:
        machine = settings.this_machine()
        cost = enumeration.estimate(request, machine, widest)
        _print_estimate(request, machine, cost, as_json=form == "json")
        enumeration.require_fit(request, machine, widest)
        return

    result = count_here(request, settings, widest)
    if request.components or form == "json":
        click.echo(json.dumps(result.to_json(), indent=2))
    else:
        write = enumeration.to_csv if form == "csv" else enumeration.to_bfile
        click.echo(write(result.counts), nl=False)


def _print_estimate(request: Request, machine: Machine, cost: Cost, as_json: bool) -> None:
    if as_json:
        names = ("seconds", "cpu_seconds", "memory_bytes", "extrapolated")
        click.echo(json.dumps({name: getattr(cost, name) for name in names}, indent=2))
        return
    click.echo(
        f"{request.model} to {request.steps} steps: about {duration(cost.seconds)} on "
        f"{machine.cores} core{'s' * (machine.cores > 1)} and "
        + enumeration.format_bytes(cost.memory_bytes)
        + (" (extrapolated)" if cost.extrapolated else "")
    )
