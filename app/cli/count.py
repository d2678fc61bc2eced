"""`trailmill count`."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from app.cli.counting_options import counting_options, note_residues, requested
from app.cli.local import (
    MACHINE_FLAGS,
    deliver_or_keep,
    log_to_standard_error,
    machine_options,
    prediction,
)
from app.cli.output import require_writable, unchecked_output_option
from app.cli.stopping import until_signalled
from trailmill.counting import count_here, with_first
from worker import enumeration
from worker.enumeration import Enumeration, Machine, Request
from worker.enumeration.formats import FormatName, result_as, usual_format
from worker.enumeration.strips.mpi import launched
from worker.enumeration.strips.peers import together
from worker.settings import Settings


@click.command()
@counting_options
@click.option(
    "--first",
    "saved",
    metavar="FILE",
    help="Confirm this JSON result of an earlier count, by the recount alone.",
)
@unchecked_output_option
@machine_options
@click.option("--mpi", is_flag=True, help="Count together with the other processes of mpiexec.")
@click.option(
    "--widest",
    type=int,
    metavar="W",
    help="The widest plain strip. Another value reaches the same counts by another computation.",
)
@click.option("--dry-run", is_flag=True, help="Only predict the time, memory and disk.")
def count(
    form: FormatName | None,
    mpi: bool,
    widest: int | None,
    dry_run: bool,
    output: Path | None = None,
    saved: str | None = None,
    **what: Any,
) -> None:
    """Count paths here and now, with no server.

    \b
    Examples:
      trailmill count trails --steps 31
      trailmill count walks --steps 59 --dry-run
      trailmill count walks --steps 83 --scratch /var/tmp --confirm --output walks.txt
    """
    flags = {name: what.pop(name) for name in MACHINE_FLAGS}

    def read() -> tuple[Request, Settings, int | None]:
        return requested(form, **what), Settings.load_to_count_here(**flags), widest

    log_to_standard_error()
    if not mpi:
        request, settings, _ = read()
        require_writable(output)
        request, first = with_first(request, saved, widest)
        if (processes := launched()[0]) > 1:
            click.echo(
                f"Warning: without --mpi, each of {processes} processes counts alone.", err=True
            )
        if dry_run:
            machine = replace(settings.this_machine(), speed=enumeration.measured_speed())
            _predict(request, machine, widest, form, first)
        else:
            with until_signalled(settings.scratch, None) as should_stop:
                put = partial(_deliver, form=form, output=output, scratch=settings.scratch)
                count_here(
                    request, settings, widest, deliver=put, should_stop=should_stop, first=first
                )
        return

    from app.cli import ranks

    with ranks.joined() as peers:
        request, settings, _ = ranks.agreed(peers, read)
        together(peers, lambda: require_writable(output) if peers.rank == 0 else None)
        on_rank_0 = partial(with_first, request, saved if peers.rank == 0 else None, widest)
        request, first = peers.share(together(peers, on_rank_0))[0]
        if dry_run:
            _, least = ranks.machines(peers, settings)
        else:
            put = partial(_deliver, form=form, output=output, scratch=settings.scratch)
            ranks.count_together(peers, request, settings, widest, put, first)
    if peers.rank == 0 and dry_run:
        _predict(request, least, widest, form, first)


def _deliver(
    result: Enumeration, form: FormatName | None, output: Path | None, scratch: Path | None
) -> None:
    form = form or usual_format(result.request.components)
    text = result_as(result, form)
    note_residues(result.request.modulus, form)
    deliver_or_keep(text, output, scratch)


def _predict(
    request: Request,
    machine: Machine,
    widest: int | None,
    form: FormatName | None,
    first: Enumeration | None,
) -> None:
    if widest is None:
        widest = enumeration.choose_widest(request, machine, first)
    cost = enumeration.estimate(request, machine, widest, first)
    if form == "json":
        click.echo(json.dumps(vars(cost) | {"widest": widest}, indent=2))
    else:
        click.echo(f"{request.title} to {request.steps} steps: {prediction(cost, machine)}")
    enumeration.require_fit(request, machine, widest, first)
