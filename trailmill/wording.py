"""Jobs and times in words."""

import unicodedata
from datetime import datetime
from typing import Any

_FLAGS = {"confirm": "a recount"}
_WHERE = ("lattice", "ensemble")


def printable(text: str) -> str:
    """Other people's labels must not move the cursor, recolour the screen or break a line."""
    hidden = ("Cc", "Cf", "Cs", "Zl", "Zp")
    return "".join(repr(c)[1:-1] if unicodedata.category(c) in hidden else c for c in text)


def sendable(text: str) -> str:
    """Bytes that are not UTF-8 arrive as lone surrogates, which cannot be sent."""
    return text.encode(errors="replace").decode()


def duration(seconds: float) -> str:
    if seconds < 10:
        return f"{max(seconds, 0.001):.2g} s"
    if seconds < 90:
        return f"{seconds:.0f} s"
    if seconds < 90 * 60:
        return f"{seconds / 60:.0f} min"
    if seconds < 48 * 3600:
        return f"{seconds / 3600:.1f} h"
    return f"{seconds / 86400:,.1f} days"


def time_left(seconds: float | None) -> str:
    return "" if seconds is None else f"ETA {duration(max(1, round(seconds)))}"


def advance(fraction: float, stage: str, seconds_left: float | None) -> str:
    return ", ".join(filter(None, [percent(fraction), time_left(seconds_left), stage]))


def subject(job: dict[str, Any]) -> str:
    """What the job computes."""
    return {"analysis": _analysed, "bound": bounded}.get(job["kind"], counted)(job["request"])


def bounded(request: dict[str, Any]) -> str:
    """Such as "bound for walks (honeycomb) from span 9 and 31 steps"."""
    where = request | {"lattice": None} if request.get("lattice") == "square" else request
    return (
        f"bound for {_problem(where)} from span {request['span']}"
        + f" and {request.get('steps')} steps" * bool(request.get("steps"))
        + " with a second enclosure" * bool(request.get("confirm"))
    )


def _analysed(request: dict[str, Any]) -> str:
    """All that decides which numbers are analysed."""
    source = _problem(request) if request.get("model") else request.get("file") or "a series"
    observable, column = request.get("observable"), request.get("column")
    weight = request.get("options", {}).get("weight")
    if isinstance(weight, list):
        weight = f"{weight[0]} to {weight[-1]}"
    parts = (
        f"analysis of {source}" + f" with {observable}" * bool(observable),
        column and f"column {column}",
        (request.get("reading") or {}).get("divisor")
        and f"divided by {request.get('divisor_file') or 'another series'}",
        weight and f"weight {weight}",
        f"{request['terms']} terms",
    )
    return printable(", ".join(filter(None, parts)))


def _problem(request: dict[str, Any]) -> str:
    """As `Problem.title`, but it may be one that only the server knows."""
    where = ", ".join(filter(None, map(request.get, _WHERE)))
    return f"{request['model']}" + f" ({where})" * bool(where)


def counted(request: dict[str, Any]) -> str:
    """Such as "trails to 31 mod 7 with components". Any further field is named if it is set."""
    modulus = f" mod {request['modulus']}" if request["modulus"] else ""
    extras = " and ".join(
        _FLAGS.get(name, name) if value is True else str(value)
        for name, value in request.items()
        if value and name not in ("model", "steps", "width", "modulus", "label", *_WHERE)
    )
    return f"{_problem(request)} to {request['steps']}{modulus}" + f" with {extras}" * bool(extras)


def described(series: Any) -> str:
    """Of a result, or a server's line for one: what it is, and how far it can be trusted."""
    notes = (
        counted(series.request.to_record() | {"confirm": False}),
        series.confirmed_steps is not None and f"confirmed to {series.confirmed_steps}",
        series.disputed and f"DISPUTED: {series.disputed}",
        series.imported,
    )
    return printable(", ".join(str(note) for note in notes if note))


def status_told(job: dict[str, Any]) -> str:
    """Its status, and who cancelled it."""
    by = job.get("cancelled_by")
    return printable(job["status"] + f" by {by}" * bool(by))


def dispute(job: dict[str, Any]) -> str | None:
    """A warning to go with the job's result, if it needs one."""
    if not (reason := job.get("disputed")):
        return None
    if job["kind"] == "bound":
        return printable(f"the bound of job {job['id']} draws on a disputed result: {reason}")
    return printable(f"the counts of job {job['id']} are disputed: {reason}")


def imported(job: dict[str, Any]) -> str | None:
    """Who imported the series that the job draws on, and from where."""
    if not job.get("imported"):
        return None
    from worker.enumeration.result import Origin  # which loads the kernel

    return printable(str(Origin.from_json(job["imported"])))


def percent(fraction: float) -> str:
    """Rounded down, so that 100% means done."""
    return f"{int(100 * fraction)}%"


def local_time(timestamp: str) -> str:
    return f"{datetime.fromisoformat(timestamp).astimezone():%Y-%m-%d %H:%M %Z}"
