"""`trailmill count`."""

import json

import click

from app.cli import options
from worker import enumeration
from worker.enumeration import MODELS, Machine, Model, Request
from worker.errors import InvalidInput
from worker.settings import Settings


@click.command()
@click.argument("model", type=click.Choice(MODELS))
@click.option("--steps", type=int, metavar="N", help="Count up to N steps.")
@click.option("--width", type=int, metavar="M", help="Count up to 4M + 3 steps.")
@click.option("--modulus", type=int, metavar="Q", help="Count modulo Q, from 2 to 2^64.")
@click.option("--components", is_flag=True, help="Add P, Q, R, S, T and C(h,v); implies JSON.")
@options.threads
@options.memory
@click.option("--format", "form", type=click.Choice(["bfile", "csv", "json"]))
@click.option("--dry-run", is_flag=True, help="Only predict the time and memory.")
def count(
    model: Model,
    steps: int | None,
    width: int | None,
    modulus: int | None,
    components: bool,
    form: str | None,
    dry_run: bool,
    **flags: str | None,
) -> None:
    """Count walks or trails here and now, with no server.

    \b
    Example:
      trailmill count trails --steps 31
    """
    if steps is None and width is not None:
        steps = enumeration.steps_for_width(width)
    elif steps is None or width is not None:
        raise InvalidInput("give exactly one of --steps and --width", "steps")
    if components and form not in (None, "json"):
        raise InvalidInput("--components needs --format json", "format")
    request = Request(model, steps, modulus, components)
    machine = Settings.load(**flags).this_machine()
    if dry_run:
        _print_estimate(request, machine, as_json=form == "json")
    enumeration.require_fit(request, machine)
    if dry_run:
        return

    result = enumeration.count(request, threads=machine.cores, memory_bytes=machine.memory_bytes)
    if components or form == "json":
        click.echo(json.dumps(result.to_json(), indent=2))
    else:
        write = enumeration.to_csv if form == "csv" else enumeration.to_bfile
        click.echo(write(result.counts), nl=False)


def _print_estimate(request: Request, machine: Machine, as_json: bool) -> None:
    cost = enumeration.estimate(request, machine)
    if as_json:
        names = ("seconds", "cpu_seconds", "memory_bytes", "extrapolated")
        click.echo(json.dumps({name: getattr(cost, name) for name in names}, indent=2))
        return
    click.echo(
        f"{request.model} to {request.steps} steps: about {cost.seconds:.3g} s on {machine.cores} "
        f"cores and {enumeration.format_bytes(cost.memory_bytes)}"
        + (" (extrapolated)" if cost.extrapolated else "")
    )
