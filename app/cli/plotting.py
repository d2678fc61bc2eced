"""The flag --plots."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from worker.errors import InvalidInput

plots_option = click.option(
    "--plots",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Also write SVG plots into DIR.",
)


def prepare_plots(directory: Path | None) -> None:
    """Before the work, so that a bad directory is not found only after it."""
    if directory:
        with _writing_to(directory):
            directory.mkdir(parents=True, exist_ok=True)


def deliver_plots(result: dict[str, Any], directory: Path | None) -> None:
    if directory:
        from trailmill.plots import write_plots  # matplotlib takes a good while to import

        with _writing_to(directory):
            names = [path.name for path in write_plots(result, directory)]
        click.echo(f"Wrote {', '.join(names)} to {directory}", err=True)


@contextmanager
def _writing_to(directory: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = f"cannot write plots to {directory}: {error.strerror}"
        raise InvalidInput(message, "plots") from None
