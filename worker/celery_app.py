"""The Celery app and its one task.

Celery carries "run this attempt" from a worker's scheduler to its pool. The store's records are
the truth, so a message is acknowledged early and may be lost or repeated without harm.
"""

import ssl
from collections.abc import Callable
from functools import cache
from urllib.parse import parse_qs, urlsplit

from celery import Celery
from kombu import Exchange, Queue

from worker.execution import execute
from worker.jobs.queue import TaskQueue

TASK_NAME = "trailmill.execute"


def create_celery_app(redis_url: str, mailbox: str, on_task_end: Callable[[], object]) -> Celery:
    app = Celery("trailmill", broker=_broker_url(redis_url))
    app.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_queues=[Queue(mailbox, Exchange(""), routing_key=mailbox, no_declare=True)],
        task_default_queue=mailbox,
        task_publish_retry=False,
        # No visibility timeout: nothing is redelivered, however long it runs.
        task_acks_late=False,
        broker_transport_options={
            "ack_emulation": False,
            "priority_steps": [0],
            "socket_timeout": 2,
            "socket_connect_timeout": 2,
        },
        broker_connection_retry_on_startup=True,
        # A full store refuses BRPOP, which must not end the worker and its strips.
        broker_channel_error_retry=True,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_pool_start_method="fork",
    )
    if redis_url.startswith("rediss:") and "ssl_cert_reqs" not in redis_url:
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED}

    @cache
    def queue_of_pool_process() -> TaskQueue:
        return TaskQueue(redis_url)

    @app.task(name=TASK_NAME, shared=False)
    def run_attempt(token: str) -> None:
        try:
            execute(queue_of_pool_process(), token)
        finally:
            on_task_end()

    return app


def _broker_url(redis_url: str) -> str:
    """Celery spells a Unix socket's URL differently from redis-py."""
    parts = urlsplit(redis_url)
    if parts.scheme != "unix":
        return redis_url
    database = parse_qs(parts.query).get("db", ["0"])[0]
    return f"redis+socket://{parts.netloc}{parts.path}?virtual_host={database}"
