"""The limits of b₁ and d₁, at an assumed Δ, in

c_n = λ^n [A n^(γ−1) + b₁ n^(γ−1−Δ) + … + (−1)^n (d₁ n^(−3/2) + …)].
"""

from collections.abc import Sequence
from typing import Any

from worker.analysis.basics.estimate import Estimate, Finding, is_far
from worker.analysis.basics.options import Options
from worker.analysis.basics.series import Series
from worker.analysis.conclusions.constants import Constants
from worker.analysis.conclusions.corrections import tails_at
from worker.analysis.fits.ladder import MOST_CORRECTIONS, ladders, steadiest

_METHOD = "fits with more and more corrections, at the assumed Δ"
_NEAR = 0.05
_SAME_EXPONENT = 0.1


def correction_amplitudes(
    series: Series,
    constants: Constants | None,
    options: Options,
    headline: dict[str, Finding],
    singularities: Sequence[dict[str, Any]],
) -> dict[str, Finding]:
    """They stand or fall with A. Where (−1)^n does not alternate there is no d₁."""
    names = ["b1", "d1"] if series.step % 2 else ["b1"]
    if constants is None or constants.delta is None or not headline["amplitude"].estimate:
        return dict.fromkeys(names, Finding(None, headline["amplitude"].note))
    (tail, *_), shifted = tails_at(series, constants)
    ladder = ladders([constants.delta], MOST_CORRECTIONS)
    found = {"b1": _finding(steadiest("amplitude", ladder, tail, shifted, of_correction=True))}
    if reason := _why_no_mirror(singularities, float(constants.x_c), options):
        found["d1"] = Finding(None, reason)
    else:
        mirror, *others = (
            t.alternating(float(options.alternating_exponent)) for t in [tail, *shifted]
        )
        rising = ladders([1, min(constants.delta, 1)], MOST_CORRECTIONS)[::-1]
        found["d1"] = _finding(steadiest("amplitude", rising, mirror, others))
    return {name: found[name] for name in names}


def _finding(found: Estimate | None) -> Finding:
    return Finding(
        found, _METHOD if found else "the terms are too few, or too irregular, to fit it"
    )


def _why_no_mirror(singularities: Sequence[dict[str, Any]], x_c: float, options: Options) -> str:
    near = (s for s in singularities if abs(complex(s["real"], s["imag"]) + x_c) < _NEAR * x_c)
    if not (mirror := next(near, None)) or mirror["gamma"] is None:
        return "the approximants find no singularity at −x_c"
    power = Estimate(mirror["gamma"] - 1, mirror["gamma_error"])
    if is_far(options.alternating_exponent, power, _SAME_EXPONENT):
        return f"the part in (−1)^n goes as n^{power.value:.3g}; give that as alternating_exponent"
    return ""
