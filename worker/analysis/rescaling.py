"""Take a series' `scale` out of a result, whose methods saw only the scaled terms."""

from fractions import Fraction
from typing import Any

from worker.analysis.series import Series

_NOT_COUNTS = "only counts are predicted, and these terms are not integers"


def rescaled(result: dict[str, Any], series: Series) -> dict[str, Any]:
    """Every part of a result that is proportional to the terms must be named here."""
    if series.fractions is None:
        return result

    def divided(part: dict[str, Any] | None, *names: str) -> dict[str, Any] | None:
        return part and part | {
            name: float(Fraction(part[name]) / series.scale) for name in names if part.get(name)
        }

    estimates, amplitudes = result["estimates"], result["amplitudes"]
    if not amplitudes["unavailable"]:
        names = [term["name"] for term in amplitudes["terms"]]
        amplitudes = amplitudes | {"fits": [divided(fit, *names) for fit in amplitudes["fits"]]}
    return result | {
        "estimates": estimates | {"amplitude": divided(estimates["amplitude"], "value", "error")},
        "corrections": divided(result["corrections"], "amplitude", "amplitude_error"),
        "amplitudes": amplitudes,
        "predictions": {"unavailable": _NOT_COUNTS},
    }
