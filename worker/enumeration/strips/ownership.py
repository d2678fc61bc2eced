"""Who is using a folder, on any file system.

flock tells at once when a process of this machine dies. But a cluster's file system may have no
locks, or keep them to one node. So the user also names itself in a file, and keeps touching that.
"""

import _thread
import errno
import fcntl
import json
import os
import socket
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue

LEASE_SECONDS = 30.0
_RENEWALS_PER_LEASE = 8
_RETRY_SECONDS = 0.05


@contextmanager
def owning(folder: Path, patience: float) -> Iterator[bool]:
    """Makes the folder and takes it, unless a live run holds it for longer than this.

    An owner on another machine may be dead, so it is watched until it renews or its lease ends.
    """
    deadline, first_seen = time.monotonic() + patience, None
    while True:
        # Another process may remove the folder at any moment before it is ours.
        with suppress(FileNotFoundError, FileExistsError), ExitStack() as taken:
            folder.mkdir(parents=True, exist_ok=True)
            if taken.enter_context(vacated(folder)):
                taken.enter_context(_signed(folder / "owner"))
                held = taken.pop_all()
                break
        owner, touched = _read_owner(folder) or (_whoami(), 0.0)
        first_seen = first_seen or touched
        may_be_dead = owner.get("machine") != _whoami()["machine"] and touched == first_seen
        if time.monotonic() >= deadline + LEASE_SECONDS * may_be_dead:
            yield False
            return
        time.sleep(_RETRY_SECONDS)
    with held:
        yield True


@contextmanager
def vacated(folder: Path) -> Iterator[bool]:
    """Whether nobody is using the folder. It needs no room on the disk."""
    with (folder / "lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            has_locks = True
        except BlockingIOError:
            yield False
            return
        except OSError as error:
            if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise
            has_locks = False
        is_current = os.path.samestat(os.fstat(lock.fileno()), (folder / "lock").stat())
        yield is_current and not _has_live_owner(folder, has_locks)


def age_of(entry: Path) -> float:
    """Seconds since it changed."""
    return _clock_of(entry.parent) - entry.stat().st_mtime


def _has_live_owner(folder: Path, has_locks: bool) -> bool:
    """A dead one's name is removed."""
    if (found := _read_owner(folder)) is None:
        return False
    if _is_alive(*found, folder, has_locks):
        return True
    (folder / "owner").unlink(missing_ok=True)
    return False


def _is_alive(owner: dict[str, str], touched: float, folder: Path, has_locks: bool) -> bool:
    me = _whoami()
    if owner.get("machine") == me["machine"]:
        if has_locks:
            return False
        if owner["namespace"] == me["namespace"] and not _is_running(int(owner["pid"])):
            return False
    return _clock_of(folder.parent) - touched < LEASE_SECONDS


def _read_owner(folder: Path) -> tuple[dict[str, str], float] | None:
    """Who, and when it last renewed. Over NFS only an opened file's time is up to date."""
    try:
        with (folder / "owner").open("rb") as file:
            touched, text = os.fstat(file.fileno()).st_mtime, file.read()
    except FileNotFoundError:
        return None
    try:
        return json.loads(text), touched
    except ValueError:  # It is being written.
        return {}, touched


@contextmanager
def _signed(path: Path) -> Iterator[None]:
    def renew() -> None:
        while True:
            with suppress(Empty):
                return released.get(timeout=LEASE_SECONDS / _RENEWALS_PER_LEASE)
            with suppress(OSError):
                os.utime(path)

    released: SimpleQueue[None] = SimpleQueue()
    file = path.open("x")
    try:
        with file:
            json.dump(_whoami(), file)
        # Unlike threading's, these two cannot be left half done by a KeyboardInterrupt.
        _thread.start_new_thread(renew, ())
        yield
    finally:
        released.put(None)
        with suppress(OSError):
            path.unlink()


def _clock_of(directory: Path) -> float:
    """The file server's time, which need not be this machine's."""
    try:
        with tempfile.TemporaryFile(dir=directory) as probe:
            return os.fstat(probe.fileno()).st_mtime
    except OSError:
        return time.time()


def _is_running(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except OSError as error:
        return error.errno != errno.ESRCH
    return True


def _whoami() -> dict[str, str]:
    try:
        namespace = str(Path("/proc/self/ns/pid").readlink())
    except OSError:
        namespace = ""
    return {"machine": machine_id(), "namespace": namespace, "pid": str(os.getpid())}


@cache
def machine_id() -> str:
    """The boot id is the same in all containers on a Linux machine, unlike the host name."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return socket.gethostname()
