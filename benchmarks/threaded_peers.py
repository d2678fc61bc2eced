"""Peers that are threads of one process, to count what many ranks would send and do."""

import pickle
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from threading import Barrier
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


class ThreadedPeer:
    def __init__(self, rank: int, board: list[Any], barrier: Barrier, post: Any) -> None:
        self.rank, self.size = rank, len(board)
        self._board, self._barrier, self._post = board, barrier, post

    def _gather(self, value: T) -> list[T]:
        self._board[self.rank] = value
        self._barrier.wait()
        values = list(self._board)
        self._barrier.wait()
        return values

    def add_up(self, numbers: memoryview) -> None:
        parts = self._gather(np.array(numbers, np.uint64))
        total = self._gather(sum(parts) if self.rank == 0 else None)[0]
        np.frombuffer(numbers, np.uint64)[:] = total

    def swap(self, to: int | None, sent: memoryview, source: int | None, room: memoryview) -> None:
        if to is not None:
            self._post[self.rank, to].put(bytes(sent))
        if source is not None:
            message = self._post[source, self.rank].get()
            room[: len(message)] = message

    def share(self, value: T) -> list[T]:
        return [pickle.loads(data) for data in self._gather(pickle.dumps(value))]

    def collect(self, value: T) -> list[T]:
        values = self.share(value)
        return values if self.rank == 0 else []


def on_every_peer(size: int, action: Callable[[ThreadedPeer], T]) -> list[T | BaseException]:
    """What each one returned or raised, by rank."""
    post: Any = {(a, b): SimpleQueue() for a in range(size) for b in range(size)}
    board, barrier = [None] * size, Barrier(size)
    with ThreadPoolExecutor(size) as pool:
        futures = [pool.submit(action, ThreadedPeer(r, board, barrier, post)) for r in range(size)]
        return [future.exception() or future.result() for future in futures]
