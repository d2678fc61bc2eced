"""A progress bar on standard error, if that is a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from app.cli.wording import percent, printable, time_left

Show = Callable[[float, str, float | None], None]
"""Takes the fraction done, the stage and the seconds left."""

# Work that ends sooner gets no bar, and does not pay for importing rich.
_DELAY_SECONDS = 0.2


@contextmanager
def progress_bar() -> Iterator[Show]:
    began = time.monotonic()
    draw: Show | None = None
    on_terminal = sys.stderr.isatty()

    def show(fraction: float, stage: str, seconds_left: float | None) -> None:
        nonlocal draw
        if on_terminal and time.monotonic() - began > _DELAY_SECONDS:
            draw = draw or stack.enter_context(_drawn_bar())
            draw(fraction, stage, seconds_left)

    with ExitStack() as stack:
        yield show


@contextmanager
def _drawn_bar() -> Iterator[Show]:
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    console = Console(stderr=True)

    def draw(fraction: float, stage: str, seconds_left: float | None) -> None:
        line = Table.grid(padding=(0, 1))
        line.width = console.width - 3  # An echoed ^C must not wrap, or the bar is left behind.
        line.add_column(width=min(30, console.width // 4))
        line.add_column(ratio=1, no_wrap=True, overflow="ellipsis")
        words = Text(f"{percent(fraction):>4}  {time_left(seconds_left):<11} ")
        line.add_row(ProgressBar(1, fraction), words.append(printable(stage), "dim"))
        live.update(line)

    with Live(console=console, transient=True, redirect_stdout=False) as live:
        yield draw
