"""The headline values by name."""

from worker.analysis.basics.estimate import Estimate, Finding

APPROXIMANTS = "differential approximants"
_NAMES = ("lambda", "x_c", "gamma", "amplitude", "delta")

Findings = dict[str, Finding]


def withheld(reason: str) -> Findings:
    return dict.fromkeys(_NAMES, Finding(None, reason))


def position(x_c: Estimate, method: str) -> Findings:
    return {"lambda": Finding(x_c.reciprocal(), method), "x_c": Finding(x_c, method)}
