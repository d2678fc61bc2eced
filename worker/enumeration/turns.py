"""How a process takes a count's strips in turn: the large ones with all its threads and peers, and
the small ones side by side, since sharing those would cost more than it saves."""

from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import cast

from worker.enumeration.errors import OutOfMemory, Stopped
from worker.enumeration.planning.cost_model import estimate_strip
from worker.enumeration.planning.room import Room
from worker.enumeration.strips.peers import Peers, together
from worker.enumeration.strips.strip import Strip, StripResult

# A strip below this fraction of one peer's work is not worth an exchange after every window.
_FRACTION_COUNTED_ALONE = 0.03
# The same for one thread's, unless it is so long that a stop would have to wait for it.
_FRACTION_ON_ONE_THREAD = 0.3
_MOST_SECONDS_ON_ONE_THREAD = 10
_POLL_SECONDS = 0.05

Counted = Generator[tuple[Strip, StripResult], None, None]


@dataclass
class Meter:
    """Turns the progress of each stage into that of the whole, by predicted seconds."""

    whole: float
    on_progress: Callable[[float, str], None] | None
    on_resume: Callable[[float], None] | None
    stage: str = ""
    done: float = 0
    weight: float = 0

    def begin(self, stage: str, seconds: float) -> None:
        self.stage, self.done, self.weight = stage, self.done + self.weight, seconds

    def report(self, fraction: float) -> None:
        if self.on_progress:
            done = self.done + self.weight * fraction
            self.on_progress(min(done / (self.whole or 1), 1.0), self.stage)

    def spare(self, fraction: float) -> None:
        if self.on_resume:
            self.on_resume(self.weight * fraction / (self.whole or 1))


@dataclass
class Turns:
    count: Callable[..., StripResult]
    """Takes a strip, and those keywords of `count_strip` that differ from strip to strip."""
    seconds: Mapping[Strip, float]
    """Each strip's part of one peer's work, costliest first."""
    room: Room
    kernel_bytes: Callable[[], int]
    meter: Meter
    should_stop: Callable[[], bool] | None

    def alone(self) -> Counted:
        small = self._small_strips()
        yield from self._one_by_one([strip for strip in self.seconds if strip not in small])
        yield from self._side_by_side(small)

    def with_peers(self, peers: Peers) -> Counted:
        least = _FRACTION_COUNTED_ALONE * sum(self.seconds.values()) / peers.size
        shared = [strip for strip, seconds in self.seconds.items() if seconds >= least]
        yield from self._one_by_one(shared, peers)

        def count_own(batch: Sequence[Strip]) -> StripResult | None:
            if peers.rank >= len(batch):
                return None
            self.meter.begin(batch[peers.rank].label, sum(self.seconds[each] for each in batch))
            return self._on_every_thread(batch[peers.rank])

        for start in range(len(shared), len(self.seconds), peers.size):
            batch = list(self.seconds)[start : start + peers.size]
            counted = peers.collect(together(peers, partial(count_own, batch)))
            yield from zip(batch, cast(list[StripResult], counted), strict=False)

    def _one_by_one(self, strips: Sequence[Strip], peers: Peers | None = None) -> Counted:
        for strip in strips:
            self.meter.begin(strip.label, self.seconds[strip])
            yield strip, self._on_every_thread(strip, peers)

    def _on_every_thread(self, strip: Strip, peers: Peers | None = None) -> StripResult:
        return self.count(
            strip,
            threads=self.room.threads(partial(estimate_strip, strip)),
            memory_bytes=self.kernel_bytes(),
            on_progress=self.meter.report,
            should_stop=self.should_stop,
            on_resume=self.meter.spare,
            peers=peers,
        )

    def _small_strips(self) -> list[Strip]:
        machine, held = self.room.machine, dict(self.room.machine.held)
        if machine.cores == 1:
            return []
        longest = _FRACTION_ON_ONE_THREAD * sum(self.seconds.values()) / machine.cores
        return [
            strip
            for strip, seconds in self.seconds.items()
            if seconds <= min(longest, _MOST_SECONDS_ON_ONE_THREAD)
            and strip.key not in held
            # Half is left for the results that are held by then.
            and 2 * machine.cores * estimate_strip(strip, 1).budget_bytes <= machine.memory_bytes
        ]

    def _side_by_side(self, strips: Sequence[Strip]) -> Counted:
        """Only the calling thread calls back. One that outgrows its memory then gets all."""
        threads, abandoned = self.room.machine.cores, Event()
        outgrown = []
        count = partial(
            self.count,
            threads=1,
            memory_bytes=self.kernel_bytes() // threads,
            should_stop=abandoned.is_set,
        )
        with ThreadPoolExecutor(threads) as pool:
            try:
                for strip, future in [(strip, pool.submit(count, strip)) for strip in strips]:
                    self.meter.begin(strip.label, self.seconds[strip])
                    while not future.done():
                        if self.should_stop and self.should_stop():
                            raise Stopped(f"stopped while counting {strip.label}")
                        self.meter.report(0)
                        wait([future], _POLL_SECONDS)
                    self.meter.report(1)
                    if isinstance(future.exception(), OutOfMemory):
                        outgrown.append(strip)
                    else:
                        yield strip, future.result()
            finally:
                abandoned.set()
                pool.shutdown(cancel_futures=True)
        yield from self._one_by_one(outgrown)
