"""Score the analysis's errors on series with known constants.

python -m benchmarks.analysis_calibration tuning --lattice DIR --cache DIR --misses

Tune on the tuning half alone. Score the held-out half when the rules are final, and publish that.
"""

import argparse
import copyreg
import hashlib
import math
import pickle
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple
from unittest.mock import patch

from flint import fmpz_poly

from benchmarks.analysis_cases import HALVES, Case, extended, lattice, made_up, tables, trails
from worker.analysis import Series, analyse, analysis
from worker.analysis.basics.estimate import Estimate, attempt
from worker.analysis.basics.progress import Stage
from worker.analysis.differential import survey
from worker.analysis.differential.predictions import predict_ratios
from worker.analysis.fits.ratios import ratio_estimates
from worker.analysis.observed.distances import distance_estimates
from worker.analysis.observed.transition import locate_transition

_QUIET = Stage(None, "", 0, 1)
_DOUBLES = 1e-15  # no truth is known better than this fraction of itself


class Score(NamedTuple):
    case: Case
    name: str
    found: Estimate | None

    @property
    def exists(self) -> bool:
        return bool(self.case.truth[self.name.removeprefix("ladder ")])

    @property
    def errors_off(self) -> float:
        """Any value given for a constant that the series does not have is infinitely wrong."""
        assert self.found
        value, error = self.found
        truths = self.case.truth[self.name.removeprefix("ladder ")]
        return min((abs(value - t) / (error + _DOUBLES * abs(t)) for t in truths), default=math.inf)


def scores(case: Case) -> tuple[list[Score], list[str]]:
    """And the warnings."""
    if case.options.extend:
        return [_of_furthest_prediction(case)], []
    if case.series.observed:
        if case.options.transition:
            findings, _ = locate_transition(case.series, _QUIET)
        else:
            findings = distance_estimates(case.series, case.options)
        return [Score(case, name, found.estimate) for name, found in findings.items()], []
    result = analyse(case.series, case.options)
    found = [
        Score(case, name, entry and Estimate(entry["value"], entry["error"]))
        for name, entry in result["estimates"].items()
        if name in case.truth
    ]
    if ladder := result.get("ladder"):
        growth = ladder.get("lambda") and Estimate(ladder["lambda"], ladder["lambda_error"])
        found.append(Score(case, "ladder lambda", growth))
    return found, result["warnings"]


def _of_furthest_prediction(case: Case) -> Score:
    whole, count = case.series, case.options.extend
    series = whole.up_to(whole.n(len(whole) - 1 - count))
    approximants = survey.Survey.of(series, case.options, _QUIET).approximants
    runs = predict_ratios(series, approximants, count, _QUIET)
    ratios = attempt(ratio_estimates, series, None, runs)
    k = len(series) - 1 + ratios.get("predicted", 0)
    truth = {"predicted ratio": ((whole.terms[k] / whole.terms[k - 1]) ** (1 / whole.step),)}
    last = ratios["points"][-1] if ratios.get("predicted") else None
    found = last and Estimate(last["ratio"], last["ratio_error"])
    return Score(replace(case, truth=truth), "predicted ratio", found)


def table(all_scores: Iterable[Score]) -> Iterator[str]:
    by_name = defaultdict(list)
    for score in all_scores:
        by_name[score.name].append(score)
    yield "| value | series | withheld | though it exists | within 1 | within 3 | median |"
    yield "|---|---|---|---|---|---|---|"
    for name, group in by_name.items():
        off = [score.errors_off for score in group if score.found]
        withheld = [score for score in group if not score.found]
        within = [sum(errors <= most for errors in off) for most in (1, 3)]
        cells = [name, len(group), len(withheld), sum(score.exists for score in withheld)]
        cells += [f"{count} ({count / len(off):.1%})" for count in within]
        yield "| " + " | ".join(map(str, [*cells, f"{statistics.median(off):.2f}"])) + " |"


def cached(directory: Path, stack: ExitStack) -> None:
    """Keep the slow stages, which no rule for errors touches. Empty it if they change."""
    directory.mkdir(parents=True, exist_ok=True)
    copyreg.pickle(fmpz_poly, lambda p: (fmpz_poly, ([int(c) for c in p.coeffs()],)))

    def keep(module: ModuleType, name: str, key: Callable[..., str]) -> None:
        method = getattr(module, name)

        def recall(series: Series, *arguments: Any) -> Any:
            text = repr(series) + key(*arguments)
            path = directory / hashlib.sha256(text.encode()).hexdigest()
            if not path.exists():
                path.write_bytes(pickle.dumps(method(series, *arguments)))
            return pickle.loads(path.read_bytes())

        stack.enter_context(patch.object(module, name, recall))

    keep(survey, "fit_approximants", lambda orders, _: str(orders))
    for name in ("baker_hunter", "adler_moshe_privman"):
        keep(analysis, name, lambda x_c, gamma, _, name=name: f"{name} {float(x_c)} {gamma}")
    # No headline value comes from these.
    for name in ("predict_terms", "order_report", "amplitude_fits"):
        stack.enter_context(patch.object(analysis, name, lambda *_: {}))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("half", choices=HALVES)
    parser.add_argument("--lattice", type=Path, metavar="DIR", help="holds Jensen's .ser files")
    parser.add_argument("--cache", type=Path, metavar="DIR", help="keeps the slow stages")
    parser.add_argument("--times", type=int, default=1, help="draw so many times as many")
    parser.add_argument("--misses", action="store_true", help="list values over 3 errors off")
    parser.add_argument("--family", help="score only this one, such as table or extended")
    arguments = parser.parse_args()
    cases = list(made_up(arguments.half, arguments.times))
    if arguments.half == "tuning":
        cases += trails()
    if arguments.lattice:
        cases += lattice(arguments.half, arguments.lattice)
    cases += [*extended(cases), *tables(arguments.half, arguments.times)]
    cases = [case for case in cases if arguments.family in (None, case.family)]

    all_scores: list[Score] = []
    warned: Counter[tuple[str, str]] = Counter()
    with ExitStack() as stack:
        if arguments.cache:
            cached(arguments.cache, stack)
        for case in cases:
            found, warnings = scores(case)
            all_scores += found
            for form in ("logarithm", "stretched"):
                warned[form, case.family] += any(f"a {form}" in warning for warning in warnings)

    print(f"{len(cases)} series", *table(all_scores), sep="\n")
    families = Counter(case.family for case in cases)
    for (form, family), count in sorted(warned.items()):
        if count:
            print(f"warned of {form}: {count} of {families[family]} {family}")
    for score in all_scores:
        if arguments.misses and score.found and score.errors_off > 3:
            print(f"{score.case.name}: {score.name} is {score.errors_off:.1f} errors off")


if __name__ == "__main__":
    main()
