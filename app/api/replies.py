"""The bodies that the API sends."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from worker.enumeration.result import Origin
from worker.jobs import model as stored
from worker.jobs.model import JobKind, Status
from worker.problems import Model, ObservableName


class Progress(BaseModel):
    fraction: float = Field(description="Weighted by work, from 0 to 1. It never goes back.")
    stage: str
    eta_seconds: float | None = Field(
        description="Computing time left, without any wait for a free worker. "
        "Null while no worker that could run the job is alive."
    )


class Links(BaseModel):
    self: str
    result: str
    events: str
    cancel: str
    confirm: str | None = Field(None, description="For an enumeration or a bound.")


class Imported(BaseModel):
    id: str
    by: str
    at: datetime
    source: str
    claimed_steps: int | None = Field(description="How far the file claims to be confirmed.")
    checked_steps: int = Field(description="How far a fresh count agreed when it was imported.")

    @staticmethod
    def of(origin: Origin | None) -> "Imported | None":
        return Imported(**origin.to_json()) if origin else None


class Job(BaseModel):
    id: str
    kind: JobKind
    status: Status
    request: dict[str, Any]
    label: str | None
    owner: str
    progress: Progress
    error: str | None
    disputed: str | None = Field(None, description="Why its result is in doubt, if it is.")
    cancelled_by: str | None = None
    imported: Imported | None = Field(None, description="If it draws on an imported series.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    links: Links

    @classmethod
    def of(cls, job: stored.Job, root_path: str = "") -> "Job":
        path = f"{root_path}/v1/jobs/{job.id}"
        return cls(
            id=job.id,
            kind=job.kind,
            status=job.status,
            request=job.request,
            label=job.request.get("label"),
            owner=job.owner,
            progress=Progress(fraction=job.fraction, stage=job.stage, eta_seconds=job.eta_seconds),
            error=job.error,
            disputed=job.disputed,
            cancelled_by=job.cancelled_by,
            imported=Imported(**job.imported) if job.imported else None,
            created_at=job.created_at,
            started_at=job.started_at,
            finished_at=job.finished_at,
            links=Links(
                self=path,
                result=f"{path}/result",
                events=f"{path}/events",
                cancel=f"{path}/cancel",
                confirm=f"{path}/confirm" if job.kind != "analysis" else None,
            ),
        )


class JobPage(BaseModel):
    jobs: list[Job]
    total: int = Field(description="Jobs that match the filters, on all pages.")
    next: str | None = Field(description="The path of the next page, if there is one.")


class Purged(BaseModel):
    jobs: int
    strips: int
    bytes: int = Field(description="Of their stored text.")


class Counts(BaseModel):
    """Every count, and the modulus, is a decimal string."""

    model_config = ConfigDict(extra="allow")

    model: Model
    steps: int
    width: int
    modulus: str | None
    counts: list[str] = Field(description="For n = 0..steps.")
    observable: ObservableName | None = Field(
        None, description="If there is one, the member of that name has an entry for each n."
    )
    checks: list[str] = Field(description="The self-checks that ran.")
    confirmed_steps: int | None = Field(None, description="How far a recount has agreed.")
    disputed: str | None = Field(None, description="Only if a recount has disagreed: where.")
    imported: Imported | None = Field(None, description="Only if it is drawn from an import.")
    provenance: dict[str, Any]
    commit: str | None = Field(None, description="Of the source that counted it, if that is known.")


class ListedSeries(BaseModel):
    title: str
    request: dict[str, Any] = Field(description="A body for POST /v1/jobs that it answers.")
    confirmed_steps: int | None = Field(description="How far a recount here has agreed.")
    oeis: str | None = Field(description="The number of its entry, if one is known.")
    imported: Imported | None
    downloads: dict[str, str] = Field(description="A path for each format.")


class ListedImport(Imported):
    title: str
    request: dict[str, Any]
    disputed: str | None = Field(description="Where a count here contradicts it, if one does.")
    remove: str = Field(description="The path to DELETE.")


class Library(BaseModel):
    series: list[ListedSeries]
    imports: list[ListedImport]


class ImportOutcome(BaseModel):
    stored: bool = Field(description="False if the server had it already.")
    title: str
    request: dict[str, Any]
    checks: list[str] = Field(description="Those that it passed here.")
    imported: Imported | None = Field(description="Null if the server has counted it itself.")


class Analysis(BaseModel):
    model_config = ConfigDict(extra="allow")

    approximants: list[dict[str, Any]]


class Span(BaseModel):
    model_config = ConfigDict(extra="allow")

    span: int
    lower: str = Field(description="The bound from the spans up to this one.")


class Bound(BaseModel):
    """Proved bounds on a growth constant, as decimal strings."""

    model_config = ConfigDict(extra="allow")

    model: Model
    span: int
    lower: str = Field(description="Rounded down.")
    upper: str | None = Field(None, description="With `steps`. Rounded up.")
    spans: list[Span]
    confirmed: bool = Field(description="The last span's sums were enclosed in two ways.")
    disputed: str | None = Field(None, description="Only if a result that it drew on is: why.")
    imported: Imported | None = Field(None, description="Only if `upper` is from an import.")


class Estimate(BaseModel):
    request: dict[str, Any]
    seconds: float = Field(description="On the largest worker, with nothing else to do.")
    cpu_seconds: float
    memory_bytes: int = Field(description="The predicted peak.")
    disk_bytes: int = Field(0, description="The most in the scratch directory; 0 if none is used.")
    spills: bool = Field(False, description="Some states would not fit in memory, and go to disk.")
    passes: int = Field(0, description="By small moduli, in place of strips that would not fit.")
    extrapolated: bool = Field(description="Beyond the sizes that the cost model was fitted to.")
    known: bool = Field(description="A stored result answers it, so it would return at once.")
    recount_only: bool = Field(False, description="A stored result stands for the first count.")
    imported: Imported | None = Field(None, description="If that result is drawn from an import.")
    fits: bool
    refusal: str | None = Field(description="Why it does not fit.")
    largest_steps: int | None = Field(description="If it does not fit, the most that would.")
    cores: int
    memory_budget_bytes: int
    disk_budget_bytes: int = 0


class BoundEstimate(Estimate):
    known_span: int = Field(description="The spans up to this one are stored, and cost nothing.")
    known_series: bool = Field(description="The series for `upper` is stored.")
    refused_field: str | None = Field(description="If it does not fit: span or steps.")
    largest_span: int | None = Field(description="If the span does not fit, the most that would.")


class RunningTask(BaseModel):
    job: str
    label: str
    fraction: float
    threads: int
    memory_bytes: int = Field(description="Reserved for it.")
    seconds: float = Field(description="Since it began.")
    job_kind: JobKind | None = Field(
        None, description="Null, as are the next, if the job has gone."
    )
    job_request: dict[str, Any] | None = None
    job_label: str | None = None
    job_owner: str | None = None


class Worker(BaseModel):
    name: str
    version: str
    cores: int
    speed: float = Field(1, description="Of one core, where the cost model's processor has 1.")
    memory_budget_bytes: int
    memory_reserved_bytes: int
    disk_budget_bytes: int = Field(
        0, description="The room in its scratch directory, if it has one."
    )
    tasks: list[RunningTask]


class Workers(BaseModel):
    workers: list[Worker]


class Identity(BaseModel):
    name: str | None = Field(description="The owner of your jobs; null if you need a token first.")
    admin: bool
    token_required: bool = Field(description="Whether you would be refused without a token.")


class Health(BaseModel):
    status: str
    version: str


class Readiness(BaseModel):
    status: str
    workers: int
