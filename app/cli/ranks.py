"""`trailmill count --mpi`: one process's part in a count. Only rank 0 says anything."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import click

from app.cli.stopping import until_signalled
from trailmill.counting import count_on
from worker import enumeration
from worker.enumeration import Enumeration, Machine, Request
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
    except click.exceptions.Exit:
        raise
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
    whole = together(peers, replace(settings, scratch=None).this_machine)
    neighbours = peers.on_this_machine
    # A launcher that binds ranks to cores has divided those already.
    usable = max(1, Machine.detect().cores // peers.on_these_cores)
    cores = settings.threads or usable
    _warn_of_crowding(peers, usable, cores)
    memory = whole.memory_bytes if settings.memory else whole.memory_bytes // neighbours
    speed = together(peers, enumeration.measured_speed)
    own = Machine(cores, memory, ranks=peers.size, speed=speed)
    own = enumeration.with_disk(own, settings.scratch_space(), peers)
    return own, Machine(*map(min, zip(*peers.share(tuple(vars(own).values())), strict=True)))


def _warn_of_crowding(peers: MpiPeers, cores: int, threads: int) -> None:
    crowded = [
        (rank, *has) for rank, has in enumerate(peers.share((threads, cores))) if has[0] > has[1]
    ]
    if crowded and peers.rank == 0:
        rank, threads, cores = crowded[0]
        click.echo(
            f"Warning: rank {rank} has {threads} threads but only {cores} core{'s' * (cores > 1)}. "
            "Give the ranks more (mpiexec --bind-to none, or srun --cpus-per-task), "
            "or lower --threads.",
            err=True,
        )


def count_together(
    peers: MpiPeers,
    request: Request,
    settings: Settings,
    widest: int | None,
    deliver: Callable[[Enumeration], None] | None = None,
    first: Enumeration | None = None,
) -> Enumeration:
    with until_signalled(settings.scratch, peers) as should_stop:
        own, least = machines(peers, settings)
        enumeration.require_fit(request, least, widest, first)
        if widest is None:
            widest = enumeration.choose_widest(request, least, first)
        how = {"peers": peers, "should_stop": should_stop, "first": first}
        return count_on(own, request, settings, widest, peers.rank == 0, deliver, **how)
