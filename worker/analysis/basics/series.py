"""A series, in the one form that every method works on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil, gcd, lcm, log10
from typing import Any

from flint import fmpq, fmpz_poly

from worker.errors import InvalidInput

FORMAT_VERSION = 1
# For a series with fractions or observables, which a release that lacks them must not misread.
EXTENDED_FORMAT_VERSION = 2

END_TO_END, REVISITS = "end_to_end", "revisits"

Rational = int | Fraction
# For each observable and each n, its values up to the last that is not zero.
Observed = Mapping[str, Mapping[int, tuple[int, ...]]]

# Exact solves slow down with the size of the terms, which bounds a common denominator.
_MOST_SCALE_DIGITS = 200
_MOST_SCALE_DIGITS_IN_ALL = 12_000
_ROUNDED_DIGITS = 50


@dataclass(frozen=True)
class Series:
    """F(x) = Σ values[k] x^(first_n + k·step).

    Leading, trailing and regularly interleaved zeros are left out, so that a series is the same
    value however its file was laid out.

    The methods work on `terms`, which are always integers: the values times `scale`. A constant
    factor changes no singularity and no exponent, and `rescaling.py` takes it out of amplitudes.
    """

    first_n: int
    step: int
    terms: tuple[int, ...]
    scale: int = 1
    fractions: tuple[Fraction, ...] | None = None  # the values, unless all are integers
    observed: Observed = field(default_factory=dict, hash=False, repr=False)

    @classmethod
    def from_counts(cls, counts: Sequence[Rational], first_n: int = 0, step: int = 1) -> "Series":
        """The series whose value at n = first_n + k·step is counts[k]."""
        nonzero = [k for k, count in enumerate(counts) if count]
        if not nonzero:
            return cls(0, 1, ())
        first, last = nonzero[0], nonzero[-1]
        stride = gcd(*(k - first for k in nonzero)) or 1
        return cls._of(first_n + first * step, step * stride, counts[first : last + 1 : stride])

    @classmethod
    def _of(cls, first_n: int, step: int, values: Sequence[Rational]) -> "Series":
        if not any(isinstance(value, Fraction) and value.denominator > 1 for value in values):
            return cls(first_n, step, tuple(map(int, values)))
        fractions = tuple(map(Fraction, values))
        scale = _common_denominator(fractions) or _rounding_scale(fractions)
        terms = tuple(round(value * scale) for value in fractions)
        return cls(first_n, step, terms, scale, fractions)

    def __len__(self) -> int:
        return len(self.terms)

    @property
    def values(self) -> tuple[Rational, ...]:
        """The coefficients themselves, exactly."""
        return self.fractions or self.terms

    def n(self, k: int) -> int:
        """The power of x that terms[k] multiplies."""
        return self.first_n + k * self.step

    @property
    def last_n(self) -> int:
        return self.n(len(self) - 1)

    def by_n(self) -> dict[int, Rational]:
        return {self.n(k): value for k, value in enumerate(self.values)}

    def up_to(self, last_n: int | None) -> "Series":
        if last_n is None:
            return self
        kept = max(0, (last_n - self.first_n) // self.step + 1)
        cut = Series.from_counts(self.values[:kept], self.first_n, self.step)
        return cut.observing(self.observed)

    def observing(self, observed: Observed) -> "Series":
        """This series with the observables of its paths, as far as its terms go."""
        kept = {
            name: {n: row for n, row in rows.items() if row and n <= self.last_n}
            for name, rows in observed.items()
        }
        return replace(self, observed=kept)

    @property
    def table(self) -> str | None:
        """The name of the observable that splits the counts by a number m, as c(n, m)."""
        return table_among(self.observed)

    @property
    def rows(self) -> Mapping[int, tuple[int, ...]]:
        return self.observed.get(self.table or "", {})

    def weighted(self, weight: Fraction) -> "Series":
        """Σ_m c(n, m) t^m, from the table. The distances were not summed with these weights."""
        rows = self.rows
        ns = range(min(rows, default=0), max(rows, default=0) + 1)
        at = fmpq(*weight.as_integer_ratio())
        values = (fmpq(fmpz_poly(list(rows.get(n, ())))(at)) for n in ns)
        sums = [Fraction(int(value.p), int(value.q)) for value in values]
        return Series.from_counts(sums, ns.start).observing({self.table or REVISITS: rows})

    def to_json(self) -> dict[str, Any]:
        is_extended = self.fractions or self.observed
        observed = {
            name: {str(n): [str(value) for value in row] for n, row in rows.items()}
            for name, rows in self.observed.items()
        }
        return {
            "format_version": EXTENDED_FORMAT_VERSION if is_extended else FORMAT_VERSION,
            "first_n": self.first_n,
            "step": self.step,
            "terms": [str(value) for value in self.values],
        } | ({"observed": observed} if observed else {})

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Series":
        """The inverse of `to_json`, for stored records. Users' files go through `read_series`."""
        if stored.get("format_version") not in (FORMAT_VERSION, EXTENDED_FORMAT_VERSION):
            raise InvalidInput(
                f"the stored series is not in format version {FORMAT_VERSION} "
                f"or {EXTENDED_FORMAT_VERSION}",
                "series",
            )
        observed = {
            name: {int(n): tuple(map(int, rows[n])) for n in sorted(rows, key=int)}
            for name, rows in stored.get("observed", {}).items()
        }
        values = [Fraction(term) for term in stored["terms"]]
        return cls._of(stored["first_n"], stored["step"], values).observing(observed)


def table_among(observables: Iterable[str]) -> str | None:
    return next((name for name in observables if name != END_TO_END), None)


def table_of(result: Mapping[str, Any]) -> str:
    """The name of an analysis's table and of the section with its moments, or "" with none."""
    return table_among(result["series"].get("observed", ())) or ""


def _common_denominator(values: Sequence[Fraction]) -> int | None:
    limit = 10 ** min(_MOST_SCALE_DIGITS, _MOST_SCALE_DIGITS_IN_ALL // len(values))
    common = 1
    for value in values:
        common = lcm(common, value.denominator)
        if common > limit:
            return None
    return common


def _rounding_scale(values: Sequence[Fraction]) -> int:
    """The power of ten that leaves even the smallest value with enough digits."""
    least = min(log10(abs(v.numerator)) - log10(v.denominator) for v in values if v)
    return int(10 ** max(0, ceil(_ROUNDED_DIGITS - least)))
