"""Counting, analysing and proving bounds on a server."""

import math
import os
import sys
import warnings
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Literal, NamedTuple, Self, SupportsFloat, SupportsIndex

from trailmill.analyses import Analysis, named_options
from trailmill.api import Api
from trailmill.bounds import Bound, make_bound_request
from trailmill.connection import DEFAULT_SERVER, Json
from trailmill.counting import Counts, make_request, request_body
from trailmill.library import Importable, StoredSeries, file_to_import
from trailmill.progress import Progress
from trailmill.sources import Source, name_of, origin_of, series_file
from trailmill.values import plain
from trailmill.waiting import UNFINISHED, follow, refuse_failure
from trailmill.wording import advance, dispute, printable, sendable, subject
from worker.enumeration.result import Origin
from worker.errors import InvalidInput
from worker.problems import Model

_SOUGHT = ("kind", "lattice", "ensemble", "observable", "label")


@dataclass(frozen=True, repr=False)
class Job:
    """A job as it was when the server was asked. `Client.job` asks again."""

    id: str
    kind: Literal["enumeration", "analysis", "bound"]
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    request: Json
    label: str | None
    owner: str
    fraction: float
    stage: str
    eta_seconds: float | None
    error: str | None
    created_at: datetime
    disputed: str | None = None
    imported: Origin | None = None

    @classmethod
    def from_json(cls, job: Json) -> Self:
        flat = job | job["progress"] | {"created_at": datetime.fromisoformat(job["created_at"])}
        flat["imported"] = Origin.from_json(job["imported"]) if job.get("imported") else None
        return cls(**{field.name: flat[field.name] for field in fields(cls) if field.name in flat})

    def __repr__(self) -> str:
        state = "disputed" if self.disputed else str(self.status)
        if self.status in UNFINISHED:
            state = advance(self.fraction, self.stage, self.eta_seconds)
        label = f" “{self.label}”" if self.label else ""
        return printable(f"<Job {self.id}: {subject(vars(self))}{label}, {state}>")


class Purged(NamedTuple):
    jobs: int
    strips: int
    bytes: int


