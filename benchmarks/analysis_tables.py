"""Tables c(n, m) of solvable models, on which the errors of a transition are scored.

Each model gives the polynomials Z_n(t) = Σ_m c(n, m) t^m, its transition weight and its crossover
exponent. Those with no transition give None for both.
"""

import math
import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpz_poly

from worker.analysis import Series

T, ONE, ZERO = fmpz_poly([0, 1]), fmpz_poly([1]), fmpz_poly()


class Solved(NamedTuple):
    polynomials: Sequence[fmpz_poly]
    weight: float | None
    crossover: float | None

    @property
    def series(self) -> Series:
        rows = {n: tuple(map(int, z.coeffs())) for n, z in enumerate(self.polynomials)}
        return Series.from_counts([sum(row) for row in rows.values()]).observing({"table": rows})


def adsorbing_directed(length: int, level: int = 0, returning: bool = False) -> Solved:
    """Paths above a wall with steps up, down and of `level` flat kinds. m steps end on the wall."""
    heights, polynomials = [ONE], []
    for _ in range(length):
        polynomials.append(heights[0] if returning else sum(heights, ZERO))
        padded = [ZERO, *heights, ZERO, ZERO]
        heights = [
            padded[h] + level * padded[h + 1] + padded[h + 2] for h in range(len(heights) + 1)
        ]
        heights[0] *= T
    return Solved(polynomials, (level + 2) / (level + 1), 1 / 2)


def adsorbing_partially_directed(length: int) -> Solved:
    """Walks above a wall that never step left. m steps lie in the wall."""
    flat, up, down, polynomials = [ONE] + [ZERO] * length, [ZERO] * (length + 1), None, []
    down = up
    for _ in range(length):
        every = [sum(ways, ZERO) for ways in zip(flat, up, down, strict=True)]
        polynomials.append(sum(every, ZERO))
        flat, up, down = (
            [every[0] * T, *every[1:]],
            [ZERO, *(a + b for a, b in zip(flat[:-1], up[:-1], strict=True))],
            [*(a + b for a, b in zip(flat[1:], down[1:], strict=True)), ZERO],
        )
    return Solved(polynomials, 1 + math.sqrt(1 / 2), 1 / 2)


def collapsing_partially_directed(length: int) -> Solved:
    """Walks that never step left, with m contacts between neighbouring columns.

    The weight is the real root of t³ = 3t² + t + 1 (Brak, Guttmann and Whittington 1992).
    """
    # By the number of steps, and then by the signed height of the last column.
    ending: list[dict[int, fmpz_poly]] = [{0: ONE}]
    for n in range(1, length):
        ending.append(
            {
                r: sum(
                    (
                        z.left_shift(min(abs(r), abs(s)) if r * s < 0 else 0)
                        for s, z in ending[n - 1 - abs(r)].items()
                    ),
                    ZERO,
                )
                for r in range(1 - n, n)
            }
        )
    return Solved([sum(row.values(), ZERO) for row in ending], 3.382975767906237, 2 / 3)


def pinned(length: int, draw: random.Random, crossover: float, swelling: bool) -> Solved:
    """Poland and Scheraga's chain of m loops and a tail, whose loops' exponent sets any φ.

    With `swelling`, each step may carry further weighted steps. Then λ depends on the weight on
    both sides of the transition, as it does at a collapse.
    """
    weight, unit = draw.uniform(1.3, 3.5), 10**6
    shift, parity = draw.uniform(0, 2), draw.choice([0, draw.uniform(-0.5, 0.5)])
    size, delta = draw.choice([0, draw.uniform(-0.3, 0.8)]), draw.uniform(0.5, 1.5)

    def loop(n: int) -> float:
        alternating = parity * (-1) ** n * n**-1.5
        return (n + shift) ** -(1 + crossover) * (1 + size * n**-delta + alternating)

    far = 20_000
    total = math.fsum(map(loop, range(1, far))) + (far + shift - 0.5) ** -crossover / crossover
    total += size * far ** -(crossover + delta) / (crossover + delta)
    tail = draw.uniform(-0.5, 0.3)
    # Whole numbers, in units that multiply λ by `unit`.
    loops = [_scaled(loop(n) / total / weight, unit, n) for n in range(1, length)]
    tails = [_scaled((n + 1) ** tail, unit, n) for n in range(length)]
    polynomials: list[fmpz_poly] = []
    for n in range(length):
        polynomials.append(
            tails[n] + T * sum(map(fmpz_poly.__mul__, polynomials[::-1], loops), ZERO)
        )
    if swelling:  # x becomes x/(1 − s t x)
        s = round(unit * draw.uniform(0.05, 0.2)) * T
        polynomials[1:] = [
            sum((math.comb(n - 1, k) * s**k * polynomials[n - k] for k in range(n)), ZERO)
            for n in range(1, length)
        ]
    return Solved(polynomials, weight, crossover)


def _scaled(value: float, unit: int, n: int) -> int:
    numerator, denominator = value.as_integer_ratio()
    return int(numerator * unit**n // denominator)


def uncritical(length: int, draw: random.Random) -> Solved:
    """Paths with three states and a positive transfer matrix, which have no transition."""
    matrix = [[draw.randint(1, 4) * draw.choice([ONE, T]) for _ in range(3)] for _ in range(3)]
    matrix[0][0], matrix[0][1] = ONE, T
    ways, polynomials = [ONE, ZERO, ZERO], []
    for _ in range(length):
        polynomials.append(sum(ways, ZERO))
        ways = [sum(map(fmpz_poly.__mul__, ways, row), ZERO) for row in matrix]
    return Solved(polynomials, None, None)


# Each model, with its number of tables in one half.
MODELS: dict[str, tuple[Callable[[int, random.Random], Solved], int]] = {
    "directed": (
        lambda n, draw: adsorbing_directed(n, draw.randint(0, 4), draw.random() < 0.4),
        16,
    ),
    "partially directed": (lambda n, _: adsorbing_partially_directed(n), 4),
    "collapsing": (lambda n, _: collapsing_partially_directed(n), 6),
    "pinned": (lambda n, draw: pinned(n, draw, draw.uniform(0.35, 0.95), False), 24),
    "swelling": (lambda n, draw: pinned(n, draw, draw.uniform(0.35, 0.95), True), 16),
    "uncritical": (uncritical, 14),
}
