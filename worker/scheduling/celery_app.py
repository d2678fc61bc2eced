"""The Celery app and its one task.

Celery carries "run this attempt" from a worker's scheduler to its pool. The store's records are
the truth, so a message is acknowledged early and may be lost or repeated without harm.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from celery import Celery
from kombu import Exchange, Queue
from kombu.transport import redis as kombu_redis

from worker.enumeration import Scratch
from worker.jobs.queue import TaskQueue
from worker.jobs.script import pool_options
from worker.tasks.execution import execute

TASK_NAME = "trailmill.execute"

_TIMEOUT_SECONDS = 2


def create_celery_app(
    redis_url: str, mailbox: str, on_task_end: Callable[[], object], scratch: Scratch | None = None
) -> Celery:
    app = Celery("trailmill", fixups=[])
    app.conf.update(
        broker_transport=_transport(redis_url),
        broker_host="localhost",  # The transport ignores it, but kombu warns if there is none.
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_queues=[Queue(mailbox, Exchange(""), routing_key=mailbox, no_declare=True)],
        task_default_queue=mailbox,
        task_publish_retry=False,
        # No visibility timeout: nothing is redelivered, however long it runs.
        task_acks_late=False,
        broker_transport_options={"ack_emulation": False, "priority_steps": [0]},
        broker_connection_retry_on_startup=True,
        # A full store refuses BRPOP, which must not end the worker and its strips.
        broker_channel_error_retry=True,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_pool_start_method="fork",
    )

    @cache
    def queue_of_pool_process() -> TaskQueue:
        return TaskQueue(redis_url)

    @app.task(name=TASK_NAME, shared=False)
    def run_attempt(token: str) -> None:
        try:
            execute(queue_of_pool_process(), token, scratch)
        finally:
            on_task_end()

    return app


def _transport(redis_url: str) -> type:
    """kombu reads URLs otherwise than redis-py, so it is given connections and never the URL."""
    options = pool_options(redis_url, _TIMEOUT_SECONDS)
    options.pop("max_connections", None)  # kombu knows how many it needs.

    class Channel(kombu_redis.Channel):
        connection_class = options.pop("connection_class")

        def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
            # kombu extends the class, to hear when a connection closes.
            theirs = super()._connparams(asynchronous)  # type: ignore[misc]
            return {"db": 0, **options, "connection_class": theirs["connection_class"]}

    return type("Transport", (kombu_redis.Transport,), {"Channel": Channel})
