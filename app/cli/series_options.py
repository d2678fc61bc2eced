"""The flags that, with a model, name a kind of series."""

from collections.abc import Callable

import click

from worker.problems import CHOICES, OBSERVABLES
from worker.problems.problem import DEFAULTS


def series_options(command: Callable[..., None]) -> Callable[..., None]:
    for field in "observable", *reversed(DEFAULTS):
        choices = click.Choice(CHOICES.get(field) or list(OBSERVABLES))
        command = click.option(f"--{field}", type=choices)(command)
    return command
