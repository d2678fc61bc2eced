"""Check a store before relying on it."""

import logging
import time
from collections.abc import Iterator

from worker.jobs.errors import StoreUnavailable
from worker.jobs.script import Script

log = logging.getLogger(__name__)


def check_store(url: str, patience_seconds: float) -> None:
    """Raise StoreUnavailable if it cannot be used, and warn of settings that could lose jobs."""
    store = Script(url)
    deadline = time.monotonic() + patience_seconds
    while True:
        try:
            store("probe")
            break
        except StoreUnavailable:
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.2)
    for risk in _risks(store):
        log.warning("%s", risk)
    store.close()


def _risks(store: Script) -> Iterator[str]:
    """INFO and CONFIG serve only this, and hosted stores and careful ACLs withhold them."""
    unchecked = []
    try:
        info = store.info()
    except StoreUnavailable:
        unchecked += ["appendonly yes", "maxmemory-policy noeviction"]
    else:
        if not info.get("aof_enabled"):
            yield "the store has appendonly off, so a crash would lose jobs and results"
        if info.get("maxmemory") and str(info.get("maxmemory_policy")).startswith("allkeys"):
            yield "the store may evict jobs and results; set its maxmemory-policy to noeviction"
    try:
        when = store.setting("appendfsync")
    except StoreUnavailable:
        when = None
    if when is None:
        unchecked.append("appendfsync always")
    elif when != "always":
        yield f"the store has appendfsync {when}, so a power cut may lose jobs; set it to always"
    if unchecked:
        yield f"the store does not show its settings; see that it has {', '.join(unchecked)}"


def warn_about_store(url: str) -> None:
    """For a part that runs alone, and so may start before its store does."""
    try:
        check_store(url, patience_seconds=0)
    except StoreUnavailable as error:
        log.warning("%s", error)
