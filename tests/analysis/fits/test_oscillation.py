"""Other lattices have other singularities than the square's −x_c."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx

from tests.analysis.known_series import TRAILS, analysed, errors_off
from worker.analysis import Series
from worker.analysis.fits.oscillation import complex_pair

# By backtracking; OEIS A001668.
HONEYCOMB = [1, 3, 6, 12, 24, 48, 90, 174, 336, 648, 1218, 2328, 4416, 8388, 15780, 29892, 56268]


def with_part(part):
    terms = [round(1e15 * 3**n * n**0.3 * (1 + 0.5 / n + part(n))) for n in range(1, 37)]
    return Series.from_counts(terms, first_n=1)


def test_the_honeycomb_shows_a_pair_near_the_imaginary_axis_and_the_square_none():
    assert abs(cmath.phase(complex_pair(np.log(HONEYCOMB)))) == approx(math.pi / 2, abs=0.2)
    assert complex_pair(np.log(np.array(TRAILS, dtype=float))) is None
    found = analysed(HONEYCOMB, gamma="43/32")["estimates"]["lambda"]
    assert errors_off(found, math.sqrt(2 + math.sqrt(2))) < 1


@pytest.mark.parametrize("angle", [math.pi / 2, 2.1])
def test_a_pair_on_the_circle_leaves_the_amplitude_sharp(angle):
    series = with_part(lambda n: math.cos(angle * n) / n**2 + (-1) ** n / n**2)
    result = analysed(series, gamma=1.3, orders=[2])
    assert result["warnings"] == []
    amplitude = result["estimates"]["amplitude"]
    assert abs(amplitude["value"] - 1e15) < amplitude["error"] < 3e12
    assert abs(result["ratios"]["lambda"] - 3) < result["ratios"]["lambda_error"] < 0.03


def test_nothing_is_fitted_at_minus_x_c_where_there_is_no_singularity():
    def names(**options):
        result = analysed(
            with_part(lambda n: 0.1 / n**1.5), gamma=1.3, delta=1, orders=[1], **options
        )
        assert "no singularity at −x_c" in result["withheld"]["d1"]
        return [term["name"] for term in result["amplitudes"]["terms"]]

    assert names() == ["a", "b1"]
    assert names(alternating_terms=2) == ["a", "b1", "d1", "d2"]
