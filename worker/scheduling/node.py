"""Start a worker: a Celery pool, with the scheduler on the event loop of its main process."""

import itertools
import logging
import os
import secrets
import signal
import socket
import time
from collections.abc import Collection
from contextlib import suppress
from typing import Any, NoReturn

import billiard
import redis
from celery import signals
from celery.app import trace
from celery.worker.consumer import Consumer
from kombu.exceptions import OperationalError

from worker import __version__
from worker.analysis import TIME_LIMIT_SECONDS, method_digest
from worker.commit import source_commit
from worker.enumeration import DiskFailed
from worker.enumeration.strips.ownership import machine_id
from worker.jobs.errors import StoreUnavailable
from worker.jobs.lanes import openings, strip_memory
from worker.jobs.model import Worker
from worker.jobs.queue import TaskQueue, mailbox
from worker.scheduling.celery_app import TASK_NAME, create_celery_app
from worker.scheduling.scheduler import Scheduler
from worker.settings import Settings
from worker.signals import STOP_SIGNALS, StopRequest, handling_stops
from worker.tasks.disk import Caretaker, worker_machine

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.05


class Node:
    def __init__(self, settings: Settings) -> None:
        # Pool processes inherit these, which so describe the code that they run.
        source_commit(), method_digest()
        self._url = settings.store_url
        self._worker = _describe(settings)
        self._scratch = scratch = settings.scratch_space()
        self._lease_seconds = settings.lease_seconds
        self._main_pid = os.getpid()
        self._should_reconnect = False
        # A pool process that ends a task wakes the scheduler, so the next starts without delay.
        self._wake_reader, self._wake_writer = os.pipe()
        os.set_blocking(self._wake_writer, False)
        self._app = create_celery_app(
            self._url, mailbox(self._worker), on_task_end=self._wake, scratch=scratch
        )
        self._scheduler = Scheduler(
            self._worker,
            TaskQueue(self._url),
            send=self._send,
            on_lost_message=self._distrust_connection,
            lease_seconds=settings.lease_seconds,
            analysis_seconds=settings.analysis_seconds or TIME_LIMIT_SECONDS,
            caretaker=Caretaker(scratch) if scratch else None,
        )

    def run(self) -> NoReturn:
        with handling_stops(StopRequest(begin=self._stop, insist=lambda _: self._exit(0))):
            self._run()

    def _run(self) -> NoReturn:
        worker, schedule_on = self._worker, self._schedule_on

        class SchedulingConsumer(_PatientConsumer):
            def register_with_event_loop(self, hub: Any) -> None:
                super().register_with_event_loop(hub)
                schedule_on(hub)

        # Only a fork inherits the task. Celery's setting leaves macOS at its default, spawn.
        billiard.set_start_method("fork", force=True)
        signals.setup_logging.connect(_keep_our_logging)
        signals.worker_process_init.connect(_leave_signals_to_the_worker)
        signals.task_prerun.connect(_leave_signals_to_the_worker)  # Celery resets some in between.
        trace.setup_worker_optimizations(self._app, worker.name)
        log.info(
            "worker %s: cores=%d memory=%d disk=%d",
            worker.name,
            worker.cores,
            worker.memory,
            worker.disk,
        )
        self._app.WorkController(
            hostname=f"trailmill@{worker.name}",
            pool_cls="prefork",
            concurrency=sum(opening.slots for opening in openings(worker).values()),
            consumer_cls=SchedulingConsumer,
            without_gossip=True,
            without_heartbeat=True,
            without_mingle=True,
        ).start()
        self._exit(1)

    def _schedule_on(self, hub: Any) -> None:
        """Called at each connection, so the worker claims only what it could receive."""
        self._should_reconnect = False
        hub.call_repeatedly(_POLL_SECONDS, self._poll)
        hub.add_reader(self._wake_reader, self._on_wake)

    def _poll(self) -> None:
        if self._should_reconnect:
            raise redis.ConnectionError("a message did not arrive")
        self._step()

    def _distrust_connection(self) -> None:
        """After a power cut at the store's end, Celery would wait on a dead socket for ever."""
        self._should_reconnect = True

    def _wake(self) -> None:
        with suppress(BlockingIOError):
            os.write(self._wake_writer, b".")

    def _on_wake(self) -> None:
        os.read(self._wake_reader, 4096)
        self._step()

    def _step(self) -> None:
        try:
            self._scheduler.step()
        except Exception:
            # Ending the worker would end its strips too.
            log.exception("the scheduler failed a step")
            time.sleep(1)

    def _send(self, token: str) -> None:
        try:
            self._app.send_task(TASK_NAME, [token])
        except (OperationalError, redis.RedisError) as error:
            raise StoreUnavailable(f"the store took no message: {error}") from error

    def _stop(self, _signal_number: int) -> NoReturn:
        """Celery would wait for running strips, which may take days: they only save instead."""
        if os.getpid() == self._main_pid:
            self._let_strips_save()
        self._exit(0)

    def _let_strips_save(self) -> None:
        _signal_pool(signal.SIGCONT)
        polls = itertools.count(1)
        # It is repeated for a process that was just starting, and so missed it.
        while pids := _signal_pool(signal.SIGTERM):
            seconds, is_between = divmod(next(polls), round(1 / _POLL_SECONDS))
            if not is_between:
                if seconds == 1:
                    log.info("saving checkpoints; a second signal or Ctrl-C stops at once")
                self._hand_back(but_those_of=pids)
            time.sleep(_POLL_SECONDS)

    def _hand_back(self, but_those_of: Collection[int]) -> None:
        """A task should not wait out its lease, and count as lost, while another one saves."""
        with suppress(StoreUnavailable):
            queue = self._advertise()
            for attempt in queue.cluster().attempts_of(self._worker):
                if attempt.pid not in but_those_of:
                    queue.retry(attempt.token)

    def _advertise(self) -> TaskQueue:
        """On a new connection, since the signal may have come in the middle of a call."""
        queue = TaskQueue(self._url)
        with suppress(DiskFailed):
            if self._scratch:
                queue.advertise(self._scratch.resumable(), 2 * self._lease_seconds)
        return queue

    def _exit(self, status: int) -> NoReturn:
        if os.getpid() == self._main_pid:
            _signal_pool(signal.SIGKILL)
            with suppress(StoreUnavailable):
                self._advertise().leave(self._worker)
        os._exit(status)


