"""How many states a strip has, counted without running it.

The signatures of a boundary are counted row by row, by the fewest vertical bonds that a route
through them can have. Those within a layer's limit are its states, and what they have to spare is
the length of their polynomials.

It is made for the square grid. On another it counts the rows that have a slot, and cost_model.py
corrects it.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from math import ceil, erfc, sqrt
from typing import NamedTuple

from worker.enumeration._kernel import lib
from worker.enumeration.strips.strip import Kind, Strip
from worker.enumeration.strips.tallies import tallies_by_ends_left
from worker.problems.grids import GRIDS

# A polynomial in the cost is an integer, with this many bits to a coefficient.
_BITS = 64
_MOST_COST = 144
# Each gap is charged one bond of the past. The ends and the kink save about this many.
_SAVED_BONDS = 2
# In a typical coefficient. Without ends to place, a past has the choices of so many bonds fewer.
_BYTES_PER_BOND = 0.15
_BONDS_FOR_THE_ENDS = 25
# A boundary in the middle of a site has more signatures: for trails, by this factor for each row.
_IN_A_SITE = 1.33
_IN_A_SITE_CROSSING = 1.07
# The columns that it takes to close a signature, for each of its bonds.
_CLOSING_COLUMNS = 1.3
_CLOSING_COLUMNS_CROSSING = 1.5
_CLOSING_A_LOOP = 1.3
# What is left of a closed strip's visits once mirror images are dropped in mid-column.
_WITHOUT_IMAGES = 0.8
# In doubt, expect the longer window, whose groups need more memory.
_PATTERNS_OVERCOUNTED = 1.1
# With few horizontal bonds, a signature has at most this many cut bonds for each of them.
_CUT_BONDS_PER_HORIZONTAL = 0.55
_RECORD_HEADER_BYTES = 2
_DIGIT_BYTES = 6
# Most exact coefficients are well below the typical one, so a residue's byte counts for more.
_RESIDUE_WEIGHT = 1.7
_LENGTH_BYTES = 0.9
_BAND_TRACKS = 8
_LAYERS_SAMPLED = 12


@dataclass
class Census:
    visits: float = 0
    """The states that the sweep makes."""
    families: float = 0
    """The sets of them that differ only in their pattern."""
    summed_bytes: float = 0
    """Those of their coefficients, in every track."""
    column_bytes: float = 0
    """The states between two windows of the fullest layer."""
    waiting_bytes: float = 0
    """Those that then wait for later layers."""
    group_bytes: float = 0
    """The largest group's part of the column."""
    table_entries: float = 0
    blocks: float = 0
    """The most that wait at once. Their labels stay in memory."""
    capped_bytes: float = 0
    """The states with a bottom cap, which wait until every shorter cap is done."""


class _Signatures(NamedTuple):
    """By a limit on their cost: how many are within it, their cut bonds, and their powers."""

    within: list[int]
    bonds: list[int]
    powers: list[int]


