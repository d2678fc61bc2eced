"""What the commands that compute here share: their flags, their remarks and their last words."""

import logging
from collections.abc import Callable
from pathlib import Path

import click

from app.cli import options
from app.cli.output import OutputFailed, deliver
from trailmill.wording import duration
from worker.enumeration import Cost, Machine, format_bytes

MACHINE_FLAGS = "threads", "memory", "scratch", "checkpoint_seconds"


def machine_options(command: Callable[..., None]) -> Callable[..., None]:
    for name in reversed(MACHINE_FLAGS):
        command = getattr(options, name)(command)
    return command


class _Echo(logging.Handler):
    """Looks standard error up each time, since a progress bar takes it over while it is drawn."""

    def emit(self, record: logging.LogRecord) -> None:
        click.echo(record.getMessage(), err=True)


def log_to_standard_error() -> None:
    for name in "worker.enumeration", "worker.bounds":
        log = logging.getLogger(name)
        log.handlers = [_Echo()]
        log.setLevel(logging.INFO)


def deliver_or_keep(
    text: str, output: Path | None, scratch: Path | None, parts: str = "strips"
) -> None:
    """If it cannot be written, the result is still not lost. `parts` is what `scratch` holds."""
    try:
        deliver(text, output)
    except OutputFailed as error:
        if scratch:
            raise OutputFailed(f"{error}; the {parts} are kept in {scratch}: run again") from None
        if output:
            deliver(text, None)
            raise OutputFailed(f"{error}; the result went to standard output instead") from None
        raise


def prediction(cost: Cost, machine: Machine) -> str:
    return (
        f"about {duration(cost.seconds)} on "
        + f"{machine.ranks} ranks, each with " * (machine.ranks > 1)
        + f"{machine.cores} core{'s' * (machine.cores > 1)} "
        + f"and {format_bytes(cost.memory_on(machine))}"
        + f", and up to {format_bytes(cost.disk_bytes)} of disk" * bool(machine.disk_bytes)
        + f", with {cost.passes} passes by small moduli to fit" * bool(cost.passes)
        + " (extrapolated)" * cost.extrapolated
    )
