"""`trailmill worker`."""

import click

from app.cli import options


@click.command()
@options.redis_url
@options.threads
@options.memory
@click.option("--worker-name", metavar="NAME", help="Unique among workers.  [default: HOST-PID]")
@click.option("--check", is_flag=True, help="Only test that a worker of this host is alive.")
def worker(check: bool, **flags: str | None) -> None:
    """Run a worker alone, against an external store.

    \b
    Example:
      trailmill worker --redis-url redis://lab-server:6379/0 --memory 64G
    """
    from worker.logs import configure_logging
    from worker.settings import Settings

    configure_logging("worker")
    settings = Settings.load(**flags)
    if check:
        return _require_live_worker(settings.store_url, settings.worker_name)

    import os

    # Pool processes are forked, which is unsafe once a library has started threads.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from worker.node import Node

    Node(settings).run()


def _require_live_worker(url: str, name: str | None) -> None:
    import re
    import socket

    from worker.jobs.queue import TaskQueue

    wanted = re.escape(name) if name else rf"{re.escape(socket.gethostname())}[-:]\d+"
    if not any(re.fullmatch(wanted, live.name) for live in TaskQueue(url).cluster().workers):
        raise click.ClickException("no such worker is alive")
