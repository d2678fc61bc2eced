"""Print `n count` for each length, modulo 2^16."""

import argparse
import logging
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NoReturn

from verifier.boxes import LATTICES, MAX_STEPS, count_in_boxes
from verifier.method import CheckFailed, count_closed, count_open, highest_middle
from verifier.strips import Strips

MAX_WIDTH = 14  # Of signature.h's MAX_BONDS.
CLOSED = {"polygons": "walks", "closed_trails": "trails"}

_Method = Callable[[Strips], list[Any]]


def main() -> None:
    parser = argparse.ArgumentParser("python -m verifier", description=__doc__)
    parser.add_argument("model", choices=["walks", "trails", *CLOSED])
    parser.add_argument("steps", type=int)
    parser.add_argument("--lattice", choices=LATTICES, default="square")
    parser.add_argument("--ensemble", choices=["bulk", "half_plane", "bridges"], default="bulk")
    parser.add_argument("--observable", choices=["surface_contacts"], help="a count for each m")
    parser.add_argument("--widest", type=int, help="the width of the widest strip without caps")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep finished strips, to resume")
    options = parser.parse_args()
    if options.observable and options.ensemble != "half_plane":
        parser.error("surface_contacts needs --ensemble half_plane")
    is_square_bulk = (options.lattice, options.ensemble) == ("square", "bulk")
    method = (_by_cuts if is_square_bulk else _by_boxes)(options, parser.error)

    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s", datefmt="%X")
    try:
        with TemporaryDirectory() as temporary:
            strips = Strips(
                CLOSED.get(options.model, options.model), options.keep or Path(temporary)
            )
            strips.directory.mkdir(parents=True, exist_ok=True)
            counts = method(strips)
    except (CheckFailed, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Error: {error}")
    for n, count in enumerate(counts):
        print(n, *(count if options.observable else [count]))


def _by_cuts(options: argparse.Namespace, refuse: Callable[[str], NoReturn]) -> _Method:
    steps, is_closed = options.steps, options.model in CLOSED
    # The strips with caps have two more rows, and widen as the others narrow.
    narrowest = max(highest_middle(steps), (steps // 2 - MAX_WIDTH + 1) // 2)
    widths = range(steps // 4 if is_closed else narrowest, min(steps // 4, MAX_WIDTH) + 1)
    if steps < 0 or not widths:
        refuse(f"steps must be 0 or more, and need no strip wider than {MAX_WIDTH}")
    balanced = min(max(steps // 6 + 1, widths[0]), widths[-1])
    widest = balanced if options.widest is None else options.widest
    if widest not in widths:
        refuse(f"for {steps} steps, --widest must be from {widths[0]} to {widths[-1]}")
    if is_closed:
        return partial(count_closed, steps=steps)
    return partial(count_open, steps=steps, widest=widest)


def _by_boxes(options: argparse.Namespace, refuse: Callable[[str], NoReturn]) -> _Method:
    steps, lattice, is_closed = options.steps, options.lattice, options.model in CLOSED
    if not 0 <= steps <= MAX_STEPS:
        refuse(f"steps must be from 0 to {MAX_STEPS}")
    if options.ensemble != "bulk" and (is_closed or lattice != "square"):
        refuse(f"{options.ensemble} is for walks and trails on the square lattice")
    if options.widest is not None:
        refuse("--widest is for the square lattice in the bulk")
    ensemble = "loops" if is_closed else options.ensemble
    return lambda strips: count_in_boxes(strips, steps, lattice, ensemble, bool(options.observable))


if __name__ == "__main__":
    main()
