"""`trailmill check`."""

import json
from typing import BinaryIO

import click

from trailmill import bounds
from trailmill.wording import printable
from worker.enumeration import CheckFailed
from worker.errors import InvalidInput

_MOST_BYTES = 2**24


@click.command()
@click.argument("file", type=click.File("rb"))
def check(file: BinaryIO) -> None:
    """Redo the exact arithmetic of a saved bound. A FILE of - is standard input.

    It says what it has and has not checked. It exits with 1 if the bound does not hold, or if FILE
    is not the JSON result of `trailmill bound`.

    \b
    Example:
      trailmill bound walks --span 8 --format json | trailmill check -
    """
    try:
        sentences = bounds.check(_read(file))
    except (CheckFailed, InvalidInput) as error:
        raise CheckFailed(printable(str(error))) from None
    click.echo("\n".join(sentences))


def _read(file: BinaryIO) -> dict[str, object]:
    try:
        data = json.loads(file.read(_MOST_BYTES))
    except (OSError, ValueError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise InvalidInput("this is not a JSON object; save the bound with --format json")
    return data
