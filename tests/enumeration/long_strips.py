"""Strips that have enough layers to be stopped half way, and a way to stop them."""

from functools import cache

import pytest

from tests.live_files import matching
from worker.enumeration import Request, Scratch, Stopped, count_strip
from worker.enumeration.planning import Plan
from worker.enumeration.strips.strip import Kind, Strip

AMPLE = 2**30
PLAIN = Plan(Request("trails", 43), 8).strip(Kind.ALL, 8)
CAPPED = Plan(Request("walks", 45), 8).strip(Kind.CAPPED, 4)
CLOSED = Plan(Request("closed_trails", 56), 10).strip(Kind.ALL, 10)
OBSERVED = Plan(Request("walks", 39, observable="end_to_end"), 8).strip(Kind.ALL, 8)
TURNED = Strip("trails", Kind.ALL, 15, 32, 20, 52, grid="upright_bricks")
DIAGONAL = Strip("walks", Kind.ALL, 5, 15, 12, 22, grid="triangular")
STRIPS = PLAIN, CAPPED, CLOSED, OBSERVED, TURNED, DIAGONAL


@cache
def in_memory(strip):
    return count_strip(strip, threads=1, memory_bytes=AMPLE)


def run(strip, directory, seconds=None, memory_bytes=AMPLE, threads=1, **how):
    scratch = Scratch(directory, seconds)
    return count_strip(strip, threads=threads, memory_bytes=memory_bytes, scratch=scratch, **how)


def has_checkpoint(directory):
    return any(matching(directory, "*/*/manifest-[01]"))


def sequence_of(manifest):
    return int.from_bytes(manifest.read_bytes()[48:56], "little")


def interrupt(strip, directory, **how):
    """Stops the strip once it has a checkpoint, and gives the folder of that."""
    with pytest.raises(Stopped):
        run(strip, directory, 0.001, should_stop=lambda: has_checkpoint(directory), **how)
    # A stop in the last moment of a save leaves the manifest before it too.
    manifests = sorted(directory.glob(f"*/{strip.key}.*/manifest-[01]"), key=sequence_of)
    for older in manifests[:-1]:
        older.unlink()
    (manifest,) = directory.glob(f"*/{strip.key}.*/manifest-[01]")
    return manifest.parent
