"""Any lattice, and paths at a wall, by the finite-lattice method. It cuts no path into pieces.

Each path fills one smallest box. box.c sweeps a box the long way, so that the boundary is short,
and one run counts the paths of all the boxes with the same width.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from verifier.strips import Strips

# The steps from (x, y), by x + y modulo the period. Where there are none, there is no site.
LATTICES = {
    "square": [[(1, 0), (-1, 0), (0, 1), (0, -1)]],
    "honeycomb": [[(1, 0), (-1, 0), (0, 1)], [(1, 0), (-1, 0), (0, -1)]],
    "triangular": [[(2, 0), (-2, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)], []],
}
MAX_STEPS = 180  # box.c keeps distances and the numbers of lines in bytes.

LOW, HIGH, FAR, NEAR, MAY_END, MAY_START, WALL = (1 << bit for bit in range(7))  # As in box.c.


class Box(NamedTuple):
    """It is measured in cells, which are one period wide and one row high."""

    is_tall: bool  # It is swept along y, or else along x.
    width: int
    shortest: int
    longest: int


def count_in_boxes(
    strips: Strips, steps: int, lattice: str, ensemble: str, by_contacts: bool = False
) -> list[Any]:
    """For each length, its count or a list of them. The ensemble may also be "loops"."""
    kind = {"bulk": "undirected", "loops": "loops"}.get(ensemble, "directed")
    powers = steps // 16 * 16 + 16
    counts = np.zeros((powers + 1, powers), np.uint16)
    for box in boxes(lattice, ensemble, (steps + 1) // 2 if kind == "loops" else steps):
        numbers = (str(int(number)) for number in (by_contacts, steps, *box))
        name = "-".join([strips.model, lattice, ensemble, *numbers])
        sites = np.array(list(sites_of(box, lattice, ensemble, by_contacts)), np.int32)
        found = strips.run(["box"], powers, [kind, steps], name, sites.tobytes())
        counts += found.view(np.uint16)
    if by_contacts:
        counts = counts[1:]  # The first visit ends no step.
    if kind == "undirected":  # Two directions, shared among the sites of a unit cell.
        counts *= 2 // sum(map(bool, LATTICES[lattice]))
    counts[0, 0] = kind != "loops"
    if ensemble == "bridges":  # One step up, and then from the bottom of a box to its top.
        counts[0, 1:] = counts[0, :-1]
    return [counts[slice(n + 1) if by_contacts else 0, n].tolist() for n in range(steps + 1)]


def boxes(lattice: str, ensemble: str, steps: int) -> Iterator[Box]:
    """All that paths of this many steps can cross. A loop has to come back as well."""
    period = len(LATTICES[lattice])
    # Crossing a box of width × width cells takes width × (period + 1) − period + 1 of this.
    reach = steps * max(abs(dx) + abs(dy) for dx, dy in LATTICES[lattice][0])
    for width in range((reach + period - 1) // (period + 1) + 1):
        yield Box(False, width, width, steps)
        if ensemble == "bridges":  # The end must know which row is the top.
            yield from (Box(True, width, top, top) for top in range(width + 1, reach - width + 1))
        else:
            yield Box(True, width, width + 1, steps)


def sites_of(box: Box, lattice: str, ensemble: str, by_contacts: bool) -> Iterator[list[int]]:
    """Each as box.c's `Site`, in the order of the sweep."""
    moves, period = LATTICES[lattice], len(LATTICES[lattice])
    right, top = (box.width, box.longest) if box.is_tall else (box.longest, box.width)
    points = product(range((right + 1) * period), range(top + 1))
    sites = [(x, y) for x, y in points if moves[(x + y) % period]]
    if box.is_tall:
        sites.sort(key=lambda site: site[1])
    numbers = {site: number for number, site in enumerate(sites)}
    for x, y in sites:
        across, along = (x // period, y) if box.is_tall else (y, x // period)
        is_a = {
            LOW: across == 0,
            HIGH: across == box.width,
            FAR: along >= box.shortest,
            NEAR: along == 0,
            MAY_END: ensemble != "bridges" or y == top,
            MAY_START: y == 0,
            WALL: by_contacts and y == 0,
        }
        flags = sum(flag for flag, holds in is_a.items() if holds)
        neighbours = [numbers.get((x + dx, y + dy), -1) for dx, dy in moves[(x + y) % period]]
        yield [x if box.is_tall else y, flags, *neighbours, *[-1] * (6 - len(neighbours))]
