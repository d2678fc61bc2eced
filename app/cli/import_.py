"""`trailmill import`."""

import sys
from typing import Any

import click

from app.cli.client import Client, Refused
from app.cli.remote import for_each_job, with_client
from app.cli.series_options import series_options
from trailmill.library import StoredSeries, file_to_import, within_limit
from trailmill.wording import counted, printable
from worker.enumeration.importing.reading import MAX_FILE_BYTES
from worker.errors import InvalidInput
from worker.problems import CHOICES


@click.command("import")
@click.argument("names", metavar="FILE...", nargs=-1, required=True)
@click.option("--model", type=click.Choice(CHOICES["model"]), help="What a b-file counts.")
@series_options
@click.option("--modulus", type=int, metavar="Q", help="A b-file holds residues modulo Q.")
@click.option("--steps", type=int, metavar="N", help="Refuse a file that does not end at N steps.")
@click.option("--width", type=int, metavar="M", help="The same, as a width.")
@click.option("--source", metavar="TEXT", help="Where it is from.  [default: the file's name]")
@click.option("--remove", is_flag=True, help="Remove imports: give their ids in place of files.")
@with_client
def import_(client: Client, names: tuple[str, ...], remove: bool, **said: Any) -> None:
    """Store series that were counted elsewhere in a server. For an admin.

    Each file is a JSON result or a b-file, or - for standard input. A b-file of exact counts is
    recognised by its first terms; for any other, the flags say what it holds. A file that fails a
    check, or differs from a stored series, is refused, and the others are still imported.

    \b
    Examples:
      trailmill import docs/series/*.json docs/series/*.txt
      trailmill import residues.txt --model walks --modulus 1000003 --source "cluster run 7"
      trailmill import --remove 5d0c9e6f1b7a42c3
    """

    def store(name: str) -> str:
        try:
            data, source = _read(name)
            outcome = client.import_series(data, source, said)
        except (Refused, InvalidInput) as error:
            raise Refused(f"{printable(name)}: {error}") from None
        series = StoredSeries.from_json(outcome)
        what, origin = counted(series.request.to_record()), series.imported
        if origin is None:
            told = f"this server has counted {what} itself, and agrees"
        elif not outcome["stored"]:
            told = f"{what} is there already, as import {origin.id}, and agrees"
        else:
            told = f"imported {what} as {origin.id}; a fresh count agrees to {origin.checked_steps}"
            if origin.claimed_steps is not None:
                told += f", and the file claims to be confirmed to {origin.claimed_steps}"
        return f"{printable(name)}: {told}"

    def take_out(import_id: str) -> str:
        client.remove_import(import_id)
        return f"Removed {import_id}"

    for_each_job(names, take_out if remove else store)


def _read(name: str) -> tuple[bytes, str]:
    if name == "-" and sys.stdin:
        return within_limit(sys.stdin.buffer.read(MAX_FILE_BYTES + 1)), "standard input"
    return file_to_import(name)
