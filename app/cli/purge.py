"""`trailmill purge`."""

import json

import click

from app.cli.client import Client
from app.cli.remote import with_client
from worker.enumeration import format_bytes


@click.command()
@click.option(
    "--older-than-days",
    "days",
    type=float,
    required=True,
    metavar="DAYS",
    help="Remove the jobs that ended more than DAYS ago.",
)
@click.option("--strips", is_flag=True, help="Also remove the strips unused for that long.")
@click.option("--dry-run", is_flag=True, help="Only say what would be removed.")
@click.option(
    "--format", "form", type=click.Choice(["text", "json"]), default="text", show_default=True
)
@with_client
def purge(client: Client, days: float, strips: bool, dry_run: bool, form: str) -> None:
    """Remove everyone's old jobs from a server.

    Only an admin may. The server keeps its exact series, and the jobs that have not ended.

    \b
    Example:
      trailmill purge --older-than-days 90 --strips --dry-run
    """
    purged = client.purge(days, strips, dry_run)
    if form == "json":
        click.echo(json.dumps(purged, indent=2))
        return
    what = " and ".join(
        f"{purged[kind]:,} {kind[:-1] if purged[kind] == 1 else kind}"
        for kind in ("jobs", "strips")
    )
    verb = "Would remove" if dry_run else "Removed"
    click.echo(f"{verb} {what}, about {format_bytes(purged['bytes'])}")
