"""One value each for the correction exponent Δ and the amplitude A, with their spreads.

No single method for Δ knows its own error: each can be steady and wrong. So several are polled,
and their disagreement is the spread, unless fits with more and more corrections settle on a value.
"""

import math
import statistics
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

from worker.analysis.estimate import Estimate, NotApplicable, as_fields, median_and_spread
from worker.analysis.headline import Constants
from worker.analysis.options import Options
from worker.analysis.profile_fit import DELTA_RESOLUTION, Form
from worker.analysis.progress import Stage
from worker.analysis.series import Series

_MOST_CORRECTIONS = 8
_POLLED_CORRECTIONS = 3
_FEWEST_VOTES = 3
_VAGUEST_VOTE = 0.5
_SETTLED_RUN = 3
_SETTLED_SPREAD = 0.15
_SMALLEST_DELTA = 0.2

Ladder = list[Form]  # forms with 1, 2, 3, … corrections


def fit_corrections(
    series: Series,
    constants: Constants,
    options: Options,
    baker_hunter: dict[str, Any],
    adler_moshe_privman: dict[str, Any],
    stage: Stage,
) -> dict[str, Any]:
    uncertain = not constants.exact and (constants.x_c_error or constants.gamma_error)
    ladders = [
        _ladder(series, constants, options, refit) for refit in (False, True)[: 1 + bool(uncertain)]
    ]
    ladders = [ladder for ladder in ladders if ladder]
    if not ladders:
        raise NotApplicable("too few terms to fit an amplitude and a correction")

    votes = _transform_votes(baker_hunter, adler_moshe_privman)
    votes += _fit_votes(ladders, stage.part(0, 3))
    # Past 1 the leading correction is the analytic 1/n, which every series has.
    leading = _pooled([min(vote["delta"], 1) for vote in votes], _FEWEST_VOTES)

    delta: Estimate | None
    if constants.delta is not None:
        assumed = options.delta is not None
        delta, method = Estimate(constants.delta, 0.0), "assumed" if assumed else "exact equation"
    elif constants.exact:
        delta, method = Estimate(1.0, 0.0), "exact equation: only analytic corrections"
    elif delta := _settled(ladders, leading, stage.part(1, 3)):
        method = "fits with more and more corrections agree"
    else:
        delta, method = leading, f"leading correction, median of {len(votes)} estimates"

    amplitude = _amplitude(ladders, delta or Estimate(1.0, 0.5), stage.part(2, 3))
    if amplitude:  # an error δγ moves A by about the factor n^δγ
        from_gamma = amplitude.value * math.log(series.last_n) * constants.gamma_error
        amplitude = Estimate(amplitude.value, math.hypot(amplitude.error, from_gamma))
    gamma = "assumed" if options.gamma is not None else "estimated"
    return {
        **as_fields("amplitude", amplitude),
        "amplitude_method": f"fits at the {gamma} γ, over the range of Δ",
        **as_fields("delta", delta),
        "delta_method": method if delta else None,
        **as_fields("leading_delta", leading),
        "votes": votes,
    }


def _ladder(series: Series, constants: Constants, options: Options, refit: bool) -> Ladder:
    """Add corrections up to the last that halves the residual; any more would only fit noise."""
    ladder: Ladder = []
    useful, least = 2, math.inf
    for corrections in range(1, _MOST_CORRECTIONS + 1):
        form = Form(series, constants, options, corrections, refit)
        if form.terms_needed >= len(series):
            break
        ladder.append(form)
        if (residual := form.converged(constants.delta or 1.0).residual) < least / 2:
            useful, least = max(useful, corrections), residual
        elif corrections > useful + 1:  # one miss may just be a correction that the series lacks
            break
    return ladder[:useful]


def _transform_votes(
    baker_hunter: dict[str, Any], adler_moshe_privman: dict[str, Any]
) -> list[dict[str, Any]]:
    sections = {
        f"Baker–Hunter, {part}": baker_hunter.get(part, {}) for part in ("whole", "even", "odd")
    } | {"Adler–Moshe–Privman": adler_moshe_privman}
    return [
        {"method": method, "delta": section["delta"]}
        for method, section in sections.items()
        if section.get("delta") is not None and section["delta_error"] < _VAGUEST_VOTE
    ]


