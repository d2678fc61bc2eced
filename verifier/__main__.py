"""Print `n count` for each length, modulo 2^16."""

import argparse
import logging
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from verifier.method import CheckFailed, count_closed, count_open, highest_middle
from verifier.strips import Strips

MAX_WIDTH = 14  # Of signature.h's MAX_BONDS.
CLOSED = {"polygons": "walks", "closed_trails": "trails"}


def main() -> None:
    parser = argparse.ArgumentParser("python -m verifier", description=__doc__)
    parser.add_argument("model", choices=["walks", "trails", *CLOSED])
    parser.add_argument("steps", type=int)
    parser.add_argument("--widest", type=int, help="the width of the widest strip without caps")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep finished strips, to resume")
    options = parser.parse_args()

    steps, is_closed = options.steps, options.model in CLOSED
    # The strips with caps have two more rows, and widen as the others narrow.
    narrowest = max(highest_middle(steps), (steps // 2 - MAX_WIDTH + 1) // 2)
    widths = range(steps // 4 if is_closed else narrowest, min(steps // 4, MAX_WIDTH) + 1)
    if steps < 0 or not widths:
        parser.error(f"steps must be 0 or more, and need no strip wider than {MAX_WIDTH}")
    balanced = min(max(steps // 6 + 1, widths[0]), widths[-1])
    widest = balanced if options.widest is None else options.widest
    if widest not in widths:
        parser.error(f"for {steps} steps, --widest must be from {widths[0]} to {widths[-1]}")

    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s", datefmt="%X")
    try:
        with TemporaryDirectory() as temporary:
            strips = Strips(
                CLOSED.get(options.model, options.model), options.keep or Path(temporary)
            )
            strips.directory.mkdir(parents=True, exist_ok=True)
            counts = count_closed(strips, steps) if is_closed else count_open(strips, steps, widest)
    except (CheckFailed, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Error: {error}")
    for n, count in enumerate(counts):
        print(n, count)


if __name__ == "__main__":
    main()
