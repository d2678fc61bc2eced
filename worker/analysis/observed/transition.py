"""The weight t_c of a phase transition, and its crossover exponent φ, from a table c(n, m).

The zeros of Z_n(t) = Σ c(n, m) t^m close in on t_c, and so does the peak of the specific heat:

    ln t_n = ln t_c + n^(−φ) (a + b n^(−φ) + …).

The zeros' imaginary parts have no constant, so they give φ. With that φ, their real parts give
t_c. So do the peaks, if φ > 1/2.
"""

import cmath
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from flint import fmpz_poly

from worker.analysis.basics.estimate import (
    Estimate,
    Finding,
    NotApplicable,
    as_fields,
    attempt,
    combine,
)
from worker.analysis.basics.progress import Stage
from worker.analysis.basics.series import Series
from worker.analysis.fits.ladder import steadiest_of, with_leading
from worker.analysis.fits.oscillation import complex_pair
from worker.analysis.fits.tail import Floats, Tail, minima
from worker.analysis.observed.moments import moments_at, peak_of

Json = dict[str, Any]

_FEWEST_LENGTHS = 12
_MOST_CORRECTIONS = 6
_EXPONENTS = np.arange(0.1137, 1.3, 0.02)
_SLOWEST_APPROACH = 0.2
# Unless φ = 1/2, the corrections of the two forms differ, and no fit has enough of both.
_MIXING = 0.7
_DIVERGENT = 0.65  # clearly above 1/2
_VAGUEST_WEIGHT = 0.3
_VAGUEST_EXPONENT = 0.4
_AROUND_A_ZERO = np.geomspace(1 / 4, 4, 41)


def locate_transition(series: Series, stage: Stage) -> tuple[dict[str, Finding], Json]:
    """The two headline values, and the sections `zeros` and `transition`."""
    rows = series.rows
    zeros = {n: zero for n in stage.track(sorted(rows)) if (zero := _nearest_zero(rows[n]))}
    peaks = {
        n: t for n, zero in zeros.items() if (t := peak_of(rows[n], abs(zero) * _AROUND_A_ZERO))
    }
    section = attempt(_extrapolated, zeros, peaks)
    section["peaks"] = [
        {"n": n, "weight": t, "specific_heat": moments_at(rows[n], t)[1] / n}
        for n, t in peaks.items()
        if n
    ]
    listed = [{"n": n, "real": zero.real, "imag": zero.imag} for n, zero in zeros.items()]
    return _findings(section), {"zeros": listed, "transition": section}


def _findings(section: Json) -> dict[str, Finding]:
    def estimate(name: str) -> Estimate | None:
        return section.get(name) and Estimate(section[name], section[f"{name}_error"])

    vague = Finding(None, section["unavailable"] or "the fits do not agree on it even roughly")
    findings = dict.fromkeys(("transition_weight", "crossover_exponent"), vague)
    weights = {name: found for name in ("zeros", "peaks") if (found := estimate(f"by_{name}"))}
    if weights and (t := combine([*weights.values()])).error < _VAGUEST_WEIGHT * t.value:
        findings["transition_weight"] = Finding(t, f"the limit of the {' and the '.join(weights)}")
    if (phi := estimate("crossover_exponent")) and phi.error < _VAGUEST_EXPONENT:
        findings["crossover_exponent"] = Finding(
            phi, "the rate at which the zeros approach the axis"
        )
    return findings


def _nearest_zero(row: Sequence[int]) -> complex | None:
    """In the upper half-plane, and at the least angle: the nearest in ln t."""
    found: Any = fmpz_poly(list(row)).complex_roots()
    roots = (complex(root) for root, _ in found)
    above = [root for root in roots if root.imag > 0 and 1e-100 < abs(root) < 1e100]
    return min(above, key=cmath.phase, default=None)


