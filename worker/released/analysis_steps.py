"""Single steps of an analysis, and their types, which `analyse` no longer uses."""

from typing import Any

from worker.analysis.basics.estimate import Estimate, Finding
from worker.analysis.basics.options import Options
from worker.analysis.basics.progress import Stage
from worker.analysis.basics.series import Series
from worker.analysis.conclusions.constants import Constants
from worker.analysis.conclusions.corrections import find_corrections
from worker.analysis.conclusions.findings import withheld
from worker.analysis.conclusions.headline import critical_findings
from worker.analysis.differential.critical_point import CriticalPoint
from worker.released.profile_fit import Form

Cells = list[tuple[int, list[str]]]  # each row's line number and cells
Ladder = list[Form]  # forms with 1, 2, 3, … corrections


def fit_corrections(
    series: Series,
    constants: Constants,
    options: Options,
    baker_hunter: dict[str, Any],
    adler_moshe_privman: dict[str, Any],
    stage: Stage,
) -> dict[str, Any]:
    """The `corrections` section alone, before the headline withholds anything."""
    stage.report(0)
    found = find_corrections(series, constants, options, baker_hunter, adler_moshe_privman)
    return found.to_json(found.amplitude, found.delta)


def headline(
    critical: CriticalPoint | None, options: Options, corrections: dict[str, Any]
) -> dict[str, Any]:
    """The five values just as the methods give them, each null or with its error and method."""
    findings = withheld("") | (critical_findings(critical, options) if critical else {})
    for name in ("amplitude", "delta"):
        if corrections.get(name) is not None:
            estimate = Estimate(corrections[name], corrections[f"{name}_error"])
            findings[name] = Finding(estimate, corrections[f"{name}_method"])
    return {name: finding.to_json() for name, finding in findings.items()}
