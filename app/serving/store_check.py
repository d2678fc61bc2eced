"""Check a store before relying on it."""

import logging
import time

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
    info = store.info()
    store.close()
    if not info.get("aof_enabled"):
        log.warning("the store has appendonly off, so a crash would lose jobs and results")
    if info.get("maxmemory") and str(info.get("maxmemory_policy")).startswith("allkeys"):
        log.warning("the store may evict jobs and results; set its maxmemory-policy to noeviction")


def warn_about_store(url: str) -> None:
    """For a part that runs alone, and so may start before its store does."""
    try:
        check_store(url, patience_seconds=0)
    except StoreUnavailable as error:
        log.warning("%s", error)
