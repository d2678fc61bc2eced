"""One value each for the correction exponent Δ and the amplitude A, with their errors.

No single method for Δ knows its own error: each can be steady and wrong. So several are polled,
unless fits with more and more corrections settle on a value.
"""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from worker.analysis.basics.estimate import Estimate, Finding, as_fields, unless_vague
from worker.analysis.basics.options import Options
from worker.analysis.basics.series import Series
from worker.analysis.conclusions.constants import Constants
from worker.analysis.fits.ladder import MOST_CORRECTIONS, ladders, steadiest, with_leading
from worker.analysis.fits.tail import Fits, Floats, Tail, minima

# No multiple of these is near a whole number, where two terms of the form would coincide.
DELTA_GRID = np.arange(0.1137, 2.4, 0.04)
_NEARBY = np.arange(-3, 4) * 0.004
_SETTLING = range(2, 6)
_CLOSE = 3e-3
_ROUGH = 0.04
_SAME_SIZE = 0.3
_SETTLED_GAIN = 100
_SURE_GAIN = 1000
_VOTING_GAIN = 10
_FEWEST_VOTES = 3
_VAGUEST_VOTE = 0.5
# The methods err together, so a unanimous poll is no better than this.
_LEAST_POLL_ERROR = 0.15
# An amplitude must hold for all of these, unless Δ is known.
_PLAUSIBLE_DELTAS = (0.45, 0.7, 1.4)

Vote = dict[str, Any]


class _Best(NamedTuple):
    delta: float
    size: float  # of the correction in n^(−Δ), at the last term
    gain: float  # how many times smaller the residual is than with analytic corrections alone


class Corrections(NamedTuple):
    amplitude: Finding
    delta: Finding
    known_delta: Estimate | None  # Δ, unless it was only polled
    leading: Estimate | None
    votes: list[Vote]

    def to_json(self, amplitude: Finding, delta: Finding) -> dict[str, Any]:
        """The `corrections` section, with A and Δ as the headline has them."""
        return {
            "unavailable": None,
            **as_fields("amplitude", amplitude.estimate),
            "amplitude_method": self.amplitude.note,
            **as_fields("delta", delta.estimate),
            "delta_method": delta.note if delta.estimate else None,
            **as_fields("leading_delta", self.leading),
            "votes": self.votes,
        }


def find_corrections(
    series: Series,
    constants: Constants,
    options: Options,
    baker_hunter: dict[str, Any],
    scan: dict[str, Any],
) -> Corrections:
    tails, shifted = tails_at(series, constants)
    votes = _transform_votes(baker_hunter, scan) + _fit_votes(tails)
    leading = _polled(votes)
    known = _given(constants, options) or Finding(
        _settled(tails, leading), "fits with more and more corrections agree"
    )
    if known.estimate:
        delta = known
    elif leading:
        delta = Finding(leading, f"leading correction, median of {len(votes)} estimates")
    else:
        delta = Finding(None, f"fewer than {_FEWEST_VOTES} methods find a correction to scaling")

    rising = plausible_ladders(known.estimate, leading)
    fits = [steadiest("amplitude", rising, tails[0], shifted)]
    fits += [steadiest("amplitude", rising, refitted) for refitted in tails[1:]]
    amplitude = Finding(None, "the terms are too few, or too irregular, to fit it")
    if sharpest := min(filter(None, fits), key=lambda found: found.error, default=None):
        source = "estimated" if options.gamma is None else "assumed"
        deltas = ", over the range of Δ"
        if constants.delta is not None or constants.exact:
            deltas = f" and the {'exact' if options.delta is None else 'assumed'} Δ"
        amplitude = Finding(sharpest, f"fits at the {source} γ{deltas}")
    return Corrections(unless_vague(amplitude), delta, known.estimate, leading, votes)


def tails_at(series: Series, constants: Constants) -> tuple[list[Tail], list[Tail]]:
    """At the constants, and with those refitted that have an error; and shifted by that error."""
    ns = list(series.by_n())
    x_c, x_c_error, gamma, gamma_error = constants[:4]
    tail = Tail.of(ns, series.terms, x_c, gamma)
    if constants.exact or not (x_c_error or gamma_error):
        return [tail], []
    refitted = replace(tail, free_growth=x_c_error > 0, free_gamma=gamma_error > 0)
    # The approximants' x_c and γ err together, and in the same direction.
    shifted = Tail.of(ns, series.terms, x_c + Fraction(x_c_error), gamma + gamma_error)
    return [tail, refitted], [shifted]


def _given(constants: Constants, options: Options) -> Finding | None:
    if constants.delta is not None:
        method = "exact equation" if options.delta is None else "assumed"
        return Finding(Estimate(constants.delta, 0.0), method)
    if constants.exact:
        return Finding(Estimate(1.0, 0.0), "exact equation: only analytic corrections")
    return None


def _transform_votes(baker_hunter: dict[str, Any], scan: dict[str, Any]) -> list[Vote]:
    sections = {
        f"Baker–Hunter, {part}": baker_hunter.get(part, {}) for part in ("whole", "even", "odd")
    } | {"Adler–Moshe–Privman": scan}
    return [
        {"method": method, "delta": section["delta"]}
        for method, section in sections.items()
        if section.get("delta") is not None and section["delta_error"] < _VAGUEST_VOTE
    ]


