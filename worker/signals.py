"""The signals that ask for an orderly stop: a terminal's, a service manager's and a scheduler's."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

STOP_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1
# A launcher or `timeout` may pass on a signal that the whole process group has just had, and a
# closing terminal hangs up twice.
_ECHO_SECONDS = 0.1


@dataclass
class StopRequest:
    """A handler that notes the first signal. It calls `begin` with that, `insist` with the rest."""

    begin: Callable[[int], object] = lambda number: None
    insist: Callable[[int], object] = lambda number: None
    number: int | None = None
    _since: float = 0

    def is_made(self) -> bool:
        return self.number is not None

    def __call__(self, number: int, _frame: object) -> None:
        if self.number is None:
            self.number, self._since = number, time.monotonic()
            self.begin(number)
        elif time.monotonic() - self._since > _ECHO_SECONDS:
            self.insist(number)


@contextmanager
def handling_stops(handler: Callable[[int, object], object]) -> Iterator[None]:
    """In the main thread. Under nohup a hang-up stays ignored."""
    is_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    numbers = [number for number in STOP_SIGNALS if not (is_nohup and number == signal.SIGHUP)]
    before = [signal.signal(number, handler) for number in numbers]
    try:
        yield
    finally:
        for number, old in zip(numbers, before, strict=True):
            signal.signal(number, signal.SIG_DFL if old is None else old)
