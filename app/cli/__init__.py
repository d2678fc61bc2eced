"""The `trailmill` command. Each subcommand is a module, imported only when it is used."""

import keyword
import os
from importlib import import_module
from typing import Any

import click

try:
    from trailmill import InvalidInput, TrailmillError, __version__
except ImportError as error:  # A worker.py on PYTHONPATH hides ours.
    raise SystemExit(f"Error: {error}") from None

from app.cli import output
from app.cli.startup import importing

# The command `name` is the click command of that name in app/cli/name.py.
COMMANDS = (
    "serve",
    "count",
    "analyse",
    "bound",
    "check",
    "submit",
    "status",
    "result",
    "cancel",
    "jobs",
    "series",
    "import",
    "delete",
    "purge",
    "token",
    "backup",
    "repair",
    "api",
    "worker",
)
ALIASES = {"analyze": "analyse"}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = ALIASES.get(cmd_name, cmd_name)
        if name not in COMMANDS:
            return None
        name += "_" * keyword.iskeyword(name)
        with importing():
            command: click.Command = getattr(import_module(f"app.cli.{name}"), name)
        return command

    def main(self, *args: Any, **kwargs: Any) -> Any:
        with output.guarded_streams():
            try:
                return super().main(*args, **kwargs)
            except output.OutputFailed as error:  # Of --help or --version, which precede `invoke`.
                click.echo(f"Error: {error}", err=True)
                raise SystemExit(1) from None

    def invoke(self, ctx: click.Context) -> Any:
        """Our own errors become one line. Bad input exits with 2, as click's usage errors do."""
        try:
            try:
                return super().invoke(ctx)
            finally:
                output.settle_standard_output()
        except TrailmillError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2 if isinstance(error, InvalidInput) else 1)
        except KeyboardInterrupt:
            click.echo("\nInterrupted.", err=True)
            ctx.exit(130)


def _show_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        from worker.commit import source_commit

        commit = source_commit()
        click.echo(f"trailmill, version {__version__}" + f"\ncommit {commit}" * bool(commit))
        ctx.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    expose_value=False,
    is_eager=True,
    callback=_show_version,
    help="Show the version, and the commit if it is known.",
)
def main() -> None:
    """Count self-avoiding walks, trails and polygons on a lattice, and analyse the series.

    \b
    Example:
      trailmill count trails --steps 31
    """
    # We run our own threads. OpenBLAS's would each take address space, which `ulimit -v` counts.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
