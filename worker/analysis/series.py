"""A series of exact integer terms, in the one form that every method works on."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd
from typing import Any

from worker.errors import InvalidInput

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Series:
    """F(x) = Σ terms[k] x^(first_n + k·step).

    Leading, trailing and regularly interleaved zeros are left out, so that a series is the same
    value however its file was laid out.
    """

    first_n: int
    step: int
    terms: tuple[int, ...]

    @classmethod
    def from_counts(cls, counts: Sequence[int], first_n: int = 0, step: int = 1) -> "Series":
        """The series whose term at n = first_n + k·step is counts[k]."""
        nonzero = [k for k, count in enumerate(counts) if count]
        if not nonzero:
            return cls(0, 1, ())
        first, last = nonzero[0], nonzero[-1]
        stride = gcd(*(k - first for k in nonzero)) or 1
        terms = tuple(int(count) for count in counts[first : last + 1 : stride])
        return cls(first_n + first * step, step * stride, terms)

    def __len__(self) -> int:
        return len(self.terms)

    def n(self, k: int) -> int:
        """The power of x that terms[k] multiplies."""
        return self.first_n + k * self.step

    @property
    def last_n(self) -> int:
        return self.n(len(self) - 1)

    def up_to(self, last_n: int | None) -> "Series":
        if last_n is None:
            return self
        kept = max(0, (last_n - self.first_n) // self.step + 1)
        return Series.from_counts(self.terms[:kept], self.first_n, self.step)

    def to_json(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "first_n": self.first_n,
            "step": self.step,
            "terms": [str(term) for term in self.terms],
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Series":
        """The inverse of `to_json`, for stored records. Users' files go through `read_series`."""
        if stored.get("format_version") != FORMAT_VERSION:
            raise InvalidInput(
                f"the stored series is not in format version {FORMAT_VERSION}", "series"
            )
        return cls(stored["first_n"], stored["step"], tuple(int(t) for t in stored["terms"]))
