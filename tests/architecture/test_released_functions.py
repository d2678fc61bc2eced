"""The single steps of an analysis, called as a program written for release 0.1.0 calls them."""

from fractions import Fraction

from pytest import approx
from worker.analysis.corrections import fit_corrections
from worker.analysis.headline import Constants, choose_constants, headline, warnings
from worker.analysis.profile_fit import DELTA_RESOLUTION, Form
from worker.analysis.progress import Stage

from worker.analysis import Options, Series

SERIES = Series.from_counts(
    [round(1e20 * 2**n * n**0.25 * (1.5 + 0.8 * n**-0.6 - 0.4 / n)) for n in range(1, 41)], 1
)
OPTIONS = Options(gamma=Fraction(5, 4), x_c=Fraction(1, 2))
STAGE = Stage(None, "", 0, 1)


def test_the_corrections_can_be_fitted_alone():
    constants = choose_constants(None, [], OPTIONS)
    estimates = headline(None, OPTIONS, fit_corrections(SERIES, constants, OPTIONS, {}, {}, STAGE))
    assert estimates["lambda"] is None
    assert estimates["amplitude"]["value"] == approx(1.5e20, rel=1e-4)
    assert estimates["delta"]["value"] == approx(0.6, abs=1e-4)
    assert warnings(None, OPTIONS, {}) == []


def test_one_form_can_be_fitted_alone():
    form = Form(SERIES, Constants(Fraction(1, 2), 0, 1.25, 0, None, False), OPTIONS, 2, False)
    assert form.best(STAGE) == approx(0.6, abs=DELTA_RESOLUTION)
    refitted = Form(SERIES, Constants(Fraction(0.5001), 1, 1.25, 0, None, False), OPTIONS, 2, True)
    fit = refitted.converged(0.6)
    assert (float(fit.x_c), fit.amplitude) == approx((0.5, 1.5e20))
