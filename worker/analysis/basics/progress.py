"""Progress reports, which are also the points at which a caller can stop an analysis."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")
OnProgress = Callable[[float, str], object]


@dataclass(frozen=True)
class Stage:
    """The stretch of the whole analysis, from `start` to `end`, that one method covers."""

    on_progress: OnProgress | None
    name: str
    start: float
    end: float

    def report(self, share: float) -> None:
        if self.on_progress:
            self.on_progress(self.start + share * (self.end - self.start), self.name)

    def within(self, name: str, start: float, end: float) -> "Stage":
        """The stage that covers these fractions of this one."""
        width = self.end - self.start
        return Stage(self.on_progress, name, self.start + start * width, self.start + end * width)

    def part(self, index: int, count: int) -> "Stage":
        return self.within(self.name, index / count, (index + 1) / count)

    def track(self, items: Sequence[Item]) -> Iterator[Item]:
        for done, item in enumerate(items):
            self.report(done / len(items))
            yield item
