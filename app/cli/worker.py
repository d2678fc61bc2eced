"""`trailmill worker`."""

import click

from app.cli import options
from app.cli.startup import importing


@click.command()
@options.redis_url
@options.threads
@options.memory
@options.scratch
@options.checkpoint_seconds
@click.option("--worker-name", metavar="NAME", help="Unique among workers.  [default: HOST-PID]")
@click.option("--check", is_flag=True, help="Only test that a worker of this host is ready.")
def worker(check: bool, **flags: str | None) -> None:
    """Run a worker alone, against an external store.

    \b
    Example:
      trailmill worker --redis-url redis://lab-server:6379/0 --memory 64G --scratch /var/tmp
    """
    with importing():
        from worker.logs import configure_logging
        from worker.settings import Settings

    configure_logging("worker")
    settings = Settings.load_to_count(**flags)
    if check:
        return _require_live_worker(settings.store_url, settings.worker_name)

    _prepare_environment()
    with importing():
        from worker.scheduling.node import Node

    Node(settings).run()


def _prepare_environment() -> None:
    """Before the libraries that read it are imported."""
    import os

    # Pool processes are forked, which is unsafe once a library has started threads.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # Celery puts these above its app's settings, and they are meant for some other project.
    for name in list(os.environ):
        if name.startswith(("CELERY_", "KOMBU_", "FORKED_BY_MULTIPROCESSING", "C_STRICT_APP")):
            del os.environ[name]


def _require_live_worker(url: str, name: str | None) -> None:
    import re
    import socket

    from worker.jobs.queue import TaskQueue

    wanted = re.escape(name) if name else rf"{re.escape(socket.gethostname())}[-:]\d+"
    if not any(re.fullmatch(wanted, live.name) for live in TaskQueue(url).cluster().workers):
        raise click.ClickException("no such worker is alive and able to run tasks")
