"""Series with known answers: published counts, and functions built from their singularities."""

import math
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

from worker.analysis import Options, Series, analyse, read_series

# A. R. Conway and A. J. Guttmann, J. Phys. A 26 (1993) 1535; OEIS A006817.
TRAILS = [
    1, 4, 12, 36, 108, 316, 916, 2628, 7500, 21268, 60092, 169092, 474924, 1329188, 3715244,
    10359636, 28856252, 80220244, 222847804, 618083972, 1713283628, 4742946484, 13123882524,
    36274940740, 100226653420, 276669062116, 763482430316, 2105208491748, 5803285527724,
    15986580203460, 44028855864492, 121187822490084,
]  # fmt: skip

_REFERENCE = Path(__file__).resolve().parents[3] / "shared" / "reference"


def reference_series(name):
    path = _REFERENCE / name
    if not path.exists():
        pytest.skip(f"{name} is not beside the checkout")
    return read_series(path.read_bytes())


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
