"""`trailmill analyse`."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import click

from app.cli.elsewhere import refuse_idle_flags, result_of, server_options
from app.cli.output import deliver, output_option
from app.cli.plotting import deliver_plots, plots_option, prepare_plots
from trailmill.analysis_summary import summarise
from trailmill.reading_summary import summarise_reading
from worker import analysis
from worker.analysis.basics.progress import OnProgress
from worker.errors import InvalidInput


@click.command()
@click.argument("file", type=click.File("rb"))
@click.option("--column", metavar="C", help="The column or list of terms: a name, or from 1.")
@click.option("--first-n", type=int, metavar="N", help="The first n of a list.  [default: 0]")
@click.option("--step", type=int, metavar="N", help="How n rises in a list.  [default: 1]")
@click.option(
    "--divide-by",
    type=click.File("rb"),
    metavar="FILE",
    help="Analyse the term-by-term ratio to this series.",
)
@click.option("--divisor-column", metavar="C", help="As --column, for that file.")
@click.option("--divisor-first-n", type=int, metavar="N", help="As --first-n, for that file.")
@click.option("--divisor-step", type=int, metavar="N", help="As --step, for that file.")
@click.option("--gamma", metavar="G", help="Assume this exponent, like 43/32, to bias x_c and λ.")
@click.option("--x-c", metavar="X", help="Assume this critical point in the fits and transforms.")
@click.option("--lambda", metavar="L", help="The same, given as λ = 1/x_c.")
@click.option("--delta", metavar="D", help="Assume this correction exponent in the amplitude fits.")
@click.option(
    "--ladder",
    metavar="E,E,…",
    help="Also fit λ with these correction exponents, like 11/16,1,11/8,27/16,2.",
)
@click.option("--nu", metavar="NU", help="Assume this ν, like 3/4, for the distance amplitude.")
@click.option(
    "--weight",
    metavar="T",
    help="Weigh a table's c(n, m) by T^m, like 3 or 1/2. A list 1,2,3 or a range 1:4:1/4 scans λ.",
)
@click.option("--transition", is_flag=True, help="Locate the phase transition of a table.")
@click.option(
    "--extend", type=int, metavar="K", help="Give the ratio methods up to K predicted terms too."
)
@click.option(
    "--order",
    "orders",
    type=int,
    multiple=True,
    metavar="K",
    help="An order of approximants, up to 6; may be repeated.  [default: 1, 2 and 3]",
)
@click.option(
    "--correction-terms",
    type=int,
    metavar="N",
    help="Terms b n^(γ−1−Δ), … to fit.  [default: 1, or 2 if Δ is found to be above 1]",
)
@click.option(
    "--alternating-terms", type=int, metavar="N", help="Terms in (−1)^n to fit.  [default: 1]"
)
@click.option(
    "--alternating-exponent", metavar="E", help="The power of n in the first.  [default: -3/2]"
)
@click.option("--predict", type=int, metavar="N", help="Further terms to predict.  [default: 8]")
@click.option("--last-n", type=int, metavar="N", help="Use only the terms up to n = N.")
@click.option("--force", is_flag=True, help="Accept terms that look rounded, modular or mistyped.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "latex"]),
    default="text",
    help="A summary, everything as JSON, or the estimates for a paper.",
    show_default=True,
)
@plots_option
@output_option
@server_options
def analyse(
    file: BinaryIO,
    force: bool,
    form: str,
    plots: Path | None,
    divide_by: BinaryIO | None = None,
    output: Path | None = None,
    server: str | None = None,
    token: str | None = None,
    label: str | None = None,
    no_wait: bool = False,
    **given: Any,
) -> None:
    """Estimate λ, γ, A and Δ from the series in FILE. A FILE of - is standard input.

    FILE may be a b-file, table, list, power series, OEIS entry or a count's JSON result. The JSON
    or CSV of a count with end_to_end also gives ν, and that of one with a table, such as
    revisits, takes --weight and --transition.

    \b
    Examples:
      trailmill analyse trails.txt --gamma 43/32 --plots figures
      trailmill count walks --steps 39 | trailmill analyse -
      trailmill count walks --steps 39 --observable end_to_end --format json | trailmill analyse -
      trailmill analyse revisits.json --weight 1:4:1/4 --transition
      trailmill analyse trails.txt --server http://localhost:8000 --format latex
    """
    refuse_idle_flags(server, label, no_wait, bool(plots or output or form != "text"))
    data = file.read(analysis.MAX_FILE_BYTES + 1)
    divisor = divide_by.read(analysis.MAX_FILE_BYTES + 1) if divide_by else None
    given["orders"] = list(given["orders"]) or None
    sent = given | {"file": data, "divide_by": divisor, "force": force, "label": label}
    with _naming_flags():
        reading = analysis.read_selected(data, divisor, given, trusted=force)
    options = analysis.Options.from_json(given)
    analysis.require_analysable(reading.series, options)
    prepare_plots(plots)

    heading = summarise_reading(reading.to_json()) + "\n"
    if form == "text" and not (output or no_wait):  # first, so that a misreading is not waited out
        click.echo(heading, nl=False)
        heading = ""
    result: dict[str, Any] | None
    if not server:
        result = _here(reading.series, options)
    elif (result := _on_server(server, token, file, sent, no_wait, form, output)) is None:
        return
    deliver(_written(result | {"reading": reading.to_json()}, form, heading), output)
    deliver_plots(result, plots)


def _here(series: analysis.Series, options: analysis.Options) -> dict[str, Any]:
    processes = 1
    if options.scanned_weights:
        from worker.enumeration import Machine  # which loads the kernel

        processes = Machine.detect().cores
    with _progress_bar() as on_progress:
        return analysis.analyse(series, options, on_progress, processes=processes)


def _on_server(
    server: str,
    token: str | None,
    file: BinaryIO,
    sent: dict[str, Any],
    no_wait: bool,
    form: str,
    output: Path | None,
) -> dict[str, Any] | None:
    # These load the HTTP client and the kernel.
    from app.cli.client import Client
    from trailmill.sources import name_of

    client = Client(server, token)
    job = client.submit_analysis(sent, name_of(str(getattr(file, "name", "-"))))
    return result_of(client, job, no_wait, form, output)


def _written(result: dict[str, Any], form: str, heading: str) -> str:
    if form == "json":
        return json.dumps(result, indent=2, allow_nan=False) + "\n"
    if form == "text":
        return heading + summarise(result)
    from trailmill.analysis_latex import analysis_to_latex  # which loads the kernel

    return analysis_to_latex(result)


@contextmanager
def _naming_flags() -> Iterator[None]:
    try:
        yield
    except InvalidInput as error:
        option = error.option or error.field
        if option is None or option == "series":
            raise
        raise InvalidInput(f"{error} (see --{option.replace('_', '-')})", error.field) from None


@contextmanager
def _progress_bar() -> Iterator[OnProgress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1)
        yield lambda fraction, stage: bar.update(task, completed=fraction, description=stage)
