import shlex

import click
import pytest
from click.testing import CliRunner

from app.cli import main


def command_paths(group=main, path=()):
    yield path
    if isinstance(group, click.Group):
        for name in group.list_commands(None):
            yield from command_paths(group.get_command(None, name), (*path, name))


@pytest.mark.parametrize("path", list(command_paths()), ids=" ".join)
def test_every_help_has_an_example_of_its_command(path):
    shown = CliRunner().invoke(main, [*path, "--help"])
    assert shown.exit_code == 0
    assert shlex.join(["trailmill", *path]) in shown.output.partition("Example")[2]