class Client:
    """A server. The defaults are TRAILMILL_SERVER, or else this machine, and TRAILMILL_TOKEN."""

    def __init__(self, server: str | None = None, token: str | None = None) -> None:
        self._api = Api(
            server or os.environ.get("TRAILMILL_SERVER") or DEFAULT_SERVER,
            os.environ.get("TRAILMILL_TOKEN") if token is None else token,
        )
        self.url = self._api.url

    def __repr__(self) -> str:
        return f"trailmill.Client({self.url!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._api.close()

    def count(
        self,
        model: Model,
        steps: SupportsIndex | None = None,
        *,
        width: SupportsIndex | None = None,
        label: str | None = None,
        progress: Progress = True,
        **fields: object,
    ) -> Counts:
        """As `trailmill.count`. An interruption leaves the job running."""
        job = self._submit(model, steps, width, label, fields)
        return Counts.from_json(self._await(job, progress))

    def analyse(
        self,
        series: Source | Job,
        *,
        label: str | None = None,
        progress: Progress = True,
        **options: object,
    ) -> Analysis:
        """As `trailmill.analyse`. The series may also be that of a job which has succeeded."""
        job = self._submit_analysis(series, label, options)
        result = self._await(job, progress) | origin_of(series)
        return Analysis(result, job["request"].get("reading"))

    def submit_analysis(
        self, series: Source | Job, *, label: str | None = None, **options: object
    ) -> Job:
        """Start an analysis, and return at once. `result` waits for it."""
        return Job.from_json(self._submit_analysis(series, label, options))

    def submit(
        self,
        model: Model,
        steps: SupportsIndex | None = None,
        *,
        width: SupportsIndex | None = None,
        label: str | None = None,
        **fields: object,
    ) -> Job:
        """Start a count, and return at once."""
        return Job.from_json(self._submit(model, steps, width, label, fields))

    def bound(
        self,
        model: Model,
        span: SupportsIndex,
        *,
        label: str | None = None,
        progress: Progress = True,
        **fields: object,
    ) -> Bound:
        """As `trailmill.bound`. An interruption leaves the job running."""
        return Bound.from_json(
            self._await(self._submit_bound(model, span, label, fields), progress)
        )

    def submit_bound(
        self, model: Model, span: SupportsIndex, *, label: str | None = None, **fields: object
    ) -> Job:
        """Start proving a bound, and return at once."""
        return Job.from_json(self._submit_bound(model, span, label, fields))

    def result(self, job: Job | str, *, progress: Progress = True) -> Counts | Analysis | Bound:
        """Wait for a job to end. An interruption leaves it running."""
        found = self._api.job(_id(job))
        result = self._await(found, progress)
        if found["kind"] == "analysis":
            return Analysis(result, found["request"].get("reading"))
        return (Bound if found["kind"] == "bound" else Counts).from_json(result)

    def series(self, model: Model, observable: str | None = None, **where: str) -> Counts:
        """The longest exact series that the server has. `where` is any lattice and ensemble."""
        query = where | ({"observable": observable} if observable else {})
        return Counts.from_json(self._api.series(str(model), **query))

    def list_series(self) -> list[StoredSeries]:
        """The longest exact series of each problem and observable."""
        return [StoredSeries.from_json(each) for each in self._api.library()["series"]]

    def import_series(
        self,
        series: Importable,
        model: Model | None = None,
        *,
        source: str | None = None,
        **fields: object,
    ) -> StoredSeries:
        """Store a series that was counted elsewhere. Only an admin may.

        `model` and `fields` are those of a request, and say what a b-file holds. `imported` is
        None in the reply if the server has counted the series itself.
        """
        said = {name: plain(value) for name, value in fields.items()}
        said |= {"model": model, "source": source}
        return StoredSeries.from_json(self._api.import_series(*file_to_import(series), said))

    def imports(self) -> list[StoredSeries]:
        """Newest first. `list_series` says how far they are confirmed."""
        return [StoredSeries.from_json(each) for each in self._api.library()["imports"]]

    def remove_import(self, series: StoredSeries | str) -> None:
        """By what `import_series` or `imports` gave, or by its id. Only an admin may."""
        if isinstance(series, StoredSeries):
            if series.imported is None:
                raise InvalidInput(f"{series} is no import: the server counted it", "series")
            series = series.imported.id
        self._api.remove_import(str(series))

    def job(self, job: Job | str) -> Job:
        return Job.from_json(self._api.job(_id(job)))

    def jobs(
        self,
        *,
        status: str | None = None,
        model: Model | None = None,
        owner: str | None = None,
        limit: SupportsIndex | None = None,
        **sought: str | None,
    ) -> list[Job]:
        """All that match, or the newest `limit` of them, newest first.

        `sought` is any of `kind`, `lattice`, `ensemble`, `observable`, and a part of the `label`.
        """
        if type(most := sys.maxsize if limit is None else plain(limit)) is not int or most < 1:
            raise InvalidInput("limit must be an integer, 1 or more", "limit")
        for name in sought.keys() - _SOUGHT:
            known = ", ".join(["status", "model", "owner", *_SOUGHT])
            raise InvalidInput(f"unknown filter {name!r}; the filters are: {known}", name)
        found, _ = self._api.jobs(most, status=status, model=model, owner=owner, **sought)
        return [Job.from_json(job) for job in found]

    def cancel(self, job: Job | str) -> Job:
        return Job.from_json(self._api.cancel(_id(job)))

    def delete(self, job: Job | str) -> None:
        """Remove a job that has ended. Only its owner or an admin may."""
        self._api.delete(_id(job))

    def purge(
        self, older_than_days: SupportsFloat, *, strips: bool = False, dry_run: bool = False
    ) -> Purged:
        """Remove everyone's old ended jobs, and perhaps stored strips. Only an admin may."""
        is_number = hasattr(older_than_days, "__float__") and not isinstance(older_than_days, bool)
        days = float(older_than_days) if is_number else math.nan
        purged = self._api.purge(days, strips, dry_run)
        return Purged(*(purged[name] for name in Purged._fields))

    def _submit(
        self,
        model: Model,
        steps: object,
        width: object,
        label: str | None,
        given: dict[str, object],
    ) -> Json:
        body = request_body(make_request(model, steps, width, given))
        return self._api.submit(body | {"label": _checked(label)})

    def _submit_bound(
        self, model: Model, span: object, label: str | None, given: dict[str, object]
    ) -> Json:
        request = make_bound_request(model, span, given)
        return self._api.submit_bound(request.to_record() | {"label": _checked(label)})

    def _submit_analysis(
        self, series: Source | Job, label: str | None, options: dict[str, object]
    ) -> Json:
        form = named_options(options) | {"label": _checked(label)}
        if isinstance(series, Job):
            return self._api.submit_analysis(form | {"job": series.id})
        file = series_file(series, last_n=form.get("last_n"))
        return self._api.submit_analysis(form | {"file": file}, name_of(series))

    def _await(self, job: Json, progress: Progress) -> Json:
        resume, stop = (f"{method}({job['id']!r})" for method in ("result", "cancel"))
        try:
            job = follow(self._api, job, f"the client's {resume}", progress)
        except KeyboardInterrupt:
            advice = f"The client's {resume} returns to it, and {stop} stops it."
            print(f"Job {job['id']} goes on. {advice}", file=sys.stderr)
            raise
        refuse_failure(job)
        if warning := dispute(job):
            warnings.warn(warning, stacklevel=3)
        return self._api.result_json(job)


def _id(job: Job | str) -> str:
    return job.id if isinstance(job, Job) else str(job)


def _checked(label: object) -> str | None:
    if label is None or isinstance(label, str):
        return label and sendable(label)
    raise InvalidInput("label must be text", "label")
