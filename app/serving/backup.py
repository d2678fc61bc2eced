"""Copy a data directory, whether or not its store is running."""

import shutil
import time
from contextlib import suppress
from pathlib import Path

from app.serving.store_log import LOG_DIRECTORY, MANIFEST, flush, read_manifest, require_log
from worker.errors import TrailmillError


def back_up(data_dir: Path, destination: Path) -> None:
    """Make `destination` a data directory that holds everything acknowledged before the call.

    The copy is on the disk when this returns.
    """
    source = require_log(data_dir)
    if destination.exists():
        raise TrailmillError(f"{destination} exists; give the name of a new directory")
    partial = destination / "partial"
    new_directories = [path for path in (destination, *destination.parents) if not path.exists()]
    try:
        destination.mkdir(mode=0o700, parents=True)
        while not _copy_log(source, partial):
            time.sleep(0.5)
        for path in *partial.iterdir(), partial:
            flush(path)
        partial.rename(destination / LOG_DIRECTORY)
        for path in *new_directories, new_directories[-1].parent:
            flush(path)
    except OSError as error:
        raise TrailmillError(f"cannot back up to {destination}: {error}") from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)
        with suppress(OSError):
            destination.rmdir()  # If it is empty, so that the same command can be tried again.


def _copy_log(source: Path, target: Path) -> bool:
    """The files only grow, except when the store compacts them, which changes the manifest."""
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir()
    manifest = (source / MANIFEST).read_bytes()
    (target / MANIFEST).write_bytes(manifest)
    try:
        for name in read_manifest(source):
            shutil.copyfile(source / name, target / name)
    except FileNotFoundError:
        if (source / MANIFEST).read_bytes() == manifest:
            raise
    return (source / MANIFEST).read_bytes() == manifest
