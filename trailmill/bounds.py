"""Proving bounds in this process, and a bound wherever it was proved."""

import dataclasses
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from html import escape
from os import PathLike
from typing import TYPE_CHECKING, Any, Self, SupportsIndex

from trailmill import bound_formats
from trailmill.counting import count_here, given_fields, settings_of
from trailmill.progress import Pace, Progress, Show, progress_bar
from trailmill.tables import html_table
from trailmill.values import plain
from worker import bounds, enumeration
from worker.bounds import BoundRequest
from worker.enumeration import Cost, Enumeration, Machine
from worker.enumeration.result import Origin, load_json
from worker.errors import InvalidInput
from worker.problems import Model
from worker.settings import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DEFAULTS = {
    field.name: field.default
    for field in dataclasses.fields(BoundRequest)
    if field.name not in ("model", "span")
}

Saved = dict[str, Any] | str | PathLike[str]


@dataclasses.dataclass(frozen=True, repr=False)
class Bound(bounds.Bound):
    """Proved bounds on a growth constant. `lower` and `upper` are decimal strings."""

    imported: Origin | None = None
    """If a server took the series for `upper` from an import."""
    disputed: str | None = None
    """Why a server doubts a result that this one drew on."""

    @classmethod
    def of(cls, proved: bounds.Bound, **notes: Any) -> Self:
        names = (field.name for field in dataclasses.fields(bounds.Bound))
        return cls(**{name: getattr(proved, name) for name in names}, **notes)

    @classmethod
    def from_json(cls, data: Saved) -> Self:
        """From what `to_json` gave, or from the path of a file that holds it."""
        data = load_json(data) if isinstance(data, str | PathLike) else data
        proved = bounds.Bound.from_json(data)
        try:
            origin = Origin.from_json(data["imported"]) if data.get("imported") else None
            str(origin)
        except (KeyError, TypeError):
            raise InvalidInput("this bound's `imported` is not as a server writes it") from None
        disputed = data.get("disputed")
        return cls.of(proved, imported=origin, disputed=str(disputed) if disputed else None)

    def to_json(self) -> dict[str, Any]:
        notes = {"imported": self.imported and self.imported.to_json(), "disputed": self.disputed}
        return super().to_json() | {name: note for name, note in notes.items() if note}

    def to_latex(self) -> str:
        """The bound by span, as a table for a paper."""
        return bound_formats.bound_to_latex(self.to_json())

    def figures(self) -> "dict[str, Figure]":
        """New matplotlib figures, to restyle or save."""
        from trailmill.plots import figures  # matplotlib takes a good while to import

        return figures(self.to_json())

    def __repr__(self) -> str:
        return bound_formats.summarise_bound(self.to_json()).rstrip()

    def _repr_html_(self) -> str:
        from trailmill.display import images

        result = self.to_json()
        statements = [["bound", "proved"], *bound_formats.statement_rows(result)]
        return (
            html_table(statements, bound_formats.title(result), "left")
            + f"<p>{escape(' '.join(bound_formats.standing(result)))}</p>"
            + html_table(bound_formats.span_rows(result), "By span")
            + images(result)
        )


def bound(
    model: Model,
    span: SupportsIndex,
    *,
    threads: SupportsIndex | None = None,
    memory: SupportsIndex | str | None = None,
    scratch: str | PathLike[str] | None = None,
    checkpoint_seconds: float | None = None,
    progress: Progress = True,
    **fields: object,
) -> Bound:
    """Prove a lower bound on the growth constant from the bridges up to `span`, here and now.

    `fields` are `lattice`, `confirm`, and `steps`, which adds an upper bound from the exact series
    to so many steps. The other arguments are as for `count`.
    """
    request = make_bound_request(model, span, fields)
    settings = settings_of(
        threads=threads, memory=memory, scratch=scratch, checkpoint_seconds=checkpoint_seconds
    )
    return prove_here(request, settings, progress)


def check(result: bounds.Bound | Saved) -> list[str]:
    """Redo the exact arithmetic of a bound, its JSON form or the file that holds that.

    Returns sentences that say what was and was not checked. Raises CheckFailed if it does not hold.
    """
    found = result if isinstance(result, bounds.Bound) else Bound.from_json(result)
    return [*bounds.check_bound(found), *bound_formats.cautions(found.to_json())]


def make_bound_request(model: Any, span: object, fields: Mapping[str, object]) -> BoundRequest:
    return BoundRequest(model, plain(span), **given_fields(fields, _DEFAULTS, "span"))


def estimate_here(request: BoundRequest, machine: Machine) -> list[Cost]:
    """Of the sweeps, and then of any series."""
    costs = [bounds.estimate_bound(request, machine)]
    if series := request.series:
        costs.append(enumeration.estimate(series, machine))
    return costs


def require_fit_here(request: BoundRequest, machine: Machine) -> None:
    bounds.require_bound_fit(request, machine)
    if series := request.series:
        enumeration.require_fit(series, machine)


def prove_here(
    request: BoundRequest,
    settings: Settings,
    progress: Progress = True,
    deliver: Callable[[Bound], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Bound:
    """What is in the scratch directory stays there until `deliver` has taken the result."""
    machine, scratch = settings.this_machine(), settings.scratch_space()
    require_fit_here(request, machine)
    sweeps, *later = (cost.seconds for cost in estimate_here(request, machine))
    part = sweeps / (sweeps + sum(later)) if later else 1

    with ExitStack() as drawn:
        show = drawn.enter_context(progress_bar(progress))
        pace = Pace(_within(show, 0, part, sum(later)), sweeps)
        lower = bounds.prove(
            request,
            threads=machine.cores,
            memory_bytes=machine.memory_bytes,
            scratch=scratch,
            on_progress=pace.report,
            on_resume=pace.spare,
            should_stop=should_stop,
        )
        result = Bound.of(lower)

        def finish(series: Enumeration | None = None) -> None:
            nonlocal result
            result = Bound.of(lower.with_upper(series)) if series else result
            drawn.close()
            if deliver:
                deliver(result)

        if request.series:
            rest = _within(show, part, 1, 0)
            count_here(
                request.series, settings, None, rest, deliver=finish, should_stop=should_stop
            )
        else:
            finish()
    if scratch:
        scratch.discard([request])
    return result


def _within(show: Show, start: float, end: float, seconds_after: float) -> Show:
    """For one stretch of the bar."""

    def show_part(fraction: float, stage: str, seconds_left: float | None) -> None:
        show(start + fraction * (end - start), stage, (seconds_left or 0) + seconds_after)

    return show_part
