"""Jobs and times in words, for a terminal."""

import unicodedata
from datetime import datetime
from typing import Any


def printable(text: str) -> str:
    """Other people's labels must not move the cursor, recolour the screen or break a line."""
    hidden = ("Cc", "Cf", "Cs", "Zl", "Zp")
    return "".join(repr(c)[1:-1] if unicodedata.category(c) in hidden else c for c in text)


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


def subject(job: dict[str, Any]) -> str:
    """What the job computes."""
    request = job["request"]
    if job["kind"] == "analysis":
        source = request.get("model") or request.get("file") or "a series"
        return f"analysis of {printable(source)}, {request['terms']} terms"
    modulus = f" mod {request['modulus']}" if request["modulus"] else ""
    components = " with components" if request["components"] else ""
    return f"{request['model']} to {request['steps']}{modulus}{components}"


def percent(fraction: float) -> str:
    """Rounded down, so that 100% means done."""
    return f"{int(100 * fraction)}%"


def local_time(timestamp: str) -> str:
    return f"{datetime.fromisoformat(timestamp).astimezone():%Y-%m-%d %H:%M %Z}"
