"""Processes that count together. mpi.py is the one way to link them that we ship."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from worker.enumeration.errors import PeerFailed
from worker.errors import TrailmillError

T = TypeVar("T")


class Peers(Protocol):
    """Every peer makes the same calls, in the same order. None of them may raise."""

    rank: int
    size: int

    def add_up(self, numbers: memoryview) -> None:
        """Replaces each unsigned 64-bit number by its sum over all peers."""

    def swap(self, to: int | None, sent: memoryview, source: int | None, room: memoryview) -> None:
        """Sends one message while it receives another."""

    def share(self, value: T) -> list[T]:
        """Every peer's value, by rank, to all of them."""

    def collect(self, value: T) -> list[T]:
        """Every peer's value, by rank, to rank 0. The others get none."""


def together(peers: Peers | None, action: Callable[[], T]) -> T:
    """Runs the action on every peer. If it fails on any, all raise the same first cause."""
    if peers is None:
        return action()
    try:
        value = action()
    except (TrailmillError, KeyboardInterrupt) as error:
        _raise_first(peers.share(error))
        raise
    _raise_first(peers.share(None))
    return value


def _raise_first(errors: Sequence[BaseException | None]) -> None:
    failed = [(rank, error) for rank, error in enumerate(errors) if error is not None]
    causes = [(rank, error) for rank, error in failed if not isinstance(error, PeerFailed)]
    for rank, error in causes or failed:
        if isinstance(error, TrailmillError) and len(causes) < len(errors):
            error.args = (f"rank {rank}: {error}",)
        raise error
