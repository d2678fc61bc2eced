"""Peers over MPI, through mpi4py."""

import os
import pickle
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn, TypeVar

from worker.errors import InvalidInput

T = TypeVar("T")

# MPI waits by spinning. That starves a peer on the same core, and wastes a core on a long wait.
_YIELD_SECONDS = 0.02
_NAP_SECONDS = 0.001


class MpiPeers:
    """The processes that mpiexec started. A fault of the link itself ends all of them."""

    def __init__(self) -> None:
        try:
            from mpi4py import MPI
        except (ImportError, RuntimeError) as error:
            raise InvalidInput(
                "--mpi needs mpi4py and an MPI library: install the extra trailmill[mpi], and "
                f"either your cluster's MPI or the package mpich ({str(error).splitlines()[0]})",
                "mpi",
            ) from error
        self._mpi: Any = MPI
        self._world: Any = MPI.COMM_WORLD
        self.rank: int = self._world.rank
        self.size: int = self._world.size
        if MPI.Query_thread() < MPI.THREAD_SERIALIZED:
            raise InvalidInput("--mpi needs an MPI library with MPI_THREAD_SERIALIZED", "mpi")
        neighbours = self._world.Split_type(MPI.COMM_TYPE_SHARED)
        cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else {0}
        self.on_this_machine: int = neighbours.size
        self.on_these_cores: int = sum(bool(cores & each) for each in neighbours.allgather(cores))

    def add_up(self, numbers: memoryview) -> None:
        with self.or_abort():
            self._wait(self._world.Iallreduce(self._mpi.IN_PLACE, [numbers, self._mpi.UINT64_T]))

    def swap(self, to: int | None, sent: memoryview, source: int | None, room: memoryview) -> None:
        nobody, byte = self._mpi.PROC_NULL, self._mpi.BYTE
        with self.or_abort():
            self._wait(
                self._world.Irecv([room, byte], nobody if source is None else source),
                self._world.Isend([sent, byte], nobody if to is None else to),
            )

    def share(self, value: T) -> list[T]:
        with self.or_abort():
            self._wait(self._world.Ibarrier())
            return [pickle.loads(data) for data in self._world.allgather(pickle.dumps(value))]

    def collect(self, value: T) -> list[T]:
        with self.or_abort():
            self._wait(self._world.Ibarrier())
            return list(self._world.gather(value) or ())

    @contextmanager
    def or_abort(self) -> Iterator[None]:
        try:
            yield
        except Exception:
            self.abort()

    def abort(self) -> NoReturn:
        """For an exception that leaves this process out of step with the others."""
        traceback.print_exc()
        self._world.Abort(1)
        os._exit(1)

    def _wait(self, *requests: Any) -> None:
        began = time.monotonic()
        while not self._mpi.Request.Testall(requests):
            if time.monotonic() - began < _YIELD_SECONDS:
                os.sched_yield()
            else:
                time.sleep(_NAP_SECONDS)
