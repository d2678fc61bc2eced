"""What a command takes."""

import os
import shlex
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    output: bytes
    seconds: float
    cpu_seconds: float
    resident_bytes: int
    """The peak of its largest process."""
    written_bytes: int
    read_bytes: int
    """From the disk, and not from the system's cache."""


def timed(command: Sequence[object], directory: Path | None = None) -> Run:
    words = [*map(str, command)]
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(words, stdout=output, cwd=directory)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"failed: {shlex.join(words)}")
        output.seek(0)
        sizes = 1024 * usage.ru_maxrss, 512 * usage.ru_oublock, 512 * usage.ru_inblock
        return Run(output.read(), seconds, usage.ru_utime + usage.ru_stime, *sizes)
