"""Take a series' `scale` out of a result, whose methods saw only the scaled terms."""

from collections.abc import Collection
from fractions import Fraction
from typing import Any

from worker.analysis.basics.series import Series

_AMPLITUDE = ("amplitude", "amplitude_error", "b1", "d1")
_NOT_COUNTS = "only counts are predicted, and these terms are not integers"


def rescaled(result: dict[str, Any], series: Series) -> dict[str, Any]:
    """Divide all that is proportional to the terms: each amplitude, and the fitted ones."""
    if series.fractions is None:
        return result
    fitted = [term["name"] for term in result["amplitudes"].get("terms") or ()]
    return {
        name: _divided(section, series.scale, fitted if name == "amplitudes" else _AMPLITUDE)
        for name, section in result.items()
    } | {"predictions": {"unavailable": _NOT_COUNTS}}


def _divided(value: Any, scale: int, names: Collection[str], is_named: bool = False) -> Any:
    """`value` with every number divided that lies under a key in `names`."""
    if isinstance(value, dict):
        return {
            k: _divided(item, scale, names, is_named or k in names) for k, item in value.items()
        }
    if isinstance(value, list):
        return [_divided(item, scale, names, is_named) for item in value]
    return float(Fraction(value) / scale) if is_named and isinstance(value, float) else value
