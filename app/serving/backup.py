"""Copy a data directory, whether or not its store is running."""

import shutil
import time
from pathlib import Path

from app.serving.embedded_store import LOG_DIRECTORY
from worker.errors import TrailmillError

_MANIFEST = "appendonly.aof.manifest"


def back_up(data_dir: Path, destination: Path) -> None:
    """Make `destination` a data directory that holds everything acknowledged before the call."""
    source = data_dir / LOG_DIRECTORY
    if not (source / _MANIFEST).is_file():
        raise TrailmillError(f"{data_dir} holds no trailmill data; give the server's --data-dir")
    if destination.exists():
        raise TrailmillError(f"{destination} exists; give the name of a new directory")
    partial = destination / "partial"
    try:
        destination.mkdir(mode=0o700, parents=True)
        while not _copy_log(source, partial):
            time.sleep(0.5)
        partial.rename(destination / LOG_DIRECTORY)
    except OSError as error:
        shutil.rmtree(partial, ignore_errors=True)
        raise TrailmillError(f"cannot back up to {destination}: {error}") from None


def _copy_log(source: Path, target: Path) -> bool:
    """The files only grow, except when the store compacts them, which changes the manifest."""
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir()
    manifest = (source / _MANIFEST).read_text()
    (target / _MANIFEST).write_text(manifest)
    try:
        for line in manifest.splitlines():
            words = line.split()
            entry = dict(zip(words[::2], words[1::2], strict=True))
            if entry["type"] != "h":  # History, which is about to be deleted.
                shutil.copyfile(source / entry["file"], target / entry["file"])
    except FileNotFoundError:
        if (source / _MANIFEST).read_text() == manifest:
            raise
    return (source / _MANIFEST).read_text() == manifest