def _extrapolated(zeros: Mapping[int, complex], peaks: Mapping[int, float]) -> Json:
    angles = _tail({n: cmath.phase(zero) for n, zero in zeros.items()})
    if len(angles.n) < _FEWEST_LENGTHS:
        raise NotApplicable(f"fewer than {_FEWEST_LENGTHS} successive lengths have a complex zero")
    half = slice(len(angles.n) // 2, None)
    rate = -np.polyfit(np.log(angles.n[half]), np.log(angles.values[half]), 1)[0]
    if rate < _SLOWEST_APPROACH:
        raise NotApplicable(
            "the zeros do not close in on the positive axis, so no transition shows"
        )
    places = [_tail({n: math.log(abs(t)) for n, t in of.items()}) for of in (zeros, peaks)]

    # For each number of corrections, and each form and length: φ, and ln t_c by both.
    fits = []
    for corrections in range(_MOST_CORRECTIONS + 1):
        if not (ends := angles.ends(corrections + 2)):
            break
        fits.append(
            np.array(
                [
                    [_fit(angles, places, form, corrections, end, rate) for end in ends[::2]]
                    for form in _FORMS
                ]
            )
        )
        rate = float(fits[-1][0, 0, 0])
    phi, *logarithms = (_limit([fit[..., k] for fit in fits]) for k in range(3))
    by_zeros, by_peaks = (
        Estimate(math.exp(found.value), math.exp(found.value) * found.error)
        if found and abs(found.value) < 100
        else None
        for found in logarithms
    )
    # Unless the specific heat diverges, its peak is no part of the scaling region.
    if not phi or phi.value < _DIVERGENT:
        by_peaks = None
    return (
        as_fields("crossover_exponent", phi and phi.widened(_MIXING * (phi.value - 1 / 2)))
        | as_fields("by_zeros", by_zeros)
        | as_fields("by_peaks", by_peaks)
    )


def _tail(by_n: Mapping[int, float]) -> Tail:
    """The last run of evenly spaced lengths."""
    n = np.array([n for n in by_n if n > 0], dtype=float)
    gaps = np.diff(n)
    start = 1 + max(np.flatnonzero(gaps != gaps[-1:]), default=-1)
    values = np.array([by_n[int(k)] for k in n[start:]])
    return Tail(n[start:], values, 1, 1, 1, pair=complex_pair(values))


def _multiples(phi: Floats, corrections: int) -> Floats:
    return phi[:, None] * np.arange(1, corrections + 2)


def _with_analytic(phi: Floats, corrections: int) -> Floats:
    """Mixing the weight with x in the scaling variables adds powers of n^(φ−1)."""
    slow = np.clip(1 - phi, _SLOWEST_APPROACH, phi)
    return phi[:, None] + slow[:, None] * np.arange(corrections + 1)


_FORMS = (_multiples, _with_analytic)


def _fit(
    angles: Tail,
    places: Sequence[Tail],
    form: Callable[[Floats, int], Floats],
    corrections: int,
    end: int,
    near: float,
) -> list[float]:
    """Fractions of φ fit too, so it is the best value `near` that of one correction fewer."""
    found = minima(lambda phi: angles.fit(form(phi, corrections), [end]).residual, _EXPONENTS)
    if not found:
        return [math.nan] * (1 + len(places))
    phi = min((minimum.parameter for minimum in found), key=lambda phi: abs(phi - near))
    exponents = with_leading(form(np.array([phi]), corrections))
    limits = [
        float(tail.fit(exponents, [own]).amplitude[0])
        if own >= tail.span(corrections + 2)
        else math.nan
        for tail in places
        for own in [end + len(tail.n) - len(angles.n)]
    ]
    return [phi, *limits]


def _limit(by_corrections: Sequence[Floats]) -> Estimate | None:
    values = [float(fits[0, 0]) for fits in by_corrections]
    spreads = [math.hypot(2 * np.ptp(fits[0]), np.ptp(fits[:, 0])) for fits in by_corrections]
    return steadiest_of(values, spreads)
