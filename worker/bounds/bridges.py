"""B_L(x), the sum of x^steps over the bridges of span L, from the routes across a strip."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from worker.bounds.exact import Enclosure
from worker.bounds.kernel import Dense, Order
from worker.bounds.tails import Summation
from worker.problems import Problem


class Pass(NamedTuple):
    """One sum of the kernel's. It is the unit of work that a checkpoint remembers."""

    span: int
    x: float
    tolerance: float
    order: Order


Sum = tuple[Enclosure, float]
"""What is proved of a value, and what it most likely is."""


def orders(problem: Problem, *, second_way: bool = False) -> list[Order]:
    """Between them they count each bridge once. A mirror exchanges the two orders of the ends.

    The second way puts the ends in the other order and has other windows, so that its states and
    its sums are different ones.
    """
    diagonals = problem.lattice.grids[0].diagonals
    rows = second_way * (4 if diagonals else 6)
    if diagonals:
        return [Order(1, 1, second_way, rows), Order(0, 1, not second_way, rows)]
    return [Order(1, 2, second_way, rows)]


def bridges(
    problem: Problem,
    span: int,
    x: float,
    tolerance: float,
    run: Callable[[Problem, Pass], Sum],
    *,
    second_way: bool = False,
) -> Sum:
    """A bridge is a bond that enters the strip, and then a route across it, or nothing more."""
    grid, ways = problem.lattice.grids[0], orders(problem, second_way=second_way)
    entering = (1 + grid.diagonals) * Fraction(x)
    nothing = grid.straight_paths(0, from_below=True, upward=True) if span == 1 else 0
    each = tolerance / float(entering) / len(ways)
    enclosures, values = zip(*(run(problem, Pass(span, x, each, way)) for way in ways), strict=True)
    low, high = (entering * (nothing + sum(ends)) for ends in zip(*enclosures, strict=True))
    return Enclosure(low, high), float(entering) * (nothing + sum(values))


def run_at_once(problem: Problem, work: Pass) -> Sum:
    """For a narrow strip: on this thread, and with nothing saved."""
    summation = Summation(work.x, work.tolerance)
    with Dense(problem, work.span, work.order) as dense:
        dense.prepare()
        dense.begin()
        while not (found := summation.advance(dense)):
            pass
    return found