def _fit_votes(tails: Sequence[Tail]) -> list[Vote]:
    """Beside Δ these fits have only whole powers, so that Δ/2 cannot stand in for it."""
    return [
        {
            "method": f"fit, {corrections} correction{'s' * (corrections > 1)}"
            + ", constants refitted" * (tail.free_growth or tail.free_gamma),
            "delta": best.delta,
        }
        for tail in tails
        for corrections in (1, 2, 3)
        if (best := _best(tail, _with_whole_powers, corrections))
        and (corrections == 1 or best.gain > _VOTING_GAIN)
    ]


def _polled(votes: Sequence[Vote]) -> Estimate | None:
    """The leading correction. Past 1 it is the analytic 1/n, which every series has."""
    if len(votes) < _FEWEST_VOTES:
        return None
    values = [min(vote["delta"], 1.0) for vote in votes]
    return Estimate(
        statistics.median(values), math.hypot(statistics.stdev(values), _LEAST_POLL_ERROR)
    )


def _settled(tails: Sequence[Tail], leading: Estimate | None) -> Estimate | None:
    """A Δ that stays, with the size of its term, when the fit is given more corrections.

    The ladders of Δ/2, Δ/3 and Δ − 1 hold that of Δ, and fit as well with a first term near zero.
    They are roughly steady too, so a rough agreement counts only where Δ hides behind 1/n.
    """
    nothing_stronger = leading is not None and leading.value > 1 - _LEAST_POLL_ERROR
    found = []
    for tail in tails:
        fits = [_best(tail, ladders, corrections) for corrections in _SETTLING]
        close = (_lasting(tail, *each) for each in zip(_SETTLING, fits, strict=True))
        rough = (_agreed(fits[k : k + 3], _ROUGH) for k in range(len(fits) - 2))
        hidden = (delta for delta in rough if delta and delta.value > 1 and nothing_stronger)
        found += [*filter(None, close), *hidden][:1]
    if not found and nothing_stronger and len(tails) > 1:
        # Larger fits fail when x_c is slightly off. Then this one must not mind it being refitted.
        delta = _agreed([_best(tail, _with_whole_powers, 3) for tail in tails], _ROUGH, _SURE_GAIN)
        found += [delta.widened(_ROUGH)] if delta and delta.value > 1 + 3 * _ROUGH else []
    return min(found, key=lambda estimate: estimate.error, default=None)


def _lasting(tail: Tail, corrections: int, fit: _Best | None) -> Estimate | None:
    """The fit's Δ, if one correction more or fewer finds it again, and both do with fewer terms.

    Among so many fits, two agree by chance where strong analytic corrections mask the true Δ.
    """
    for other in (corrections + 1, corrections - 1):
        if fit and other in _SETTLING and (ends := tail.ends(max(corrections, other) + 1)):
            trials = [(other, ends[0]), (other, ends[-1]), (corrections, ends[-1])]
            again = [_best(tail, ladders, *trial, near=fit.delta) for trial in trials]
            if delta := _agreed([fit, *again], _CLOSE):
                return delta
    return None


def effective_delta(tail: Tail) -> Estimate | None:
    """The one exponent that, beside whole powers, stands in for all the other corrections."""
    fits = [_best(tail, _with_whole_powers, corrections) for corrections in (3, 4)]
    delta = _agreed(fits, _ROUGH)
    return delta and delta.widened(_ROUGH)


def _agreed(
    run: Sequence[_Best | None], within: float, gain: int = _SETTLED_GAIN
) -> Estimate | None:
    fits = [fit for fit in run if fit and fit.gain > gain]
    if len(fits) < len(run):
        return None
    deltas, sizes, _ = np.array(fits).T
    if np.ptp(deltas) > within or np.ptp(sizes) > _SAME_SIZE * abs(sizes[-1]):
        return None
    delta = Estimate(float(deltas.mean()), 3 * float(np.ptp(deltas)) + within / 100)
    # A whole number is only the analytic correction again.
    return delta if abs(delta.value - round(delta.value)) > delta.error + _ROUGH else None


def plausible_ladders(delta: Estimate | None, leading: Estimate | None) -> Floats:
    """The likeliest ladder, and then others that an error must cover."""
    if delta:
        deltas = [max(0.05, delta.value + side * delta.error) for side in (0, -1, 1)]
    else:
        deltas = [max(leading.value, _PLAUSIBLE_DELTAS[0]) if leading else 1, *_PLAUSIBLE_DELTAS]
    # In rising order, so that a fit with one correction has the leading one.
    return np.sort(ladders(deltas, MOST_CORRECTIONS + 4))[:, :MOST_CORRECTIONS]


def _with_whole_powers(deltas: Floats, corrections: int) -> Floats:
    return np.column_stack([deltas, *(np.full(len(deltas), j) for j in range(1, corrections))])


def _best(
    tail: Tail,
    form: Callable[[Floats, int], Floats],
    corrections: int,
    end: int | None = None,
    near: float | None = None,
) -> _Best | None:
    """The deepest minimum over Δ, or the one `near` a value."""
    if not tail.ends(corrections + 1):
        return None
    ends = [end] if end else []

    def fit(deltas: Floats) -> Fits:
        return tail.fit(with_leading(form(deltas, corrections)), ends)

    grid = DELTA_GRID if near is None else near + _NEARBY
    found = minima(lambda deltas: fit(deltas).residual, grid)
    if not found:
        return None
    delta, residual = found[0]
    analytic = float(tail.fit(np.arange(corrections + 1.0), ends).residual[0])
    size = float(
        fit(np.array([delta])).sizes[0, 1] * (tail.n[(end or 0) - 1] / tail.n[-1]) ** delta
    )
    return _Best(delta, size, analytic / max(residual, 1e-16))
