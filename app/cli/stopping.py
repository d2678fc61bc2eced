"""How a count meets a signal: it saves at the next safe point, and says how to go on."""

import logging
import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NoReturn

import click

from worker.enumeration import Stopped
from worker.enumeration.strips.peers import Peers
from worker.signals import StopRequest, handling_stops

_SHOW_CURSOR = b"\x1b[?25h"


@contextmanager
def until_signalled(scratch: Path | None, peers: Peers | None) -> Iterator[Callable[[], bool]]:
    """Gives `should_stop`. No handler raises, which could strike between two calls of all peers."""
    request = StopRequest(insist=_end_at_once)

    @cache
    def announce() -> None:
        logging.getLogger("worker.enumeration").info(
            "Saving a checkpoint. A second signal or Ctrl-C stops at once, and keeps the last one."
        )

    def should_stop() -> bool:
        if request.is_made() and scratch:
            announce()
        return request.is_made()

    with handling_stops(request):
        try:
            yield should_stop
        except Stopped:
            numbers = peers.share(request.number) if peers else [request.number]
            if peers and peers.rank > 0:
                raise
            _report(next(filter(None, numbers)), scratch)


def _report(number: int, scratch: Path | None) -> NoReturn:
    if scratch:
        click.echo(f"The work so far is in {scratch}. Run the same command to resume.", err=True)
    else:
        click.echo("Nothing is saved. A run with --scratch DIR can be resumed.", err=True)
    if number == signal.SIGINT:
        raise KeyboardInterrupt
    click.echo(f"Stopped by {signal.Signals(number).name}.", err=True)
    raise click.exceptions.Exit(128 + number)


def _end_at_once(number: int) -> NoReturn:
    with suppress(OSError):
        os.write(2, _SHOW_CURSOR * os.isatty(2) + b"\nStopped without saving.\n")
    os._exit(128 + number)