def take_census(strip: Strip) -> Census:
    census, rows = Census(), _rows(strip)
    between = (1 + GRIDS[strip.grid].alternate_right,) * (rows - 1 - strip.caps)
    if strip.crossing and GRIDS[strip.grid].diagonals:  # A row may hold two strands.
        between = (0, *(gap for _ in between for gap in (1, 0)))
    gaps = (0,) * (strip.caps >= 1) + between + (0,) * (strip.caps == 2)
    signatures = _signatures(strip.crossing, gaps, strip.kind in (Kind.RIM, Kind.TOP))
    leading_in = strip.max_horizontal + strip.max_vertical * GRIDS[strip.grid].diagonals
    listed = min(len(gaps) + 1, leading_in + 1 + 2 * strip.caps)
    patterns = _signatures(strip.crossing, (1,) * listed, dense=True)
    tallies = tallies_by_ends_left(strip)
    phases = range(1 if strip.closed else 3)
    # Patterns are listed as if the deepest gaps were flat.
    height = min(strip.max_vertical + (1 + strip.caps) * rows // 3, _MOST_COST - 1)
    tables = 2 if strip.crossing else 1
    lists = [(_tied_fraction(strip, ends_left, rows), patterns[ends_left]) for ends_left in phases]
    census.table_entries = tables * sum(fraction * each.bonds[height] for fraction, each in lists)
    window = _window_rows(strip, max(fraction * each.within[height] for fraction, each in lists))
    for ends_left in phases:
        _add_layers(census, strip, signatures[ends_left], ends_left, tallies[ends_left], window)
    return census


def _add_layers(
    census: Census, strip: Strip, signatures: _Signatures, ends_left: int, tallies: int, window: int
) -> None:
    rows, most = _rows(strip), strip.max_vertical + _SAVED_BONDS
    if not signatures.within[most]:
        return
    bonds = signatures.bonds[most] / signatures.within[most]
    affordable, bonds = _affordable(strip, bonds)
    tied = _tied_fraction(strip, ends_left, bonds)
    closing = bonds * (_CLOSING_COLUMNS_CROSSING if strip.crossing else _CLOSING_COLUMNS)
    closing *= _CLOSING_A_LOOP if strip.closed else 1
    # With no end behind it, a route has an even h, and a v of known parity.
    is_even = strip.closed or ends_left == 2
    layers_met = 0.5 if is_even and strip.kind is not Kind.LOOPS else 1
    longest = ceil((strip.modulus - 1).bit_length() / 8) if strip.modulus else float("inf")
    packed_residue = _RESIDUE_WEIGHT * (longest + _LENGTH_BYTES)
    in_a_site = _IN_A_SITE_CROSSING**rows if strip.crossing else _IN_A_SITE
    steps = (rows + 1) * in_a_site * layers_met
    if strip.closed and strip.kind is Kind.ALL and not GRIDS[strip.grid].diagonals:
        steps *= _WITHOUT_IMAGES
    fullest = fullest_band = longer_caps = most_blocks = capped_blocks = 0.0
    # Where revisits are told apart, a signature has one more number of them for each spare bond.
    revisits = bool(strip.observed.revisit()) and strip.crossing
    spacing = ceil(strip.max_horizontal / _LAYERS_SAMPLED) or 1
    for charge in range((spacing + 1) // 2, strip.max_horizontal + 1, spacing):
        limit = min(most, int(strip.max_bonds + _SAVED_BONDS - charge - bonds / 2))
        if limit < 0 or not signatures.within[limit]:
            break
        # It takes a few columns to reach every signature, and to close one.
        fraction = affordable * tied * min(1, charge / (1.2 * bonds))
        fraction *= min(1, (strip.max_horizontal - charge + 1) / closing)
        powers = signatures.powers[limit] / signatures.within[limit]
        states = fraction * tallies * signatures.within[limit] * (1 + revisits * powers)
        size = max(1, _BYTES_PER_BOND * (charge + limit - _BONDS_FOR_THE_ENDS * strip.closed))
        packed = powers * min(size, packed_residue) / (2 if is_even else 1)
        # Unpacked, a residue takes a whole word, and only closed strips leave out the zeros.
        unpacked = powers * min(size, max(longest, _DIGIT_BYTES)) / (2 if strip.closed else 1)
        layers, tracks, all_tracks = _caps(strip, max(0, charge - 0.6 * bonds))
        visits = spacing * steps * states * (layers + (all_tracks - 1) / _BAND_TRACKS)
        census.visits += visits
        census.families += visits * min(1, 2 ** (rows - 1) / (tied * signatures.within[limit]))
        census.summed_bytes += spacing * steps * states * all_tracks * unpacked
        layer_bytes = states * (tracks * packed + _RECORD_HEADER_BYTES)
        fullest = max(fullest, layer_bytes)
        fullest_band = max(fullest_band, states * min(tracks, _BAND_TRACKS) * unpacked)
        longer_caps += spacing * layers_met * layer_bytes
        blocks = min(states, affordable * 2 ** (rows - 1)) * (1 + (tracks - 1) / _BAND_TRACKS)
        most_blocks = max(most_blocks, blocks)
        capped_blocks += spacing * layers_met * blocks
    census.column_bytes += in_a_site * fullest
    census.group_bytes += in_a_site * fullest_band * (bonds / rows) ** max(0, rows - window)
    # A state waits as many layers as it has bonds. Of two mirror images, only one does.
    is_mirrored = strip.kind is Kind.ALL and (strip.closed or ends_left > 0)
    census.waiting_bytes += fullest * bonds * layers_met / (2 if is_mirrored else 1)
    census.capped_bytes += longer_caps / 2 * (strip.caps == 2)
    # The families of every number of ends share their blocks.
    blocks = most_blocks * bonds * layers_met + capped_blocks / 2 * (strip.caps == 2)
    census.blocks = max(census.blocks, blocks)


def _rows(strip: Strip) -> int:
    """Those that have a slot."""
    return strip.width // (1 + GRIDS[strip.grid].alternate_right) + 1 + strip.caps


def _affordable(strip: Strip, bonds: float) -> tuple[float, float]:
    """The fraction of the signatures that the limit on h allows, and their cut bonds."""
    if not strip.counts_every_path:
        return 1, bonds
    most = _CUT_BONDS_PER_HORIZONTAL * (strip.max_horizontal + 1)
    # The cut bonds of all signatures are about normal.
    spread = 0.45 * sqrt(_rows(strip))
    return erfc((bonds - most) / spread / sqrt(2)) / 2, min(bonds, most)


def _tied_fraction(strip: Strip, ends_left: int, bonds: float) -> float:
    """What is left of the signatures once two ends to come are tied together."""
    return min(1, max(2 / bonds, 0 if strip.crossing else 0.5)) if ends_left == 2 else 1


def _window_rows(strip: Strip, patterns: float) -> int:
    """A column's steps are divided evenly."""
    longest: int = lib.tm_longest_window(int(patterns / _PATTERNS_OVERCOUNTED), strip.crossing)
    steps = _rows(strip) + 1
    return ceil(steps / ceil(steps / longest))


def _caps(strip: Strip, room: float) -> tuple[float, float, float]:
    """With room for so many bonds of caps: the layers, the tracks of one, and those of all."""
    if strip.kind is Kind.LOOPS:
        return room + 1, strip.max_horizontal, (room + 1) * (strip.max_horizontal - room / 2)
    if strip.caps == 2:
        # Two caps leave more of the short routes unreachable than `fraction` allows for.
        return 0.7 * room / 2 + 1, room + 1, 0.7 * (room / 2 + 1) ** 2 + 0.3
    return (1.5, room + 1, room + 1) if strip.caps else (1, 1, 1)


@lru_cache(maxsize=1024)
def _signatures(
    crossing: bool, gaps: tuple[int, ...], ends_on_rim: bool = False, dense: bool = False
) -> list[_Signatures]:
    """By the ends still to come. `dense` counts patterns: no empty row, and no cost of the past."""
    # By the joins that are open and the ends promised: how many ways, and their cut bonds.
    ways: dict[tuple[int, int], list[int]] = {}
    totals = [[0, 0] for _ in range(3)]
    for row, gap in enumerate((*gaps, 0)):
        after = defaultdict(lambda: [0, 0], {} if dense else {k: [*v] for k, v in ways.items()})
        if row == 0 or not dense:
            ways.setdefault((0, 0), [0, 0])[0] += 1
        to_the_rim = min(row, len(gaps) - row) if ends_on_rim else 0
        for (depth, ends), (count, bonds) in ways.items():
            for next_depth, next_ends, factor in (
                (depth + 1, ends, depth < len(gaps) - row),
                (depth - 1, ends, depth if crossing else depth > 0),
                (depth, ends + 1, (ends < 2) << _BITS * to_the_rim),
            ):
                if factor:
                    finished = [totals[next_ends]] if next_depth == 0 else []
                    for sums in after[next_depth, next_ends], *finished:
                        sums[0] += factor * count
                        sums[1] += factor * (bonds + count)
        ways = {
            (depth, ends): [part << _BITS * gap * (depth + (not dense)) for part in sums]
            for (depth, ends), sums in after.items()
        }
    return [
        _Signatures(_cumulative(count), _cumulative(bonds), [*accumulate(_cumulative(count))])
        for count, bonds in totals
    ]


def _cumulative(polynomial: int) -> list[int]:
    size = _BITS // 8 * _MOST_COST
    return [*accumulate(memoryview((polynomial % 256**size).to_bytes(size, "little")).cast("Q"))]