def _signal_pool(number: int) -> list[int]:
    """Returns the processes that are left."""
    pids = [child.pid for child in billiard.active_children() if child.pid]
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)
    return pids


def _leave_signals_to_the_worker(**_: object) -> None:
    """In a pool process. The worker sends SIGTERM, which ends all but a strip at once."""
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL if number == signal.SIGTERM else signal.SIG_IGN)


class _PatientConsumer(Consumer):
    def ensure_connected(self, conn: Any) -> Any:
        """Try twice a second for ever. Celery's own waits grow to half a minute."""

        def report(error: Exception, _interval: float) -> None:
            if not reported:
                log.warning("waiting for the store: %s", error)
                reported.append(error)

        reported: list[Exception] = []
        conn.ensure_connection(report, interval_start=0.5, interval_step=0, interval_max=0.5)
        self.first_connection_attempt = False
        return conn


def _describe(settings: Settings) -> Worker:
    machine = worker_machine(settings)
    return Worker(
        id=secrets.token_hex(8),
        name=settings.worker_name or f"{socket.gethostname()}-{os.getpid()}",
        machine=settings.machine or machine_id(),
        cores=machine.cores,
        memory=machine.memory_bytes,
        strip_memory=strip_memory(machine.memory_bytes),
        version=__version__,
        disk=machine.disk_bytes,
        speed=machine.speed,
    )


def _keep_our_logging(**_: object) -> None:
    """Celery leaves logging alone if anything listens to its setup_logging signal."""
