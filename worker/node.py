"""Start a worker: a Celery pool, with the scheduler on the event loop of its main process."""

import logging
import os
import secrets
import signal
import socket
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import billiard
from celery import signals
from celery.app import trace
from celery.worker.consumer import Consumer
from kombu.exceptions import OperationalError

from worker import __version__
from worker.analysis import TIME_LIMIT_SECONDS
from worker.celery_app import TASK_NAME, create_celery_app
from worker.jobs.errors import StoreUnavailable
from worker.jobs.model import Worker
from worker.jobs.queue import TaskQueue, mailbox
from worker.lanes import openings, strip_memory
from worker.scheduler import Scheduler
from worker.settings import Settings

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.05


def describe_worker(settings: Settings) -> Worker:
    """The worker that these settings give on this machine."""
    machine = settings.this_machine()
    return Worker(
        id=secrets.token_hex(8),
        name=settings.worker_name or f"{socket.gethostname()}-{os.getpid()}",
        machine=settings.machine or _machine_id(),
        cores=machine.cores,
        memory=machine.memory_bytes,
        strip_memory=strip_memory(machine.memory_bytes),
        version=__version__,
    )


def run_worker(settings: Settings) -> NoReturn:
    worker = describe_worker(settings)
    # A pool process that ends a task wakes the scheduler, so the next starts without delay.
    wake_reader, wake_writer = os.pipe()
    os.set_blocking(wake_writer, False)

    def wake() -> None:
        with suppress(BlockingIOError):
            os.write(wake_writer, b".")

    app = create_celery_app(settings.store_url, mailbox(worker), on_task_end=wake)

    def send(token: str) -> None:
        try:
            app.send_task(TASK_NAME, [token])
        except OperationalError as error:
            raise StoreUnavailable(f"the store took no message: {error}") from error

    scheduler = Scheduler(
        worker,
        TaskQueue(settings.store_url),
        send,
        lease_seconds=settings.lease_seconds,
        analysis_seconds=settings.analysis_seconds or TIME_LIMIT_SECONDS,
    )

    def step() -> None:
        try:
            scheduler.step()
        except Exception:
            # Ending the worker would end its strips too.
            log.exception("the scheduler failed a step")
            time.sleep(1)

    def on_wake() -> None:
        os.read(wake_reader, 4096)
        step()

    class SchedulingConsumer(_PatientConsumer):
        def register_with_event_loop(self, hub: Any) -> None:
            """Called at each connection, so the worker claims only what it could receive."""
            super().register_with_event_loop(hub)
            hub.call_repeatedly(_POLL_SECONDS, step)
            hub.add_reader(wake_reader, on_wake)

    main_pid = os.getpid()

    def stop(status: int) -> NoReturn:
        """Celery would wait for running strips, which may take days: hand them back instead."""
        if os.getpid() == main_pid:
            for child in billiard.active_children():
                if child.pid:
                    os.kill(child.pid, signal.SIGKILL)
            with suppress(StoreUnavailable):
                TaskQueue(settings.store_url).leave(worker)
        os._exit(status)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop(0))
    signals.setup_logging.connect(_keep_our_logging)
    trace.setup_worker_optimizations(app, worker.name)
    log.info("worker %s: cores=%d memory=%d", worker.name, worker.cores, worker.memory)
    app.WorkController(
        hostname=f"trailmill@{worker.name}",
        pool_cls="prefork",
        concurrency=sum(opening.slots for opening in openings(worker).values()),
        consumer_cls=SchedulingConsumer,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    ).start()
    stop(1)


class _PatientConsumer(Consumer):
    def ensure_connected(self, conn: Any) -> Any:
        """Try twice a second for ever. Celery's own waits grow to half a minute."""

        def report(error: Exception, _interval: float) -> None:
            if not reported:
                log.warning("waiting for the store at %s: %s", conn.as_uri(), error)
                reported.append(error)

        reported: list[Exception] = []
        conn.ensure_connection(report, interval_start=0.5, interval_step=0, interval_max=0.5)
        self.first_connection_attempt = False
        return conn


def _keep_our_logging(**_: object) -> None:
    """Celery leaves logging alone if anything listens to its setup_logging signal."""


def _machine_id() -> str:
    """The boot id is the same in all containers on a Linux machine, unlike the host name."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return socket.gethostname()
