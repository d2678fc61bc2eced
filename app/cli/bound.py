"""`trailmill bound`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from app.cli.elsewhere import refuse_idle_flags, result_of, server_options
from app.cli.local import (
    MACHINE_FLAGS,
    deliver_or_keep,
    log_to_standard_error,
    machine_options,
    prediction,
)
from app.cli.output import deliver, output_option
from app.cli.plotting import deliver_plots, plots_option, prepare_plots
from app.cli.stopping import until_signalled
from trailmill.bound_formats import BOUND_FORMATS, summarise_bound
from trailmill.bounds import Bound, estimate_here, make_bound_request, prove_here, require_fit_here
from trailmill.wording import bounded, sendable
from worker.bounds import MODELS, BoundRequest
from worker.enumeration import Cost, Machine, measured_speed
from worker.errors import InvalidInput
from worker.problems import CHOICES
from worker.settings import Settings


@click.command()
@click.argument("model", type=click.Choice(MODELS))
@click.option("--span", type=int, required=True, metavar="L", help="Sum the bridges up to span L.")
@click.option("--lattice", type=click.Choice(CHOICES["lattice"]), help="[default: square]")
@click.option("--steps", type=int, metavar="N", help="Add an upper bound, from the series to N.")
@click.option("--confirm", is_flag=True, help="Enclose the last span's sums in a second way too.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", *BOUND_FORMATS]),
    default="text",
    show_default=True,
    help="Only JSON has the enclosures, which `trailmill check` needs.",
)
@plots_option
@output_option
@machine_options
@click.option("--dry-run", is_flag=True, help="Only predict the time, memory and disk.")
@server_options
def bound(
    model: str,
    span: int,
    form: str,
    plots: Path | None,
    output: Path | None,
    dry_run: bool,
    server: str | None,
    token: str | None,
    label: str | None,
    no_wait: bool,
    **fields: Any,
) -> None:
    """Prove bounds on the growth constant of walks or trails.

    \b
    Examples:
      trailmill bound trails --span 8 --steps 31 --plots figures
      trailmill bound walks --span 20 --dry-run
      trailmill bound walks --span 17 --scratch /var/tmp --format json --output bound.json
      trailmill bound walks --span 17 --server http://localhost:8000 --no-wait
    """
    flags = {name: fields.pop(name) for name in MACHINE_FLAGS}
    request = make_bound_request(model, span, fields)
    refuse_idle_flags(server, label, no_wait, bool(plots or output or form != "text"))
    for name in (name for name in flags if flags[name] and server):
        raise InvalidInput(f"--{name.replace('_', '-')} is for this machine, not a server", name)
    prepare_plots(None if dry_run else plots)

    if server:
        from app.cli.client import Client  # which loads the HTTP client

        client, body = Client(server, token), request.to_record()
        if dry_run:
            _report_estimate(request, client.estimate_bound(body), form)
            return
        job = client.submit_bound(body | {"label": label and sendable(label)})
        if result := result_of(client, job, no_wait, form, output):
            deliver(_written(result, form), output)
            deliver_plots(result, plots)
        return

    settings = Settings.load_to_count_here(**flags)
    log_to_standard_error()
    if dry_run:
        _predict(request, replace(settings.this_machine(), speed=measured_speed()), form)
        return

    def put(proved: Bound) -> None:
        deliver_or_keep(_written(proved.to_json(), form), output, settings.scratch, "sums")

    with until_signalled(settings.scratch, None) as should_stop:
        proved = prove_here(request, settings, deliver=put, should_stop=should_stop)
    deliver_plots(proved.to_json(), plots)


def _written(result: dict[str, Any], form: str) -> str:
    return summarise_bound(result) if form == "text" else BOUND_FORMATS[form].write(result)


def _predict(request: BoundRequest, machine: Machine, form: str) -> None:
    cost = Cost.in_turn(estimate_here(request, machine))
    _show(request, vars(cost), prediction(cost, machine), form)
    require_fit_here(request, machine)


def _report_estimate(request: BoundRequest, reply: dict[str, Any], form: str) -> None:
    names = "seconds", "cpu_seconds", "memory_bytes", "extrapolated", "disk_bytes"
    cost = Cost(**{name: reply[name] for name in names})
    machine = Machine(reply["cores"], reply["memory_budget_bytes"], reply["disk_budget_bytes"])
    _show(request, reply, "already stored" if reply["known"] else prediction(cost, machine), form)
    if not reply["fits"]:
        raise InvalidInput(reply["refusal"], reply["refused_field"])


def _show(request: BoundRequest, data: dict[str, Any], words: str, form: str) -> None:
    is_json = form == "json"
    click.echo(
        json.dumps(data, indent=2) if is_json else f"{bounded(request.to_record())}: {words}"
    )
