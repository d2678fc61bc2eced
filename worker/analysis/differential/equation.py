"""One differential approximant: the equation that a series' first terms satisfy.

With θ = x d/dx, polynomials Q_k and P are chosen so that Σ Q_k(x) θ^k F(x) = P(x) holds for as many
terms as there are unknowns (A. J. Guttmann and G. S. Joyce's method, as Conway and Guttmann use
it). The roots of the leading polynomial are the singularities. The system is badly conditioned,
so it is solved exactly, in integers.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, dropwhile, product
from math import factorial, prod
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpz, fmpz_mat, fmpz_poly

from worker.analysis.differential.roots import nonzero_roots

INHOMOGENEOUS_DEGREES = range(1, 9)

# An equation that fits this many more terms than it has unknowns is taken to be the series' own.
SURPLUS_FOR_EXACT = 4
_ROOT_BITS = 256
_NEGLIGIBLE = 1e-25
# Two roots are taken for one if joining them would change the last term by less than this part.
_UNRESOLVED = 1e-3


class Shape(NamedTuple):
    degrees: tuple[int, ...]  # of Q_0 to Q_K
    inhomogeneous_degree: int


class Singularity(NamedTuple):
    """F ~ (1 − x/position)^(−γ), with the strongest γ first. An irregular one has no γ."""

    position: complex
    gammas: tuple[complex, ...]


def near_diagonal_shapes(order: int, length: int) -> Iterator[Shape]:
    """The shapes that use exactly `length` terms: 12 of order 1, 8 of order 2 and 10 of order 3.

    The lower Q_k share one degree, and the upper ones another that is within 1 of it.
    """
    for inhomogeneous in INHOMOGENEOUS_DEGREES:
        # The unknowns are all the coefficients, less one for the overall scale.
        total = length - inhomogeneous - (order + 1)
        for lower, offset in product(range(min(order, 2), order + 1), (-1, 0, 1)):
            degree, remainder = divmod(total - lower * offset, order + 1)
            repeated = offset == 0 and lower < order
            if not remainder and not repeated and min(degree, degree + offset) >= 1:
                degrees = (degree + offset,) * lower + (degree,) * (order + 1 - lower)
                yield Shape(degrees, inhomogeneous)


@dataclass(frozen=True)
class Equation:
    q: tuple[fmpz_poly, ...]
    p: fmpz_poly
    exact: bool

    @classmethod
    def fit(cls, terms: Sequence[int], shape: Shape) -> "Equation":
        """Where several equations fit, the one of least order and then least leading degree."""
        columns = [(k, j) for k, degree in enumerate(shape.degrees) for j in range(degree + 1)]
        first_row = shape.inhomogeneous_degree + 1  # the rows before it only determine P
        length = first_row + len(columns) - 1
        powers = [[n**k * c for n, c in enumerate(terms)] for k in range(len(shape.degrees))]
        rows = list(
            zip(*(([0] * j + powers[k])[first_row:length] for k, j in columns), strict=True)
        )
        reduced, scale, rank = fmpz_mat(rows).rref()
        free = next((i for i in range(rank) if reduced[i, i] == 0), rank)
        solution = [-reduced[i, free] for i in range(free)] + [scale]

        order = columns[free][0]
        q = tuple(
            fmpz_poly([c for (k, _), c in zip(columns, solution, strict=False) if k == wanted])
            for wanted in range(order + 1)
        )

        def left(size: int) -> fmpz_poly:
            products = (q_k.mul_low(fmpz_poly(powers[k][:size]), size) for k, q_k in enumerate(q))
            return sum(products, fmpz_poly())

        unknowns = first_row + sum(c != 0 for c in solution) - 1
        exact = len(terms) - unknowns >= SURPLUS_FOR_EXACT and left(len(terms)).degree() < first_row
        return cls(q, left(first_row), exact)

    def singularities(self, length: int | None = None) -> list[Singularity]:
        """All but the origin, nearest first. `length` is the number of terms that were fitted."""
        found = []
        with ctx.workprec(_ROOT_BITS):
            by_derivative = [acb_poly(r.coeffs()) for r in self._by_derivative()]
            for factor, multiplicity in self.q[-1].factor_squarefree()[1]:
                for root in nonzero_roots(factor):
                    gammas = self._gammas(by_derivative, root, multiplicity)
                    found.append((root, Singularity(_rounded(root), gammas)))
            if length and not self.exact and len(self.q) > 2:
                found = _with_twins_joined(by_derivative, found, length)
        return sorted((each for _, each in found), key=lambda each: abs(each.position))

    def extend(self, terms: Sequence[int], count: int) -> list[arb]:
        """The terms that follow, by the equation's recurrence. Not finite if that breaks down."""
        known = [arb(term) for term in terms]
        # by_lag[j] is the polynomial in m that multiplies term m, j places before the new term.
        by_power = [[q_k[j] for q_k in self.q] for j in range(max(map(len, self.q)))]
        by_lag = [arb_poly(row) for row in dropwhile(lambda row: not any(row), by_power)]
        for n in range(len(terms), len(terms) + count):
            lags = range(1, min(n + 1, len(by_lag)))
            earlier = sum((by_lag[j](n - j) * known[n - j] for j in lags), arb())
            known.append((-earlier / by_lag[0](n)).mid())
        return known[len(terms) :]

    def _by_derivative(self) -> list[fmpz_poly]:
        """The R_i of the same equation written as Σ R_i(x) F^(i)(x) = P(x)."""
        return [
            sum((q_k * fmpz.stirling_s2(k, i) for k, q_k in enumerate(self.q)), fmpz_poly())
            * fmpz_poly([0] * i + [1])
            for i in range(len(self.q))
        ]

    def _gammas(self, r: list[acb_poly], root: acb, multiplicity: int) -> tuple[complex, ...]:
        """Solve the indicial equation for F ~ (x − root)^s, leaving out its analytic solutions."""
        order = len(r) - 1
        if multiplicity == 1 and order:
            return (_rounded(r[-2](root) / r[-1].derivative()(root) - (order - 1)),)
        for i, polynomial in enumerate(r):
            if not all(_vanishes(polynomial, root, d) for d in range(multiplicity - (order - i))):
                return ()
        exponents = _indicial_roots(r, root, multiplicity)
        # A root of higher multiplicity than the order lets P itself force a pole.
        p = acb_poly(self.p.coeffs())
        forced = (d for d in range(multiplicity - order) if not _vanishes(p, root, d))
        if (d := next(forced, None)) is not None:
            exponents.append(complex(order - multiplicity + d))
        return _strongest_first(exponents)


