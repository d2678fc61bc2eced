"""What was read and what was not, so that a user can see a misreading at a glance."""

from dataclasses import dataclass, field
from typing import Any

from worker.analysis.basics.series import Series

# The report is stored with a job, and sent in every list of jobs.
_FIRST_TERMS = 6
_MOST_SKIPPED = 12
_LONGEST_TEXT = 60


@dataclass
class Report:
    """Filled in by each stage of reading."""

    column: str | None = None
    has_n: bool = True
    start: int = 0  # the n of the file's first term, even if that is zero
    notes: list[str] = field(default_factory=list)
    skipped: list[tuple[int, str, str]] = field(default_factory=list)

    def skip(self, line: int, reason: str, text: str) -> None:
        self.skipped.append((line, reason, text))

    def to_json(self) -> dict[str, Any]:
        # Comments are the least likely to matter, so they are the first to be left unlisted.
        listed = sorted(self.skipped, key=lambda item: item[1] == "comment")[:_MOST_SKIPPED]
        return {
            "column": self.column and shortened(self.column),
            "notes": self.notes,
            "skipped": [
                {"line": line, "reason": reason, "text": shortened(text)}
                for line, reason, text in sorted(listed)
            ],
            "more_skipped": len(self.skipped) - len(listed),
        }


def outline(series: Series) -> dict[str, Any]:
    return {
        "terms": len(series),
        "first_n": series.first_n,
        "step": series.step,
        "last_n": series.last_n,
        "first_terms": [
            {"n": series.n(k), "value": shortened(str(value))}
            for k, value in enumerate(series.values[:_FIRST_TERMS])
        ],
    }


def shortened(text: str) -> str:
    """A file's text, safe to print on a terminal and to send as UTF-8."""
    shown = "".join(c if c.isprintable() else " " for c in text.strip()[:_LONGEST_TEXT])
    return shown + "…" * (len(text.strip()) > _LONGEST_TEXT)
