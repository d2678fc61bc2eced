"""`trailmill serve`."""

import click

from app.cli import options
from app.cli.startup import importing


@click.command()
@options.host
@options.port
@options.root_path
@options.data_dir
@options.redis_url
@options.threads
@options.memory
@options.scratch
@options.checkpoint_seconds
@options.require_token
@options.allow_anonymous
def serve(**flags: str | bool | None) -> None:
    """Run the whole server: API, worker and store.

    A part that dies is restarted. Ctrl-C stops them all, and unfinished jobs resume at the next
    start. Checkpoints go in the data directory, unless --scratch names another.

    \b
    Example:
      trailmill serve --port 8000 --data-dir ~/trailmill-data
    """
    with importing():
        from app.serving import supervisor
        from worker.logs import configure_logging
        from worker.settings import Settings

    configure_logging("serve")
    supervisor.serve(Settings.load(**flags))
