"""The cores, memory and disk that this process may use, within the limits that were set for it."""

import math
import os
import resource
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

# The rest is left for the system, the server and the store.
_USABLE_FRACTION_OF_MEMORY = 0.85
# Address space that holds no states: the libraries, and each thread's stack, heap and BLAS buffer.
_ADDRESSES_OF_A_PROCESS = 192 * 2**20
_ADDRESSES_OF_A_THREAD = 112 * 2**20
_LARGEST_INTERPRETER = 56 * 2**20
# The rest of a budget is for the threads' stacks, and the gaps in their heaps.
_UNASKED_BYTES = 8 * 2**20
_ASKED_FRACTION = 0.93


@dataclass(frozen=True)
class Machine:
    cores: int
    memory_bytes: int
    disk_bytes: int = 0
    """The room in its scratch directory, if it has one."""
    ranks: int = 1
    """How many processes, each with all of the above, count every strip together."""
    speed: float = 1
    """Of one core, as `measured_speed` gives it. Only estimates depend on it, never the plan."""
    held: tuple[tuple[str, int], ...] = ()
    """The keys of the strips that are begun or finished, and the disk that each holds."""
    finished: frozenset[str] = frozenset()
    """Those of them that need no more memory or disk."""

    @classmethod
    def detect(cls, root: Path = Path("/"), processes: int = 1) -> Self:
        """`root` is where /proc and /sys are found. So many `processes` divide the memory."""
        affinity = getattr(os, "sched_getaffinity", None)
        cores = len(affinity(0)) if affinity else os.cpu_count() or 1
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        for group in _control_groups(root):
            # Past memory.high a process is not killed, but slowed almost to a halt.
            limits = _numbers(
                group / "memory.max", group / "memory.high", group / "memory.limit_in_bytes"
            )
            memory = min([memory, *limits])
            match _numbers(
                group / "cpu.max", group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"
            ):
                case [quota, period]:
                    cores = min(cores, math.ceil(quota / period))
        # Slurm may only watch a job, and kill it once it is past its limit.
        cores = min(cores, _slurm("CPUS_ON_NODE") or cores)
        granted = _slurm("MEM_PER_NODE") or _slurm("MEM_PER_CPU") * _slurm("CPUS_ON_NODE")
        memory = min(memory, granted * 2**20 or memory) // processes
        for kind in resource.RLIMIT_AS, resource.RLIMIT_DATA:
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                cores = max(1, min(cores, limit // 2 // _ADDRESSES_OF_A_THREAD))
                left = limit - _ADDRESSES_OF_A_PROCESS - cores * _ADDRESSES_OF_A_THREAD
                memory = min(memory, max(left, limit // 3))  # A small count loads fewer libraries.
        return cls(cores, int(memory * _USABLE_FRACTION_OF_MEMORY))


def resident_bytes() -> int:
    """This process's memory now or, where only that is known, at its peak."""
    pages = _numbers(Path("/proc/self/statm"))
    if pages:
        return pages[1] * os.sysconf("SC_PAGE_SIZE")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # in bytes on macOS


@cache
def idle_bytes() -> int:
    """What this process held when it was first asked, which a worker does before any task. Work
    leaves libraries and caches behind, which are no part of the next count's memory."""
    return resident_bytes()


def kernel_budget(process_bytes: int) -> Callable[[], int]:
    """What the kernel may ask for at any later time, if the process is to stay within so much.

    A caller's own data, such as a notebook's, is not counted.
    """
    foreign = max(resident_bytes() - _LARGEST_INTERPRETER, 0)
    whole = process_bytes + foreign - _UNASKED_BYTES
    return lambda: int((whole - resident_bytes()) * _ASKED_FRACTION)


def _control_groups(root: Path) -> Iterator[Path]:
    """This process's groups, of either version, and their ancestors, whose limits bind it too."""
    for line in _read(root / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        group = Path(path.lstrip("/"))
        # The kernel may list "cpuacct,cpu" for what is mounted as "cpu,cpuacct", or as "cpu".
        names = controllers.split(",")
        for mount in {controllers, ",".join(sorted(names)), *names}:
            for ancestor in group, *group.parents:
                yield root / "sys/fs/cgroup" / mount / ancestor


def _slurm(name: str) -> int:
    """A figure of the job that this process is in, or 0. Memory is in MiB."""
    value = os.environ.get(f"SLURM_{name}", "")
    return int(value) if value.isdecimal() else 0


def _numbers(*files: Path) -> list[int]:
    """No limit is written as "max" or -1, and so is left out."""
    return [int(word) for file in files for word in _read(file).split() if word.isdigit()]


def _read(file: Path) -> str:
    try:
        return file.read_text()
    except OSError:
        return ""
