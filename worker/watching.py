"""Runs a long call on a thread of its own, so that the calling thread can take signals."""

import _thread
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Generic, TypeVar

_POLL_SECONDS = 0.05

T = TypeVar("T")


def watched(
    compute: Callable[[], T],
    watch: Callable[[], None],
    should_stop: Callable[[], bool] | None,
    save_and_stop: Callable[[], None],
    stop: Callable[[], None],
) -> T:
    """Gives what `compute` does, and calls `watch` every moment meanwhile.

    If it should stop, or `watch` raises, or an interrupt comes, it waits for `save_and_stop` to end
    the call. A second interrupt waits only for `stop`.
    """
    execution = _Execution(compute)
    try:
        execution.start()
        while not execution.wait() and not (should_stop and should_stop()):
            watch()
    finally:
        try:
            execution.end(save_and_stop)
        finally:
            execution.end(stop)
    return execution.result()


class _Execution(Generic[T]):
    """A KeyboardInterrupt could leave `threading`'s locks half taken."""

    def __init__(self, compute: Callable[[], T]) -> None:
        self._compute = compute
        self._ended: SimpleQueue[None] = SimpleQueue()
        self._has_started = False
        self._outcome: tuple[T] | BaseException | None = None

    def start(self) -> None:
        _thread.start_new_thread(self._execute, ())
        self._has_started = True

    def wait(self) -> bool:
        """For a moment. Says whether it has ended."""
        if self._outcome is None:
            with suppress(Empty):
                self._ended.get(timeout=_POLL_SECONDS)
        return self._outcome is not None

    def end(self, how: Callable[[], None]) -> None:
        if self._outcome is None:
            how()
        while self._has_started and not self.wait():
            pass

    def result(self) -> T:
        if not isinstance(self._outcome, tuple):
            raise self._outcome or RuntimeError("it has not ended")
        return self._outcome[0]

    def _execute(self) -> None:
        try:
            self._outcome = (self._compute(),)
        except BaseException as error:
            self._outcome = error
        self._ended.put(None)
