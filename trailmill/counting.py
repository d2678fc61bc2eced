"""Counting in this process, and the result of a count wherever it was made."""

import dataclasses
import re
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from os import PathLike
from typing import Any, SupportsIndex

from trailmill.progress import Pace, Progress, progress_bar
from trailmill.values import plain
from trailmill.wording import described
from worker import enumeration
from worker.enumeration import Enumeration, Machine, Request
from worker.enumeration.request import steps_of_width
from worker.errors import InvalidInput
from worker.problems import Model
from worker.settings import Settings

_DEFAULTS = {
    field.name: field.default
    for field in dataclasses.fields(Request)
    if field.name not in ("model", "steps")
}


class Counts(Enumeration):
    """The result of a count. `counts[n]` is the number of paths of n steps, as a Python integer."""

    def __repr__(self) -> str:
        from trailmill.tables import text_table

        return f"{self._title()}\n{text_table(self._rows())}"

    def _repr_html_(self) -> str:
        from trailmill.tables import html_table

        return html_table(self._rows(), self._title())

    def _title(self) -> str:
        return described(self)

    def _rows(self) -> list[list[str]]:
        """A column for each table of the result that has an entry for every n."""
        columns = {
            name: [" ".join(cell) if isinstance(cell, list) else cell for cell in table]
            for name, table in self.to_json().items()
            if isinstance(table, list) and len(table) == len(self.counts) and name != "checks"
        }
        rows = zip(*columns.values(), strict=True)
        return [["n", *columns], *([str(n), *row] for n, row in enumerate(rows))]


def count(
    model: Model,
    steps: SupportsIndex | None = None,
    *,
    width: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    memory: SupportsIndex | str | None = None,
    widest: SupportsIndex | None = None,
    scratch: str | PathLike[str] | None = None,
    checkpoint_seconds: float | None = None,
    progress: Progress = True,
    first: Enumeration | str | PathLike[str] | None = None,
    **fields: object,
) -> Counts:
    """Count paths of up to `steps` steps, or 4 `width` + 3, here and now.

    `fields` are those of a request to a server, such as `modulus`, `observable` and `confirm`.
    `memory` is in bytes, or like "16G". Another `widest` reaches the same counts by another
    computation. With a `scratch` directory the count may outgrow memory, and an interrupted one
    saves, and carries on when it is called again. `first` is an earlier result, or its JSON file,
    which is then confirmed at the cost of the recount alone.
    """
    request = make_request(model, steps, width, fields)
    settings = settings_of(
        threads=threads, memory=memory, scratch=scratch, checkpoint_seconds=checkpoint_seconds
    )
    if widest is not None and type(plain(widest)) is not int:
        raise InvalidInput("widest must be an integer", "widest")
    request, earlier = with_first(request, first, plain(widest))
    return Counts(**vars(count_here(request, settings, plain(widest), progress, first=earlier)))


def with_first(
    request: Request, saved: Enumeration | str | PathLike[str] | None, widest: int | None
) -> tuple[Request, Enumeration | None]:
    """The request, which is to confirm any first count that was saved, and that count."""
    if saved is None:
        return request, None
    from trailmill.first_counts import first_count

    return dataclasses.replace(request, confirm=True), first_count(saved, request, widest)


def make_request(
    model: Model, steps: object, width: object, fields: Mapping[str, object]
) -> Request:
    """Request itself says which fields there are, and checks their values."""
    if (steps is None) == (width is None):
        raise InvalidInput("give exactly one of steps and width", "steps")
    given = given_fields(fields, _DEFAULTS, "steps", "width")
    if width is not None:
        steps = steps_of_width(Request(model, 0, **given).problem, plain(width))
    return Request(model, plain(steps), **given)


def given_fields(
    fields: Mapping[str, object], defaults: Mapping[str, object], *sizes: str
) -> dict[str, Any]:
    """Those that are set, as Python's own values. `sizes` are fields that were taken apart."""
    for name, value in fields.items():
        if name not in defaults:
            known = ", ".join([*sizes, *defaults])
            raise InvalidInput(f"unknown field {name!r}; the fields are: {known}", name)
        if isinstance(defaults[name], bool) and value not in (True, False, None):
            raise InvalidInput(f"{name} must be True or False", name)
    return {
        name: bool(value) if isinstance(defaults[name], bool) else plain(value)
        for name, value in fields.items()
        if value is not None
    }


def request_body(request: Request) -> dict[str, Any]:
    """Defaults are left out, so that an older server refuses only the fields that are used."""
    return {
        name: value
        for name, value in dataclasses.asdict(request).items()
        if name not in _DEFAULTS or value != _DEFAULTS[name]
    }


def count_here(
    request: Request, settings: Settings, widest: int | None, progress: Progress = True, **how: Any
) -> Enumeration:
    machine = settings.this_machine()
    enumeration.require_fit(request, machine, widest, how.get("first"))
    return count_on(machine, request, settings, widest, progress, **how)


def count_on(
    machine: Machine,
    request: Request,
    settings: Settings,
    widest: int | None,
    progress: Progress,
    deliver: Callable[[Enumeration], None] | None = None,
    **how: Any,
) -> Enumeration:
    """Draws the progress. `how` goes to `enumeration.count`."""
    afresh = dataclasses.replace(machine, finished=frozenset())
    predicted = enumeration.estimate(request, afresh, widest, how.get("first")).seconds
    with ExitStack() as drawn:
        pace = Pace(drawn.enter_context(progress_bar(progress)), predicted)

        def clear_and_deliver(result: Enumeration) -> None:
            drawn.close()
            if deliver:
                deliver(result)

        return enumeration.count(
            request,
            threads=machine.cores,
            memory_bytes=machine.memory_bytes,
            on_progress=pace.report,
            widest=widest,
            scratch=settings.scratch_space(),
            on_resume=pace.spare,
            deliver=clear_and_deliver,
            bounds_process=True,
            **how,
        )


def settings_of(**arguments: object) -> Settings:
    """The environment's, overridden by the arguments that were given."""
    given = {name: str(plain(value)) for name, value in arguments.items() if value is not None}
    try:
        return Settings.load_to_count_here(**given)
    except InvalidInput as error:
        raise InvalidInput(_as_arguments(str(error)), error.field) from None


def _as_arguments(message: str) -> str:
    return re.sub(r"--([a-z-]+)", lambda flag: flag[1].replace("-", "_"), message)
