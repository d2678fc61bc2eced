"""`trailmill count --mpi`: one process's part in a count. Only rank 0 says anything."""

import logging
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from threading import Event

import click

from trailmill.counting import count_on
from worker import enumeration
from worker.enumeration import Enumeration, Machine, Request, Stopped
from worker.enumeration.strips.mpi import MpiPeers
from worker.enumeration.strips.peers import together
from worker.errors import InvalidInput, TrailmillError
from worker.settings import Settings


@contextmanager
def joined() -> Iterator[MpiPeers]:
    """Our own errors are raised on every rank alike. Any other leaves them out of step."""
    peers = MpiPeers()
    if peers.rank > 0:
        logging.disable(logging.INFO)
    try:
        yield peers
    except (TrailmillError, KeyboardInterrupt) as error:
        if peers.rank == 0:
            raise
        # The launcher ends all ranks once one fails, perhaps before rank 0 has said why.
        raise click.exceptions.Exit(0) from error
    except Exception:
        peers.abort()


def agreed(
    peers: MpiPeers, read: Callable[[], tuple[Request, Settings, int | None]]
) -> tuple[Request, Settings, int | None]:
    """The request, this rank's settings, and any split. The ranks must be asked the same."""
    request, settings, widest = together(peers, read)
    if len(set(peers.share((request, widest, settings.scratch is None)))) > 1:
        raise InvalidInput("every rank needs the same request, and a scratch directory or none")
    interval = peers.share(settings.checkpoint_seconds)[0]
    return request, replace(settings, checkpoint_seconds=interval), widest


def machines(peers: MpiPeers, settings: Settings) -> tuple[Machine, Machine]:
    """This rank's part of its machine, and the least that any rank has of each resource."""
    whole, neighbours = together(peers, settings.this_machine), peers.on_this_machine
    # A launcher that binds ranks to cores has divided those already.
    cores = whole.cores if settings.threads else max(1, whole.cores // peers.on_these_cores)
    memory = whole.memory_bytes if settings.memory else whole.memory_bytes // neighbours
    speed = together(peers, enumeration.measured_speed)
    own = Machine(cores, memory, whole.disk_bytes // neighbours, peers.size, speed)
    return own, Machine(*map(min, zip(*peers.share(tuple(vars(own).values())), strict=True)))


def count_together(
    peers: MpiPeers, request: Request, settings: Settings, widest: int | None
) -> Enumeration:
    own, least = machines(peers, settings)
    enumeration.require_fit(request, least, widest)
    if widest is None:
        widest = enumeration.choose_widest(request, least)
    # An exception from a handler could strike between two calls that every rank must make.
    interrupted = Event()
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: interrupted.set())
    try:
        return count_on(
            own,
            request,
            settings,
            widest,
            peers.rank == 0,
            peers=peers,
            should_stop=interrupted.is_set,
        )
    except Stopped:
        raise KeyboardInterrupt from None
