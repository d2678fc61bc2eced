"""Peers over MPI, through mpi4py."""

import os
import pickle
import subprocess
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from worker.errors import InvalidInput

T = TypeVar("T")

# MPI waits by spinning. That starves a peer on the same core, and wastes a core on a long wait.
_YIELD_SECONDS = 0.02
_NAP_SECONDS = 0.001

# How many processes a launcher started. Slurm's is last, as the others may run inside its step.
_LAUNCHED = "OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"
_ADVICE = (
    "use that library's mpiexec, or an srun --mpi=TYPE that it supports, "
    "or name the launcher's library in MPI4PY_LIBMPI"
)


def launched() -> tuple[int, str]:
    """How many processes a launcher started with this one, and the variable that says so."""
    sizes = ((os.environ.get(name, ""), name) for name in _LAUNCHED)
    return next(((int(size), name) for size, name in sizes if size.isdecimal()), (1, ""))


def _start() -> Any:
    """mpi4py's MPI, once this process has joined the others that were launched."""
    try:
        import mpi4py

        mpi4py.rc(initialize=False, finalize=True)
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InvalidInput(
            "--mpi needs mpi4py and an MPI library: install the extra trailmill[mpi], and "
            f"either your cluster's MPI or the package mpich ({str(error).splitlines()[0]})",
            "mpi",
        ) from error
    library = _library(MPI.Get_library_version())
    if not MPI.Is_initialized():
        with _last_words(f"Error: {library} did not start; {_ADVICE}"):
            MPI.Init_thread()
    processes, variable = launched()
    if MPI.COMM_WORLD.size < processes:
        raise InvalidInput(
            f"{processes} processes were launched ({variable}), but {library} sees "
            f"{MPI.COMM_WORLD.size}, so the count would be repeated; {_ADVICE}",
            "mpi",
        )
    if MPI.Query_thread() < MPI.THREAD_SERIALIZED:
        raise InvalidInput(f"--mpi needs MPI_THREAD_SERIALIZED, which {library} lacks", "mpi")
    return MPI


def _library(version: str) -> str:
    """Its name, and its file where the system tells."""
    name = " ".join(version.partition("\n")[0].partition(", package")[0].strip("\0").split())
    with suppress(OSError):
        for mapping in Path("/proc/self/maps").read_text(errors="replace").splitlines():
            file = Path(mapping.split(maxsplit=5)[-1])
            if file.name.startswith("libmpi"):
                return f"{name} ({file})"
    return name


@contextmanager
def _last_words(line: str) -> Iterator[None]:
    """A library that cannot start ends the process from C, so only another can say `line`."""
    script = 'trap "" HUP INT TERM; read -r _ || printf "%s\\n" "$0" >&2'
    with subprocess.Popen(
        ["/bin/sh", "-c", script, line], stdin=subprocess.PIPE, start_new_session=True
    ) as witness:
        yield
        witness.communicate(b"\n")


class MpiPeers:
    """The processes that mpiexec started. A fault of the link itself ends all of them."""

    def __init__(self) -> None:
        self._mpi = _start()
        self._world: Any = self._mpi.COMM_WORLD
        self.rank: int = self._world.rank
        self.size: int = self._world.size
        neighbours = self._world.Split_type(self._mpi.COMM_TYPE_SHARED)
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
