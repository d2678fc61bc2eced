"""Flags that several commands share. `Settings.load` checks those of a server."""

import click

host = click.option("--host", metavar="HOST", help="Address to listen on.  [default: 127.0.0.1]")
port = click.option("--port", metavar="PORT", help="Port to listen on.  [default: 8000]")
root_path = click.option(
    "--root-path", metavar="/PREFIX", help="The path at which a proxy shows the server."
)
data_dir = click.option(
    "--data-dir", metavar="DIR", help="The embedded store's directory.  [default: trailmill-data]"
)
redis_url = click.option(
    "--redis-url", metavar="URL", help="An external Redis or Valkey, like redis://HOST:6379/0."
)
require_token = click.option(
    "--require-token", is_flag=True, help="Need a token from every caller, on loopback too."
)
allow_anonymous = click.option(
    "--allow-anonymous", is_flag=True, help="Let other machines in without a token."
)
threads = click.option("--threads", metavar="N", help="Cores to use.  [default: all usable]")
memory = click.option(
    "--memory", metavar="SIZE", help="Memory budget, like 16G.  [default: most of what is usable]"
)
scratch = click.option(
    "--scratch", metavar="DIR", help="For checkpoints, and for states that do not fit in memory."
)
checkpoint_seconds = click.option(
    "--checkpoint-seconds",
    metavar="S",
    help="How often a strip is saved.  [default: as a tenth of its time allows, from 30]",
)
token = click.option(
    "--token",
    envvar="TRAILMILL_TOKEN",
    metavar="TOKEN",
    help="If the server needs one; or set TRAILMILL_TOKEN, which other users cannot see.",
)
