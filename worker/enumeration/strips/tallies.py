"""The kernel's tallies for a strip: its observable's, for each mark, kind of cap and phase."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from worker.enumeration._kernel import lib
from worker.enumeration.strips.strip import MARKS, Kind, Strip
from worker.problems.grids import GRIDS
from worker.problems.observables import Feed

Rule = tuple[int, int, int, int, int]
"""As `tm_rule`: event, row, source, target and factor."""


class Tally(NamedTuple):
    observed: int
    """The observable's own number for it."""
    mark: int
    top_kind: int
    bottom_kind: int
    phase: int
    """Last, as the kernel keeps it in the lowest bit."""


@lru_cache(maxsize=256)
def numbered(strip: Strip) -> dict[Tally, int]:
    """In the kernel's order."""
    grid = GRIDS[strip.grid]
    top, bottom = (grid.cap_kinds if strip.caps > side else 1 for side in (0, 1))
    # Between two caps nothing is marked, and their kinds need the room.
    sizes = len(strip.observed.tallies), MARKS if bottom == 1 else 1, top, bottom, grid.phases
    return {Tally(*each): number for number, each in enumerate(product(*map(range, sizes)))}


def rules(strip: Strip) -> list[Rule]:
    numbers = numbered(strip)
    return sorted(
        (event, row, numbers[source], numbers[target], factor)
        for event, row, source, target, factor in (*_observations(strip), *_caps(strip))
        if factor and target in numbers
    )


def mirrors(strip: Strip) -> list[list[int]]:
    """By the ends still to come, each tally's mirror image."""
    numbers, grid, observed = numbered(strip), GRIDS[strip.grid], strip.observed
    none = [lib.TM_NO_MIRROR] * len(numbers)
    if strip.kind not in (Kind.ALL, Kind.CAPPED, Kind.LOOPS) or grid.diagonals:
        return [none] * 3
    images = [
        numbers[
            Tally(
                observed.upside_down(tally.observed),
                tally.mark,
                tally.bottom_kind,
                tally.top_kind,
                grid.mirrored_phase(tally.phase, strip.width),
            )
        ]
        for tally in numbers
    ]
    # A mark spoils the symmetry: of two ends in one column, the upper is met first.
    return [none if strip.kind is Kind.ALL and not strip.closed else images, images, images]


_Change = tuple[int, int, Tally, Tally, int]


def _observations(strip: Strip) -> Iterator[_Change]:
    observed = strip.observed
    others = [tally for tally in numbered(strip) if tally.observed == 0]

    def fed(
        event: int, row: int, feeds: list[Feed], like: Tally, added: int = 0
    ) -> Iterator[_Change]:
        for source, target, factor in feeds:
            yield (
                event,
                row,
                Tally(source, *like[1:]),
                Tally(target, like.mark + added, *like[2:]),
                factor,
            )

    for like in others:
        yield from fed(lib.TM_NEW_COLUMN, 0, observed.new_column(), like)
        yield from fed(lib.TM_REVISIT, 0, observed.revisit(), like)
    for row in () if strip.closed else range(strip.width + 1):
        first, visit = observed.first_end(row), observed.visit(row)
        for like in others:
            yield from fed(lib.TM_VISIT, row, visit, like)
            if marks := _end_marks(strip, row, like.phase):
                if like.mark == 0:
                    yield from fed(lib.TM_FIRST_END, row, first, like, marks[0])
                if like.mark < 2 and (like.mark + marks[1] or strip.kind is not Kind.RISING):
                    second = observed.second_end(row, _edge(strip, row), like.mark)
                    yield from fed(lib.TM_SECOND_END, row, second, like, marks[1])


def _caps(strip: Strip) -> Iterator[_Change]:
    """A cap's kind is set once, so a route with two caps on one side is lost."""
    grid = GRIDS[strip.grid]
    for side, field in enumerate(("top_kind", "bottom_kind")[: strip.caps * (grid.cap_kinds > 1)]):
        for tally in numbered(strip):
            if getattr(tally, field) == 0:
                colour = (side * strip.width + tally.phase) % grid.phases
                yield lib.TM_CAP_CLOSES, side, tally, tally._replace(**{field: colour}), 1
                yield lib.TM_POINT_CAP, side, tally, tally._replace(**{field: 1}), grid.diagonals


def _end_marks(strip: Strip, row: int, phase: int = 0) -> tuple[int, int] | None:
    """What the first and the second end add to a route's mark if they may lie at this site."""
    sides = GRIDS[strip.grid].sides(row + phase)
    top, bottom = row == 0 and sides.up, row == strip.width and sides.down
    match strip.kind:
        case Kind.ALL:
            return 0, int(top or bottom)
        case Kind.RIM if not (top or bottom):
            return None
        case Kind.RIM | Kind.RISING | Kind.HANGING:
            return int(bottom), int(bottom)
        case Kind.TOP if not top:
            return None
        case _:
            return 0, 0


def _edge(strip: Strip, row: int) -> int | None:
    """The edge from which the algebra reads a marked route, if its second end is in this row."""
    if strip.kind is Kind.ALL:
        return row if row in (0, strip.width) else None
    return strip.width if strip.kind in (Kind.RIM, Kind.RISING, Kind.HANGING) else None


def tallies_by_ends_left(strip: Strip) -> tuple[int, int, int]:
    """How many a signature can have, revisits aside."""
    observed, rows = strip.observed, {0, strip.width // 2, strip.width}
    if strip.closed:
        return 1, 0, 0
    sites = product(rows, range(GRIDS[strip.grid].phases))
    ends = [(row, marks) for row, phase in sites if (marks := _end_marks(strip, row, phase))]
    between = {
        (marks[0], feed.target)
        for row, marks in ends
        for feed in observed.first_end(row)
        if not feed.source
    }
    between |= {
        (mark, feed.target)
        for mark, tally in between
        for feed in observed.new_column()
        if feed.source == tally
    }
    after = {
        (mark + marks[1], feed.target)
        for row, marks in ends
        for feed in observed.second_end(row, _edge(strip, row))
        for mark, tally in between
        if feed.source == tally
    }
    return len(after), len(between), 1
