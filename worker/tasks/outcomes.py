"""How an attempt's end reaches the store."""

import time
from collections.abc import Callable, Iterable
from typing import TypeVar

from worker.errors import TrailmillError
from worker.jobs.errors import StoreUnavailable

T = TypeVar("T")

Outcome = Callable[[], bool]
"""The call that records an outcome. It is repeated until the store takes it."""


class Rejected(TrailmillError):
    """A failure that casts doubt on the stored results with these keys."""

    def __init__(self, reason: str, suspects: Iterable[str]) -> None:
        super().__init__(reason)
        self.suspects = list(suspects)


def insist(call: Callable[[], T]) -> T:
    """Outwait a store that is down or full: a day's result may be at stake."""
    while True:
        try:
            return call()
        except StoreUnavailable:
            time.sleep(0.5)
