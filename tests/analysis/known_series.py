"""Series with known answers: published counts, and functions built from their singularities."""

import math
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

from tests import published
from worker.analysis import Options, Series, analyse, read_series

TRAILS = list(published.TRAILS)

# Jacobsen, Scullard and Guttmann (2016).
WALKS_X_C = 0.379052277755162

_ROOT = Path(__file__).resolve().parents[2]
_REFERENCE = _ROOT.parent / "shared" / "reference"


def reference_series(name):
    path = _REFERENCE / name
    if not path.exists():
        pytest.skip(f"{name} is not beside the checkout")
    return read_series(path.read_bytes())


def our_series(name):
    return read_series((_ROOT / "docs" / "series" / name).read_bytes())


def errors_off(found, truth):
    assert found["error"] > 0
    return abs(found["value"] - truth) / found["error"]


def with_distances(series, sums):
    """`sums` has the squared distances by n."""
    return series.observing({"end_to_end": {n: (int(total),) for n, total in sums.items()}})


def analysed(counts, **options):
    series = counts if isinstance(counts, Series) else Series.from_counts(counts)
    return analyse(series, Options.from_json(options))


@cache
def trails_at_43_32():
    return analysed(TRAILS, gamma="43/32")


def power(growth, gamma, length=36):
    """The coefficients of (1 − growth·x)^(−γ)."""
    terms = [Fraction(1)]
    for n in range(length - 1):
        terms.append(terms[-1] * growth * (Fraction(gamma) + n) / (n + 1))
    return terms


def added(*series):
    return [sum(terms) for terms in zip(*series, strict=True)]


def multiplied(a, b):
    return [sum(a[i] * b[n - i] for i in range(n + 1)) for n in range(len(a))]


def integers(terms):
    """The series times the least number that clears its denominators, and that number."""
    scale = math.lcm(*(Fraction(term).denominator for term in terms))
    return [int(term * scale) for term in terms], scale
