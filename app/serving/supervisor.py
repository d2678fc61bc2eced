"""`trailmill serve`: the store, a worker and the API, started, kept alive and stopped together."""

import http.client
import logging
import socket
import sys
import time
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import NoReturn
from urllib.parse import urlsplit

from app.serving.embedded_store import embedded_store
from app.serving.listener import listen, require_access_policy, url_of
from app.serving.processes import Part
from app.serving.store_check import check_store
from worker.enumeration import DiskFailed, Scratch
from worker.errors import TrailmillError
from worker.settings import Settings
from worker.signals import StopRequest, handling_stops
from worker.tasks.disk import require_room

log = logging.getLogger(__name__)

# -P keeps the working directory, which may hold another package called `app`, off the path.
_TRAILMILL = [sys.executable, "-P", "-m", "app.cli"]
_DEATHS_AT_START = 3
# For the worker's strips to reach the end of a layer, and be saved.
_SAVING_SECONDS = 1800


def serve(settings: Settings) -> NoReturn:
    parts: list[Part] = []

    def tell_worker(_: int) -> None:
        for part in parts:
            if part.name == "worker":
                part.ask_to_stop()

    def stop(number: int) -> NoReturn:
        # At once: systemd signals every process, and a later signal would be the worker's second.
        tell_worker(number)
        log.info("stopping; unfinished jobs will resume at the next start")
        raise SystemExit(0)

    with handling_stops(StopRequest(begin=stop, insist=tell_worker)), ExitStack() as stack:
        # The socket is ours, so connections wait rather than fail while the API restarts.
        listener = stack.enter_context(listen(settings))
        if settings.redis_url is None:
            store, url = stack.enter_context(embedded_store(settings.data_dir))
            parts.append(store)
            settings = replace(settings, redis_url=url)
        check_store(settings.store_url, patience_seconds=3)
        require_access_policy(listener, settings)
        settings = _with_scratch(settings)

        # A steady name lets a restarted worker take over its predecessor's tasks at once.
        name = settings.worker_name or f"{socket.gethostname()}:{listener.getsockname()[1]}"
        environment = replace(settings, worker_name=name).to_environment()
        fd = listener.fileno()
        command = [*_TRAILMILL, "worker"]
        parts.append(
            Part("worker", command, environment=environment, patience_seconds=_SAVING_SECONDS)
        )
        stack.callback(parts[-1].stop)
        command = [*_TRAILMILL, "api", "--fd", str(fd)]
        parts.append(Part("api", command, environment=environment, pass_fds=[fd]))
        stack.callback(parts[-1].stop)
        _supervise(parts, url_of(listener))


def _with_scratch(settings: Settings) -> Settings:
    """A directory that was asked for must be usable. By default it is the data directory."""
    directory = settings.scratch or settings.data_dir
    try:
        require_room(Scratch(directory))
    except DiskFailed as error:
        if settings.scratch:
            raise
        log.warning("%s, so strips have no checkpoints; give --scratch", error)
        return settings
    return replace(settings, scratch=directory.resolve())


def _supervise(parts: list[Part], url: str) -> NoReturn:
    announced = False
    while True:
        for part in parts:
            part.revive()
            if not announced and part.deaths >= _DEATHS_AT_START:
                raise TrailmillError(f"the {part.name} cannot start; its log, above, says why")
        if not announced and _is_ready(url):
            log.info("trailmill is ready at %s (Ctrl-C stops it)", url)
            announced = True
        time.sleep(0.1)


def _is_ready(url: str) -> bool:
    try:
        with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=1)) as connection:
            connection.request("GET", "/readyz")
            return connection.getresponse().status == 200
    except (OSError, http.client.HTTPException):
        return False
