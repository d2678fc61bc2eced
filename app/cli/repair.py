"""`trailmill repair`."""

import click

from app.cli import options


@click.command()
@options.data_dir
def repair(**flags: str | None) -> None:
    """Cut the embedded store's log where it is damaged.

    Whatever was written after the damage is given up. The log as it was is kept in the data
    directory. The server must be stopped.

    \b
    Example:
      trailmill repair --data-dir ~/trailmill-data
    """
    from app.serving.embedded_store import repair_store
    from worker.settings import Settings

    was_damaged = repair_store(Settings.load(**flags).data_dir)
    click.echo("The store loads again." if was_damaged else "The store loads; nothing was cut.")
