"""The kernel's tallies for a strip: each of its observable's, once for each mark."""

from collections.abc import Iterator

from worker.enumeration._kernel import lib
from worker.enumeration.strips.strip import MARKS, Kind, Strip, tally_number
from worker.problems.observables import Feed

Rule = tuple[int, int, int, int, int]
"""As `tm_rule`: event, row, source, target and factor."""


def tally_count(strip: Strip) -> int:
    return MARKS * len(strip.observed.tallies)


def rules(strip: Strip) -> list[Rule]:
    observed = strip.observed
    found = [
        *_for_marks(lib.TM_NEW_COLUMN, 0, observed.new_column(), range(MARKS)),
        *_for_marks(lib.TM_REVISIT, 0, observed.revisit(), range(MARKS)),
    ]
    for row in () if strip.closed else range(strip.width + 1):
        if marks := _end_marks(strip, row):
            first, second = observed.first_end(row), observed.second_end(row, _edge(strip, row))
            found += _for_marks(lib.TM_FIRST_END, row, first, range(1), marks[0])
            found += _for_marks(lib.TM_SECOND_END, row, second, range(2), marks[1])
    return sorted(found)


def mirrors(strip: Strip) -> list[list[int]]:
    """By the ends still to come, each tally's mirror image."""
    observed = strip.observed
    none = [lib.TM_NO_MIRROR] * tally_count(strip)
    if strip.kind not in (Kind.ALL, Kind.CAPPED, Kind.LOOPS):
        return [none] * 3
    images = [
        tally_number(mark, observed.upside_down(tally))
        for tally in observed.tallies
        for mark in range(MARKS)
    ]
    # A mark spoils the symmetry: of two ends in one column, the upper is met first.
    return [none if strip.kind is Kind.ALL and not strip.closed else images, images, images]


def _for_marks(
    event: int, row: int, feeds: list[Feed], marks: range, added: int = 0
) -> Iterator[Rule]:
    for mark in marks:
        for source, target, factor in feeds:
            if factor:
                yield (
                    event,
                    row,
                    tally_number(mark, source),
                    tally_number(mark + added, target),
                    factor,
                )


def _end_marks(strip: Strip, row: int) -> tuple[int, int] | None:
    """What the first and the second end add to a route's mark if they may lie in this row."""
    top, bottom = row == 0, row == strip.width
    match strip.kind:
        case Kind.ALL:
            return 0, int(top or bottom)
        case Kind.RIM if not (top or bottom):
            return None
        case Kind.RIM | Kind.HANGING:
            return int(bottom), int(bottom)
        case Kind.TOP if not top:
            return None
        case _:
            return 0, 0


def _edge(strip: Strip, row: int) -> int | None:
    """The edge from which the algebra reads a marked route, if its second end is in this row."""
    if strip.kind is Kind.ALL:
        return row if row in (0, strip.width) else None
    return strip.width if strip.kind in (Kind.RIM, Kind.HANGING) else None


def tallies_by_ends_left(strip: Strip) -> tuple[int, int, int]:
    """How many a signature can have, revisits aside."""
    observed, rows = strip.observed, {0, strip.width // 2, strip.width}
    if strip.closed:
        return 1, 0, 0
    ends = [(row, marks) for row in rows if (marks := _end_marks(strip, row))]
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