def _fit_votes(ladders: Sequence[Ladder], stage: Stage) -> list[dict[str, Any]]:
    forms = [form for ladder in ladders for form in ladder[:_POLLED_CORRECTIONS]]
    return [
        {"method": form.description, "delta": found}
        for index, form in enumerate(forms)
        if (found := form.best(stage.part(index, len(forms))))
    ]


def _settled(ladders: Sequence[Ladder], leading: Estimate | None, stage: Stage) -> Estimate | None:
    """A Δ on which two forms agree too closely for chance, or three and the poll roughly."""
    close: list[Estimate] = []
    rough: list[Estimate] = []
    for index, ladder in enumerate(ladders):
        stages = [stage.part(index, len(ladders)).part(k, len(ladder)) for k in range(len(ladder))]
        fits = [form.best(part) for form, part in zip(ladder, stages, strict=True)]
        close += [
            Estimate((a + b) / 2, abs(a - b) + DELTA_RESOLUTION)
            for a, b in combinations(filter(None, fits), 2)
            if abs(a - b) < 10 * DELTA_RESOLUTION
        ]
        if leading:
            lowest = leading.value - leading.error - 0.1
            fits = [form.best(stages[-1], lowest) for form in ladder]
            runs = (fits[k : k + _SETTLED_RUN] for k in range(1, len(fits)))
            pooled = (_pooled(list(filter(None, run)), _SETTLED_RUN) for run in runs)
            rough += [
                Estimate(delta.value, delta.error + DELTA_RESOLUTION)
                for delta in pooled
                if delta and _poll_allows(delta, leading)
            ]
    # A whole number is only the analytic correction again.
    found = [d for d in close + rough if abs(d.value - round(d.value)) > d.error + 0.02]
    return min(found, key=lambda delta: delta.error, default=None)


def _poll_allows(delta: Estimate, leading: Estimate) -> bool:
    if delta.error > _SETTLED_SPREAD * delta.value:
        return False
    if delta.value > 1:  # it would lie hidden behind the analytic correction
        return leading.value - leading.error > 1 - _SETTLED_SPREAD
    return delta.value - delta.error <= leading.value + leading.error


def _amplitude(ladders: Sequence[Ladder], delta: Estimate, stage: Stage) -> Estimate | None:
    """From the steadiest forms of each ladder, at Δ and one standard deviation to either side."""
    deltas = {max(delta.value + side * delta.error / 2, _SMALLEST_DELTA) for side in (-1, 0, 1)}
    forms = [form for ladder in ladders for form in _steadiest(ladder, delta.value)]
    cases = [(form, d) for form in forms for d in sorted(deltas)]
    amplitudes = [form.converged(d).amplitude for form, d in stage.track(cases)]
    finite = [a for a in amplitudes if abs(a) < 1e300]
    # Among many fits, a few with small Δ and refitted constants are always wild.
    return median_and_spread(finite) if len(finite) > 4 else _pooled(finite, 2)


def _steadiest(ladder: Ladder, delta: float) -> Ladder:
    """The last two of the three successive forms between which the amplitude changes least."""
    amplitudes = [form.converged(delta).amplitude for form in ladder]
    changes = [abs(b - a) if math.isfinite(b - a) else math.inf for a, b in pairwise(amplitudes)]
    ends = range(_SETTLED_RUN, len(ladder) + 1)
    end = min(ends, key=lambda end: sum(changes[end - _SETTLED_RUN : end - 1]), default=len(ladder))
    return ladder[:end][-2:]


def _pooled(values: Sequence[float], fewest: int) -> Estimate | None:
    """The median, with two standard deviations so that every dissenter widens the error."""
    if len(values) < fewest:
        return None
    return Estimate(statistics.median(values), 2 * statistics.stdev(values))
