"""`trailmill backup`."""

from pathlib import Path

import click

from app.cli import options


@click.command()
@click.argument("destination", type=click.Path(path_type=Path))
@options.data_dir
def backup(destination: Path, **flags: str | None) -> None:
    """Copy the embedded store to a new directory, even while it runs.

    The copy is a data directory: to restore it, serve it.

    \b
    Example:
      trailmill backup /backups/trailmill-monday
    """
    from app.serving.backup import back_up
    from app.serving.repair import describe_loss
    from app.serving.store_log import LOG_DIRECTORY, find_damage
    from worker.errors import TrailmillError
    from worker.settings import Settings

    back_up(Settings.load(**flags).data_dir, destination)
    damage = find_damage(destination / LOG_DIRECTORY)
    if damage and not damage.is_tail:
        raise TrailmillError(
            f"the copy is as damaged as its source: {describe_loss(damage, destination)}"
        )
