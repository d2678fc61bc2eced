"""Analysing in this process, and the result of an analysis wherever it was made."""

import copy
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from trailmill import display
from trailmill.analysis_latex import analysis_to_latex
from trailmill.progress import Progress, progress_bar
from trailmill.sources import Source, are_all_counted, origin_of, series_file
from trailmill.values import plain
from worker import analysis
from worker.enumeration import Machine

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Estimate(NamedTuple):
    value: float
    error: float
    """Calibrated on series with known constants, and not a bound."""
    method: str


class Analysis(Mapping[str, Any]):
    """The result of an analysis. Its items are the sections of the JSON form."""

    def __init__(self, result: dict[str, Any], reading: dict[str, Any] | None = None) -> None:
        self._result = result
        self.reading = reading
        """The first terms, their n and what was skipped, as docs/series-files.md describes."""

    def __getitem__(self, section: str) -> Any:
        return self._result[section]

    def __iter__(self) -> Iterator[str]:
        return iter(self._result)

    def __len__(self) -> int:
        return len(self._result)

    @property
    def estimates(self) -> dict[str, Estimate]:
        """Those that were found, of "lambda", "x_c", "gamma", "amplitude", "delta" and the like."""
        return {
            name: Estimate(*(found[part] for part in Estimate._fields))
            for name, found in self._result["estimates"].items()
            if found
        }

    @property
    def withheld(self) -> dict[str, str]:
        """For each constant that was not found, the reason."""
        return dict(self._result.get("withheld", {}))

    def to_json(self) -> dict[str, Any]:
        return copy.deepcopy(self._result)

    def to_latex(self) -> str:
        """The estimates, and any scan of weights, as tables for a paper."""
        return analysis_to_latex(self._result)

    def figures(self) -> "dict[str, Figure]":
        """New matplotlib figures, to restyle or save."""
        return display.figures(self._result)

    def __repr__(self) -> str:
        return display.as_text(self._result, self.reading)

    def _repr_html_(self) -> str:
        return display.as_html(self._result, self.reading)


def analyse(
    series: Source, *, force: bool = False, progress: Progress = True, **options: object
) -> Analysis:
    """Estimate λ, γ, A and Δ, here and now, from a count's result, a list of terms or a path.

    `options` are those of `trailmill analyse`, such as gamma="43/32", with `lambda_` for `lambda`.
    `column` and `first_n` say how to read the series, and `divide_by` is a second one. `force`
    accepts terms that look rounded, modular or mistyped.
    """
    given = named_options(options)
    divisor = given.pop("divide_by", None)
    trusted = force or are_all_counted(series, options.get("divide_by"))
    data = series_file(series, last_n=given.get("last_n"))
    reading = analysis.read_selected(data, divisor, given, trusted=trusted)
    chosen = analysis.Options.from_json(given)
    with progress_bar(progress) as show:
        found = analysis.analyse(
            reading.series,
            chosen,
            lambda done, stage: show(done, stage, None),
            processes=Machine.detect().cores,
        )
    return Analysis(found | origin_of(series), reading.to_json())


def named_options(given: Mapping[str, object]) -> dict[str, Any]:
    """The options that are set, under the API's names. A second series becomes a file's bytes."""
    options: dict[str, Any] = {k.removesuffix("_"): v for k, v in given.items() if v is not None}
    if "divide_by" in options:
        last_n = plain(options.get("last_n"))
        options["divide_by"] = series_file(options["divide_by"], "divide_by", last_n)
    return {name: _sendable(name, value) for name, value in options.items()}


def _sendable(name: str, value: Any) -> object:
    if name == "divide_by":
        return value
    value = plain(value)
    if name in ("ladder", "weight") and isinstance(value, list):
        return "".join(f"{item}," for item in value)  # the last comma keeps a list of one a list
    return value
