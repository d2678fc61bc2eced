"""The arguments that say what to count, which `count` and `submit` share."""

from collections.abc import Callable, Iterable

import click

from trailmill.counting import make_request
from worker.enumeration import Request, formats
from worker.enumeration.oeis import entry_of
from worker.errors import InvalidInput
from worker.problems import CHOICES, OBSERVABLES, Model
from worker.problems.problem import DEFAULTS

_Command = Callable[..., None]

FORMATS = click.Choice(list(formats.FORMATS))


def _only_one(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> str | None:
    """Otherwise the last would silently replace the others."""
    if len(set(given)) > 1:
        raise click.BadParameter(
            f"a count has one, but got {' and '.join(given)}; run one for each"
        )
    return given[0] if given else None


def _choice(field: str, choices: Iterable[str], help: str) -> Callable[[_Command], _Command]:
    kind = click.Choice(list(choices))
    return click.option(f"--{field}", type=kind, multiple=True, callback=_only_one, help=help)


_PARAMETERS = (
    click.argument("model", type=click.Choice(CHOICES["model"])),
    *(
        _choice(field, CHOICES[field], f"[default: {default}]")
        for field, default in DEFAULTS.items()
    ),
    click.option("--steps", type=int, metavar="N", help="Count up to N steps."),
    click.option(
        "--width", type=int, metavar="M", help="On the square lattice, count up to 4M + 3 steps."
    ),
    click.option("--modulus", type=int, metavar="Q", help="Count modulo Q, from 2 to 2^64."),
    click.option("--components", is_flag=True, help="Add P, Q, R, S, T and C(h,v); implies JSON."),
    _choice("observable", OBSERVABLES, "Sum this over the paths too; a b-file then holds it."),
    click.option("--confirm", is_flag=True, help="Count a second time, another way, and compare."),
    click.option("--format", "form", type=FORMATS, help="Of the counts.  [default: bfile]"),
)


def counting_options(command: Callable[..., None]) -> Callable[..., None]:
    for parameter in reversed(_PARAMETERS):
        command = parameter(command)
    return command


def requested(
    form: str | None,
    model: Model,
    steps: int | None,
    width: int | None,
    modulus: int | None,
    components: bool,
    **fields: object,
) -> Request:
    """Every flag but --format and --width is the field of a Request that has its name."""
    if (steps is None) == (width is None):
        raise InvalidInput("give exactly one of --steps and --width", "steps")
    if components and form not in (None, "json"):
        raise InvalidInput("--components needs --format json", "format")
    fields |= {"modulus": modulus, "components": components}
    request = make_request(model, steps, width, fields)
    if form == "oeis":  # Refused now, and not after the count.
        entry_of(request).modulus_left(request.modulus)
    return request


def note_residues(modulus: int | str | None, form: str) -> None:
    """Modulo 2^64, the first forty or so terms look exact."""
    naming = [name for name, each in formats.FORMATS.items() if each.names_modulus]
    if modulus and form not in naming:
        note = f"Note: these are residues modulo {modulus}, not exact counts"
        click.echo(f"{note}; the formats {', '.join(naming)} say so in the file.", err=True)