def _with_twins_joined(
    r: list[acb_poly], found: list[tuple[acb, Singularity]], length: int
) -> list[tuple[acb, Singularity]]:
    """A confluent singularity is a double root, which the least flaw in the terms splits.

    Each half then has a γ that the series does not have, and all approximants agree on it. Where
    the halves' γ are far apart, as under a stretched exponential, the singularity is irregular.
    """
    for (root, one), (twin, other) in combinations(found, 2):
        if len(one.gammas) != 1 or len(other.gammas) != 1:
            continue
        gap = abs(1 - other.position / one.position) or abs(complex(1 - twin / root))
        if length * gap * (1 + abs(one.gammas[0] - other.gammas[0])) < _UNRESOLVED:
            middle = ((root + twin) / 2).mid()
            if abs(float(middle.imag)) < _NEGLIGIBLE * abs(one.position):
                middle = acb(middle.real)
            gammas = _strongest_first(_indicial_roots(r, middle, 2))
            rest = [(at, each) for at, each in found if each is not one and each is not other]
            joined = middle, Singularity(_rounded(middle), gammas)
            return [joined, *_with_twins_joined(r, rest, length)]
    return found


def _indicial_roots(r: list[acb_poly], root: acb, multiplicity: int) -> list[complex]:
    order = len(r) - 1
    analytic = max(0, order - multiplicity)
    indicial = acb_poly([])
    for i in range(analytic, order + 1):
        falling = prod((acb_poly([-s, 1]) for s in range(analytic, i)), start=acb_poly([1]))
        indicial += falling * _taylor(r[i], root, multiplicity - (order - i))
    return _small_roots(indicial)


def _strongest_first(exponents: list[complex]) -> tuple[complex, ...]:
    return tuple(sorted((0 - s for s in exponents), key=lambda gamma: -gamma.real))


def _small_roots(polynomial: acb_poly) -> list[complex]:
    """Roots of an indicial polynomial, which may be repeated, by simultaneous iteration."""
    degree = polynomial.degree()
    roots = [acb(0.4, 0.9) ** (i + 1) for i in range(degree)]
    for _ in range(150):
        for i, root in enumerate(roots):
            others = prod((root - other for other in roots[:i] + roots[i + 1 :]), start=acb(1))
            step = polynomial(root).mid() / (polynomial[degree] * others).mid()
            if step.is_finite():
                roots[i] = (root - step).mid()
    return [complex(round(z.real, 15), round(z.imag, 15)) for z in map(complex, roots)]


def _taylor(polynomial: acb_poly, point: acb, degree: int) -> acb:
    for _ in range(degree):
        polynomial = polynomial.derivative()
    return polynomial(point) / factorial(degree)


def _vanishes(polynomial: acb_poly, point: acb, degree: int) -> bool:
    size = _taylor(acb_poly([abs(c) for c in polynomial.coeffs()]), acb(abs(point)), degree)
    return bool(abs(_taylor(polynomial, point, degree)).mid() <= abs(size).mid() * _NEGLIGIBLE)


def _rounded(value: acb) -> complex:
    return complex(float(value.real), float(value.imag))
