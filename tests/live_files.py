"""Looking into a directory that another process is changing."""

import glob
from contextlib import suppress


def matching(directory, pattern):
    """Unlike `Path.glob`, this passes over a folder that is removed while it looks."""
    return [directory / name for name in glob.glob(pattern, root_dir=directory)]  # noqa: PTH207


def modified_at(directory, pattern):
    """In nanoseconds, for each matching file that is still there."""
    times = {}
    for file in matching(directory, pattern):
        with suppress(FileNotFoundError):
            times[file] = file.stat().st_mtime_ns
    return times
