"""`trailmill token`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from app.cli import options
from app.cli.startup import importing

if TYPE_CHECKING:
    from worker.jobs.tokens import Tokens


@click.group()
def token() -> None:
    """Make, list and revoke access tokens.

    Run it where the server's data is, whether or not the server is running.

    \b
    Example:
      trailmill token create ada --admin
    """


@token.command()
@click.argument("name")
@click.option("--admin", is_flag=True, help="May cancel or delete any job, purge and import.")
@options.data_dir
@options.redis_url
def create(name: str, admin: bool, **flags: str | None) -> None:
    """Print a new token for NAME. It cannot be shown again.

    \b
    Example:
      export TRAILMILL_TOKEN=$(trailmill token create ada)
    """
    with _tokens(flags, may_create=True) as tokens:
        click.echo(tokens.create(name, admin=admin))


@token.command()
@click.argument("name")
@options.data_dir
@options.redis_url
def revoke(name: str, **flags: str | None) -> None:
    """Revoke NAME's token at once. Their jobs go on.

    \b
    Example:
      trailmill token revoke ada
    """
    with _tokens(flags) as tokens:
        tokens.revoke(name)


@token.command("list")
@options.data_dir
@options.redis_url
def list_tokens(**flags: str | None) -> None:
    """List the tokens: name, role and time of making.

    \b
    Example:
      trailmill token list --data-dir ~/trailmill-data
    """
    with _tokens(flags) as tokens:
        for entry in tokens.all():
            role = "admin" if entry.admin else "user"
            click.echo(f"{entry.name}\t{role}\t{entry.created_at:%Y-%m-%dT%H:%M:%SZ}")


@contextmanager
def _tokens(flags: dict[str, str | None], may_create: bool = False) -> Iterator["Tokens"]:
    with importing():
        from app.serving.embedded_store import store_of
        from worker.jobs.tokens import Tokens
        from worker.settings import Settings

    settings = Settings.load(**flags)
    if settings.redis_url:
        yield Tokens(settings.redis_url)
        return
    if not settings.data_dir.exists():
        where = settings.data_dir.resolve()
        if not may_create:
            raise click.ClickException(f"{where} does not exist; give the server's --data-dir")
        click.echo(f"Making the data directory {where}; serve it with --data-dir.", err=True)
    with store_of(settings.data_dir) as url:
        yield Tokens(url)
