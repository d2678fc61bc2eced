"""`trailmill series`."""

import json
import sys
from pathlib import Path

import click

from app.cli.client import Client
from app.cli.counting_options import FORMATS
from app.cli.output import deliver, output_option
from app.cli.remote import with_client
from app.cli.series_options import series_options
from trailmill.library import StoredSeries
from trailmill.tables import text_table
from trailmill.wording import counted, printable
from worker.enumeration import Enumeration
from worker.enumeration.formats import FormatName, result_as
from worker.errors import InvalidInput
from worker.problems import CHOICES


@click.command()
@click.argument("model", type=click.Choice(CHOICES["model"]), required=False)
@series_options
@click.option("--imports", is_flag=True, help="List every import instead, with its id.")
@click.option("--format", "form", type=FORMATS, help="Of the terms; a list has only json.")
@output_option
@with_client
def series(
    client: Client,
    model: str | None,
    imports: bool,
    form: FormatName | None,
    output: Path | None,
    **kind: str | None,
) -> None:
    """List the longest series of each kind on a server, or print that of one model.

    In a pipe a list has no heading, and tabs separate its columns.

    \b
    Examples:
      trailmill series
      trailmill series --imports
      trailmill series walks --observable end_to_end --format oeis
    """
    wanted = {field: name for field, name in kind.items() if name}
    if model and not imports:
        longest = Enumeration.from_json(client.series(model, **wanted))
        deliver(result_as(longest, form), output)
        return
    if form not in (None, "json"):
        raise InvalidInput(f"--format {form} is for the terms of one model; name it", "format")
    wanted |= {"model": model} if model else {}
    listed = [
        (entry, stored)
        for entry in client.library()["imports" if imports else "series"]
        if wanted.items() <= vars((stored := StoredSeries.from_json(entry)).request).items()
    ]
    if form == "json":
        deliver(json.dumps([entry for entry, _ in listed], indent=2) + "\n", output)
    elif not listed:
        click.echo(f"No {'imports' if imports else 'series'} to list.", err=True)
        deliver("", output)
    else:
        table = (_imports if imports else _longest)([stored for _, stored in listed])
        deliver(_as_text(table, aligned=output is None and sys.stdout.isatty()), output)


def _longest(listed: list[StoredSeries]) -> list[list[object]]:
    rows: list[list[object]] = [["SERIES", "STEPS", "CONFIRMED", "ORIGIN"]]
    for each in listed:
        confirmed = "no" if each.confirmed_steps is None else each.confirmed_steps
        origin = each.imported or "counted here"
        rows.append([each.request.title, each.request.steps, confirmed, origin])
    return rows


def _imports(listed: list[StoredSeries]) -> list[list[object]]:
    rows: list[list[object]] = [["IMPORT", "SERIES", "ORIGIN"]]
    for each in listed:
        assert each.imported
        origin = f"DISPUTED: {each.disputed}; " * bool(each.disputed) + str(each.imported)
        rows.append([each.imported.id, counted(each.request.to_record()), origin])
    return rows


def _as_text(table: list[list[object]], aligned: bool) -> str:
    rows = [[printable(str(cell)) for cell in row] for row in table]
    if aligned:
        return text_table(rows, str.ljust) + "\n"
    return "".join("\t".join(row) + "\n" for row in rows[1:])
