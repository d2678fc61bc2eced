"""A series that was counted elsewhere: its file, what that holds, and the checks that are quick."""

from collections.abc import Callable, Mapping
from typing import Any

from worker.enumeration.importing.bfiles import series_of
from worker.enumeration.importing.reading import BFile, read_file
from worker.enumeration.request import Request, steps_of_width
from worker.enumeration.result import Enumeration
from worker.errors import InvalidInput


def read_series(
    data: bytes, said: Mapping[str, Any], stored_counts: Callable[[Request], tuple[int, ...]]
) -> Enumeration:
    """What a file holds. Its `checks` and `confirmed_steps` are no more than the file's claims.

    `said` has the fields of a request that the user gave, and the file must bear them out.
    `stored_counts` are those that go with the b-file of an observable, which has none.
    """
    file = read_file(data)
    series = series_of(file, said, stored_counts) if isinstance(file, BFile) else file
    request = series.request
    for field, value in said.items():
        if field == "width":
            field, value = "steps", steps_of_width(request.problem, value)
        if (found := getattr(request, field)) != value:
            has = f"no {field}" if found is None else f"{field} = {found}"
            raise InvalidInput(f"the file has {has}, but {value} was given", field)
    return series
