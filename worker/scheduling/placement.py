"""Which of the waiting tasks a worker starts now, on how many threads and in how much memory."""

import secrets
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from worker.jobs.lanes import POLICIES, openings, strip_memory
from worker.jobs.model import Attempt, Cluster, Lane, Task, Worker
from worker.jobs.queue import Candidate, Opening

MemoryNeeded = Callable[[Task, int], int]

_LANES = list(POLICIES)
_LONG_LANES = [lane for lane in _LANES if not POLICIES[lane].may_use_reserve]


@dataclass
class _Budget:
    """The memory of a worker or of its machine, and the attempts that hold some of it."""

    size: int
    attempts: list[Attempt]
    unpromised: int = field(init=False)

    def __post_init__(self) -> None:
        self.unpromised = self.size

    def admits(self, memory: int, lane: Lane) -> bool:
        this_and_shorter = _LANES[_LANES.index(lane) :]
        return memory <= min(
            self._room(lane, _LANES), self.unpromised - self._held(this_and_shorter)
        )

    def spare_after_shorter_tasks(self, memory: int, lane: Lane) -> int | None:
        """What a task would leave free once shorter ones have ended; None if it cannot run then."""
        this_and_longer = _LANES[: _LANES.index(lane) + 1]
        if memory > self._room(lane, this_and_longer):
            return None
        return self.size - self._held(this_and_longer) - memory

    def _room(self, lane: Lane, beside: Collection[Lane]) -> int:
        room = self.size - self._held(beside)
        if lane in _LONG_LANES:
            long_lanes = [other for other in beside if other in _LONG_LANES]
            return min(room, strip_memory(self.size) - self._held(long_lanes))
        return room

    def _held(self, lanes: Collection[Lane]) -> int:
        return sum(attempt.memory for attempt in self.attempts if attempt.lane in lanes)


def machine_memory(worker: Worker, cluster: Cluster) -> int:
    """Workers on one machine share a budget: the largest of their own."""
    return max(w.memory for w in (worker, *cluster.workers) if w.machine == worker.machine)


def place(
    worker: Worker, cluster: Cluster, candidates: Collection[Candidate], memory_needed: MemoryNeeded
) -> list[Attempt]:
    """The attempts to claim. Within a lane, `candidates` are in order of due time."""
    live = {worker.id, *(other.id for other in cluster.workers)}
    neighbours = [a for a in cluster.attempts if a.machine == worker.machine and a.worker in live]
    own = _Budget(worker.memory, cluster.attempts_of(worker))
    budgets = (own, _Budget(machine_memory(worker, cluster), neighbours))
    chosen = []
    for lane, opening in openings(worker).items():
        for candidate in candidates:
            if candidate.task.lane is not lane or not _has_slot(own.attempts, candidate, opening):
                continue
            attempt = _attempt(worker, candidate, opening, memory_needed)
            if all(budget.admits(attempt.memory, lane) for budget in budgets):
                chosen.append(attempt)
                for budget in budgets:
                    budget.attempts.append(attempt)
            elif _promise_memory(attempt, budgets):
                break
    return chosen


def _has_slot(running: Collection[Attempt], candidate: Candidate, opening: Opening) -> bool:
    if sum(attempt.lane is candidate.task.lane for attempt in running) >= opening.slots:
        return False
    return not opening.all_cores or not any(
        attempt.job == candidate.job and POLICIES[attempt.lane].all_cores for attempt in running
    )


def _promise_memory(waiting: Attempt, budgets: Collection[_Budget]) -> bool:
    """If only shorter tasks are in the way, make new ones leave room, or it might wait for ever."""
    spares = [budget.spare_after_shorter_tasks(waiting.memory, waiting.lane) for budget in budgets]
    if None in spares:
        return False
    for budget, spare in zip(budgets, spares, strict=True):
        budget.unpromised = min(budget.unpromised, spare or 0)
    return True


def _attempt(
    worker: Worker, candidate: Candidate, opening: Opening, memory_needed: MemoryNeeded
) -> Attempt:
    task = candidate.task
    disk = opening.disk + worker.held.get(task.strip_key, 0)
    may_spill = bool(task.least_memory and disk) and task.disk <= disk
    # What more threads need is room to work, which cannot go to disk.
    spillable = max(task.memory - task.least_memory, 0) * may_spill
    threads = worker.cores if opening.all_cores else 1
    while threads > 1 and memory_needed(task, threads) - spillable > opening.memory:
        threads //= 2
    memory = memory_needed(task, threads)
    if memory > opening.memory:
        memory = max(memory - spillable, worker.strip_memory)
    return Attempt(
        token=secrets.token_hex(12),
        task=task.key,
        job=candidate.job,
        label=task.label,
        lane=task.lane,
        worker=worker.id,
        machine=worker.machine,
        threads=threads,
        memory=memory,
    )
