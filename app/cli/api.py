"""`trailmill api`."""

import click

from app.cli import options
from app.cli.startup import importing


@click.command()
@options.redis_url
@options.host
@options.port
@options.root_path
@options.require_token
@options.allow_anonymous
@click.option("--fd", type=int, hidden=True, help="A socket that `serve` has opened and checked.")
def api(fd: int | None, **flags: str | bool | None) -> None:
    """Run the HTTP API alone, against an external store.

    \b
    Example:
      trailmill api --redis-url redis://localhost:6379/0
    """
    with importing():
        import logging
        import socket

        from app.api.server import run_api
        from app.serving.listener import listen, require_access_policy, url_of
        from app.serving.store_check import warn_about_store
        from worker.logs import configure_logging
        from worker.settings import Settings

    configure_logging("api")
    settings = Settings.load(**flags)
    if fd is None:
        warn_about_store(settings.store_url)
        listener = listen(settings)
        require_access_policy(listener, settings)
        logging.getLogger(__name__).info("the API is listening at %s", url_of(listener))
    else:
        listener = socket.socket(fileno=fd)
    run_api(settings, listener)
