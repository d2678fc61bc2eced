"""A progress bar: under a notebook's cell, or on standard error if that is a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module

from trailmill.wording import advance, percent, printable, time_left

Show = Callable[[float, str, float | None], None]
"""Takes the fraction done, the stage and the seconds left."""

Progress = bool | Show
"""Whether to draw a bar, or a function to call in its place."""

# Work that ends sooner gets no bar, and does not pay for importing rich.
_DELAY_SECONDS = 0.2
# Each redrawing in a notebook is a message to the browser.
_NOTEBOOK_REDRAW_SECONDS = 0.2
# How much the prediction counts for in the ETA, beside the pace seen, as a fraction of the work.
_TRUST_IN_PREDICTION = 0.05


class Pace:
    """Adds the time left to the progress of work that begins now."""

    def __init__(self, show: Show, predicted_seconds: float) -> None:
        self._show, self._predicted = show, predicted_seconds
        self._began, self._spared = time.monotonic(), 0.0

    def spare(self, fraction: float) -> None:
        """So much came from a checkpoint, and says nothing of the pace."""
        self._spared += fraction

    def report(self, fraction: float, stage: str) -> None:
        spent = time.monotonic() - self._began + _TRUST_IN_PREDICTION * self._predicted
        pace = spent / (max(fraction - self._spared, 0) + _TRUST_IN_PREDICTION)
        self._show(fraction, stage, (1 - fraction) * pace)


def can_draw() -> bool:
    return _in_notebook() or sys.stderr.isatty()


def _show_nothing(fraction: float, stage: str, seconds_left: float | None) -> None:
    pass


@contextmanager
def progress_bar(progress: Progress = True, otherwise: Show = _show_nothing) -> Iterator[Show]:
    """`otherwise` stands in for a bar that is wanted where none can be drawn."""
    began = time.monotonic()
    draw: Show | None = None

    def show(fraction: float, stage: str, seconds_left: float | None) -> None:
        nonlocal draw
        if time.monotonic() - began > _DELAY_SECONDS:
            draw = draw or stack.enter_context(
                _notebook_bar() if _in_notebook() else _terminal_bar()
            )
            draw(fraction, stage, seconds_left)

    with ExitStack() as stack:
        if callable(progress):
            yield progress
        elif progress:
            yield show if can_draw() else otherwise
        else:
            yield _show_nothing


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _notebook_bar() -> Iterator[Show]:
    """Plain HTML that is updated in place, which needs no widgets."""
    from html import escape

    display = import_module("IPython.display").display
    handle = display({"text/plain": ""}, raw=True, display_id=True)
    drawn_at = 0.0

    def draw(fraction: float, stage: str, seconds_left: float | None) -> None:
        nonlocal drawn_at
        if time.monotonic() - drawn_at < _NOTEBOOK_REDRAW_SECONDS:
            return
        drawn_at = time.monotonic()
        words = advance(fraction, stage, seconds_left)
        bar = f'<progress value="{fraction:.3f}"></progress> {escape(words)}'
        handle.update({"text/html": bar, "text/plain": printable(words)}, raw=True)

    try:
        yield draw
    finally:
        handle.update({"text/html": "", "text/plain": ""}, raw=True)


@contextmanager
def _terminal_bar() -> Iterator[Show]:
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
