"""How much of a scratch directory's disk each peer may count on."""

from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from worker.enumeration.machine import Machine
from worker.enumeration.strips.peers import Peers, together
from worker.enumeration.strips.scratch import Scratch


def with_disk(machine: Machine, scratch: Scratch | None, peers: Peers | None = None) -> Machine:
    """The machine, with the room and the strips there. All peers get the least that any has."""
    if scratch is None:
        return machine
    place = (peers.rank, peers.size) if peers else (0, 1)
    together(peers, scratch.room_bytes)  # It makes the directory.
    space = together(peers, lambda: scratch.space(*place))
    if peers is None:
        held = tuple(space.held.items())
        return replace(machine, disk_bytes=space.room, held=held, finished=space.finished)
    rooms = peers.share(max(space.room // _peers_on_this_disk(scratch, peers), 1))
    parts = peers.share(space.held)
    held = tuple((key, min(part.get(key, 0) for part in parts)) for key in parts[0])
    finished = peers.share(space.finished)[0]  # Rank 0 keeps what they counted together.
    return replace(machine, disk_bytes=min(rooms), held=held, finished=finished)


def _peers_on_this_disk(scratch: Scratch, peers: Peers) -> int:
    """Each makes a folder, and looks for the others', by their paths and beside its own."""

    def is_on_this_disk(folder: Path) -> bool:
        with suppress(OSError):
            return folder.stat().st_dev == own.stat().st_dev
        return False

    with ExitStack() as held:
        own = together(peers, lambda: held.enter_context(scratch.reserving((), 0)).absolute())
        count = sum(
            is_on_this_disk(folder) or is_on_this_disk(own.with_name(folder.name))
            for folder in peers.share(own)
        )
        peers.share(None)  # Nobody's goes until all have looked.
    return max(count, 1)
